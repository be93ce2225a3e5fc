/* Adding a partition to an ADFS disc: see struct afsi_partition_ops. */
#ifndef AFSI_ACORN_PARTITION_H
#define AFSI_ACORN_PARTITION_H

#include "formats/acorn/geometry.h"

int afsi_acorn_plan(struct afsi_store *store,
                    const struct afs_partition_options *options,
                    struct afs_partition_plan *plan);
int afsi_acorn_partition(struct afsi_store *store,
                         const struct afs_partition_plan *plan,
                         const struct afs_create_options *contents,
                         struct afsi_job *job);

#endif
