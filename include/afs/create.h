/**
 * @file
 * Making new volumes, and giving an ADFS disc an AFS partition.
 */
#ifndef AFS_CREATE_H
#define AFS_CREATE_H

#include <afs/job.h>
#include <afs/user.h>
#include <afs/volume.h>

AFS_BEGIN_DECLS

/** Kinds of Acorn disc, for afs_create_options::medium. */
enum afs_medium {
    /** A hard disc, laid out as Acorn's WFSINIT does it. */
    AFS_MEDIUM_HARD_DISC = 0,
    /** A 640K Level 3 floppy. An image named `.adl` is interleaved. */
    AFS_MEDIUM_FLOPPY = 1,
    /** A 640K FileStore floppy, with packed bitmaps. */
    AFS_MEDIUM_FILESTORE_FLOPPY = 2,
    /** A FileStore hard disc, with only a token ADFS partition. */
    AFS_MEDIUM_FILESTORE_HARD_DISC = 3
};

/** Flags for afs_create_options::flags. */
enum afs_create_flag {
    AFS_CREATE_REPLACE = 1 << 0,      /**< Replace a file that exists. */
    AFS_CREATE_OMIT_SYST = 1 << 1,    /**< No built-in account `Syst`. */
    AFS_CREATE_OMIT_BOOT = 1 << 2,    /**< No built-in account `Boot`. */
    AFS_CREATE_OMIT_WELCOME = 1 << 3, /**< No built-in account `Welcome`. */
    AFS_CREATE_ZERO_QUOTA = 1 << 4,   /**< The default quota really is 0. */
    AFS_CREATE_MBR = 1 << 5,          /**< Put FAT inside an MBR partition. */
    AFS_CREATE_DRY_RUN = 1 << 6,      /**< As AFS_OPEN_DRY_RUN. */
    AFS_CREATE_NO_LOCK = 1 << 7,      /**< As AFS_OPEN_NO_LOCK. @since 1.1 */
    /**
     * Shift-Break does nothing with the boot file on the ADFS side. At most one
     * of these four may be given.
     * @since 1.1
     */
    AFS_CREATE_BOOT_OFF = 1 << 8,
    AFS_CREATE_BOOT_LOAD = 1 << 9, /**< Load it. @since 1.1 */
    AFS_CREATE_BOOT_RUN = 1 << 10, /**< Run it, as a server needs. @since 1.1 */
    AFS_CREATE_BOOT_EXEC = 1 << 11 /**< Type it in. @since 1.1 */
};

/** What to create. A format refuses a field that it has no use for. */
struct afs_create_options {
    uint32_t struct_size;       /**< Set by AFS_CREATE_OPTIONS_INIT. */
    uint32_t flags;             /**< Any of enum afs_create_flag. */
    uint32_t medium;            /**< One of enum afs_medium. */
    uint32_t date;              /**< YYYYMMDD; default today. */
    uint32_t cylinders;         /**< In place of a capacity. */
    uint32_t heads;             /**< Default 4, or more on a large disc. */
    uint32_t sectors_per_track; /**< Default 33. */
    uint32_t drive_step;        /**< Byte 29 of the info sector. */
    /** Bytes. By default a device's size, or a size usual for the format. */
    uint64_t capacity;
    uint64_t default_quota; /**< Default AFS_DEFAULT_QUOTA. */
    uint64_t user_count;    /**< How many `users` there are. */
    /**
     * An array of accounts, each of which gets a root directory. One named as
     * a built-in account changes that account instead, and gets none. The
     * first one's `struct_size` says how far apart they lie.
     */
    const struct afs_user *users;
    const char *format; /**< From afs_format_name(); default the first. */
    const char *title;  /**< The disc's name; each format has a default. */
    /** Where afs_create_device() keeps its journal. NULL for nowhere. */
    const struct afs_device *journal;
};

/** Initialiser for struct afs_create_options. */
#define AFS_CREATE_OPTIONS_INIT AFS_STRUCT_INIT(afs_create_options)

/**
 * Create a sparse image, with a `.dsc` beside an Acorn hard disc. The file
 * appears, whole, at the first flush.
 * @param[in]  image    The file's name; UTF-8 on Windows.
 * @param[in]  options  What to create, or NULL.
 * @param[out] fs       The open volume; NULL on failure.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_EXISTS  A file that is not empty has the name.
 * @since 1.0
 */
AFS_API int afs_create(const char *image,
                       const struct afs_create_options *options, afs_t **fs);

/**
 * Create a volume in memory, over whatever is there.
 * @param[in]  data     The memory, which must outlive the volume.
 * @param[in]  size     Its length in bytes.
 * @param[in]  options  What to create, or NULL.
 * @param[out] fs       The open volume; NULL on failure.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_create_memory(void *data, size_t size,
                              const struct afs_create_options *options,
                              afs_t **fs);

/**
 * Create a volume on the caller's device, over whatever is there.
 * @param[in]  device   The sectors.
 * @param[in]  options  What to create, or NULL.
 * @param[out] fs       The open volume; NULL on failure.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_create_device(const struct afs_device *device,
                              const struct afs_create_options *options,
                              afs_t **fs);

/**
 * Parse a size such as `20MB`, `1.44 MB`, `512KiB` or `4096`, in either case.
 * kB, MB and GB are powers of 1000; KiB, MiB, GiB, K, M and G of 1024.
 * @param[in]  text   The string.
 * @param[out] bytes  The size.
 * @return AFS_OK or AFS_ERR_INVALID.
 * @since 1.0
 */
AFS_API int afs_capacity_parse(const char *text, uint64_t *bytes);

/** Ways to size an AFS partition. Sizes round up to whole cylinders. */
enum afs_size_kind {
    AFS_SIZE_EXISTING_FREE = 0, /**< The free space at the end of ADFS. */
    AFS_SIZE_MAX = 1,           /**< As much as ADFS can give. */
    AFS_SIZE_CYLINDERS = 2,     /**< `amount` cylinders. */
    AFS_SIZE_SECTORS = 3,       /**< `amount` sectors. */
    AFS_SIZE_BYTES = 4,         /**< `amount` bytes. */
    AFS_SIZE_RATIO = 5          /**< `amount` to `adfs_share` of the room. */
};

/** Flags for afs_partition_options::flags. */
enum afs_partition_flag {
    AFS_PARTITION_COMPACT = 1 << 0, /**< Compact ADFS first if that helps. */
    /**
     * If there is an AFS partition, initialise it afresh. It keeps its place
     * and size, and loses all its files and accounts. @since 1.1
     */
    AFS_PARTITION_REPLACE = 1 << 1
};

/** How to divide an ADFS disc. */
struct afs_partition_options {
    uint32_t struct_size; /**< Set by AFS_PARTITION_OPTIONS_INIT. */
    uint32_t flags;       /**< Any of enum afs_partition_flag. */
    uint32_t size_kind;   /**< One of enum afs_size_kind. */
    /** By default from the `.dsc`, or else from the disc's size. */
    uint32_t sectors_per_cylinder;
    uint64_t amount;     /**< What `size_kind` counts. */
    uint64_t adfs_share; /**< For AFS_SIZE_RATIO. */
};

/** Initialiser for struct afs_partition_options. */
#define AFS_PARTITION_OPTIONS_INIT AFS_STRUCT_INIT(afs_partition_options)

/** How a disc would be divided. */
struct afs_partition_plan {
    uint32_t struct_size;          /**< Set by AFS_PARTITION_PLAN_INIT. */
    uint32_t will_compact;         /**< 1 if ADFS files would move. */
    uint32_t sectors_per_cylinder; /**< The geometry in use. */
    uint32_t start_cylinder;       /**< Also how many ADFS keeps. */
    uint32_t afs_cylinders;        /**< How many AFS gets. */
    uint32_t afs_sectors;          /**< The same, in sectors. */
    uint32_t info_sector;          /**< Where the info sector would go. */
    uint32_t info_copy;            /**< Where its copy would go. */
};

/** Initialiser for struct afs_partition_plan. */
#define AFS_PARTITION_PLAN_INIT AFS_STRUCT_INIT(afs_partition_plan)

/**
 * Work out what afs_partition() would do, and change nothing.
 * @param[in]  fs       An old-map ADFS volume.
 * @param[in]  options  How to divide it, or NULL.
 * @param[out] plan     The result.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_PARTITIONED  There is an AFS partition already.
 * @retval AFS_ERR_FRAGMENTED   It needs AFS_PARTITION_COMPACT.
 * @retval AFS_ERR_ADFS_SPACE   ADFS needs more than would be left.
 * @since 1.0
 */
AFS_API int afs_plan_partition(afs_t *fs,
                               const struct afs_partition_options *options,
                               struct afs_partition_plan *plan);

/**
 * Shrink ADFS, keeping its files and boot option, and initialise AFS behind
 * it. Afterwards @p fs and its paths refer to the new partition. For a new disc
 * with a stated share for AFS, create one of the format `adfs` and call this
 * before the first flush.
 * @param[in] fs        An old-map ADFS volume; with AFS_PARTITION_REPLACE,
 *                      either side of a server's disc.
 * @param[in] options   How to divide it, or NULL.
 * @param[in] contents  The title, date and accounts, or NULL. With
 *                      AFS_CREATE_DRY_RUN the job is a dry run. The flags and
 *                      fields that concern a new image are refused.
 * @param[in] job       May be NULL.
 * @return AFS_OK, or a negative code as from afs_plan_partition().
 * @since 1.0
 */
AFS_API int afs_partition(afs_t *fs,
                          const struct afs_partition_options *options,
                          const struct afs_create_options *contents,
                          const struct afs_job *job);

AFS_END_DECLS

#endif
