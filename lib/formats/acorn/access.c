/* The server's rules of ownership, access and quota, for an acting user. */
#include "base/text.h"
#include "formats/acorn/disc.h"

/* The acting user's record: 1, or 0 if Passwords has none, or an error. */
static int find_own_record(struct disc *disc, struct account *account)
{
    const int rc = afsi_account_find(disc, disc->vol->user, account);

    if (disc->vol->logon.begun &&
        (rc == AFS_ERR_USER_NOT_FOUND || rc == AFS_ERR_NO_PASSWORDS))
        return 0;
    return rc < 0 ? rc : 1;
}

/* Privilege is fixed at log-on, but a new quota takes effect at once. */
int afsi_logon_refresh(struct disc *disc)
{
    struct afsi_logon *logon = &disc->vol->logon;
    struct account account;
    const int rc = find_own_record(disc, &account);

    if (rc <= 0)
        return rc;
    if (!logon->begun)
        logon->flags = account.raw[USER_FLAGS];
    logon->quota = get_le32(account.raw + USER_QUOTA);
    logon->begun = true;
    return AFS_OK;
}

int afsi_acorn_store_quota(struct afsi_volume *vol)
{
    struct account account;
    const int rc = vol->no_quota ? 0 : find_own_record(vol->state, &account);

    if (rc <= 0)
        return rc;
    put_le32(account.raw + USER_QUOTA, vol->logon.quota);
    return afsi_account_write(vol->state, &account);
}

static int require_quota(const struct afsi_volume *vol, uint64_t wanted)
{
    if (vol->no_quota || wanted <= vol->logon.quota)
        return AFS_OK;
    return afsi_fail(AFS_ERR_QUOTA_EXCEEDED,
                     "user %s needs %" PRIu64 " bytes of quota and has %" PRIu32
                     "; raise the quota, delete files, or turn quota off",
                     vol->user, wanted, vol->logon.quota);
}

int afsi_quota_charge(struct disc *disc, uint64_t old_length,
                      uint64_t new_length)
{
    struct afsi_volume *vol = disc->vol;
    uint64_t left;
    int rc;

    if (!vol->user || vol->no_quota || old_length == new_length)
        return AFS_OK;
    rc = vol->logon.begun ? AFS_OK : afsi_logon_refresh(disc);
    if (rc == AFS_OK && new_length > old_length)
        rc = require_quota(vol, new_length - old_length);
    if (rc < 0)
        return rc;
    left = vol->logon.quota + old_length - new_length;
    /* The server wraps here, which would turn no limit into none left. */
    vol->logon.quota = (uint32_t)MIN(left, UINT32_MAX);
    return afsi_acorn_store_quota(vol);
}

static int has_subdirectory(struct disc *disc, const char *group,
                            const char *name)
{
    struct afsi_node node;
    int rc = afsi_acorn_find(disc, root_sin(disc), group, &node);

    if (rc == AFS_OK && afsi_is_dir(&node))
        rc = afsi_acorn_find(disc, (uint32_t)node.id, name, &node);
    if (rc == AFS_OK)
        return afsi_is_dir(&node);
    return rc == AFS_ERR_NOT_FOUND ? 0 : rc;
}

/* The root of group.user is `$.group.user`, or failing that `$.group`. */
static int owns(struct disc *disc, const char *const top[2])
{
    const char *user = disc->vol->user;
    const char *dot = strchr(user, '.');
    char first[USER_NAME_SIZE + 2];
    bool in_first;
    int rc;

    if (disc->vol->logon.flags & USER_SYSTEM)
        return 1;
    snprintf(first, sizeof first, "%.*s", (int)strcspn(user, "."), user);
    in_first = top[0] && afsi_casecmp(top[0], first) == 0;
    if (!in_first || !dot || (top[1] && afsi_casecmp(top[1], dot + 1) == 0))
        return in_first;
    rc = has_subdirectory(disc, top[0], dot + 1);
    return rc < 0 ? rc : !rc;
}

/* A save allocates first, so these refusals come before the others. */
static int require_room(struct disc *disc, const struct afsi_request *request)
{
    uint64_t length = request->length;
    uint64_t sectors = DIV_UP(length, SECTOR) + 1;
    int rc = AFS_OK;

    if (request->node && !afsi_is_dir(request->node)) {
        struct afsi_node old = *request->node;

        rc = afsi_acorn_measure(disc->vol, &old);
        sectors -= MIN(sectors, DIV_UP(old.length, SECTOR) + 1);
        length -= MIN(length, old.length);
    }
    if (rc == AFS_OK)
        rc = require_quota(disc->vol, length);
    return rc < 0 ? rc : afsi_space_require(disc, (uint32_t)sectors);
}

static int require_rights(const char *user, const struct afsi_request *request,
                          bool owner)
{
    /* An owner has only the owner's bits, two places up. */
    const uint32_t rights = request->node->meta.access >> (owner ? 2 : 0);
    const bool read = rights & AFS_ACCESS_PUBLIC_READ;

    if (request->action == AFSI_READ ? read : rights & AFS_ACCESS_PUBLIC_WRITE)
        return AFS_OK;
    return afsi_fail(read ? AFS_ERR_NOT_WRITABLE : AFS_ERR_ACCESS_DENIED,
                     "user %s may not %s it", user,
                     request->action == AFSI_READ ? "read" : "write to");
}

int afsi_acorn_permit(struct afsi_volume *vol,
                      const struct afsi_request *request)
{
    struct disc *disc = vol->state;
    int rc = afsi_logon_refresh(disc);

    if (rc == AFS_OK && request->action == AFSI_SAVE)
        rc = require_room(disc, request);
    if (rc == AFS_OK)
        rc = owns(disc, request->top);
    if (rc < 0)
        return rc;
    if (request->action == AFSI_READ || request->action == AFSI_UPDATE)
        return require_rights(vol->user, request, rc);
    if (!rc)
        return afsi_fail(AFS_ERR_ACCESS_DENIED,
                         "user %s does not own that directory", vol->user);
    /* The server makes a directory before it sees what is in the way. */
    if (request->action == AFSI_MKDIR && request->node)
        return require_quota(vol, DIR_NEW_SIZE);
    return AFS_OK;
}
