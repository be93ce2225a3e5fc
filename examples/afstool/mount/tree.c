/* The nodes, and the names by which each directory shows them. */
#include "mount.h"

#include <strings.h>

/* Make room in a list for one more. */
static int reserve(struct node ***list, size_t count, size_t *room)
{
    const size_t wanted = 2 * count + 4;
    struct node **longer;

    if (count < *room)
        return 0;
    longer = realloc(*list, wanted * sizeof(struct node *));
    if (!longer)
        return ENOMEM;
    *list = longer;
    *room = wanted;
    return 0;
}

struct node *node_new(struct mount *mount, bool is_dir)
{
    struct node *node;

    if (reserve(&mount->nodes, mount->node_count, &mount->node_room) != 0)
        return NULL;
    node = calloc(1, sizeof *node);
    if (node) {
        node->ino = FUSE_ROOT_ID + mount->node_count;
        node->is_dir = is_dir;
        mount->nodes[mount->node_count++] = node;
    }
    return node;
}

static void node_free(struct mount *mount, struct node *node)
{
    mount->nodes[node->ino - FUSE_ROOT_ID] = NULL;
    node_drop_copy(node);
    afs_path_free(node->path);
    free(node->children);
    free(node->shown);
    free(node);
}

bool node_is_removed(const struct node *node)
{
    return !node->parent && node->ino != FUSE_ROOT_ID;
}

void node_release(struct mount *mount, struct node *node)
{
    if (node && node_is_removed(node) && !node->lookups && !node->opens)
        node_free(mount, node);
}

int tree_start(struct mount *mount)
{
    struct node *root = node_new(mount, true);

    if (!root)
        return ENOMEM;
    return mount_errno(mount, afs_path_new(mount->fs, "", &root->path));
}

void tree_free(struct mount *mount)
{
    for (size_t i = 0; i < mount->node_count; i++)
        if (mount->nodes[i])
            node_free(mount, mount->nodes[i]);
    free(mount->nodes);
}

struct mount *mount_of(fuse_req_t request)
{
    return fuse_req_userdata(request);
}

struct node *node_of(fuse_req_t request, fuse_ino_t ino)
{
    return mount_of(request)->nodes[ino - FUSE_ROOT_ID];
}

/*
 * A path holds its parent's path. So a node's path is stale exactly when that
 * is not the path that its parent node has.
 */
const afs_path_t *node_path(struct node *node)
{
    const afs_path_t *above;
    afs_path_t *path;

    if (!node->parent)
        return node->ino == FUSE_ROOT_ID ? node->path : NULL;
    above = node_path(node->parent);
    if (above == afs_path_parent(node->path))
        return node->path;
    if (afs_path_child(above, afs_path_name(node->path), &path) < 0)
        return NULL;
    afs_path_free(node->path);
    node->path = path;
    return path;
}

/* Where a name is, or belongs. Names that differ in case are neighbours. */
static size_t position(const struct node *dir, const char *shown)
{
    size_t low = 0;
    size_t high = dir->child_count;

    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        const char *other = dir->children[middle]->shown;
        const int order = strcasecmp(other, shown);

        if ((order ? order : strcmp(other, shown)) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct node *exact_child(const struct node *dir, const char *shown)
{
    const size_t at = position(dir, shown);

    if (at < dir->child_count && strcmp(dir->children[at]->shown, shown) == 0)
        return dir->children[at];
    return NULL;
}

/* An earlier mount may have been given this name, and stored it in capitals. */
static struct node *folded_child(const struct node *dir, const char *shown)
{
    const size_t at = position(dir, shown);

    for (size_t i = at ? at - 1 : 0; i <= at && i < dir->child_count; i++)
        if (!dir->children[i]->named &&
            strcasecmp(dir->children[i]->shown, shown) == 0)
            return dir->children[i];
    return NULL;
}

int place_prepare(struct place *place, struct node *dir, const char *shown)
{
    *place = (struct place){dir, strdup(shown), NULL};
    if (!place->shown)
        return ENOMEM;
    return reserve(&dir->children, dir->child_count, &dir->child_room);
}

void node_detach(struct node *node)
{
    struct node *dir = node->parent;
    size_t at;

    if (!dir)
        return;
    at = position(dir, node->shown);
    memmove(dir->children + at, dir->children + at + 1,
            (--dir->child_count - at) * sizeof(struct node *));
    node->parent = NULL;
}

void place_take(struct place *place, struct node *node)
{
    struct node *dir = place->dir;
    size_t at;

    node_detach(node);
    at = position(dir, place->shown);
    memmove(dir->children + at + 1, dir->children + at,
            (dir->child_count++ - at) * sizeof(struct node *));
    dir->children[at] = node;
    free(node->shown);
    afs_path_free(node->path);
    node->parent = dir;
    node->shown = place->shown;
    node->path = place->path;
    place->shown = NULL;
    place->path = NULL;
}

void place_free(struct place *place)
{
    free(place->shown);
    afs_path_free(place->path);
}

/* Cut a name to what a host takes, with a number that makes it distinct. */
static void shorten(const struct node *dir, char *shown)
{
    enum { TAG_ROOM = 12 };
    size_t keep = HOST_NAME_LIMIT - TAG_ROOM;
    unsigned tag = 0;

    while (keep && (shown[keep] & 0xC0) == 0x80)
        keep--;
    do
        snprintf(shown + keep, TAG_ROOM, "~%u", ++tag);
    while (exact_child(dir, shown));
}

/* After a refresh, a directory has nodes for some of its entries already. */
static bool has_node_for(const struct node *dir, size_t old_count,
                         const afs_path_t *entry)
{
    for (size_t i = 0; old_count && i < dir->child_count; i++)
        if (strcmp(afs_path_name(dir->children[i]->path),
                   afs_path_name(entry)) == 0)
            return true;
    return false;
}

static int add_entry(struct mount *mount, struct node *dir,
                     const afs_path_t *entry)
{
    char shown[3 * AFS_NAME_BUFFER];
    struct place place;
    struct node *node;
    int error = mount_errno(
        mount, afs_name_to_host(mount->fs, afs_path_name(entry),
                                AFS_NAMING_PLAIN, shown, sizeof shown));

    if (error)
        return error;
    if (strlen(shown) > HOST_NAME_LIMIT)
        shorten(dir, shown);
    /* No path tells two such entries apart, so a change could hit either. */
    if (exact_child(dir, shown)) {
        mount_log(mount, afs_path_text(entry), "two entries have this name");
        dir->damaged = true;
        return 0;
    }
    error = place_prepare(&place, dir, shown);
    place.path = afs_path_keep(entry);
    node = error ? NULL : node_new(mount, afs_is_dir(entry) > 0);
    if (node)
        place_take(&place, node);
    place_free(&place);
    return node ? 0 : ENOMEM;
}

/* On a damaged disc, a directory can hold itself, and so have no end. */
static bool is_in_itself(struct node *dir)
{
    struct afs_stat own = AFS_STAT_INIT;
    struct afs_stat other = AFS_STAT_INIT;

    if (afs_get_stat(node_path(dir), &own) < 0)
        return false;
    for (struct node *up = dir->parent; up; up = up->parent)
        if (afs_get_stat(up->path, &other) == AFS_OK && other.id == own.id)
            return true;
    return false;
}

static int add_entries(struct mount *mount, struct node *dir)
{
    const size_t old_count = dir->child_count;
    const afs_path_t *entry;
    afs_dir_t *listing;
    int error = mount_errno(mount, afs_dir_open(node_path(dir), &listing));
    int rc = AFS_OK;

    while (!error && (rc = afs_dir_next(listing, &entry)) > 0)
        if (!has_node_for(dir, old_count, entry))
            error = add_entry(mount, dir, entry);
    if (mount_errno(mount, rc) != 0)
        dir->damaged = true;
    afs_dir_close(listing);
    return error;
}

int dir_list(struct mount *mount, struct node *dir)
{
    const bool first_time = !dir->child_count;
    int error;

    if (node_is_removed(dir))
        return ENOENT;
    if (dir->listed)
        return 0;
    if (is_in_itself(dir))
        return ELOOP;
    error = add_entries(mount, dir);
    while (error && first_time && dir->child_count)
        node_free(mount, dir->children[--dir->child_count]);
    dir->listed = !error;
    return error;
}

static bool is_on_disc(struct node *node)
{
    const afs_path_t *path = node_path(node);

    return (node->is_dir ? afs_is_dir(path) : afs_is_file(path)) > 0;
}

/*
 * A node that nothing holds is dropped even if the disc has it, since listing
 * its directory will make it again. One that was named through the mount stays,
 * as the disc may spell that name differently.
 */
static bool is_worth_keeping(struct node *node)
{
    return (node->lookups || node->opens || node->named || node->child_count) &&
           is_on_disc(node);
}

void tree_refresh(struct mount *mount)
{
    for (size_t i = 0; i < mount->node_count; i++) {
        struct node *node = mount->nodes[i];

        if (!node)
            continue;
        node->listed = node->damaged = false;
        node->modified = (struct timespec){0};
        if (node->parent && !is_worth_keeping(node))
            node_detach(node);
    }
    /* Release them last, because a node must outlive its children. */
    for (size_t i = 0; i < mount->node_count; i++)
        node_release(mount, mount->nodes[i]);
}

int dir_find(struct mount *mount, struct node *dir, const char *shown,
             struct node **child)
{
    const int error =
        strlen(shown) > HOST_NAME_LIMIT ? ENAMETOOLONG : dir_list(mount, dir);

    *child = error ? NULL : exact_child(dir, shown);
    if (!error && !*child && mount->folds_case)
        *child = folded_child(dir, shown);
    return error;
}
