/**
 * @file
 * Opening, committing and describing volumes.
 */
#ifndef AFS_VOLUME_H
#define AFS_VOLUME_H

#include <afs/device.h>

AFS_BEGIN_DECLS

/** Flags for afs_open_options::flags. */
enum afs_open_flag {
    /** Never write, and let a writer have the image meanwhile. */
    AFS_OPEN_READ_ONLY = 1 << 0,
    /** Fail, rather than open for reading, if the host forbids writing. */
    AFS_OPEN_MUST_WRITE = 1 << 1,
    /** Accept changes but never store them: a flush does nothing. */
    AFS_OPEN_DRY_RUN = 1 << 2,
    /** Scan for the volume if its header is gone, for check and repair. */
    AFS_OPEN_SALVAGE = 1 << 3,
    /** Apply the acting user's access rules, but not their quota. */
    AFS_OPEN_NO_QUOTA = 1 << 4,
    /** Keep no journal file. A power cut in a flush may damage the disc. */
    AFS_OPEN_NO_JOURNAL = 1 << 5,
    /** A floppy's tracks are in AFS_TRACKS_LINEAR order. @since 1.1 */
    AFS_OPEN_TRACKS_LINEAR = 1 << 6,
    /** They are in AFS_TRACKS_INTERLEAVED order. @since 1.1 */
    AFS_OPEN_TRACKS_INTERLEAVED = 1 << 7,
    /** They are in AFS_TRACKS_BY_SIDE order. @since 1.1 */
    AFS_OPEN_TRACKS_BY_SIDE = 1 << 8,
    /**
     * Write without the lock that keeps out a second writer, as on a file
     * system that has no locks. @since 1.1
     */
    AFS_OPEN_NO_LOCK = 1 << 9,
    /**
     * While this reader of a file is open, each flush by another handle waits
     * up to ten seconds for it to close. So a short job is not overtaken.
     * @since 1.1
     */
    AFS_OPEN_DELAY_WRITERS = 1 << 10,
    /**
     * Each flush keeps what it overwrote in `IMAGE-undo`, for afs_take_back().
     * It needs a journal file, and cannot shorten the image. @since 1.1
     */
    AFS_OPEN_KEEP_UNDO = 1 << 11,
    /**
     * A sector full of `-=[BAD SECTOR]=-` is data, and not Greaseweazle's mark
     * of a bad one. @since 1.1
     */
    AFS_OPEN_FILLER_IS_DATA = 1 << 12
};

/** How an image spaces out a disc's bytes, after any header. @since 1.1 */
enum afs_layout {
    AFS_LAYOUT_DETECT = 0,       /**< Tell by content. */
    AFS_LAYOUT_PLAIN = 1,        /**< One after another. */
    AFS_LAYOUT_HALF_SECTORS = 2, /**< Each 256 are followed by 256 spare. */
    AFS_LAYOUT_SPARE_BYTES = 3   /**< Each is followed by a spare one. */
};

/** How to open a volume. */
struct afs_open_options {
    uint32_t struct_size; /**< Set by AFS_OPEN_OPTIONS_INIT. */
    uint32_t flags;       /**< Any of enum afs_open_flag. */
    /**
     * A name from afs_format_name(), or NULL to tell by content. "adfs" picks
     * the ADFS side of a disc that also has an AFS partition.
     */
    const char *format;
    /**
     * The acting user, held to the server's access and quota rules. With NULL
     * the caller is the disc's owner, and only locks hold.
     */
    const char *user;
    /** Where afs_open_device() keeps its journal. NULL for nowhere. */
    const struct afs_device *journal;
    /**
     * Where afs_open() keeps its journal, in place of `IMAGE-journal`. A block
     * device needs this, or AFS_OPEN_NO_JOURNAL, to be written. After a crash,
     * the same name must be given again. @since 1.1
     */
    const char *journal_file;
    /** Bytes of header before the disc. Unless it is 0, it states the layout.
     */
    uint64_t offset;
    uint32_t layout; /**< One of enum afs_layout. @since 1.1 */
    /**
     * Which partition of an MBR or side of a DFS floppy, counting from 1. By
     * default the first that can be opened. @since 1.1
     */
    uint32_t partition;
    /**
     * The text of a GNU ddrescue map file for this image, or NULL. What it does
     * not mark as copied is never believed. @since 1.1
     */
    const char *bad_sector_map;
    /**
     * The image's file name, if it is not opened by that. An ending such as
     * `.adl` is a hint to the track order. @since 1.1
     */
    const char *name_hint;
};

/** Initialiser for struct afs_open_options. */
#define AFS_OPEN_OPTIONS_INIT AFS_STRUCT_INIT(afs_open_options)

/**
 * Open an image file, and recover it if a flush was cut short.
 *
 * By default it is opened for writing if the host allows, else for reading.
 * A reader sees the recovered state without writing, and waits if a flush is
 * under way. Once anything else has written to the image, calls that read it
 * give AFS_ERR_CHANGED until afs_drop_caches() or afs_revert().
 *
 * @param[in]  image    The file's name; UTF-8 on Windows.
 * @param[in]  options  How, or NULL.
 * @param[out] fs       The volume; NULL on failure.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_BUSY            Another writer has the image.
 * @retval AFS_ERR_UNKNOWN_FORMAT  The message says what the file is.
 * @since 1.0
 */
AFS_API int afs_open(const char *image, const struct afs_open_options *options,
                     afs_t **fs);

/**
 * Open an image in memory. A flush changes it in place; it cannot grow.
 * @param[in]  data     The image, which must outlive the volume. With
 *                      AFS_OPEN_READ_ONLY it may be constant.
 * @param[in]  size     Its length in bytes.
 * @param[in]  options  How, or NULL.
 * @param[out] fs       The volume; NULL on failure.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_open_memory(void *data, size_t size,
                            const struct afs_open_options *options, afs_t **fs);

/**
 * Open a volume on the caller's device. A flush survives a power cut only if
 * @p options names a journal device too.
 * @param[in]  device   The sectors.
 * @param[in]  options  How, or NULL.
 * @param[out] fs       The volume; NULL on failure.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_open_device(const struct afs_device *device,
                            const struct afs_open_options *options, afs_t **fs);

/**
 * Commit everything buffered, atomically. After a failure the image has its
 * old state, the changes are still buffered, and the flush can be retried.
 * @param[in] fs  The volume, with no afs_begin() outstanding.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_CHANGED  Something else has written to the image, and the
 *                          changes would damage its work; see afs_revert().
 * @since 1.0
 */
AFS_API int afs_flush(afs_t *fs);

/**
 * What the user should be told about the last flush, although it succeeded: for
 * example, that another file beside the image is now out of date.
 * @param[in] fs  The volume.
 * @return A static string, or NULL if there is nothing to tell.
 * @since 1.1
 */
AFS_API const char *afs_flush_notice(const afs_t *fs);

/**
 * Flush, then release the volume, even if the flush fails.
 * @param[in] fs  The volume, or NULL.
 * @return What the flush returned.
 * @since 1.0
 */
AFS_API int afs_close(afs_t *fs);

/**
 * Release the volume. The image stays as the last flush left it.
 * @param[in] fs  The volume, or NULL.
 * @since 1.0
 */
AFS_API void afs_discard(afs_t *fs);

/**
 * Forget all that was read, because something else has written to the image.
 * Nothing empties a running server's caches: write only while it is stopped.
 * @param[in] fs  The volume.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_BUSY  Changes are buffered: flush before others write.
 * @since 1.0
 */
AFS_API int afs_drop_caches(afs_t *fs);

/**
 * Drop the changes that await a flush, and then do as afs_drop_caches(). The
 * volume and its paths stay open.
 * @param[in] fs  The volume, with no afs_begin() outstanding.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_INVALID  It is a new image file that was never flushed.
 * @since 1.1
 */
AFS_API int afs_revert(afs_t *fs);

/**
 * Ask whether something else has written to the image since this volume last
 * looked. For a file that takes one system call. For memory or a device, every
 * directory and map that has been read is read again.
 * @param[in] fs  The volume.
 * @return AFS_OK if all that has been read belongs to one state, which still
 *         stands; AFS_ERR_CHANGED if not; or another negative code.
 * @since 1.1
 */
AFS_API int afs_check_unchanged(afs_t *fs);

/** Flags for afs_begin(). */
enum afs_begin_flag {
    /** Many files will follow: place them for speed, one after another. */
    AFS_BEGIN_BULK = 1 << 0,
    /** Even afs_end() undoes the group, so a reader may make changes too. */
    AFS_BEGIN_DRY_RUN = 1 << 1
};

/**
 * Start a group of calls that can be undone together. They may nest 16 deep.
 * @param[in] fs     The volume.
 * @param[in] flags  Any of enum afs_begin_flag.
 * @return AFS_OK, after which afs_end() or afs_undo() must follow; or a
 *         negative code.
 * @since 1.0
 */
AFS_API int afs_begin(afs_t *fs, uint32_t flags);

/**
 * Keep the innermost group's changes. They still await a flush.
 * @param[in] fs  The volume.
 * @return AFS_OK, or AFS_ERR_INVALID if no group is open.
 * @since 1.0
 */
AFS_API int afs_end(afs_t *fs);

/**
 * Undo the innermost group's changes. It keeps the text of afs_last_error().
 * @param[in] fs  The volume.
 * @return AFS_OK, or AFS_ERR_INVALID if no group is open.
 * @since 1.0
 */
AFS_API int afs_undo(afs_t *fs);

/** What a format can do, in afs_info::features. */
enum afs_feature {
    AFS_HAS_WRITE = 1 << 0,       /**< Files can be changed. */
    AFS_HAS_ADDRESSES = 1 << 1,   /**< Load and exec addresses. */
    AFS_HAS_DATE = 1 << 2,        /**< A date on each object. */
    AFS_HAS_TIME = 1 << 3,        /**< A time of day as well. */
    AFS_HAS_USERS = 1 << 4,       /**< Accounts, in `$.Passwords`. */
    AFS_HAS_FORKS = 1 << 5,       /**< Resource forks. */
    AFS_HAS_UTF8_NAMES = 1 << 6,  /**< Names are UTF-8, not Acorn bytes. */
    AFS_HAS_CASED_NAMES = 1 << 7, /**< Case tells names apart. */
    AFS_HAS_RESIZE = 1 << 8,      /**< afs_resize() works. */
    AFS_HAS_TRACK_ORDER = 1 << 9  /**< Its floppies have one. @since 1.1 */
};

/** The state of a handle, in afs_info::state. */
enum afs_state {
    AFS_STATE_WRITABLE = 1 << 0,     /**< It was opened for writing. */
    AFS_STATE_NEEDS_REPAIR = 1 << 1, /**< Only afs_repair() may change it. */
    AFS_STATE_RECOVERED = 1 << 2,    /**< Opening undid a broken-off flush. */
    /**
     * The format or the track order is unproved, for the reason in
     * afs_info::warning. Changes give AFS_ERR_UNCERTAIN until the volume is
     * opened with that stated. @since 1.1
     */
    AFS_STATE_UNCERTAIN = 1 << 3,
    /**
     * It is uncertain, and the image's name does not bear the guess out. What
     * is read may be wrong, so export and merge fail too. @since 1.1
     */
    AFS_STATE_UNRELIABLE = 1 << 4
};

/** A volume's description. Its strings last until the next call on it. */
struct afs_info {
    uint32_t struct_size;          /**< Set by AFS_INFO_INIT. */
    uint32_t features;             /**< Any of enum afs_feature. */
    uint32_t state;                /**< Any of enum afs_state. */
    uint32_t access_mask;          /**< The access bits that it stores. */
    uint32_t sector_size;          /**< Bytes in the unit of allocation. */
    uint32_t sectors_per_cylinder; /**< 0 if cylinders play no part. */
    uint32_t max_name;             /**< Most bytes in a name that it writes. */
    uint32_t max_entries;          /**< Most in a new directory; 0: no limit. */
    uint64_t first_sector;         /**< The first that this volume manages. */
    uint64_t sectors;              /**< How many it manages from there. */
    uint64_t max_length;           /**< Most bytes in a file. */
    uint64_t unflushed;            /**< Bytes that await a flush. */
    const char *format;            /**< Such as "acorn" or "fat12". */
    const char *title;             /**< The disc's name, as raw bytes. */
    const char *warning;           /**< What opening found amiss, or NULL. */
    const char *description;       /**< The format, in words. */
    uint32_t track_order; /**< One of enum afs_track_order. @since 1.1 */
    uint32_t layout;      /**< One of enum afs_layout, but not 0. @since 1.1 */
    uint64_t offset;      /**< Bytes of header before the disc. @since 1.1 */
};

/** Initialiser for struct afs_info. */
#define AFS_INFO_INIT AFS_STRUCT_INIT(afs_info)

/**
 * Describe a volume. It reads no allocation map.
 * @param[in]  fs    The volume.
 * @param[out] info  The description.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_get_info(afs_t *fs, struct afs_info *info);

/**
 * Rename the disc.
 * @param[in] fs     The volume.
 * @param[in] title  On an Acorn disc, 1 to 16 ASCII characters, no spaces.
 * @return AFS_OK, or a negative code such as AFS_ERR_DISC_NAME.
 * @since 1.0
 */
AFS_API int afs_set_title(afs_t *fs, const char *title);

/**
 * Count the free sectors, each of afs_info::sector_size bytes.
 * @param[in]  fs     The volume.
 * @param[out] count  How many.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_get_free_sectors(afs_t *fs, uint64_t *count);

/**
 * Receives one run of sectors. It must not call the library on that volume.
 * It returns 0 to go on; anything else stops, and becomes the call's result.
 */
typedef int (*afs_run_fn)(void *context, uint64_t start, uint64_t count);

/**
 * List the free space in ascending order.
 * @param[in] fs       The volume.
 * @param[in] visit    Called for each run.
 * @param[in] context  Passed to @p visit.
 * @return AFS_OK, a negative code, or what @p visit stopped with.
 * @since 1.0
 */
AFS_API int afs_list_free_runs(afs_t *fs, afs_run_fn visit, void *context);

/**
 * List the sectors that are bad, in ascending order: those that the map file
 * lists, that cannot be read, or that hold Greaseweazle's filler. It reads the
 * whole disc, except that a file of over 64 MiB is not searched for filler.
 * @param[in] fs       The volume.
 * @param[in] visit    Called for each run.
 * @param[in] context  Passed to @p visit.
 * @return AFS_OK, a negative code, or what @p visit stopped with.
 * @since 1.1
 */
AFS_API int afs_list_bad_sectors(afs_t *fs, afs_run_fn visit, void *context);

/**
 * List the formats in this build.
 * @param[in] index  Counts from 0.
 * @return A static name such as "acorn", or NULL after the last.
 * @since 1.0
 */
AFS_API const char *afs_format_name(size_t index);

AFS_END_DECLS

#endif
