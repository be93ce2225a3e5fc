/* Parsing each --user option into a struct afs_user. */
#include "accounts.h"

#include "message.h"

#include <stdlib.h>
#include <string.h>

/* End a string at the first `separator`, and return what follows, or NULL. */
static char *split(char *text, char separator)
{
    char *rest = strchr(text, separator);

    if (rest)
        *rest++ = '\0';
    return rest;
}

static int apply_setting(struct afs_user *user, char *key)
{
    const char *value = split(key, '=');
    uint64_t boot = 0;
    int rc = AFS_OK;

    if (value && strcmp(key, "password") == 0) {
        user->set |= AFS_USER_PASSWORD;
        user->password = value;
    } else if (value && strcmp(key, "quota") == 0) {
        user->set |= AFS_USER_QUOTA;
        rc = parse_size("--user", value, &user->quota);
    } else if (value && strcmp(key, "boot") == 0) {
        rc = parse_boot("--user", value, &boot);
        user->set |= AFS_USER_BOOT_OPTION;
        user->boot_option = (uint32_t)boot;
    } else if (!value && strcmp(key, "system") == 0) {
        user->set |= AFS_USER_PRIVILEGE;
        user->privilege |= AFS_PRIVILEGE_SYSTEM;
    } else if (!value && strcmp(key, "locked") == 0) {
        user->set |= AFS_USER_PRIVILEGE;
        user->privilege |= AFS_PRIVILEGE_LOCKED;
    } else {
        rc = bad_usage("--user: '%s%s' is not one of password=, quota=, boot=, "
                       "system, locked",
                       key, value ? "=" : "");
    }
    return rc;
}

static int parse_account(struct afs_user *user, char *text)
{
    char *setting = split(text, ',');
    int rc = AFS_OK;

    *user = (struct afs_user)AFS_USER_INIT;
    user->name = text;
    while (setting && rc == AFS_OK) {
        char *next = split(setting, ',');

        rc = apply_setting(user, setting);
        setting = next;
    }
    return rc;
}

int accounts_parse(struct accounts *accounts, const struct args *args)
{
    const struct given *given = NULL;
    size_t size = 1;
    size_t used = 0;
    int rc = AFS_OK;

    while ((given = option_next(args, OPT_USER, given)))
        size += strlen(given->text) + 1;
    accounts->count = 0;
    accounts->users = calloc(args->option_count + 1, sizeof *accounts->users);
    accounts->strings = malloc(size);
    if (!accounts->users || !accounts->strings)
        return out_of_memory();
    while (rc == AFS_OK && (given = option_next(args, OPT_USER, given))) {
        size = strlen(given->text) + 1;
        rc = parse_account(&accounts->users[accounts->count++],
                           memcpy(accounts->strings + used, given->text, size));
        used += size;
    }
    return rc;
}

void accounts_free(struct accounts *accounts)
{
    free(accounts->users);
    free(accounts->strings);
}
