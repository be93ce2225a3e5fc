/* Changes, their errors, and when they reach the image. */
#include "mount.h"

#include "../platform.h"

#include <syslog.h>

enum {
    QUIET_MS = 200,   /* commit after this long without a change */
    LATEST_MS = 2000, /* or this long after the first */
    RETRY_MS = 5000,  /* after a failure */
    MOST_UNFLUSHED = 32 * 1024 * 1024
};

void mount_log(const struct mount *mount, const char *subject, const char *what)
{
    if (mount->detached)
        syslog(LOG_WARNING, "%s: %s", subject, what);
    else
        warn("%s: %s", subject, what);
}

int mount_errno(const struct mount *mount, int rc)
{
    static const struct {
        int code;
        int error;
    } errors[] = {
        {AFS_ERR_INVALID, EINVAL},        {AFS_ERR_NOMEM, ENOMEM},
        {AFS_ERR_UNSUPPORTED, ENOTSUP},   {AFS_ERR_READ_ONLY, EROFS},
        {AFS_ERR_LIMIT, ENAMETOOLONG},    {AFS_ERR_BAD_NAME, EINVAL},
        {AFS_ERR_NOT_FOUND, ENOENT},      {AFS_ERR_EXISTS, EEXIST},
        {AFS_ERR_ISDIR, EISDIR},          {AFS_ERR_NOTDIR, ENOTDIR},
        {AFS_ERR_TYPE_MISMATCH, EEXIST},  {AFS_ERR_NOT_EMPTY, ENOTEMPTY},
        {AFS_ERR_DIR_FULL, ENOSPC},       {AFS_ERR_NO_SPACE, ENOSPC},
        {AFS_ERR_TOO_BIG, EFBIG},         {AFS_ERR_LOCKED, EPERM},
        {AFS_ERR_BAD_RENAME, EINVAL},     {AFS_ERR_BAD_ACCESS, EINVAL},
        {AFS_ERR_BAD_ATTRIBUTE, ENOTSUP}, {AFS_ERR_BAD_DATE, EINVAL},
        {AFS_ERR_ACCESS_DENIED, EACCES},  {AFS_ERR_NOT_WRITABLE, EACCES},
        {AFS_ERR_PRIVILEGE, EPERM},       {AFS_ERR_QUOTA_EXCEEDED, EDQUOT}};

    if (rc >= 0)
        return 0;
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        if (errors[i].code == rc)
            return errors[i].error;
    /* The caller learns only that something is broken, so say what. */
    mount_log(mount, afs_strerror(rc), afs_last_error());
    return EIO;
}

/* Changes that cannot be stored must not pile up unnoticed. */
int change_begin(struct mount *mount)
{
    if (mount->stuck && commit(mount) != 0)
        return EIO;
    return mount_errno(mount, afs_begin(mount->fs, 0));
}

int change_end(struct mount *mount, int rc)
{
    const int error = mount_errno(mount, rc);

    if (error) {
        afs_undo(mount->fs);
        return error;
    }
    afs_end(mount->fs);
    mount->last_change = platform_milliseconds();
    if (!mount->dirty) {
        mount->first_change = mount->last_change;
        platform_mark_pending(mount->image, true);
    }
    mount->dirty = true;
    return 0;
}

uint64_t commit_delay(const struct mount *mount)
{
    const uint64_t now = platform_milliseconds();
    struct afs_info info = AFS_INFO_INIT;
    uint64_t due = mount->last_change + (mount->stuck ? RETRY_MS : QUIET_MS);

    if (!mount->stuck && due > mount->first_change + LATEST_MS)
        due = mount->first_change + LATEST_MS;
    if (!mount->stuck && afs_get_info(mount->fs, &info) == AFS_OK &&
        info.unflushed > MOST_UNFLUSHED)
        due = now;
    return due > now ? due - now : 0;
}

/* Our changes rest on a state that is gone, so they can never be committed. */
static void start_again(struct mount *mount)
{
    if (mount->dirty) {
        mount_log(mount, "the changes since the last commit are lost",
                  afs_last_error());
        mount->lost = mount->ever_lost = true;
        platform_mark_pending(mount->image, false);
    }
    mount->stuck = mount->dirty = false;
    if (mount_errno(mount, afs_revert(mount->fs)) == 0)
        tree_refresh(mount);
}

/*
 * On a block device, looking means reading again, so it is given only a tenth
 * of the time. A commit always looks.
 */
void follow_other_writers(struct mount *mount)
{
    const uint64_t start = platform_milliseconds();
    uint64_t took;
    int rc;

    if (start < mount->next_look)
        return;
    rc = afs_check_unchanged(mount->fs);
    took = platform_milliseconds() - start;
    mount->next_look = took > 1 ? start + 10 * took : 0;
    if (rc == AFS_ERR_CHANGED)
        start_again(mount);
}

int commit(struct mount *mount)
{
    const bool was_stuck = mount->stuck;
    int rc;

    if (!mount->dirty)
        return 0;
    rc = afs_flush(mount->fs);
    if (rc == AFS_ERR_CHANGED) {
        start_again(mount);
        return EIO;
    }
    mount->stuck = mount->dirty = rc < 0;
    if (mount->stuck && !was_stuck)
        mount_log(mount, "cannot commit", afs_last_error());
    mount->last_change = platform_milliseconds();
    platform_mark_pending(mount->image, false);
    return mount->stuck ? EIO : 0;
}
