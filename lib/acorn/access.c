/* The server's rules of ownership, access and quota, for an acting user. */
#include "acorn/disc.h"
#include "base/text.h"

static int require_quota(const struct disc *disc, const struct account *account,
                         uint64_t wanted)
{
    const uint32_t left = get_le32(account->raw + USER_QUOTA);

    if (disc->vol->no_quota || wanted <= left)
        return AFS_OK;
    return afsi_fail(AFS_ERR_QUOTA_EXCEEDED,
                     "user %s needs %" PRIu64 " bytes of quota and has %" PRIu32
                     "; raise the quota, delete files, or turn quota off",
                     account->name, wanted, left);
}

int afsi_quota_charge(struct disc *disc, uint64_t old_length,
                      uint64_t new_length)
{
    struct account account;
    uint64_t left;
    int rc;

    if (!disc->vol->user || disc->vol->no_quota || old_length == new_length)
        return AFS_OK;
    rc = afsi_account_find(disc, disc->vol->user, &account);
    if (rc == AFS_OK && new_length > old_length)
        rc = require_quota(disc, &account, new_length - old_length);
    if (rc < 0)
        return rc;
    left = get_le32(account.raw + USER_QUOTA) + old_length - new_length;
    /* The server wraps here, which would turn no limit into none left. */
    put_le32(account.raw + USER_QUOTA, (uint32_t)MIN(left, UINT32_MAX));
    return afsi_account_write(disc, &account);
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
static int owns(struct disc *disc, struct account *account,
                const char *const top[2])
{
    char *dot = strchr(account->name, '.');
    bool in_first;
    int rc;

    if (account->raw[USER_FLAGS] & USER_SYSTEM)
        return 1;
    if (dot)
        *dot = '\0';
    in_first = top[0] && afsi_casecmp(top[0], account->name) == 0;
    if (dot)
        *dot = '.';
    if (!in_first || !dot || (top[1] && afsi_casecmp(top[1], dot + 1) == 0))
        return in_first;
    rc = has_subdirectory(disc, top[0], dot + 1);
    return rc < 0 ? rc : !rc;
}

/* A save allocates first, so these refusals come before the others. */
static int require_room(struct disc *disc, const struct account *account,
                        const struct afsi_request *request)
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
        rc = require_quota(disc, account, length);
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
    struct account account;
    int rc = afsi_account_find(disc, vol->user, &account);

    if (rc == AFS_OK && request->action == AFSI_SAVE)
        rc = require_room(disc, &account, request);
    if (rc == AFS_OK)
        rc = owns(disc, &account, request->top);
    if (rc < 0)
        return rc;
    if (request->action == AFSI_READ || request->action == AFSI_UPDATE)
        return require_rights(vol->user, request, rc);
    if (!rc)
        return afsi_fail(AFS_ERR_ACCESS_DENIED,
                         "user %s does not own that directory", vol->user);
    /* The server makes a directory before it sees what is in the way. */
    if (request->action == AFSI_MKDIR && request->node)
        return require_quota(disc, &account, DIR_NEW_SIZE);
    return AFS_OK;
}
