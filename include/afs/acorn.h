/**
 * @file
 * The raw structures of an Acorn disc, for emulators and forensics.
 */
#ifndef AFS_ACORN_H
#define AFS_ACORN_H

#include <afs/base.h>

AFS_BEGIN_DECLS

/** How a floppy's tracks are ordered in its image. */
enum afs_track_order {
    AFS_TRACKS_LINEAR = 0,      /**< As the sectors are numbered. */
    AFS_TRACKS_INTERLEAVED = 1, /**< Numbered by side, stored by cylinder. */
    AFS_TRACKS_BY_SIDE = 2      /**< Numbered by cylinder, stored by side. */
};

/** An info sector, and where it was found. */
struct afs_acorn_info {
    uint32_t struct_size;          /**< Set by AFS_ACORN_INFO_INIT. */
    uint32_t info_sector;          /**< Where the first copy belongs. */
    uint32_t info_copy;            /**< Where the second belongs. */
    uint32_t cylinders;            /**< Of the whole disc. */
    uint32_t sectors;              /**< Of the whole disc. */
    uint32_t sectors_per_cylinder; /**< Heads times sectors a track. */
    uint32_t start_cylinder;       /**< The first that is not ADFS. */
    uint32_t bitmap_sectors;       /**< As stored; the server ignores it. */
    uint32_t packed_bytes;         /**< Per cylinder; 0 for plain bitmaps. */
    uint32_t root_sin;             /**< The root directory's map block. */
    uint32_t date;                 /**< YYYYMMDD. */
    uint32_t track_order;          /**< One of enum afs_track_order. */
    uint8_t raw[256];              /**< The sector itself. */
};

/** Initialiser for struct afs_acorn_info. */
#define AFS_ACORN_INFO_INIT AFS_STRUCT_INIT(afs_acorn_info)

/**
 * Read the info sector.
 * @param[in]  fs    The volume.
 * @param[out] info  The result.
 * @return AFS_OK, or a negative code; AFS_ERR_UNSUPPORTED on other formats.
 * @since 1.0
 */
AFS_API int afs_get_acorn_info(afs_t *fs, struct afs_acorn_info *info);

/**
 * Copy an object's directory entry as it is stored. On an Acorn disc it has
 * 26 bytes and ends with the SIN. It works even if the object is damaged.
 * @param[in]  path    The object; not the root.
 * @param[out] raw     The bytes.
 * @param[in]  size    Room in @p raw.
 * @param[out] length  How many there are, even if that is more than @p size.
 * @return AFS_OK, or a negative code such as AFS_ERR_UNSUPPORTED.
 * @since 1.0
 */
AFS_API int afs_get_raw_entry(const afs_path_t *path, void *raw, size_t size,
                              size_t *length);

AFS_END_DECLS

#endif
