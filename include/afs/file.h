/**
 * @file
 * Reading and changing files and their attributes.
 */
#ifndef AFS_FILE_H
#define AFS_FILE_H

#include <afs/attrs.h>
#include <afs/volume.h>

AFS_BEGIN_DECLS

/** What is known of an object. What a format lacks is 0. */
struct afs_stat {
    uint32_t struct_size;     /**< Set by AFS_STAT_INIT. */
    uint32_t access;          /**< With AFS_ACCESS_DIRECTORY on a directory. */
    uint32_t load;            /**< Load address. */
    uint32_t exec;            /**< Execution address. */
    uint32_t date;            /**< YYYYMMDD. */
    uint32_t time;            /**< hhmmss. */
    uint64_t length;          /**< Bytes in the file, or in the directory. */
    uint64_t resource_length; /**< Bytes in the resource fork. */
    uint64_t id;              /**< The format's number for it: Acorn's SIN. */
};

/** Initialiser for struct afs_stat. */
#define AFS_STAT_INIT AFS_STRUCT_INIT(afs_stat)

/**
 * Describe an object, which may be the root.
 * @param[in]  path  The object.
 * @param[out] info  The description.
 * @return AFS_OK, or a negative code such as AFS_ERR_NOT_FOUND.
 * @retval AFS_ERR_BROKEN_MAP  Damage hides some or all of the object. Its start
 *                             may still be had from afs_read_at().
 * @since 1.0
 */
AFS_API int afs_get_stat(const afs_path_t *path, struct afs_stat *info);

/**
 * Ask whether a path names anything.
 * @param[in] path  The path.
 * @return 1 or 0, or a negative code if the disc cannot tell.
 * @since 1.0
 */
AFS_API int afs_exists(const afs_path_t *path);

/**
 * Ask whether a path names a directory.
 * @param[in] path  The path.
 * @return 1 or 0, or a negative code if the disc cannot tell.
 * @since 1.0
 */
AFS_API int afs_is_dir(const afs_path_t *path);

/**
 * Ask whether a path names a file.
 * @param[in] path  The path.
 * @return 1 or 0, or a negative code if the disc cannot tell.
 * @since 1.0
 */
AFS_API int afs_is_file(const afs_path_t *path);

/**
 * List the sectors that hold an object's bytes, in the order of the bytes.
 * A damaged object yields those that can be found, then an error.
 * @param[in] path     The object.
 * @param[in] visit    Called for each extent.
 * @param[in] context  Passed to @p visit.
 * @return AFS_OK, a negative code, or what @p visit stopped with.
 * @since 1.0
 */
AFS_API int afs_list_extents(const afs_path_t *path, afs_run_fn visit,
                             void *context);

/**
 * Read a whole file. It fails if damage hides any part.
 * @param[in]  path  The file.
 * @param[out] data  For afs_free(); NULL on failure. A zero byte follows the
 *                   contents, so text can be used as a string.
 * @param[out] size  Its length; 0 on failure.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_LIMIT  A sparse file is far longer than its volume; use
 *                        afs_read_at().
 * @since 1.0
 */
AFS_API int afs_read_bytes(const afs_path_t *path, void **data, size_t *size);

/**
 * Read part of a file. The path remembers where the file is, so further reads
 * through it are quick.
 *
 * Damage is never taken for the end of the file: a read that reaches it fails,
 * and one that stops before it succeeds. To get all that comes before the
 * damage, halve @p size after each failure, until a read of one byte fails.
 *
 * @param[in]  path    The file.
 * @param[in]  offset  First byte wanted; may lie past the end.
 * @param[out] buf     Room for @p size bytes; undefined on failure.
 * @param[in]  size    Most bytes to read.
 * @param[out] nread   Bytes read: short only at end of file, 0 on failure.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_ISDIR       @p path names a directory.
 * @retval AFS_ERR_BROKEN_MAP  The file's map is damaged.
 * @since 1.0
 */
AFS_API int afs_read_at(const afs_path_t *path, uint64_t offset, void *buf,
                        size_t size, size_t *nread);

/**
 * Create or replace a file. Replacing needs room only for the difference.
 * @param[in] path   The file, in a directory that exists.
 * @param[in] data   The contents; may be NULL if @p size is 0.
 * @param[in] size   Their length.
 * @param[in] attrs  By default the addresses are 0, the date is today, and the
 *                   access is `WR/` or that of the file replaced.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_LOCKED         A locked file has the name.
 * @retval AFS_ERR_TYPE_MISMATCH  A directory has the name.
 * @since 1.0
 */
AFS_API int afs_write_bytes(const afs_path_t *path, const void *data,
                            size_t size, const struct afs_attrs *attrs);

/**
 * Write into a file that exists, and date it today. A gap fills with zeros.
 * A lock forbids this, except to an acting user, who needs W as on the server.
 * @param[in] path    The file.
 * @param[in] offset  Where to start; may lie past the end.
 * @param[in] data    The bytes.
 * @param[in] size    How many. 0 changes nothing.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_write_at(const afs_path_t *path, uint64_t offset,
                         const void *data, size_t size);

/**
 * Cut a file, or extend it with zeros, under the rules of afs_write_at().
 * @param[in] path    The file.
 * @param[in] length  Its new length.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_truncate(const afs_path_t *path, uint64_t length);

/** Flags for afs_touch(). */
enum afs_touch_flag {
    AFS_TOUCH_EXCLUSIVE = 1 << 0 /**< Fail if the name is taken. */
};

/**
 * Create an empty file, or change the date of an object that exists.
 * @param[in] path   The object.
 * @param[in] flags  Any of enum afs_touch_flag.
 * @param[in] attrs  For a new file; otherwise only the date counts.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_touch(const afs_path_t *path, uint32_t flags,
                      const struct afs_attrs *attrs);

/**
 * Change several attributes at once. A lock does not prevent it. Access bits
 * and dates that the format lacks are dropped; addresses are refused.
 * @param[in] path   The object; not the root.
 * @param[in] attrs  The changes.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_BAD_ATTRIBUTE  A directory has no addresses.
 * @since 1.0
 */
AFS_API int afs_set_attrs(const afs_path_t *path,
                          const struct afs_attrs *attrs);

/**
 * Set an object's access. A directory keeps no read or write bits.
 * @param[in] path    The object.
 * @param[in] access  Any of enum afs_access.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_chmod(const afs_path_t *path, uint32_t access);

/**
 * Lock an object, and keep its other access bits.
 * @param[in] path  The object.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_lock(const afs_path_t *path);

/**
 * Unlock an object, and keep its other access bits.
 * @param[in] path  The object.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_unlock(const afs_path_t *path);

/**
 * Set a file's load address.
 * @param[in] path     The file.
 * @param[in] address  The address.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_set_load(const afs_path_t *path, uint32_t address);

/**
 * Set a file's execution address.
 * @param[in] path     The file.
 * @param[in] address  The address.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_set_exec(const afs_path_t *path, uint32_t address);

/**
 * Set an object's date, with a time of midnight.
 * @param[in] path  The object.
 * @param[in] date  YYYYMMDD.
 * @return AFS_OK, or a negative code such as AFS_ERR_BAD_DATE.
 * @since 1.0
 */
AFS_API int afs_set_date(const afs_path_t *path, uint32_t date);

AFS_END_DECLS

#endif
