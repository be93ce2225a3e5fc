/*
 * What a new name becomes on the disc.
 *
 * A name that the disc cannot hold is refused, as is one that differs from
 * another only in case. But programs choose long names for their temporary
 * files, so those go under a fitted name while the mount shows the one given.
 */
#include "mount.h"

#include <fnmatch.h>
#include <strings.h>

enum { MOST_ATTEMPTS = 100000 };

bool is_temporary_name(const char *shown)
{
    static const char *const patterns[] = {
        ".*",          /* rsync, vim, nano, GIO, Emacs's locks */
        "*~",          /* backups */
        "#*#",         /* Emacs */
        "sed??????",   /* sed -i */
        "XX??????",    /* perl -i */
        "tmp????????", /* Python */
        "*.??????",    /* Qt, GLib, mkstemp() */
        "*.o??????",   /* patch */
        "*___jb_*___", /* JetBrains */
        "*.tmp",       "*.tmp.*", "*.temp", "*.new",  "*.bak",
        "*.orig",      "*.save",  "*.swp",  "*.part", "*.partial"};

    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], shown, 0) == 0)
            return true;
    return false;
}

/* Give the place this name, unless an object other than `mover` has it. */
static int try_name(struct mount *mount, struct place *place, const char *name,
                    struct node *mover)
{
    const afs_path_t *own = mover ? node_path(mover) : NULL;
    int rc;

    afs_path_free(place->path);
    rc = afs_path_child(node_path(place->dir), name, &place->path);
    if (rc == AFS_OK && !(own && afs_path_equal(own, place->path)))
        rc = afs_exists(place->path);
    return rc > 0 ? EEXIST : mount_errno(mount, rc);
}

static int fit_name(struct mount *mount, struct place *place,
                    const char *wanted, uint32_t flags)
{
    /* Without a tag, a backup's name could be cut down to its original's. */
    uint32_t attempt = is_temporary_name(place->shown) ? 1 : 0;
    char name[AFS_NAME_BUFFER];
    int error = EEXIST;

    for (; error == EEXIST && attempt < MOST_ATTEMPTS; attempt++) {
        error = mount_errno(mount, afs_name_fit(mount->fs, wanted, flags,
                                                attempt, name, sizeof name));
        if (!error)
            error = try_name(mount, place, name, NULL);
    }
    return error;
}

/* A name that fits once it is merely cut short was too long. */
static int why_refused(struct mount *mount, const char *name, uint32_t flags)
{
    char fitted[AFS_NAME_BUFFER];

    if (strlen(name) > mount->info.max_name ||
        (afs_name_fit(mount->fs, name, flags, 0, fitted, sizeof fitted) ==
             AFS_OK &&
         strlen(fitted) < strlen(name) && !strchr(fitted, '_')))
        return ENAMETOOLONG;
    return EINVAL;
}

int place_choose(struct mount *mount, struct place *place, struct node *node)
{
    const uint32_t flags = node->is_dir ? AFS_NAME_DIRECTORY : 0U;
    char name[AFS_NAME_BUFFER];
    int error = mount_errno(mount, afs_name_from_host(mount->fs, place->shown,
                                                      AFS_NAMING_PLAIN, name,
                                                      sizeof name));

    if (error)
        return error;
    /* An object may move under the name it has, even if no new one could. */
    if (node->shown && strcmp(node->shown, place->shown) == 0)
        error = try_name(mount, place, afs_path_name(node->path), node);
    else if (afs_name_check(mount->fs, name, flags) == AFS_OK)
        error = try_name(mount, place, name, node);
    else
        error = why_refused(mount, name, flags);
    if (error && (mount->fit_names || is_temporary_name(place->shown)))
        error = fit_name(mount, place, name, flags);
    return error;
}

void log_fitted_names(struct mount *mount)
{
    for (size_t i = 0; i < mount->node_count; i++) {
        struct node *node = mount->nodes[i];
        const afs_path_t *path = node && node->named ? node_path(node) : NULL;
        char name[AFS_NAME_BUFFER];
        char text[4 * AFS_NAME_BUFFER] = "this is the name on the disc of ";

        if (!path ||
            afs_name_from_host(mount->fs, node->shown, AFS_NAMING_PLAIN, name,
                               sizeof name) < 0 ||
            strcasecmp(name, afs_path_name(path)) == 0)
            continue;
        afs_escape(node->shown, text + strlen(text),
                   sizeof text - strlen(text));
        mount_log(mount, afs_path_text(path), text);
    }
}

static int has_other_name(void *context, const afs_path_t *path)
{
    return strcmp(afs_path_name(path), afs_path_name(context)) != 0;
}

bool volume_folds_case(afs_t *fs)
{
    afs_path_t *path;
    bool folds = false;

    if (afs_path_new(fs, "caseTest", &path) == AFS_OK &&
        afs_begin(fs, AFS_BEGIN_DRY_RUN) == AFS_OK) {
        folds = afs_touch(path, AFS_TOUCH_EXCLUSIVE, NULL) == AFS_OK &&
                afs_glob(path, has_other_name, path) > 0;
        afs_undo(fs);
    }
    afs_path_free(path);
    return folds;
}
