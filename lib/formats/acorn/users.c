/* Managing accounts, and who may do so. */
#include "formats/acorn/users.h"
#include "base/text.h"
#include "formats/acorn/passwords.h"
#include "formats/acorn/quota.h"
#include "formats/acorn/tree.h"

/* What an acting user without system privilege may do to their own account. */
enum { OWN_FIELDS = AFS_USER_PASSWORD | AFS_USER_BOOT_OPTION };

/* `own` is the account that needs no privilege, if there is one. */
static int require_privilege(struct disc *disc, const char *own, bool changing)
{
    const char *user = disc->vol->user;
    const struct afsi_logon *logon = &disc->vol->logon;
    int rc;

    if (!user)
        return AFS_OK;
    rc = afsi_logon_refresh(disc);
    if (rc < 0 || logon->flags & USER_SYSTEM)
        return rc;
    if (own && afsi_casecmp(own, user) == 0 &&
        !(changing && logon->flags & USER_LOCKED))
        return AFS_OK;
    return afsi_fail(AFS_ERR_PRIVILEGE, "user %s lacks the privilege for that",
                     user);
}

/*
 * Whether a record shows that a sector was wiped or garbled. The server keeps a
 * record whole or zeroes it all, and names are text.
 */
static bool is_damaged(const struct account *account)
{
    const uint8_t *raw = account->raw;
    const size_t inside = SECTOR - account->offset % SECTOR;
    size_t odd = 0;

    if (!(raw[USER_FLAGS] & USER_IN_USE))
        return inside < USER_SIZE && raw[USER_NAME] &&
               all_zero(raw + inside, USER_SIZE - inside);
    for (const char *p = account->name; *p; p++)
        odd += *p < ' ' || *p > '~';
    return !*account->name || odd > 2;
}

/* At the end of a listing, say if it may have lacked some accounts. */
static int refuse_damaged_file(struct disc *disc, const struct object *file)
{
    struct account account = {0};
    bool has_users = false;
    int rc;

    for (; (rc = afsi_account_read(disc, file, &account)) > 0;
         account.offset += USER_SIZE) {
        if (is_damaged(&account))
            return afsi_fail(AFS_ERR_CORRUPT,
                             "$." PASSWORDS " is damaged near byte %" PRIu32
                             ", so accounts may be missing",
                             account.offset);
        has_users |= (account.raw[USER_FLAGS] & USER_IN_USE) != 0;
    }
    if (rc < 0 || has_users)
        return rc;
    return afsi_fail(AFS_ERR_CORRUPT,
                     "$." PASSWORDS " is blank: it has been "
                     "wiped, or every account has been deleted");
}

int afsi_acorn_user_next(struct afsi_volume *vol, uint32_t *cursor,
                         struct afs_user *user)
{
    struct disc *disc = vol->state;
    struct account *account = &disc->found;
    struct object *file;
    int rc = *cursor ? AFS_OK : require_privilege(disc, NULL, false);

    if (rc == AFS_OK)
        rc = afsi_passwords_open(disc, &file);
    if (rc != AFS_OK)
        return rc;
    do {
        account->offset = *cursor;
        *cursor += USER_SIZE;
        rc = afsi_account_read(disc, file, account);
    } while (rc > 0 && (!(account->raw[USER_FLAGS] & USER_IN_USE) ||
                        is_damaged(account)));
    *user = afsi_account_user(account);
    return rc ? rc : refuse_damaged_file(disc, file);
}

int afsi_acorn_user_find(struct afsi_volume *vol, const char *name,
                         struct afs_user *user)
{
    struct disc *disc = vol->state;
    struct account account;
    int rc = require_privilege(disc, name, false);

    if (rc == AFS_OK)
        rc = afsi_account_find(disc, name, &account);
    if (rc < 0)
        return rc;
    disc->found = account;
    *user = afsi_account_user(&disc->found);
    return AFS_OK;
}

static int open_or_make(struct disc *disc, uint32_t date, struct object **file)
{
    const struct afsi_meta meta = {.date = date};
    const uint8_t blank[SECTOR] = {0};
    struct afsi_node node;
    uint32_t made;
    int rc = afsi_dir_lookup(disc, root_sin(disc), PASSWORDS, &node);

    if (rc == AFS_ERR_NOT_FOUND)
        rc = afsi_tree_add(disc, root_sin(disc), PASSWORDS, &meta, blank,
                           sizeof blank, &made);
    return rc < 0 ? rc : afsi_passwords_open(disc, file);
}

int afsi_account_add(struct disc *disc, struct account *account, uint32_t date)
{
    struct account other;
    struct object *file;
    int rc = open_or_make(disc, date, &file);

    if (rc != AFS_OK)
        return rc;
    rc = afsi_account_find(disc, account->name, &other);
    if (rc == AFS_OK)
        return afsi_fail(AFS_ERR_USER_EXISTS, "there is a user '%s' already",
                         other.name);
    if (rc != AFS_ERR_USER_NOT_FOUND)
        return rc;
    other.offset = 0;
    while ((rc = afsi_account_read(disc, file, &other)) > 0 &&
           other.raw[USER_FLAGS] & USER_IN_USE)
        other.offset += USER_SIZE;
    if (rc < 0)
        return rc;
    if (other.offset + USER_SIZE > PASSWORDS_MAX_SIZE)
        return afsi_fail(AFS_ERR_USERS_FULL, "Passwords holds no more users");
    account->offset = other.offset;
    return afsi_account_write(disc, account);
}

static int enter_or_make(struct disc *disc, const char *name, uint32_t date,
                         uint32_t *dir)
{
    const struct afsi_meta meta = {
        .access = AFS_ACCESS_DIRECTORY | AFS_ACCESS_LOCKED, .date = date};
    struct afsi_node node;
    int rc = afsi_dir_lookup(disc, *dir, name, &node);

    if (rc == AFS_ERR_NOT_FOUND && afsi_casecmp(name, PASSWORDS) != 0) {
        rc = afsi_quota_charge(disc, 0, DIR_NEW_SIZE);
        return rc < 0 ? rc
                      : afsi_tree_add(disc, *dir, name, &meta, NULL, 0, dir);
    }
    if (rc == AFS_ERR_NOT_FOUND || (rc == AFS_OK && !afsi_is_dir(&node)))
        return afsi_fail(AFS_ERR_TYPE_MISMATCH,
                         "the user's directory cannot be made: '%s' is a file",
                         name);
    if (rc == AFS_OK)
        *dir = (uint32_t)node.id;
    return rc;
}

int afsi_user_make_directory(struct disc *disc, const char *user, uint32_t date)
{
    const char *dot = strchr(user, '.');
    uint32_t dir = root_sin(disc);
    char first[NAME_SIZE + 1];
    int rc;

    snprintf(first, sizeof first, "%.*s", (int)strcspn(user, "."), user);
    rc = enter_or_make(disc, first, date, &dir);
    return rc < 0 || !dot ? rc : enter_or_make(disc, dot + 1, date, &dir);
}

int afsi_acorn_user_add(struct afsi_volume *vol, const struct afs_user *user,
                        uint32_t flags, uint32_t date)
{
    struct disc *disc = vol->state;
    struct account account;
    int rc = require_privilege(disc, NULL, true);

    if (rc == AFS_OK)
        rc = afsi_account_new(&account, user->name, false);
    if (rc == AFS_OK)
        rc = afsi_account_apply(&account, user);
    if (rc == AFS_OK)
        rc = afsi_account_add(disc, &account, date);
    if (rc == AFS_OK && flags & AFS_USER_ADD_DIRECTORY)
        rc = afsi_user_make_directory(disc, account.name, date);
    return rc;
}

int afsi_acorn_user_update(struct afsi_volume *vol, const struct afs_user *user)
{
    const char *own = user->set & ~(uint32_t)OWN_FIELDS ? NULL : user->name;
    struct account account;
    int rc = require_privilege(vol->state, own, true);

    if (rc == AFS_OK)
        rc = afsi_account_find(vol->state, user->name, &account);
    if (rc == AFS_OK)
        rc = afsi_account_apply(&account, user);
    return rc < 0 ? rc : afsi_account_write(vol->state, &account);
}

int afsi_acorn_user_remove(struct afsi_volume *vol, const char *name)
{
    struct account account;
    int rc = require_privilege(vol->state, NULL, true);

    if (rc == AFS_OK)
        rc = afsi_account_find(vol->state, name, &account);
    if (rc < 0)
        return rc;
    memset(account.raw, 0, sizeof account.raw);
    return afsi_account_write(vol->state, &account);
}
