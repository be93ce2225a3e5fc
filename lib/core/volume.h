/* The inside of a volume handle. */
#ifndef AFSI_VOLUME_H
#define AFSI_VOLUME_H

#include "formats/format.h"
#include "io/transaction.h"

/* The caller's groups, and room for the library's own inside them. */
enum { AFSI_MAX_DEPTH = 24 };

/* Enough for any partition table, and far from any overflow. */
#define AFSI_LONGEST_HEADER ((uint64_t)1 << 48)

struct afsi_frame {
    struct afsi_savepoint point;
    const struct afsi_format *format;
    struct afsi_logon logon;
    bool bulk;
    bool may_change;
    bool dry_run; /* set by afs_begin() */
};

struct afs {
    struct afsi_volume vol;
    const struct afsi_format *format;
    /* Rises with each change; what a path remembers is good for one value. */
    uint64_t generation;
    size_t references; /* the caller's, and one for each root path */
    bool closed;
    bool loaded;      /* the format is open */
    bool unrecovered; /* afs_drop_caches() failed, and must be done again */
    bool may_change;  /* it is writable, or a dry run */
    bool detected;    /* the caller named no format */
    char *user;
    struct afsi_store store;
    size_t depth;
    struct afsi_frame frames[AFSI_MAX_DEPTH];
};

/* volume.c */
void afsi_volume_unref(afs_t *fs);
/* Every call that needs the disc starts here. */
int afsi_ready(afs_t *fs);
/* Make the format start again from the store, when it is next needed. */
void afsi_unload(afs_t *fs);
/* Why the format or track order is a guess, or NULL if it is not. */
const char *afsi_doubt(const afs_t *fs);
/* AFS_ERR_UNCERTAIN if it is. */
int afsi_require_certain(const afs_t *fs);

static inline int afsi_unsupported(const afs_t *fs, const char *what)
{
    return afsi_fail(AFS_ERR_UNSUPPORTED, "%s is not supported on %s", what,
                     fs->format->description);
}

/* change.c */
/* AFS_OK if the volume is ready, and ordinary changes are allowed. */
int afsi_may_change(afs_t *fs);
/* Every change lies between these. The second undoes it if rc is an error. */
int afsi_change_begin(afs_t *fs);
int afsi_change_end(afs_t *fs, int rc);
/* The same for a job, which may be a dry run and may move anything. */
int afsi_job_begin(afs_t *fs, struct afsi_job *job,
                   const struct afs_job *caller);
int afsi_job_end(afs_t *fs, int rc);

/* formats.c */
/* NULL gives the first. */
int afsi_format_named(const char *name, const struct afsi_format **format);
/* The format that partitioning puts behind a host. */
int afsi_format_behind_host(const struct afsi_format **format);
/* Find and open the format. With a name, try only that one. */
int afsi_detect(afs_t *fs, const char *name);

/* open.c */
struct afsi_storage {
    const char *image;               /* or else */
    const struct afs_device *device; /* or else */
    void *data;
    size_t size;
};

/* A handle with no store, which afs_discard() can release. */
afs_t *afsi_volume_new(void);
/* Release a new handle if rc is an error. Returns rc. */
int afsi_discard_on_error(afs_t **fs, int rc);
/* Attach and recover a file, to be written, whatever format it holds. */
int afsi_open_to_take_back(afs_t *fs, const char *image,
                           const struct afs_open_options *caller);
/* Attach memory or callbacks. */
int afsi_attach_device(afs_t *fs, const struct afsi_storage *storage,
                       const struct afs_device *journal);

/* bad_sectors.c */
/* Report each object that a bad sector has hit, and perhaps zero those sectors.
 */
int afsi_examine_bad_sectors(afs_t *fs, struct afsi_job *job, bool rewrite);

/* maintain.c */
void afsi_report_stale_journal(afs_t *fs, struct afsi_job *job);
/* AFS_ERR_CORRUPT unless a check, of which the job sees no report, is clean. */
int afsi_require_sound(afs_t *fs, const struct afsi_job *job);

/* meta.c */
/* The date and time now, within the years that the format holds. */
void afsi_now(const struct afsi_format *format, struct afsi_meta *meta);
int afsi_date_check(const struct afsi_format *format, uint32_t date,
                    uint32_t time);
/* What a new object has by default. */
struct afsi_meta afsi_new_meta(const afs_t *fs, bool directory);
/* Check the caller's attributes, which may be NULL, and apply them. */
int afsi_apply_attrs(const afs_t *fs, const struct afs_attrs *caller,
                     struct afsi_meta *meta);

#endif
