/* Finding what a pattern matches, one level of the path at a time. */
#include "base/table.h"
#include "core/path.h"

struct matches {
    afs_path_t **paths;
    size_t count;
    size_t capacity;
};

/* The directories that could not be searched in full. */
struct gaps {
    int error; /* the first one's, or AFS_OK */
    struct afsi_saved_error words;
};

/* One damaged directory must not hide the matches in the others. */
static int note_gap(struct gaps *gaps, int rc)
{
    if (rc >= 0 || afsi_is_fatal(rc))
        return rc;
    if (gaps->error)
        afsi_explain("%s; %s", gaps->words.text, afs_last_error());
    else
        gaps->error = rc;
    afsi_error_save(&gaps->words);
    return AFS_OK;
}

static void clear(struct matches *matches)
{
    while (matches->count)
        afs_path_free(matches->paths[--matches->count]);
    free(matches->paths);
}

static int add(struct matches *matches, const afs_path_t *path)
{
    int rc = afsi_reserve(&matches->paths, &matches->capacity,
                          matches->count + 1, sizeof(afs_path_t *));

    if (rc == AFS_OK)
        matches->paths[matches->count++] = afs_path_keep(path);
    return rc;
}

/* Add the entries that match, or the one that is `exact` if that is given. */
static int add_listed(struct matches *found, const afs_path_t *parent,
                      const char *pattern, const afs_path_t *exact)
{
    const afs_path_t *entry;
    afs_dir_t *dir;
    int rc = afs_dir_open(parent, &dir);

    while (rc >= 0 && (rc = afs_dir_next(dir, &entry)) > 0) {
        if (exact ? !afsi_same_node(&entry->memo->node, &exact->memo->node)
                  : !afs_path_match(entry, pattern))
            continue;
        rc = add(found, entry);
        if (exact)
            break;
    }
    afs_dir_close(dir);
    return rc;
}

static int add_matches(struct matches *found, const afs_path_t *parent,
                       const char *pattern)
{
    afs_path_t *literal;
    int rc = afs_path_child(parent, pattern, &literal);

    if (rc == AFS_OK)
        rc = afs_exists(literal);
    /* Even a literal name is listed, to learn how the disc spells it. */
    if (rc > 0)
        rc = add_listed(found, parent, pattern, literal);
    else if (literal && !afsi_is_fatal(rc) && strpbrk(pattern, "*#"))
        rc = add_listed(found, parent, pattern, NULL);
    afs_path_free(literal);
    return rc;
}

/* Each directory counts once, or a loop would multiply the matches. */
static int descend(struct matches *matches, const char *pattern,
                   struct gaps *gaps)
{
    struct matches found = {0};
    struct afsi_table seen = {0};
    int rc = AFS_OK;

    for (size_t i = 0; i < matches->count && rc == AFS_OK; i++) {
        const struct afsi_node *node;

        rc = afsi_resolve(matches->paths[i], &node);
        if (rc < 0 || !afsi_is_dir(node) || afsi_table_get(&seen, node->id))
            continue;
        rc = afsi_table_put(&seen, node->id, 1);
        if (rc == AFS_OK)
            rc =
                note_gap(gaps, add_matches(&found, matches->paths[i], pattern));
    }
    afsi_table_clear(&seen);
    clear(matches);
    *matches = found;
    return rc;
}

int afs_glob(const afs_path_t *pattern, afs_glob_fn visit, void *context)
{
    struct matches matches = {0};
    struct gaps gaps = {0};
    int rc;

    if (!pattern || !visit)
        return afsi_null_argument();
    rc = afsi_about(pattern, afsi_ready(pattern->fs));
    if (rc == AFS_OK)
        rc = add(&matches, afsi_path_ancestor(pattern, 0));
    for (size_t depth = 1; depth <= pattern->depth && rc == AFS_OK; depth++)
        rc = descend(&matches, afs_path_part(pattern, depth), &gaps);
    if (rc == AFS_OK && !matches.count && !gaps.error)
        rc = afsi_about(pattern, afsi_fail(AFS_ERR_NOT_FOUND, "not found"));
    for (size_t i = 0; i < matches.count && rc == AFS_OK; i++)
        rc = visit(context, matches.paths[i]);
    clear(&matches);
    if (rc != AFS_OK || !gaps.error)
        return rc;
    afsi_error_restore(&gaps.words);
    return gaps.error;
}
