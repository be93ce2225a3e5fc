/* What an export or merge does about damage in the volume that it reads. */
#ifndef AFSI_BULK_DAMAGE_H
#define AFSI_BULK_DAMAGE_H

#include "bulk/task.h"

/* The lost parts of a file, in order and apart. All zeros is none. */
struct afsi_losses {
    struct afs_byte_range *at; /* to free() */
    size_t count;
    size_t capacity;
};

/* Add some bytes. `length` may be AFS_LENGTH_UNKNOWN. */
int afsi_losses_add(struct afsi_losses *losses, uint64_t offset,
                    uint64_t length);

/*
 * Read bytes that a file is known to have. Those in bad sectors read as zeros,
 * and are added to `losses` unless that is NULL.
 */
int afsi_read_past_bad_sectors(const afs_path_t *path, uint64_t offset,
                               uint8_t *buffer, size_t size,
                               struct afsi_losses *losses);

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
