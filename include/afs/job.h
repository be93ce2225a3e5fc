/**
 * @file
 * Progress, cancellation, dry runs and reports, for every long operation.
 */
#ifndef AFS_JOB_H
#define AFS_JOB_H

#include <afs/base.h>

AFS_BEGIN_DECLS

/** What a report is about. The numbers never change; more may be added. */
enum afs_report_code {
    AFS_REPORT_HEADER = 1,        /**< An info sector or its like is bad. */
    AFS_REPORT_POINTER = 2,       /**< A pointer to one is wrong. */
    AFS_REPORT_TORN_MAP = 3,      /**< A map block was half written. */
    AFS_REPORT_BAD_MAP = 4,       /**< A map or chain is missing or wrong. */
    AFS_REPORT_TORN_DIR = 5,      /**< A directory was half written. */
    AFS_REPORT_BAD_DIR = 6,       /**< A directory is malformed. */
    AFS_REPORT_LOOP = 7,          /**< A list, chain or tree meets itself. */
    AFS_REPORT_BAD_LINK = 8,      /**< A link leads nowhere. */
    AFS_REPORT_ORDER = 9,         /**< Entries are out of order. */
    AFS_REPORT_COUNT = 10,        /**< A stored count or length is wrong. */
    AFS_REPORT_DUPLICATE = 11,    /**< Two entries have one name. */
    AFS_REPORT_BAD_NAME = 12,     /**< A name cannot be opened. */
    AFS_REPORT_PARENT = 13,       /**< A link to a parent is stale. */
    AFS_REPORT_CROSS_LINK = 14,   /**< Two objects share a sector. */
    AFS_REPORT_LEAKED = 15,       /**< Marked used, but nothing has it. */
    AFS_REPORT_WRONGLY_FREE = 16, /**< Marked free, but in use. */
    AFS_REPORT_OUT_OF_RANGE = 17, /**< An extent lies outside the volume. */
    AFS_REPORT_CYLINDER = 18,     /**< An extent crosses a cylinder. */
    AFS_REPORT_BITMAP = 19,       /**< An allocation table is malformed. */
    AFS_REPORT_PASSWORDS = 20,    /**< Passwords is missing or malformed. */
    AFS_REPORT_ORPHAN = 21,       /**< No directory reaches an object. */
    AFS_REPORT_SHORT_IMAGE = 22,  /**< The image ends before data does. */
    AFS_REPORT_JOURNAL = 23,      /**< A journal does not fit the image. */
    AFS_REPORT_COPIED = 24,       /**< An object was transferred. */
    AFS_REPORT_REPLACED = 25,     /**< It took the place of another. */
    AFS_REPORT_RENAMED = 26,      /**< Its name had to change. */
    AFS_REPORT_SKIPPED = 27,      /**< It was left out on purpose. */
    AFS_REPORT_METADATA = 28,     /**< Its metadata is doubtful or lost. */
    AFS_REPORT_FAILED = 29,       /**< It could not be transferred. */
    /** A disc's shape would trouble a real server. @since 1.1 */
    AFS_REPORT_GEOMETRY = 30,
    /** A sector is unreadable, or is marked as bad. @since 1.1 */
    AFS_REPORT_BAD_SECTOR = 31,
    /** What became of one object; see afs_report::outcome. @since 1.1 */
    AFS_REPORT_OUTCOME = 32
};

/** What a repair or rescue has made of an object. @since 1.1 */
enum afs_outcome {
    AFS_OUTCOME_NONE = 0,   /**< The report does not say. */
    AFS_OUTCOME_INTACT = 1, /**< It is whole, and in its place. */
    AFS_OUTCOME_MOVED = 2,  /**< It is whole, under another path. */
    /** Its map was lost, and has been worked out again. */
    AFS_OUTCOME_REBUILT = 3,
    AFS_OUTCOME_PARTLY_LOST = 4, /**< Some of its bytes are lost. */
    AFS_OUTCOME_GONE = 5,        /**< Nothing is left but its name. */
    AFS_OUTCOME_DELETED = 6      /**< It had been deleted, and is guessed at. */
};

/** How much a report matters. */
enum afs_severity {
    AFS_SEVERITY_DETAIL = 0, /**< Routine; for a verbose listing. */
    AFS_SEVERITY_NOTICE = 1, /**< Worth telling the user, but harmless. */
    AFS_SEVERITY_DAMAGE = 2  /**< Something is broken or lost. */
};

/** In afs_report::sector, when no sector is concerned. */
#define AFS_NO_SECTOR UINT64_MAX

/** One finding or event. Its strings are printable UTF-8. */
struct afs_report {
    uint32_t struct_size; /**< Set by the library. */
    int32_t error;        /**< The failure behind it, or AFS_OK. */
    uint32_t code;        /**< One of enum afs_report_code. */
    uint32_t severity;    /**< One of enum afs_severity. */
    uint64_t sector;      /**< Where, or AFS_NO_SECTOR. */
    const char *path;     /**< Which object, or NULL. */
    const char *message;  /**< What was found, in plain words. */
    const char *action;   /**< What a repair did about it, or NULL. */
    uint64_t offset;   /**< The file's first byte that is lost or in doubt. */
    uint64_t length;   /**< How many bytes are; 0 if none is named. */
    uint32_t outcome;  /**< One of enum afs_outcome. */
    uint32_t is_guess; /**< 1 if that is a best guess, and not certain. */
};

/** Flags for afs_job::flags. */
enum afs_job_flag {
    /** Do and report everything, then undo it. The volume may be read-only. */
    AFS_JOB_DRY_RUN = 1 << 0,
    /**
     * For afs_repair() inside a dry run: find all that can be found, even on a
     * full disc. The result can be read, but may be no valid disc. @since 1.1
     */
    AFS_JOB_RESCUE = 1 << 1,
    /** With that, put guesses at deleted files under `Deleted`. @since 1.1 */
    AFS_JOB_DELETED = 1 << 2
};

/** How to run a long operation. The callbacks must not use its volumes. */
struct afs_job {
    uint32_t struct_size; /**< Set by AFS_JOB_INIT. */
    uint32_t flags;       /**< Any of enum afs_job_flag. */
    void *context;        /**< Passed to each callback. */
    /**
     * Called now and then. @p total is 0 while unknown, and each phase counts
     * afresh. Any result but 0 cancels with AFS_ERR_CANCELLED. May be NULL.
     */
    int (*progress)(void *context, uint64_t done, uint64_t total);
    /** Called with each report, which is borrowed. May be NULL. */
    void (*report)(void *context, const struct afs_report *report);
};

/** Initialiser for struct afs_job. */
#define AFS_JOB_INIT AFS_STRUCT_INIT(afs_job)

/**
 * A report code as a word for scripts, such as "cross-link". It never changes.
 * @param[in] code  One of enum afs_report_code.
 * @return A static string; "unknown" for any other number.
 * @since 1.0
 */
AFS_API const char *afs_report_name(uint32_t code);

AFS_END_DECLS

#endif
