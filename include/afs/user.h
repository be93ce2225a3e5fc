/**
 * @file
 * The accounts in an Acorn disc's `$.Passwords`.
 *
 * An acting user needs system privilege here, except to look up their own
 * account and, unless it is locked, to change its password and boot option.
 *
 * As on the server, an acting user stays logged on, with the same privilege and
 * a running quota, whatever becomes of their account or of Passwords. If they
 * write a Passwords that holds their account, that quota replaces the file's
 * figure for them, unless the volume was opened with AFS_OPEN_NO_QUOTA.
 */
#ifndef AFS_USER_H
#define AFS_USER_H

#include <afs/base.h>

AFS_BEGIN_DECLS

/** The quota that Acorn's software gives a new user, in bytes. */
#define AFS_DEFAULT_QUOTA 0x40404

/** Bits of afs_user::privilege. */
enum afs_privilege {
    AFS_PRIVILEGE_SYSTEM = 1 << 0, /**< Owns everything; manages users. */
    AFS_PRIVILEGE_LOCKED = 1 << 1  /**< May not change password or option. */
};

/** Which fields of struct afs_user count, besides the name. */
enum afs_user_field {
    AFS_USER_PASSWORD = 1 << 0,   /**< afs_user::password; default none. */
    AFS_USER_QUOTA = 1 << 1,      /**< afs_user::quota. */
    AFS_USER_PRIVILEGE = 1 << 2,  /**< afs_user::privilege; default none. */
    AFS_USER_BOOT_OPTION = 1 << 3 /**< afs_user::boot_option; default 0. */
};

/** An account. */
struct afs_user {
    uint32_t struct_size; /**< Set by AFS_USER_INIT. */
    uint32_t set;         /**< Any of enum afs_user_field. */
    uint32_t privilege;   /**< Any of enum afs_privilege. */
    uint32_t boot_option; /**< 0 to 3: off, load, run, exec. At most 15. */
    uint64_t quota;       /**< Bytes that the user may still allocate. */
    /** `user` or `group.user`: each a letter, then up to 9 more or digits. */
    const char *name;
    const char *password; /**< Up to 6 letters or digits, stored in clear. */
};

/** Initialiser for struct afs_user. */
#define AFS_USER_INIT AFS_STRUCT_INIT(afs_user)

/**
 * Receives each account, borrowed for the call, and may change the volume. It
 * returns 0 to go on; anything else stops, and becomes the call's result.
 */
typedef int (*afs_user_fn)(void *context, const struct afs_user *user);

/**
 * List the accounts in disc order.
 * @param[in] fs       The volume.
 * @param[in] visit    The callback.
 * @param[in] context  Passed to @p visit.
 * @return AFS_OK, a negative code, or what @p visit stopped with.
 * @since 1.0
 */
AFS_API int afs_user_list(afs_t *fs, afs_user_fn visit, void *context);

/**
 * Look up an account, ignoring case.
 * @param[in]  fs    The volume.
 * @param[in]  name  The whole name, with any group.
 * @param[out] user  Its strings last until the next call on @p fs.
 * @return AFS_OK, or a negative code such as AFS_ERR_USER_NOT_FOUND.
 * @since 1.0
 */
AFS_API int afs_user_find(afs_t *fs, const char *name, struct afs_user *user);

/** Flags for afs_user_add(). */
enum afs_user_flag {
    /** Make the user's root directory too, `DL/`, unless it is there. */
    AFS_USER_ADD_DIRECTORY = 1 << 0
};

/**
 * Add an account, and Passwords itself if the disc has none.
 * @param[in] fs     The volume.
 * @param[in] user   The account. The default quota is AFS_DEFAULT_QUOTA.
 * @param[in] flags  Any of enum afs_user_flag.
 * @return AFS_OK, or a negative code such as AFS_ERR_USER_EXISTS.
 * @since 1.0
 */
AFS_API int afs_user_add(afs_t *fs, const struct afs_user *user,
                         uint32_t flags);

/**
 * Change an account's password, quota, privilege or boot option.
 * @param[in] fs    The volume.
 * @param[in] user  The name, and the fields that afs_user::set picks.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_user_update(afs_t *fs, const struct afs_user *user);

/**
 * Remove an account. Its files stay.
 * @param[in] fs    The volume.
 * @param[in] name  The whole name, with any group.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_user_remove(afs_t *fs, const char *name);

AFS_END_DECLS

#endif
