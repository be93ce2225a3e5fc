/* What merging, importing and exporting have in common. */
#ifndef AFSI_TASK_H
#define AFSI_TASK_H

#include "base/bytes.h"
#include "base/memory.h"
#include "bulk/naming.h"
#include "formats/job.h"

#include <afs/afs.h>

/* Files move in pieces of this size, and one that is all zeros is a hole. */
enum { AFSI_CHUNK = 256 << 10 };

struct afsi_task {
    struct afsi_job job;
    afs_t *fs; /* the volume written to; in an export, the one read */
    struct afs_info info;
    bool dotted;
    uint32_t conflict;
    const char *const *exclude;
    uint64_t done;   /* objects so far */
    uint64_t total;  /* 0 until they have been counted */
    uint64_t lossy;  /* objects whose attributes were not all kept */
    uint8_t *buffer; /* AFSI_CHUNK bytes */
};

/* Start on a path's volume. `conflict` and `exclude` are set already. */
int afsi_task_begin(struct afsi_task *task, const afs_path_t *path,
                    const struct afs_job *job);

/* Follows afsi_task_begin(), even one that failed. Returns rc. */
int afsi_task_end(struct afsi_task *task, int rc);

/* Tell the caller how far it has got. AFS_OK, or AFS_ERR_CANCELLED. */
int afsi_task_progress(struct afsi_task *task);

bool afsi_task_excludes(const struct afsi_task *task, const afs_path_t *path);

/* Report an object as copied or replaced. */
void afsi_task_stored(struct afsi_task *task, const afs_path_t *path,
                      bool replaced);

/* Report the attributes in `given`, if any, that are not in `kept`. */
void afsi_task_compare(struct afsi_task *task, const afs_path_t *path,
                       const struct afs_attrs *given,
                       const struct afs_attrs *kept);

/* Describe the volume that a path is on. */
int afsi_info_of(const afs_path_t *path, struct afs_info *info);

/* An object's attributes, in terms that suit any other volume. */
int afsi_attrs_of(const afs_path_t *path, const struct afs_info *volume,
                  struct afs_stat *stat, struct afs_attrs *attrs);

/*
 * Fail if what was read from a volume cannot be trusted, because the image
 * changed meanwhile or its layout was only a guess.
 */
int afsi_require_reliable_source(afs_t *fs);

#endif
