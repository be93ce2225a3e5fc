/* Accounts, on the formats that have them. */
#include "base/text.h"
#include "core/path.h"

/* As on the server, the acting user's quota outranks the new file's figure. */
int afsi_change_end_at(const afs_path_t *path, int rc)
{
    afs_t *fs = path->fs;

    if (rc == AFS_OK && fs->vol.user && path->depth == 1 &&
        afsi_casecmp(path->name, fs->format->accounts->file) == 0)
        rc = fs->format->accounts->store_quota(&fs->vol);
    return afsi_change_end(fs, rc);
}

static int ready_for_users(afs_t *fs)
{
    int rc = afsi_ready(fs);

    if (rc == AFS_OK && !fs->format->accounts)
        return afsi_unsupported(fs, "a user account");
    return rc;
}

static int begin_user_change(afs_t *fs, const char *name)
{
    int rc = name ? ready_for_users(fs) : afsi_null_argument();

    if (rc == AFS_OK)
        rc = afsi_may_change(fs);
    return rc < 0 ? rc : afsi_change_begin(fs);
}

/* The callback may use the volume, which would overwrite the strings. */
static int visit_copy(afs_user_fn visit, void *context, struct afs_user user)
{
    char name[AFS_NAME_BUFFER];
    char password[AFS_NAME_BUFFER];

    snprintf(name, sizeof name, "%s", user.name);
    snprintf(password, sizeof password, "%s", user.password);
    user.name = name;
    user.password = password;
    return visit(context, &user);
}

int afs_user_list(afs_t *fs, afs_user_fn visit, void *context)
{
    uint32_t cursor = 0;
    int rc = visit ? AFS_OK : afsi_null_argument();

    while (rc == AFS_OK && (rc = ready_for_users(fs)) == AFS_OK) {
        struct afs_user user;

        rc = fs->format->accounts->user_next(&fs->vol, &cursor, &user);
        if (rc <= 0)
            break;
        rc = visit_copy(visit, context, user);
    }
    return rc;
}

int afs_user_find(afs_t *fs, const char *name, struct afs_user *user)
{
    struct afs_user ours;
    int rc = name ? ready_for_users(fs) : afsi_null_argument();

    if (rc == AFS_OK)
        rc = fs->format->accounts->user_find(&fs->vol, name, &ours);
    return rc < 0 ? rc : afsi_struct_out(user, &ours, sizeof ours);
}

int afs_user_add(afs_t *fs, const struct afs_user *user, uint32_t flags)
{
    struct afs_user ours;
    struct afsi_meta now;
    int rc = afsi_struct_in(&ours, sizeof ours, user);

    if (rc == AFS_OK)
        rc = afsi_known_flags(flags, AFS_USER_ADD_DIRECTORY);
    if (rc == AFS_OK)
        rc = begin_user_change(fs, ours.name);
    if (rc < 0)
        return rc;
    afsi_now(fs->format, &now);
    return afsi_change_end(
        fs, fs->format->accounts->user_add(&fs->vol, &ours, flags, now.date));
}

int afs_user_update(afs_t *fs, const struct afs_user *user)
{
    struct afs_user ours;
    int rc = afsi_struct_in(&ours, sizeof ours, user);

    if (rc == AFS_OK)
        rc = begin_user_change(fs, ours.name);
    if (rc < 0)
        return rc;
    return afsi_change_end(fs,
                           fs->format->accounts->user_update(&fs->vol, &ours));
}

int afs_user_remove(afs_t *fs, const char *name)
{
    int rc = begin_user_change(fs, name);

    if (rc < 0)
        return rc;
    return afsi_change_end(fs,
                           fs->format->accounts->user_remove(&fs->vol, name));
}
