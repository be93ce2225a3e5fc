/**
 * @file
 * Error codes and messages.
 */
#ifndef AFS_ERROR_H
#define AFS_ERROR_H

#include <afs/base.h>

AFS_BEGIN_DECLS

/** Results. The numbers never change; later releases may add more. */
enum afs_error {
    AFS_OK = 0, /**< Success. */

    AFS_ERR_INVALID = -1,     /**< An argument makes no sense. */
    AFS_ERR_NOMEM = -2,       /**< Out of memory. */
    AFS_ERR_IO = -3,          /**< The image or device failed. */
    AFS_ERR_UNSUPPORTED = -4, /**< The format or build lacks the operation. */
    AFS_ERR_CLOSED = -5,      /**< The path's volume has been closed. */
    AFS_ERR_BUSY = -6,        /**< Another writer has the image. */
    AFS_ERR_READ_ONLY = -7,   /**< The volume is open for reading. */
    AFS_ERR_CANCELLED = -8,   /**< The progress callback said stop. */
    AFS_ERR_LIMIT = -9,       /**< Beyond a documented limit of the library. */

    AFS_ERR_UNKNOWN_FORMAT = -10, /**< Not a disc that this build reads. */
    AFS_ERR_NOT_PRESENT = -11,    /**< An ADFS disc with no AFS partition. */
    AFS_ERR_CORRUPT = -12,        /**< The volume is damaged. */
    AFS_ERR_INFO_SECTOR = -13,    /**< The volume's header is damaged. */
    AFS_ERR_BROKEN_MAP = -14,     /**< An object's map or chain is damaged. */
    AFS_ERR_BROKEN_DIR = -15,     /**< A directory is damaged. */
    AFS_ERR_JOURNAL = -16,        /**< A journal does not fit its image. */

    AFS_ERR_BAD_NAME = -17,      /**< The format cannot hold the name. */
    AFS_ERR_NOT_FOUND = -18,     /**< No such object. */
    AFS_ERR_EXISTS = -19,        /**< The name is taken. */
    AFS_ERR_ISDIR = -20,         /**< A file was needed. */
    AFS_ERR_NOTDIR = -21,        /**< A directory was needed. */
    AFS_ERR_TYPE_MISMATCH = -22, /**< The name is taken by the other type. */
    AFS_ERR_NOT_EMPTY = -23,     /**< The directory has entries. */
    AFS_ERR_DIR_FULL = -24,      /**< The directory can grow no more. */
    AFS_ERR_NO_SPACE = -25,      /**< The volume is full. */
    AFS_ERR_TOO_BIG = -26,       /**< The format has no files so long. */
    AFS_ERR_LOCKED = -27,        /**< The object is locked. */
    AFS_ERR_BAD_RENAME = -28,    /**< The object cannot move there. */
    AFS_ERR_BAD_ACCESS = -29,    /**< A bad access string or byte. */
    AFS_ERR_BAD_ATTRIBUTE = -30, /**< The object has no such attribute. */
    AFS_ERR_BAD_DATE = -31,      /**< No such date, or out of range. */

    AFS_ERR_ACCESS_DENIED = -32,  /**< The acting user may not do this. */
    AFS_ERR_NOT_WRITABLE = -33,   /**< The acting user may only read it. */
    AFS_ERR_PRIVILEGE = -34,      /**< Only a system user may do this. */
    AFS_ERR_QUOTA_EXCEEDED = -35, /**< The acting user is out of quota. */
    AFS_ERR_BAD_QUOTA = -36,      /**< A quota above 2^32 - 1. */
    AFS_ERR_USER_NAME = -37,      /**< Nobody could log on with that name. */
    AFS_ERR_USER_EXISTS = -38,    /**< The user name is taken. */
    AFS_ERR_USER_NOT_FOUND = -39, /**< No such user. */
    AFS_ERR_PASSWORD = -40,       /**< Nobody could type that password. */
    AFS_ERR_NO_PASSWORDS = -41,   /**< The disc has no Passwords file. */
    AFS_ERR_USERS_FULL = -42,     /**< Passwords can grow no more. */

    AFS_ERR_DISC_NAME = -43,   /**< The format cannot hold the title. */
    AFS_ERR_GEOMETRY = -44,    /**< The format has no such size or shape. */
    AFS_ERR_PARTITIONED = -45, /**< The disc has an AFS partition already. */
    AFS_ERR_NEW_MAP = -46,     /**< New-map ADFS cannot host AFS. */
    AFS_ERR_FRAGMENTED = -47,  /**< ADFS must be compacted first. */
    AFS_ERR_ADFS_SPACE = -48,  /**< Too little would be left for ADFS. */

    AFS_ERR_CONFLICT = -49,   /**< A name exists in both source and target. */
    AFS_ERR_HOST = -50,       /**< A host file or folder failed. */
    AFS_ERR_SIDECAR = -51,    /**< A sidecar cannot be understood. */
    AFS_ERR_INCOMPLETE = -52, /**< An export left some objects behind. */

    /** The format or track order is in doubt: state it. @since 1.1 */
    AFS_ERR_UNCERTAIN = -53,
    /** Something else has written to the image: look again. @since 1.1 */
    AFS_ERR_CHANGED = -54,
    /** A block device needs a named journal, or leave to have none. @since 1.1
     */
    AFS_ERR_NEEDS_JOURNAL = -55,
    /** The host cannot lock the image; see AFS_OPEN_NO_LOCK. @since 1.1 */
    AFS_ERR_NO_LOCKS = -56,
    /** The bytes are in a sector that is unreadable or marked bad. @since 1.1
     */
    AFS_ERR_BAD_SECTOR = -57
};

/**
 * Describe a code in a few words.
 * @param[in] code  Any number.
 * @return A static string, never NULL.
 * @since 1.0
 */
AFS_API const char *afs_strerror(int code);

/**
 * Explain this thread's last failure, with the path and the figures.
 * @return Printable UTF-8, valid until this thread's next call of the library.
 *         It means something only straight after a failure.
 * @since 1.0
 */
AFS_API const char *afs_last_error(void);

/**
 * The number that Acorn's server gives to the same failure.
 * @param[in] code  A result from the library.
 * @return 0 for AFS_OK. Where the server has no counterpart, &C7 (disc fault).
 * @since 1.0
 */
AFS_API int afs_server_error(int code);

AFS_END_DECLS

#endif
