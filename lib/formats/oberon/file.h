/* Reading, writing and copying a file's bytes. */
#ifndef AFSI_OBERON_FILE_H
#define AFSI_OBERON_FILE_H

#include "formats/oberon/state.h"

/* Fail, saying that an index holds a bad address. */
int afsi_oberon_bad_index(void);
int afsi_oberon_measure(struct afsi_volume *vol, struct afsi_node *node);
int afsi_oberon_file_extents(struct oberon *o, uint64_t id, afs_run_fn visit,
                             void *context);
/*
 * Read as much of *size as lies in one run of sectors or in one hole, and set
 * *size to that. Returns 1 for a hole, which reads as zeros; 0; or an error.
 */
int afsi_oberon_read_run(struct oberon *o, uint64_t id, uint64_t offset,
                         uint8_t *data, size_t *size);
int afsi_oberon_write(struct oberon *o, uint64_t id, uint64_t offset,
                      const uint8_t *data, size_t size);
int afsi_oberon_truncate(struct oberon *o, uint64_t id, uint64_t length);

/* Make a file of the first bytes of another. *id becomes the new file's. */
int afsi_oberon_copy_file(struct oberon *o, uint64_t *id, uint64_t length);

#endif
