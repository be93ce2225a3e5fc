/*
 * Make a disc, store a file on it, and read the file back.
 *
 *     hello IMAGE
 */
#include <afs/afs.h>

#include <stdio.h>

static int store(const char *image)
{
    static const char text[] = "Hello, Econet!";
    afs_path_t *path = NULL;
    afs_t *fs;
    int rc = afs_create(image, NULL, &fs);

    if (rc == AFS_OK)
        rc = afs_path_new(fs, "Hello", &path);
    if (rc == AFS_OK)
        rc = afs_write_bytes(path, text, sizeof text - 1, NULL);
    /* Nothing reaches the image until this commits it. */
    if (rc == AFS_OK)
        rc = afs_flush(fs);
    if (rc < 0)
        fprintf(stderr, "hello: %s\n", afs_last_error());
    afs_path_free(path);
    afs_discard(fs);
    return rc;
}

static int show(const char *image)
{
    afs_path_t *path = NULL;
    void *text = NULL;
    size_t size;
    afs_t *fs;
    int rc = afs_open(image, NULL, &fs);

    if (rc == AFS_OK)
        rc = afs_path_new(fs, "Hello", &path);
    if (rc == AFS_OK)
        rc = afs_read_bytes(path, &text, &size);
    if (rc == AFS_OK)
        printf("%s: %s\n", afs_path_text(path), (const char *)text);
    else
        fprintf(stderr, "hello: %s\n", afs_last_error());
    afs_free(text);
    afs_path_free(path);
    afs_discard(fs);
    return rc;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: hello IMAGE\n", stderr);
        return 2;
    }
    return store(argv[1]) < 0 || show(argv[1]) < 0;
}
