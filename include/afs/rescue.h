/**
 * @file
 * Saving all that is left on a damaged disc, without writing to it.
 */
#ifndef AFS_RESCUE_H
#define AFS_RESCUE_H

#include <afs/transfer.h>

AFS_BEGIN_DECLS

/** In afs_byte_range::length: all that followed, however much that was. */
#define AFS_LENGTH_UNKNOWN UINT64_MAX

/** Some bytes of a file. It comes in arrays, so it never grows. @since 1.1 */
struct afs_byte_range {
    uint64_t offset; /**< The first. */
    uint64_t length; /**< How many, or AFS_LENGTH_UNKNOWN. */
};

/** What became of one object in a rescue. @since 1.1 */
struct afs_rescued {
    uint32_t struct_size; /**< Set by the library. */
    /**
     * One of enum afs_outcome, but not 0. A directory that is partly lost may
     * lack some files, and may give others the wrong names or attributes.
     */
    uint32_t outcome;
    uint32_t is_guess;     /**< 1 if that is a best guess, and not certain. */
    uint32_t is_directory; /**< 1 for a directory. */
    int32_t error;         /**< Why the host did not take it, or AFS_OK. */
    uint32_t range_count;  /**< How many `ranges` there are. */
    /** The bytes that are lost or in doubt, in ascending order. */
    const struct afs_byte_range *ranges;
    uint64_t length; /**< Bytes that were found of a file. */
    /** Its path on the mended disc, or where it was. Printable UTF-8. */
    const char *path;
    const char *former_path; /**< Another path that it had before, or NULL. */
    const char *message;     /**< What happened, in plain words, or NULL. */
    /** Its host name, from the folder, with `/` between names; or NULL. */
    const char *saved_as;
    /** Likewise, of a copy from before the repair changed it; or NULL. */
    const char *original_saved_as;
};

/** Flags for afs_rescue_options::flags. @since 1.1 */
enum afs_rescue_flag {
    /** Also save guesses at deleted files, under `Deleted`. */
    AFS_RESCUE_DELETED = 1 << 0
};

/** How to rescue. @since 1.1 */
struct afs_rescue_options {
    uint32_t struct_size; /**< Set by AFS_RESCUE_OPTIONS_INIT. */
    uint32_t flags;       /**< Any of enum afs_rescue_flag. */
    /** How to save the files, or NULL. */
    const struct afs_export_options *saving;
    void *context; /**< Passed to `result`. */
    /**
     * Called for each file and directory, once all are saved. The object is
     * borrowed. It must not use the volume. May be NULL.
     */
    void (*result)(void *context, const struct afs_rescued *object);
};

/** Initialiser for struct afs_rescue_options. */
#define AFS_RESCUE_OPTIONS_INIT AFS_STRUCT_INIT(afs_rescue_options)

/** The totals of a rescue. The first six counts are of files. @since 1.1 */
struct afs_rescue_summary {
    uint32_t struct_size; /**< Set by AFS_RESCUE_SUMMARY_INIT. */
    /** AFS_OK, or why the disc was read as it stands, with no repair. */
    int32_t repair_error;
    uint64_t intact;              /**< AFS_OUTCOME_INTACT. */
    uint64_t moved;               /**< AFS_OUTCOME_MOVED. */
    uint64_t rebuilt;             /**< AFS_OUTCOME_REBUILT. */
    uint64_t partly_lost;         /**< AFS_OUTCOME_PARTLY_LOST. */
    uint64_t gone;                /**< AFS_OUTCOME_GONE. */
    uint64_t deleted;             /**< AFS_OUTCOME_DELETED. */
    uint64_t damaged_directories; /**< Those partly lost or gone. */
    uint64_t unsaved;             /**< Objects that the host did not take. */
};

/** Initialiser for struct afs_rescue_summary. */
#define AFS_RESCUE_SUMMARY_INIT AFS_STRUCT_INIT(afs_rescue_summary)

/**
 * Save all that a repair could find in a host folder, and say what became of
 * each object.
 *
 * The repair is made in memory and then dropped, so the volume may be read-only
 * or full. If the repair fails, that is reported, and all that can be read
 * without it is saved. Files are saved as by afs_export(), with zeros for bytes
 * that are lost. What could be read before the repair, and not after it, is
 * saved under `Before-repair` in the folder.
 *
 * @param[in]  fs       The volume; see AFS_OPEN_SALVAGE.
 * @param[in]  folder   The host folder; made if it is missing.
 * @param[in]  options  How, or NULL.
 * @param[in]  job      Receives the reports of the repair and the export; may
 *                      be NULL. A dry run reads everything and saves nothing.
 * @param[out] summary  The totals; zeros unless the result is AFS_OK or
 *                      AFS_ERR_INCOMPLETE. May be NULL.
 * @return AFS_OK if every file was saved whole and under its own path, with
 *         nothing guessed but deleted files; or a negative code.
 * @retval AFS_ERR_INCOMPLETE  The rescue ran to its end, but something is lost,
 *                             moved, in doubt or unsaved.
 * @retval AFS_ERR_CHANGED     Another program wrote to the image meanwhile.
 * @since 1.1
 */
AFS_API int afs_rescue(afs_t *fs, const char *folder,
                       const struct afs_rescue_options *options,
                       const struct afs_job *job,
                       struct afs_rescue_summary *summary);

AFS_END_DECLS

#endif
