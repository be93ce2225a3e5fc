/* Finding, reading and writing the records in `$.Passwords`. */
#include "formats/acorn/passwords.h"
#include "base/text.h"
#include "formats/acorn/dir_store.h"

int afsi_passwords_open(struct disc *disc, struct object **file)
{
    struct afsi_node node;
    int rc = afsi_dir_lookup(disc, root_sin(disc), PASSWORDS, &node);

    if (rc == AFS_ERR_NOT_FOUND || (rc == AFS_OK && afsi_is_dir(&node)))
        return afsi_fail(AFS_ERR_NO_PASSWORDS,
                         "the disc has no Passwords file");
    if (rc == AFS_OK)
        rc = afsi_object_get(disc, (uint32_t)node.id, file);
    (void)afsi_prefix_error(rc, "$." PASSWORDS);
    return rc;
}

int afsi_account_read(struct disc *disc, const struct object *file,
                      struct account *account)
{
    int rc;

    /* The server's offsets have 16 bits. */
    if (account->offset + USER_SIZE > MIN(file->length, UINT16_MAX))
        return 0;
    rc = afsi_object_read(disc, file, account->offset, account->raw, USER_SIZE);
    if (rc < 0)
        return rc;
    afsi_account_decode(account);
    return 1;
}

int afsi_account_find(struct disc *disc, const char *name,
                      struct account *account)
{
    struct object *file;
    int rc = afsi_passwords_open(disc, &file);

    if (rc != AFS_OK)
        return rc;
    for (account->offset = 0; (rc = afsi_account_read(disc, file, account)) > 0;
         account->offset += USER_SIZE)
        if (account->raw[USER_FLAGS] & USER_IN_USE &&
            afsi_casecmp(account->name, name) == 0)
            return AFS_OK;
    return rc < 0 ? rc
                  : afsi_fail(AFS_ERR_USER_NOT_FOUND, "there is no user '%s'",
                              name);
}

int afsi_account_write(struct disc *disc, const struct account *account)
{
    const uint32_t end = account->offset + USER_SIZE;
    struct object *file;
    int rc = afsi_passwords_open(disc, &file);

    /* The server runs off the end of a file that is not whole sectors. */
    if (rc == AFS_OK && end > file->length)
        rc = afsi_object_truncate(disc, file,
                                  DIV_UP(end, (uint32_t)SECTOR) * SECTOR);
    return rc != AFS_OK ? rc
                        : afsi_object_write(disc, file, account->offset,
                                            account->raw, USER_SIZE);
}
