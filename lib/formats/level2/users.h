/*
 * The accounts in `$.Passwords`, and what an acting user may do. A record is
 * Level 3's with a shorter name and no quota, so it is widened to a
 * struct account, and acorn/account.h does the rest.
 */
#ifndef AFSI_LEVEL2_USERS_H
#define AFSI_LEVEL2_USERS_H

#include "formats/level2/disc.h"

#define L2_PASSWORDS "PASSWORDS"

enum {                        /* bytes  meaning */
       L2_USER_NAME = 0,      /* 10   ends at CR, if it is shorter */
       L2_USER_PASSWORD = 10, /*  6   likewise */
       L2_USER_FLAGS = 16,    /*  1 */
       L2_USER_SIZE = 17
};

extern const struct afsi_account_ops afsi_l2_accounts;

/* A new record. With `lenient`, the name may be any that DSCMGR takes. */
int afsi_l2_record_new(uint8_t record[L2_USER_SIZE],
                       const struct afs_user *user, bool lenient);
/* Check the fields that user->set picks, and store them in a record. */
int afsi_l2_record_apply(uint8_t record[L2_USER_SIZE],
                         const struct afs_user *user);

#endif
