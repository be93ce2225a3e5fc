/* Listing one directory. */
#include "core/path.h"

struct item {
    struct afsi_node node;
    size_t name; /* an offset into afs_dir.names */
};

struct afs_dir {
    afs_path_t *path;
    afs_path_t *entry;
    uint64_t generation;
    struct item *items;
    size_t count;
    size_t capacity;
    size_t next;
    char *names;
    size_t names_used;
    size_t names_capacity;
    int ending;   /* AFS_OK, or why the list is incomplete */
    char *reason; /* the words for that */
};

static int collect(void *context, const char *name,
                   const struct afsi_node *node)
{
    afs_dir_t *dir = context;
    size_t size = strlen(name) + 1;

    if (afsi_reserve(&dir->items, &dir->capacity, dir->count + 1,
                     sizeof *dir->items) < 0 ||
        afsi_reserve(&dir->names, &dir->names_capacity, dir->names_used + size,
                     1) < 0)
        return AFS_ERR_NOMEM;
    dir->items[dir->count++] = (struct item){*node, dir->names_used};
    memcpy(dir->names + dir->names_used, name, size);
    dir->names_used += size;
    return 0;
}

static int fill(afs_dir_t *dir, const afs_path_t *path)
{
    const struct afsi_node *node;
    int rc = afsi_resolve(path, &node);

    if (rc < 0)
        return rc;
    if (!afsi_is_dir(node))
        return afsi_fail(AFS_ERR_NOTDIR, "it is not a directory");
    dir->path = afs_path_keep(path);
    dir->generation = path->fs->generation;
    dir->ending = path->fs->format->list(&path->fs->vol, node, collect, dir);
    if (dir->ending == AFS_OK || afsi_is_fatal(dir->ending) || !dir->count)
        return dir->ending;
    dir->reason = afsi_strdup(afs_last_error());
    return dir->reason ? AFS_OK : AFS_ERR_NOMEM;
}

int afs_dir_open(const afs_path_t *path, afs_dir_t **dir)
{
    int rc;

    if (!dir)
        return afsi_null_argument();
    *dir = afsi_alloc(1, sizeof **dir);
    rc = *dir ? fill(*dir, path) : AFS_ERR_NOMEM;
    if (rc < 0) {
        afs_dir_close(*dir);
        *dir = NULL;
    }
    return afsi_about(path, rc);
}

int afs_dir_next(afs_dir_t *dir, const afs_path_t **entry)
{
    const struct item *item;
    int rc;

    if (!dir || !entry)
        return afsi_null_argument();
    afs_path_free(dir->entry);
    *entry = dir->entry = NULL;
    if (dir->next == dir->count) {
        if (dir->ending < 0)
            afsi_explain("%s", dir->reason);
        return afsi_about(dir->path, dir->ending);
    }
    item = &dir->items[dir->next];
    rc = afs_path_child(dir->path, dir->names + item->name, &dir->entry);
    if (rc < 0)
        return afsi_about(dir->path, rc);
    /* This saves a lookup, and tells apart two entries of one name. */
    dir->entry->memo->node = item->node;
    dir->entry->memo->generation = dir->generation;
    dir->next++;
    *entry = dir->entry;
    return 1;
}

void afs_dir_close(afs_dir_t *dir)
{
    if (!dir)
        return;
    afs_path_free(dir->entry);
    afs_path_free(dir->path);
    free(dir->items);
    free(dir->names);
    free(dir->reason);
    free(dir);
}
