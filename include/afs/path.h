/**
 * @file
 * Names and paths. Nothing here reads the disc.
 *
 * A *name* is the bytes stored in a directory. A path's *text* is names joined
 * in the format's own way (`$.Games.Elite`, `/GAMES/ELITE.EXE`), and is always
 * printable UTF-8: a byte that would not print, or would read as a separator,
 * is written as two hex digits in double quotes, such as `"1B"`.
 */
#ifndef AFS_PATH_H
#define AFS_PATH_H

#include <afs/base.h>

AFS_BEGIN_DECLS

/** Most names in a path. */
#define AFS_PATH_MAX_DEPTH 512

/**
 * Most bytes in a path's text, which each path holds whole. A call that would
 * put an object beyond this limit or the one above gives AFS_ERR_LIMIT.
 * @since 1.1
 */
#define AFS_PATH_MAX_TEXT 16383

/** Room for any name and its terminator, in the formats of this release. */
#define AFS_NAME_BUFFER 1024

/**
 * Parse a path. It may outlive the volume: the calls in this header still
 * work then, and the others give AFS_ERR_CLOSED.
 * @param[in]  fs    The volume.
 * @param[in]  text  Taken from the root if it does not start there. Empty
 *                   text is the root.
 * @param[out] path  For afs_path_free(); NULL on failure.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_BAD_NAME  A name is empty. Other faults in a name matter
 *                           only when an object is to be given it.
 * @since 1.0
 */
AFS_API int afs_path_new(afs_t *fs, const char *text, afs_path_t **path);

/**
 * Parse a path that starts from another.
 * @param[in]  base  Where to start, unless @p text starts at the root.
 * @param[in]  text  One or more names.
 * @param[out] path  For afs_path_free(); NULL on failure.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_path_join(const afs_path_t *base, const char *text,
                          afs_path_t **path);

/**
 * Add one name, taken byte for byte.
 * @param[in]  base  The directory.
 * @param[in]  name  The name; not empty.
 * @param[out] path  For afs_path_free(); NULL on failure.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_path_child(const afs_path_t *base, const char *name,
                           afs_path_t **path);

/**
 * Name a file's resource fork. The result has the same text. The calls that
 * read, write, truncate and measure act on the fork when they are given it.
 * @param[in]  file  The file.
 * @param[out] path  For afs_path_free(); NULL on failure.
 * @return AFS_OK, or a negative code such as AFS_ERR_UNSUPPORTED.
 * @since 1.0
 */
AFS_API int afs_path_resource_fork(const afs_path_t *file, afs_path_t **path);

/**
 * Keep a path that is only borrowed. It cannot fail.
 * @param[in] path  The path, or NULL.
 * @return The same path, for afs_path_free().
 * @since 1.0
 */
AFS_API afs_path_t *afs_path_keep(const afs_path_t *path);

/**
 * Release a path.
 * @param[in] path  The path, or NULL.
 * @since 1.0
 */
AFS_API void afs_path_free(afs_path_t *path);

/**
 * The directory above. The root is its own parent.
 * @param[in] path  The path.
 * @return A path that lasts as long as @p path.
 * @since 1.0
 */
AFS_API const afs_path_t *afs_path_parent(const afs_path_t *path);

/**
 * The whole path, safe to print, as afs_path_new() takes it back.
 * @param[in] path  The path.
 * @return Text that lasts as long as @p path.
 * @since 1.0
 */
AFS_API const char *afs_path_text(const afs_path_t *path);

/**
 * The last name, as raw bytes. The root's is its text.
 * @param[in] path  The path.
 * @return A string that lasts as long as @p path.
 * @since 1.0
 */
AFS_API const char *afs_path_name(const afs_path_t *path);

/**
 * Count the names after the root.
 * @param[in] path  The path.
 * @return 0 for the root.
 * @since 1.0
 */
AFS_API size_t afs_path_depth(const afs_path_t *path);

/**
 * One name of a path, as raw bytes.
 * @param[in] path   The path.
 * @param[in] index  0 for the root, up to afs_path_depth().
 * @return A string that lasts as long as @p path; NULL past the end.
 * @since 1.0
 */
AFS_API const char *afs_path_part(const afs_path_t *path, size_t index);

/**
 * Compare the names in two paths, whatever their volumes. Case is ignored if
 * both formats ignore it.
 * @param[in] a  One path.
 * @param[in] b  The other.
 * @return 1 if they are equal, else 0.
 * @since 1.0
 */
AFS_API int afs_path_equal(const afs_path_t *a, const afs_path_t *b);

/**
 * Match a path's last name against a pattern.
 * @param[in] path     The path.
 * @param[in] pattern  `*` is any run of characters, and `#` is any one.
 * @return 1 if it matches, else 0.
 * @since 1.0
 */
AFS_API int afs_path_match(const afs_path_t *path, const char *pattern);

/**
 * The volume that a path is bound to.
 * @param[in] path  The path.
 * @return The volume, or NULL once it is closed.
 * @since 1.0
 */
AFS_API afs_t *afs_path_volume(const afs_path_t *path);

/** Flags for afs_name_check() and afs_name_fit(). */
enum afs_name_flag {
    AFS_NAME_DIRECTORY = 1 << 0 /**< The name is for a directory. */
};

/**
 * Ask whether an object could be given a name.
 * @param[in] fs     The volume.
 * @param[in] name   One name, as raw bytes.
 * @param[in] flags  Any of enum afs_name_flag.
 * @return AFS_OK, or AFS_ERR_BAD_NAME with the rule that it breaks.
 * @since 1.0
 */
AFS_API int afs_name_check(afs_t *fs, const char *name, uint32_t flags);

/**
 * Make the nearest name that afs_name_check() accepts.
 * @param[in]  fs       The volume.
 * @param[in]  wanted   Any name: UTF-8, or failing that Latin-1.
 * @param[in]  flags    Any of enum afs_name_flag.
 * @param[in]  attempt  0 first. If the result is taken, try 1, 2 and so on,
 *                      which end it with `~1`, `~2`.
 * @param[out] name     The result.
 * @param[in]  size     Room in @p name: more than afs_info::max_name.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_name_fit(afs_t *fs, const char *wanted, uint32_t flags,
                         uint32_t attempt, char *name, size_t size);

/**
 * Make raw bytes, such as a title or a user name, safe to print.
 * @param[in]  raw   The bytes.
 * @param[out] text  Printable UTF-8, escaped as in a path. It is terminated,
 *                   and cut short if need be. May be NULL if @p size is 0.
 * @param[in]  size  Room in @p text.
 * @return The length of the whole result, as snprintf() gives it.
 * @since 1.0
 */
AFS_API size_t afs_escape(const char *raw, char *text, size_t size);

AFS_END_DECLS

#endif
