/* Managing accounts, and applying the server's rules to an acting user. */
#include "formats/level2/users.h"
#include "base/text.h"
#include "formats/level2/files.h"
#include "formats/level2/folder.h"

enum {
    /* What a user without system privilege may do to their own account. */
    OWN_FIELDS = AFS_USER_PASSWORD | AFS_USER_BOOT_OPTION,
    LONGEST_FILE = 0xFF00
};

static void widen(const uint8_t *record, struct account *account)
{
    memset(account->raw, 0, sizeof account->raw);
    memcpy(account->raw + USER_NAME, record + L2_USER_NAME, NAME_SIZE);
    memcpy(account->raw + USER_PASSWORD, record + L2_USER_PASSWORD,
           PASSWORD_SIZE);
    account->raw[USER_FLAGS] = record[L2_USER_FLAGS] & (uint8_t)~USER_LOCKED;
    afsi_account_decode(account);
}

static void narrow(const struct account *account, uint8_t *record)
{
    memcpy(record + L2_USER_NAME, account->raw + USER_NAME, NAME_SIZE);
    memcpy(record + L2_USER_PASSWORD, account->raw + USER_PASSWORD,
           PASSWORD_SIZE);
    record[L2_USER_FLAGS] = account->raw[USER_FLAGS];
}

int afsi_l2_record_apply(uint8_t record[L2_USER_SIZE],
                         const struct afs_user *user)
{
    struct account account;
    int rc;

    if (user->set & AFS_USER_QUOTA)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "Level 2 has no quotas");
    if (user->set & AFS_USER_PRIVILEGE &&
        user->privilege & AFS_PRIVILEGE_LOCKED)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "Level 2 has no locked users");
    widen(record, &account);
    rc = afsi_account_apply(&account, user);
    narrow(&account, record);
    return rc;
}

int afsi_l2_record_new(uint8_t record[L2_USER_SIZE],
                       const struct afs_user *user, bool lenient)
{
    struct account account;
    int rc;

    if (strchr(user->name, '.') ||
        !afsi_account_name_is_good(user->name, lenient))
        return afsi_fail(AFS_ERR_USER_NAME,
                         "'%s' is no user name: it needs a letter and up to 9 "
                         "letters or digits, and Level 2 has no groups",
                         user->name);
    rc = afsi_account_new(&account, user->name, lenient);
    if (rc < 0)
        return rc;
    narrow(&account, record);
    return afsi_l2_record_apply(record, user);
}

static int open_passwords(struct level2 *disc, struct afsi_node *file)
{
    struct l2_chain chain;
    int rc = afsi_l2_folder_lookup(disc, l2_root(disc), L2_PASSWORDS, file);

    if (rc == AFS_ERR_NOT_FOUND || (rc == AFS_OK && afsi_is_dir(file)))
        return afsi_fail(AFS_ERR_NO_PASSWORDS,
                         "the disc has no Passwords file");
    if (rc == AFS_OK)
        rc = afsi_l2_chain_open(disc, (uint32_t)file->id, &chain);
    if (rc == AFS_OK)
        file->length = chain.size;
    return afsi_prefix_error(rc, "$." L2_PASSWORDS);
}

/* Read the record at account->offset: 1, or 0 past the last, or an error. */
static int read_account(struct level2 *disc, const struct afsi_node *file,
                        struct account *account)
{
    uint8_t record[L2_USER_SIZE];
    int rc;

    if (account->offset + L2_USER_SIZE > file->length)
        return 0;
    rc = afsi_l2_read(disc->vol, file, account->offset, record, sizeof record);
    if (rc < 0)
        return rc;
    widen(record, account);
    return 1;
}

static bool is_in_use(const struct account *account)
{
    return account->raw[USER_FLAGS] & USER_IN_USE;
}

static int find_account(struct level2 *disc, const char *name,
                        struct afsi_node *file, struct account *account)
{
    int rc = open_passwords(disc, file);

    if (rc != AFS_OK)
        return rc;
    for (account->offset = 0; (rc = read_account(disc, file, account)) > 0;
         account->offset += L2_USER_SIZE)
        if (is_in_use(account) && afsi_casecmp(account->name, name) == 0)
            return AFS_OK;
    return rc < 0 ? rc
                  : afsi_fail(AFS_ERR_USER_NOT_FOUND, "there is no user '%s'",
                              name);
}

/* Privilege is fixed at log-on. */
static int log_on(struct afsi_volume *vol)
{
    struct afsi_node file;
    struct account account;
    int rc;

    if (vol->logon.begun)
        return AFS_OK;
    rc = find_account(vol->state, vol->user, &file, &account);
    if (rc == AFS_OK)
        vol->logon = (struct afsi_logon){true, account.raw[USER_FLAGS], 0};
    return rc;
}

/* `own` is the account that needs no privilege, if there is one. */
static int require_privilege(struct afsi_volume *vol, const char *own)
{
    const int rc = vol->user ? log_on(vol) : AFS_OK;

    if (rc < 0 || !vol->user || vol->logon.flags & USER_SYSTEM ||
        (own && afsi_casecmp(own, vol->user) == 0))
        return rc;
    return afsi_fail(AFS_ERR_PRIVILEGE, "user %s lacks the privilege for that",
                     vol->user);
}

static int permit(struct afsi_volume *vol, const struct afsi_request *request)
{
    const int rc = log_on(vol);
    const bool owner =
        vol->logon.flags & USER_SYSTEM ||
        (request->top[0] && afsi_casecmp(request->top[0], vol->user) == 0);
    uint32_t access;

    if (rc < 0)
        return rc;
    if (request->action != AFSI_READ && request->action != AFSI_UPDATE)
        return owner ? AFS_OK
                     : afsi_fail(AFS_ERR_ACCESS_DENIED,
                                 "user %s does not own that directory",
                                 vol->user);
    /* An owner has the public's bits, and also their own, two places up. */
    access = request->node->meta.access;
    return afsi_account_require_rights(vol->user, request->action,
                                       owner ? access | access >> 2 : access);
}

static int store_no_quota(struct afsi_volume *vol)
{
    (void)vol;
    return AFS_OK;
}

static struct afs_user user_of(const struct account *account)
{
    struct afs_user user = afsi_account_user(account);

    user.set &= ~(uint32_t)AFS_USER_QUOTA;
    return user;
}

static bool has_text_for_name(const struct account *account)
{
    for (const char *p = account->name; *p; p++)
        if (*p < ' ' || *p > '~')
            return false;
    return *account->name;
}

/* At the end of a listing, say if it may have lacked some accounts. */
static int refuse_damaged_file(struct level2 *disc,
                               const struct afsi_node *file)
{
    struct account account = {0};
    bool has_users = false;
    int rc;

    while ((rc = read_account(disc, file, &account)) > 0 &&
           (!is_in_use(&account) || has_text_for_name(&account))) {
        has_users |= is_in_use(&account);
        account.offset += L2_USER_SIZE;
    }
    if (rc < 0 || (rc == 0 && has_users))
        return rc;
    return afsi_fail(AFS_ERR_CORRUPT,
                     "$." L2_PASSWORDS " is %s, so accounts may be missing",
                     rc ? "damaged" : "blank");
}

static int user_next(struct afsi_volume *vol, uint32_t *cursor,
                     struct afs_user *user)
{
    struct level2 *disc = vol->state;
    struct account *account = &disc->account;
    struct afsi_node file;
    int rc = require_privilege(vol, NULL);

    if (rc == AFS_OK)
        rc = open_passwords(disc, &file);
    if (rc != AFS_OK)
        return rc;
    do {
        account->offset = *cursor;
        *cursor += L2_USER_SIZE;
        rc = read_account(disc, &file, account);
    } while (rc > 0 && !(is_in_use(account) && has_text_for_name(account)));
    *user = user_of(account);
    return rc ? rc : refuse_damaged_file(disc, &file);
}

static int user_find(struct afsi_volume *vol, const char *name,
                     struct afs_user *user)
{
    struct level2 *disc = vol->state;
    struct afsi_node file;
    struct account account;
    int rc = require_privilege(vol, name);

    if (rc == AFS_OK)
        rc = find_account(disc, name, &file, &account);
    if (rc != AFS_OK)
        return rc;
    disc->account = account;
    *user = user_of(&disc->account);
    return AFS_OK;
}

/* Make something in the root, unless there is one of that kind already. */
static int make_in_root(struct level2 *disc, const char *name,
                        const struct afsi_meta *meta)
{
    const struct afsi_node root = {.id = l2_root(disc)};
    const uint8_t blank[SECTOR] = {0};
    struct afsi_node node;
    const int rc = afsi_l2_lookup(disc->vol, &root, name, &node);

    if (rc == AFS_ERR_NOT_FOUND)
        return afsi_l2_make(disc->vol, &root, name, meta, blank, sizeof blank);
    if (rc < 0 || !((node.meta.access ^ meta->access) & AFS_ACCESS_DIRECTORY))
        return rc;
    return afsi_fail(AFS_ERR_TYPE_MISMATCH, "'$.%s' is in the way: it is a %s",
                     name, afsi_is_dir(&node) ? "directory" : "file");
}

/* The server runs off the end of a file that is not whole sectors. */
static int put_in_first_unused(struct level2 *disc,
                               const struct afsi_node *file,
                               const uint8_t *record)
{
    struct account other = {0};
    uint32_t size;
    int rc;

    while ((rc = read_account(disc, file, &other)) > 0 && is_in_use(&other))
        other.offset += L2_USER_SIZE;
    size = l2_sectors_for(other.offset + L2_USER_SIZE) * SECTOR;
    if (rc == 0 && size > LONGEST_FILE)
        rc = afsi_fail(AFS_ERR_USERS_FULL, "Passwords holds no more users");
    if (rc >= 0 && size > file->length)
        rc = afsi_l2_truncate(disc->vol, file, size);
    return rc < 0 ? rc
                  : afsi_l2_write(disc->vol, file, other.offset, record,
                                  L2_USER_SIZE);
}

static int user_add(struct afsi_volume *vol, const struct afs_user *user,
                    uint32_t flags, uint32_t date)
{
    struct afsi_meta meta = {.date = date};
    uint8_t record[L2_USER_SIZE];
    struct afsi_node file;
    struct account other;
    int rc = require_privilege(vol, NULL);

    if (rc == AFS_OK)
        rc = afsi_l2_record_new(record, user, false);
    if (rc == AFS_OK)
        rc = make_in_root(vol->state, L2_PASSWORDS, &meta);
    if (rc != AFS_OK)
        return rc;
    rc = find_account(vol->state, user->name, &file, &other);
    if (rc == AFS_OK)
        return afsi_fail(AFS_ERR_USER_EXISTS, "there is a user '%s' already",
                         other.name);
    if (rc == AFS_ERR_USER_NOT_FOUND)
        rc = put_in_first_unused(vol->state, &file, record);
    meta.access = AFS_ACCESS_DIRECTORY | AFS_ACCESS_LOCKED;
    return rc == AFS_OK && flags & AFS_USER_ADD_DIRECTORY
               ? make_in_root(vol->state, user->name, &meta)
               : rc;
}

/* With no changes to make, the record is zeroed. */
static int rewrite(struct afsi_volume *vol, const char *name,
                   const struct afs_user *changes)
{
    uint8_t record[L2_USER_SIZE] = {0};
    struct afsi_node file;
    struct account account;
    int rc = find_account(vol->state, name, &file, &account);

    if (rc == AFS_OK && changes) {
        narrow(&account, record);
        rc = afsi_l2_record_apply(record, changes);
    }
    return rc != AFS_OK ? rc
                        : afsi_l2_write(vol, &file, account.offset, record,
                                        sizeof record);
}

static int user_update(struct afsi_volume *vol, const struct afs_user *user)
{
    const int rc = require_privilege(
        vol, user->set & ~(uint32_t)OWN_FIELDS ? NULL : user->name);

    return rc < 0 ? rc : rewrite(vol, user->name, user);
}

static int user_remove(struct afsi_volume *vol, const char *name)
{
    const int rc = require_privilege(vol, NULL);

    return rc < 0 ? rc : rewrite(vol, name, NULL);
}

const struct afsi_account_ops afsi_l2_accounts = {
    .file = L2_PASSWORDS,
    .permit = permit,
    .store_quota = store_no_quota,
    .user_next = user_next,
    .user_find = user_find,
    .user_add = user_add,
    .user_update = user_update,
    .user_remove = user_remove,
};
