#include "base/text.h"
#include "formats/acorn/disc.h"

int afsi_passwords_open(struct disc *disc, struct object **file)
{
    struct afsi_node node;
    int rc = afsi_acorn_find(disc, root_sin(disc), PASSWORDS, &node);

    if (rc == AFS_ERR_NOT_FOUND || (rc == AFS_OK && afsi_is_dir(&node)))
        return afsi_fail(AFS_ERR_NO_PASSWORDS,
                         "the disc has no Passwords file");
    if (rc == AFS_OK)
        rc = afsi_object_get(disc, (uint32_t)node.id, file);
    (void)afsi_prefix_error(rc, "$." PASSWORDS);
    return rc;
}

static size_t get_field(const uint8_t *raw, size_t size, char *text)
{
    size_t n = 0;

    for (; n < size && raw[n] != '\r' && raw[n]; n++)
        text[n] = (char)raw[n];
    text[n] = '\0';
    return n;
}

static void put_field(uint8_t *raw, size_t size, const char *text)
{
    size_t n = 0;

    memset(raw, 0, size);
    for (; text[n]; n++)
        raw[n] = (uint8_t)text[n];
    if (n < size)
        raw[n] = '\r';
}

int afsi_account_read(struct disc *disc, const struct object *file,
                      struct account *account)
{
    char *name = account->name;
    size_t length;
    int rc;

    /* The server's offsets have 16 bits. */
    if (account->offset + USER_SIZE > MIN(file->length, UINT16_MAX))
        return 0;
    rc = afsi_object_read(disc, file, account->offset, account->raw, USER_SIZE);
    if (rc < 0)
        return rc;
    get_field(account->raw + USER_PASSWORD, PASSWORD_SIZE, account->password);
    length = get_field(account->raw + USER_NAME, USER_NAME_SIZE, name);
    if (length > NAME_SIZE && !strchr(name, '.')) {
        memmove(name + NAME_SIZE + 1, name + NAME_SIZE, length - NAME_SIZE + 1);
        name[NAME_SIZE] = '.';
    }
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

static int open_or_make(struct disc *disc, uint32_t date, struct object **file)
{
    const struct afsi_meta meta = {.date = date};
    const uint8_t blank[SECTOR] = {0};
    struct afsi_node node;
    uint32_t made;
    int rc = afsi_acorn_find(disc, root_sin(disc), PASSWORDS, &node);

    if (rc == AFS_ERR_NOT_FOUND)
        rc = afsi_acorn_add(disc, root_sin(disc), PASSWORDS, &meta, blank,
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

/* The length of a good user or group name at the start of the text, or 0. */
static size_t part_length(const char *text, bool lenient)
{
    size_t n = 0;

    while (afsi_is_letter(text[n]) || afsi_is_digit(text[n]) ||
           (lenient && (text[n] == '!' || text[n] == '-')))
        n++;
    return afsi_is_letter(*text) && n <= NAME_SIZE ? n : 0;
}

bool afsi_account_name_is_good(const char *name, bool lenient)
{
    size_t length = part_length(name, lenient);

    if (length && name[length] == '.') {
        name += length + 1;
        length = part_length(name, lenient);
    }
    return length && !name[length];
}

int afsi_account_new(struct account *account, const char *name, bool lenient)
{
    char stored[USER_NAME_SIZE + 2];

    if (!afsi_account_name_is_good(name, lenient))
        return afsi_fail(AFS_ERR_USER_NAME,
                         "'%s' is no user name: it, and any group before a "
                         "dot, needs a letter and up to 9 letters or digits",
                         name);
    *account = (struct account){0};
    snprintf(account->name, sizeof account->name, "%s", name);
    memcpy(stored, account->name, sizeof stored);
    if (strlen(stored) > USER_NAME_SIZE)
        memmove(stored + NAME_SIZE, stored + NAME_SIZE + 1, NAME_SIZE + 1);
    put_field(account->raw + USER_NAME, USER_NAME_SIZE, stored);
    put_field(account->raw + USER_PASSWORD, PASSWORD_SIZE, "");
    put_le32(account->raw + USER_QUOTA, AFS_DEFAULT_QUOTA);
    account->raw[USER_FLAGS] = USER_IN_USE;
    return AFS_OK;
}

static bool is_password(const char *text)
{
    size_t n = 0;

    while (afsi_is_letter(text[n]) || afsi_is_digit(text[n]))
        n++;
    return !text[n] && n <= PASSWORD_SIZE;
}

static int check_fields(const struct afs_user *user)
{
    const uint32_t privileges = AFS_PRIVILEGE_SYSTEM | AFS_PRIVILEGE_LOCKED;

    if (user->set & AFS_USER_PASSWORD && user->password &&
        !is_password(user->password))
        return afsi_fail(AFS_ERR_PASSWORD,
                         "a password has at most 6 letters or digits");
    if (user->set & AFS_USER_QUOTA && user->quota > UINT32_MAX)
        return afsi_fail(AFS_ERR_BAD_QUOTA,
                         "a quota is at most 4294967295 bytes");
    if (user->set & AFS_USER_BOOT_OPTION &&
        user->boot_option > USER_BOOT_OPTION)
        return afsi_fail(AFS_ERR_INVALID, "a boot option is from 0 to 15");
    if (user->set & AFS_USER_PRIVILEGE && user->privilege & ~privileges)
        return afsi_known_flags(user->privilege, privileges);
    return afsi_known_flags(user->set, AFS_USER_PASSWORD | AFS_USER_QUOTA |
                                           AFS_USER_PRIVILEGE |
                                           AFS_USER_BOOT_OPTION);
}

int afsi_account_apply(struct account *account, const struct afs_user *user)
{
    uint32_t flags = account->raw[USER_FLAGS];
    int rc = check_fields(user);

    if (rc < 0)
        return rc;
    if (user->set & AFS_USER_PASSWORD)
        put_field(account->raw + USER_PASSWORD, PASSWORD_SIZE,
                  user->password ? user->password : "");
    if (user->set & AFS_USER_QUOTA)
        put_le32(account->raw + USER_QUOTA, (uint32_t)user->quota);
    if (user->set & AFS_USER_PRIVILEGE)
        flags = (flags & ~(uint32_t)(USER_SYSTEM | USER_LOCKED)) |
                (user->privilege & AFS_PRIVILEGE_SYSTEM ? USER_SYSTEM : 0U) |
                (user->privilege & AFS_PRIVILEGE_LOCKED ? USER_LOCKED : 0U);
    if (user->set & AFS_USER_BOOT_OPTION)
        flags = (flags & ~(uint32_t)USER_BOOT_OPTION) | user->boot_option;
    account->raw[USER_FLAGS] = (uint8_t)flags;
    return AFS_OK;
}

struct afs_user afsi_account_user(const struct account *account)
{
    const uint32_t flags = account->raw[USER_FLAGS];

    return (struct afs_user){
        .struct_size = sizeof(struct afs_user),
        .set = AFS_USER_PASSWORD | AFS_USER_QUOTA | AFS_USER_PRIVILEGE |
               AFS_USER_BOOT_OPTION,
        .privilege = (flags & USER_SYSTEM ? AFS_PRIVILEGE_SYSTEM : 0U) |
                     (flags & USER_LOCKED ? AFS_PRIVILEGE_LOCKED : 0U),
        .boot_option = flags & USER_BOOT_OPTION,
        .quota = get_le32(account->raw + USER_QUOTA),
        .name = account->name,
        .password = account->password};
}
