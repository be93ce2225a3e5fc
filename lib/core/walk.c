/* Visiting a tree, at any depth, without the C stack. */
#include "base/table.h"
#include "core/path.h"

struct level {
    afs_path_t *path;
    afs_dir_t *dir; /* NULL once it has no more to give */
};

struct walk {
    afs_walk_fn visit;
    void *context;
    struct level *levels;
    size_t depth;
    size_t capacity;
    struct afsi_table seen;
};

static int report(struct walk *walk, const afs_path_t *path, int error)
{
    int rc =
        afsi_is_fatal(error) ? error : walk->visit(walk->context, path, error);

    return MIN(rc, AFS_OK);
}

static int open_once(struct walk *walk, const afs_path_t *path, afs_dir_t **dir)
{
    const struct afsi_node *node;
    int rc = afsi_resolve(path, &node);

    if (rc == AFS_OK && afsi_table_get(&walk->seen, node->id))
        rc = afsi_fail(AFS_ERR_BROKEN_DIR,
                       "it leads to a directory that was reached already");
    if (rc == AFS_OK)
        rc = afsi_table_put(&walk->seen, node->id, 1);
    return rc < 0 ? afsi_about(path, rc) : afs_dir_open(path, dir);
}

static int arrive(struct walk *walk, const afs_path_t *path)
{
    const struct afsi_node *node;
    struct level *level;
    int rc = afsi_resolve(path, &node);

    /* The callback may have removed what the listing still has. */
    if (rc == AFS_ERR_NOT_FOUND && walk->depth)
        return AFS_OK;
    if (rc < 0)
        return afsi_about(path, rc);
    if (!afsi_is_dir(node))
        return walk->visit(walk->context, path, AFS_WALK_FILE);
    rc = afsi_reserve(&walk->levels, &walk->capacity, walk->depth + 1,
                      sizeof *level);
    if (rc == AFS_OK)
        rc = walk->visit(walk->context, path, AFS_WALK_ENTER);
    if (rc != AFS_OK)
        return rc;
    level = &walk->levels[walk->depth++];
    *level = (struct level){afs_path_keep(path), NULL};
    rc = open_once(walk, path, &level->dir);
    return rc < 0 ? report(walk, path, rc) : AFS_OK;
}

static void pop(struct walk *walk)
{
    struct level *level = &walk->levels[--walk->depth];

    afs_dir_close(level->dir);
    afs_path_free(level->path);
}

static int step(struct walk *walk)
{
    const struct level *level = &walk->levels[walk->depth - 1];
    const afs_path_t *entry;
    int rc = level->dir ? afs_dir_next(level->dir, &entry) : 0;

    if (rc > 0)
        return arrive(walk, entry);
    if (rc < 0)
        rc = report(walk, level->path, rc);
    if (rc == AFS_OK)
        rc = walk->visit(walk->context, level->path, AFS_WALK_LEAVE);
    pop(walk);
    return rc;
}

int afs_walk(const afs_path_t *path, afs_walk_fn visit, void *context)
{
    struct walk walk = {.visit = visit, .context = context};
    int rc = visit ? arrive(&walk, path) : afsi_null_argument();

    while (rc >= 0 && walk.depth)
        rc = step(&walk);
    while (walk.depth)
        pop(&walk);
    free(walk.levels);
    afsi_table_clear(&walk.seen);
    return MIN(rc, AFS_OK);
}
