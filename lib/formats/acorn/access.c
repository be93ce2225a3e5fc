/* Deciding whether the acting user may do something, as the server would. */
#include "formats/acorn/access.h"
#include "base/text.h"
#include "formats/acorn/dir_store.h"
#include "formats/acorn/files.h"
#include "formats/acorn/quota.h"
#include "formats/acorn/space.h"

static int has_subdirectory(struct disc *disc, const char *group,
                            const char *name)
{
    struct afsi_node node;
    int rc = afsi_dir_lookup(disc, root_sin(disc), group, &node);

    if (rc == AFS_OK && afsi_is_dir(&node))
        rc = afsi_dir_lookup(disc, (uint32_t)node.id, name, &node);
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
        rc = afsi_quota_require(disc->vol, length);
    return rc < 0 ? rc : afsi_space_require(disc, (uint32_t)sectors);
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
    /* An owner has only the owner's bits, two places up. */
    if (request->action == AFSI_READ || request->action == AFSI_UPDATE)
        return afsi_account_require_rights(vol->user, request->action,
                                           request->node->meta.access >>
                                               (rc ? 2 : 0));
    if (!rc)
        return afsi_fail(AFS_ERR_ACCESS_DENIED,
                         "user %s does not own that directory", vol->user);
    /* The server makes a directory before it sees what is in the way. */
    if (request->action == AFSI_MKDIR && request->node)
        return afsi_quota_require(vol, DIR_NEW_SIZE);
    return AFS_OK;
}
