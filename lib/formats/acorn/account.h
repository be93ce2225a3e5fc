/* One record of `$.Passwords`, as bytes. Nothing here touches the disc. */
#ifndef AFSI_ACORN_ACCOUNT_H
#define AFSI_ACORN_ACCOUNT_H

#include "formats/acorn/names.h"
#include "formats/format.h"

enum {                     /* bytes  meaning */
       USER_NAME = 0,      /* 20   ends at CR, if it is shorter */
       USER_PASSWORD = 20, /*  6   likewise */
       USER_QUOTA = 26,    /*  4 */
       USER_FLAGS = 30,    /*  1 */
       USER_SIZE = 31
};

enum {
    USER_IN_USE = 0x80,
    USER_SYSTEM = 0x40,
    USER_LOCKED = 0x20,
    USER_BOOT_OPTION = 0x0F,
    USER_NAME_SIZE = 20,
    PASSWORD_SIZE = 6,
    PASSWORDS_MAX_SIZE = 0xFE00
};

struct account {
    uint32_t offset; /* of its record */
    uint8_t raw[USER_SIZE];
    char name[USER_NAME_SIZE + 2]; /* with the dot that a full record omits */
    char password[PASSWORD_SIZE + 1];
};

/* Fill in the name and the password from account->raw. */
void afsi_account_decode(struct account *account);
/* With `lenient`, `!` and `-` are allowed too, as WFSINIT allows them. */
bool afsi_account_name_is_good(const char *name, bool lenient);
/* Start a record as NEWUSER does. */
int afsi_account_new(struct account *account, const char *name, bool lenient);
/* Check the fields that user->set picks, and store them in the record. */
int afsi_account_apply(struct account *account, const struct afs_user *user);
/* The result points into the account. */
struct afs_user afsi_account_user(const struct account *account);
/* One of the accounts that a new disc is to have. */
int afsi_account_nth_user(const struct afs_create_options *options, uint64_t n,
                          struct afs_user *user);
/* Allow a read or an update by `rights`, which lie in the public's bits. */
int afsi_account_require_rights(const char *user, enum afsi_action action,
                                uint32_t rights);

#endif
