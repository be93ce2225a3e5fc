/**
 * @file
 * Making, removing, moving and listing directory entries.
 */
#ifndef AFS_DIR_H
#define AFS_DIR_H

#include <afs/attrs.h>

AFS_BEGIN_DECLS

/** Flags for afs_mkdir(). */
enum afs_mkdir_flag {
    AFS_MKDIR_PARENTS = 1 << 0, /**< Make missing directories above it. */
    AFS_MKDIR_EXIST_OK = 1 << 1 /**< Succeed if the directory is there. */
};

/**
 * Make a directory.
 * @param[in] path   The directory.
 * @param[in] flags  Any of enum afs_mkdir_flag.
 * @param[in] attrs  For the last directory. By default `D/` and today. With
 *                   AFS_MKDIR_EXIST_OK, one that exists keeps its attributes.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_EXISTS         A directory has the name.
 * @retval AFS_ERR_TYPE_MISMATCH  A file has the name.
 * @since 1.0
 */
AFS_API int afs_mkdir(const afs_path_t *path, uint32_t flags,
                      const struct afs_attrs *attrs);

/**
 * Delete a file or an empty directory.
 * @param[in] path  The object.
 * @return AFS_OK, or a negative code such as AFS_ERR_LOCKED.
 * @since 1.0
 */
AFS_API int afs_unlink(const afs_path_t *path);

/**
 * Delete an empty directory, and refuse a file.
 * @param[in] path  The directory.
 * @return AFS_OK, or a negative code such as AFS_ERR_NOT_EMPTY.
 * @since 1.0
 */
AFS_API int afs_rmdir(const afs_path_t *path);

/** Flags for afs_rename(). */
enum afs_rename_flag {
    /** A file may replace a file. As on the server, it takes on its access. */
    AFS_RENAME_REPLACE = 1 << 0
};

/**
 * Rename or move an object within its volume. A change of case is allowed.
 * @param[in] from   The object.
 * @param[in] to     Its new path.
 * @param[in] flags  Any of enum afs_rename_flag.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_EXISTS      The name is taken.
 * @retval AFS_ERR_BAD_RENAME  A directory would move into itself or replace
 *                             something, or the volumes differ.
 * @retval AFS_ERR_LIMIT       Something in a directory would end up beyond
 *                             AFS_PATH_MAX_DEPTH or AFS_PATH_MAX_TEXT.
 * @since 1.0
 */
AFS_API int afs_rename(const afs_path_t *from, const afs_path_t *to,
                       uint32_t flags);

/** A directory's entries, as they were when it was opened. */
typedef struct afs_dir afs_dir_t;

/**
 * Start to list a directory, in the disc's own order.
 * @param[in]  path  The directory.
 * @param[out] dir   For afs_dir_close(); NULL on failure.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_dir_open(const afs_path_t *path, afs_dir_t **dir);

/**
 * Take the next entry. A damaged directory yields what it can, then an error.
 * @param[in]  dir    The listing.
 * @param[out] entry  Lasts until the next call on @p dir; see afs_path_keep().
 * @return 1 with an entry, 0 at the end, or a negative code.
 * @since 1.0
 */
AFS_API int afs_dir_next(afs_dir_t *dir, const afs_path_t **entry);

/**
 * Release a listing.
 * @param[in] dir  The listing, or NULL.
 * @since 1.0
 */
AFS_API void afs_dir_close(afs_dir_t *dir);

/** Why afs_walk() calls back. A negative event is an error code. */
enum afs_walk_event {
    AFS_WALK_FILE = 1,  /**< A file. */
    AFS_WALK_ENTER = 2, /**< A directory, before its entries. */
    AFS_WALK_LEAVE = 3  /**< The same directory, after them. */
};

/** Returned for AFS_WALK_ENTER: pass over the entries and AFS_WALK_LEAVE. */
#define AFS_WALK_SKIP 1

/**
 * Receives each object of a walk, and may change the volume. A negative
 * @p event says why the directory @p path cannot be listed in full; it comes
 * before AFS_WALK_LEAVE. AFS_ERR_NOMEM, AFS_ERR_CLOSED and AFS_ERR_CHANGED end
 * the walk instead. The callback returns 0 to go on, AFS_WALK_SKIP, or a
 * negative number to stop the walk with.
 */
typedef int (*afs_walk_fn)(void *context, const afs_path_t *path, int event);

/**
 * Visit an object and all below it, depth first. A directory that is reached
 * twice, as in a loop, is listed once and is an error the second time.
 * @param[in] path     Where to start.
 * @param[in] visit    The callback.
 * @param[in] context  Passed to @p visit.
 * @return AFS_OK, a negative code, or what @p visit stopped with.
 * @since 1.0
 */
AFS_API int afs_walk(const afs_path_t *path, afs_walk_fn visit, void *context);

/**
 * Receives each match, and may change the volume. It returns 0 to go on;
 * anything else stops, and becomes the call's result.
 */
typedef int (*afs_glob_fn)(void *context, const afs_path_t *path);

/**
 * Visit every object that a pattern matches, under its stored names. Where an
 * entry is really called what the pattern says, it alone matches. If damaged
 * directories may hide matches, it visits those that it finds and then fails,
 * with a message that names the directories.
 * @param[in] pattern  A path whose names may hold `*` and `#`.
 * @param[in] visit    The callback.
 * @param[in] context  Passed to @p visit.
 * @return AFS_OK, a negative code, or what @p visit stopped with.
 * @retval AFS_ERR_NOT_FOUND  Nothing matches.
 * @since 1.0
 */
AFS_API int afs_glob(const afs_path_t *pattern, afs_glob_fn visit,
                     void *context);

AFS_END_DECLS

#endif
