/**
 * @file
 * Copying trees between volumes, and putting libraries in place.
 *
 * A job's progress counts objects. Its reports name each object that is
 * copied, replaced, renamed or skipped, and what the target could not hold.
 */
#ifndef AFS_MERGE_H
#define AFS_MERGE_H

#include <afs/job.h>

AFS_BEGIN_DECLS

/**
 * What to do when a name is taken. Two directories never conflict: their
 * entries are merged. A file and a directory never replace each other.
 */
enum afs_conflict {
    AFS_CONFLICT_DEFAULT = 0,  /**< What the call says it does by default. */
    AFS_CONFLICT_ERROR = 1,    /**< Fail with AFS_ERR_CONFLICT. */
    AFS_CONFLICT_SKIP = 2,     /**< Leave what is there. */
    AFS_CONFLICT_OVERWRITE = 3 /**< Replace it, unless it is locked. */
};

/** Flags for merging and importing. */
enum afs_copy_flag {
    /** Copy `$.Passwords` too, in place of the target's own. */
    AFS_COPY_PASSWORDS = 1 << 0,
    /** Where a file is to be replaced, a lock does not prevent it. */
    AFS_COPY_FORCE = 1 << 1,
    /** Import sidecars and junk as ordinary files. A merge always does. */
    AFS_COPY_EVERYTHING = 1 << 2
};

/** How to merge or emplace. */
struct afs_merge_options {
    uint32_t struct_size; /**< Set by AFS_MERGE_OPTIONS_INIT. */
    uint32_t flags;       /**< Any of enum afs_copy_flag. */
    uint32_t conflict;    /**< One of enum afs_conflict. */
    uint32_t reserved;    /**< Must be 0. */
    /**
     * Names to leave out at any depth, ending with NULL. They may hold `*` and
     * `#`. May be NULL.
     */
    const char *const *exclude;
    /**
     * Folders where afs_emplace() looks first, parted by `:`, or by `;` on
     * Windows. May be NULL.
     */
    const char *library_path;
};

/** Initialiser for struct afs_merge_options. */
#define AFS_MERGE_OPTIONS_INIT AFS_STRUCT_INIT(afs_merge_options)

/**
 * Copy all that is in one directory into another, on volumes of any formats.
 * Names that the target cannot hold are fitted and kept distinct. If the
 * source is damaged, each damaged object is reported as failed and nothing is
 * copied; afs_export() saves what can be read.
 * @param[in] target   The directory to fill; made if it is missing.
 * @param[in] source   The directory to copy. On the same volume, neither may
 *                     lie within the other.
 * @param[in] options  How, or NULL. By default a conflict is an error.
 * @param[in] job      How to run it, or NULL.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_CONFLICT  A name is taken. It is found before any writing.
 * @since 1.0
 */
AFS_API int afs_merge(const afs_path_t *target, const afs_path_t *source,
                      const struct afs_merge_options *options,
                      const struct afs_job *job);

/**
 * Merge an ADFS image into a directory of the root that is named after it.
 *
 * A name from afs_library_name() is looked up as `NAME.adl` in the folders of
 * afs_merge_options::library_path, then those of the environment variable
 * `AFS_LIBRARY_PATH`, then `libafs/libraries` in the installed data folder.
 *
 * @param[in] fs       The volume.
 * @param[in] library  Such a name in either case, or else an image's file name.
 * @param[in] options  How, or NULL. By default a conflict is overwritten.
 * @param[in] job      How to run it, or NULL.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_NOT_FOUND  The message says where the image was sought.
 * @since 1.0
 */
AFS_API int afs_emplace(afs_t *fs, const char *library,
                        const struct afs_merge_options *options,
                        const struct afs_job *job);

/**
 * List the libraries that afs_emplace() knows by name. They are Acorn's, and
 * do not come with libafs.
 * @param[in] index  Counts from 0.
 * @return A static name such as "Library", or NULL after the last.
 * @since 1.0
 */
AFS_API const char *afs_library_name(size_t index);

AFS_END_DECLS

#endif
