/*
 * List a disc of any format as a tree, even if it is damaged.
 *
 *     tree IMAGE
 */
#include <afs/afs.h>

#include <inttypes.h>
#include <stdio.h>

static int print_object(const afs_path_t *path)
{
    struct afs_stat stat = AFS_STAT_INIT;
    char access[AFS_ACCESS_BUFFER];
    char name[4 * AFS_NAME_BUFFER];
    int rc = afs_get_stat(path, &stat);

    if (rc < 0)
        return rc;
    /* A name is raw bytes from the disc, which a terminal might obey. */
    afs_escape(afs_path_name(path), name, sizeof name);
    printf("%-7s %9" PRIu64 "  %*s%s\n", afs_access_text(stat.access, access),
           stat.length, 2 * (int)afs_path_depth(path), "", name);
    return AFS_OK;
}

static int visit(void *context, const afs_path_t *path, int event)
{
    int *failures = context;

    if (event == AFS_WALK_LEAVE)
        return 0;
    if (event < 0 || print_object(path) < 0) {
        fprintf(stderr, "tree: %s\n", afs_last_error());
        ++*failures;
    }
    return 0;
}

int main(int argc, char **argv)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    afs_path_t *root = NULL;
    int failures = 0;
    afs_t *fs;
    int rc;

    if (argc != 2) {
        fputs("usage: tree IMAGE\n", stderr);
        return 2;
    }
    options.flags = AFS_OPEN_READ_ONLY;
    rc = afs_open(argv[1], &options, &fs);
    if (rc == AFS_OK)
        rc = afs_path_new(fs, "", &root);
    if (rc == AFS_OK)
        rc = afs_walk(root, visit, &failures);
    if (rc < 0)
        fprintf(stderr, "tree: %s\n", afs_last_error());
    afs_path_free(root);
    afs_discard(fs);
    return rc < 0 || failures;
}
