/* What an export or merge does about damage in the volume that it reads. */
#ifndef AFSI_BULK_DAMAGE_H
#define AFSI_BULK_DAMAGE_H

#include "bulk/task.h"

/* Whether an error ends the whole task, and not just one object's part. */
bool afsi_ends_task(int rc);

/* Whether an error means that an object on the volume cannot be read. */
bool afsi_is_damage(int rc);

/* Find how many bytes from the start of a file or fork can be read. */
int afsi_readable_length(struct afsi_task *task, const afs_path_t *path,
                         uint64_t *length);

/*
 * Read a whole tree, and report each object that is damaged and not excluded.
 * The task may have ended.
 */
int afsi_report_damaged(struct afsi_task *task, const afs_path_t *top,
                        const struct afs_info *volume, uint64_t *count);

#endif
