/* The file `$.Passwords`, which holds the accounts. */
#ifndef AFSI_ACORN_PASSWORDS_H
#define AFSI_ACORN_PASSWORDS_H

#include "formats/acorn/account.h"
#include "formats/acorn/object.h"

#define PASSWORDS "Passwords"

/* AFS_ERR_NO_PASSWORDS if there is no such file. */
int afsi_passwords_open(struct disc *disc, struct object **file);

/* Read the record at account->offset: 1, or 0 past the last, or an error. */
int afsi_account_read(struct disc *disc, const struct object *file,
                      struct account *account);
/* AFS_ERR_USER_NOT_FOUND if no record in use has the name. */
int afsi_account_find(struct disc *disc, const char *name,
                      struct account *account);
int afsi_account_write(struct disc *disc, const struct account *account);

#endif
