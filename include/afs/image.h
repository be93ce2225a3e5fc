/**
 * @file
 * Whole images: saving one in another layout, and taking back a repair.
 */
#ifndef AFS_IMAGE_H
#define AFS_IMAGE_H

#include <afs/job.h>
#include <afs/volume.h>

AFS_BEGIN_DECLS

/** Flags for afs_save_options::flags. */
enum afs_save_flag {
    AFS_SAVE_REPLACE = 1 << 0, /**< Replace a file that exists. */
    AFS_SAVE_REORDER = 1 << 1, /**< Store the tracks in `track_order`. */
    AFS_SAVE_NO_LOCK = 1 << 2  /**< As AFS_OPEN_NO_LOCK. */
};

/** How a new image holds its disc. By default, just as the old one does. */
struct afs_save_options {
    uint32_t struct_size; /**< Set by AFS_SAVE_OPTIONS_INIT. */
    uint32_t flags;       /**< Any of enum afs_save_flag. */
    uint32_t layout;      /**< One of enum afs_layout; 0 keeps the old one. */
    uint32_t track_order; /**< One of enum afs_track_order. */
    uint64_t offset;      /**< With a layout, the length of the header. */
};

/** Initialiser for struct afs_save_options. */
#define AFS_SAVE_OPTIONS_INIT AFS_STRUCT_INIT(afs_save_options)

/**
 * Write the whole disc, with any changes that await a flush, to a new image.
 * That appears whole or not at all, with a `.dsc` if it is an Acorn hard disc.
 * The volume and its own image stay as they are.
 *
 * A new header or new spare bytes are zeros. A sector that is known to be bad
 * is marked as Greaseweazle marks one.
 * @param[in] fs       The volume. With AFS_OPEN_DRY_RUN, this is the way to
 * keep its changes.
 * @param[in] image    The new file's name; UTF-8 on Windows.
 * @param[in] options  Its layout, or NULL.
 * @param[in] job      May be NULL.
 * @return AFS_OK, or a negative code such as AFS_ERR_EXISTS.
 * @since 1.1
 */
AFS_API int afs_save_as(afs_t *fs, const char *image,
                        const struct afs_save_options *options,
                        const struct afs_job *job);

/**
 * Put an image back, byte for byte, as it was before the last flush that was
 * made with AFS_OPEN_KEEP_UNDO. That is atomic, and deletes `IMAGE-undo`.
 * @param[in] image    The file's name. No writer may have it open.
 * @param[in] options  Its journal, lock and dry run, as for afs_open(); or
 * NULL.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_NOT_FOUND  Nothing was kept.
 * @retval AFS_ERR_CHANGED    The image has changed since that flush.
 * @since 1.1
 */
AFS_API int afs_take_back(const char *image,
                          const struct afs_open_options *options);

AFS_END_DECLS

#endif
