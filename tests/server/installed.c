/* What a newcomer writes first. It is built against an installed libafs. */
#include <afs/afs.h>

#include <stdio.h>

int main(int argc, char **argv)
{
    static const char greeting[] = "Hello from C\r";
    afs_path_t *path = NULL;
    afs_t *fs = NULL;
    int rc = afs_open(argc > 1 ? argv[1] : NULL, NULL, &fs);

    if (rc == AFS_OK)
        rc = afs_path_new(fs, "$.GAMES.Hello", &path);
    if (rc == AFS_OK)
        rc = afs_write_bytes(path, greeting, sizeof greeting - 1, NULL);
    afs_path_free(path);
    if (rc == AFS_OK)
        rc = afs_close(fs);
    if (rc < 0)
        fprintf(stderr, "%s\n", afs_last_error());
    return rc < 0;
}
