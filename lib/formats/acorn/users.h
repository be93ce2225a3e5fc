/* Managing accounts: the operations of struct afsi_account_ops. */
#ifndef AFSI_ACORN_USERS_H
#define AFSI_ACORN_USERS_H

#include "formats/acorn/disc.h"

int afsi_acorn_user_next(struct afsi_volume *vol, uint32_t *cursor,
                         struct afs_user *user);
int afsi_acorn_user_find(struct afsi_volume *vol, const char *name,
                         struct afs_user *user);
int afsi_acorn_user_add(struct afsi_volume *vol, const struct afs_user *user,
                        uint32_t flags, uint32_t date);
int afsi_acorn_user_update(struct afsi_volume *vol,
                           const struct afs_user *user);
int afsi_acorn_user_remove(struct afsi_volume *vol, const char *name);

/* Put a record in the first unused place, making the file if need be. */
int afsi_account_add(struct disc *disc, struct account *account, uint32_t date);
/* Make `$.user` or `$.group.user`, unless it is there. */
int afsi_user_make_directory(struct disc *disc, const char *user,
                             uint32_t date);

#endif
