/* Decoding, checking and filling in the record of an account. */
#include "formats/acorn/account.h"
#include "base/text.h"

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

/* A name of `group.user` that fills the field is stored without its dot. */
void afsi_account_decode(struct account *account)
{
    char *name = account->name;
    size_t length;

    get_field(account->raw + USER_PASSWORD, PASSWORD_SIZE, account->password);
    length = get_field(account->raw + USER_NAME, USER_NAME_SIZE, name);
    if (length > NAME_SIZE && !strchr(name, '.')) {
        memmove(name + NAME_SIZE + 1, name + NAME_SIZE, length - NAME_SIZE + 1);
        name[NAME_SIZE] = '.';
    }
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

/* The caller's structs may be of another size than ours. */
int afsi_account_nth_user(const struct afs_create_options *options, uint64_t n,
                          struct afs_user *user)
{
    const char *array = (const char *)options->users;
    int rc = afsi_struct_in(user, sizeof *user,
                            array + n * options->users->struct_size);

    return rc == AFS_OK && !user->name ? afsi_null_argument() : rc;
}

int afsi_account_require_rights(const char *user, enum afsi_action action,
                                uint32_t rights)
{
    const bool read = rights & AFS_ACCESS_PUBLIC_READ;

    if (action == AFSI_READ ? read : rights & AFS_ACCESS_PUBLIC_WRITE)
        return AFS_OK;
    return afsi_fail(read ? AFS_ERR_NOT_WRITABLE : AFS_ERR_ACCESS_DENIED,
                     "user %s may not %s it", user,
                     action == AFSI_READ ? "read" : "write to");
}
