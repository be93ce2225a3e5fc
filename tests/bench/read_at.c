/*
 * read_at COUNT: read 256 bytes that many times from a disc in memory, as an
 * emulator does. Two runs under valgrind, with different counts, give the cost
 * of one read in instructions and in allocations.
 */
#include <afs/afs.h>

#include <stdio.h>
#include <stdlib.h>

enum { IMAGE_SIZE = 4 << 20, FILE_SIZE = 1 << 20, FILES = 2 };

static void require(int rc)
{
    if (rc < 0) {
        fprintf(stderr, "%s\n", afs_last_error());
        exit(EXIT_FAILURE);
    }
}

int main(int argc, char **argv)
{
    static uint8_t image[IMAGE_SIZE];
    static uint8_t contents[FILE_SIZE];
    const unsigned long count = argc > 1 ? strtoul(argv[1], NULL, 10) : 0;
    afs_path_t *paths[FILES];
    uint8_t sector[256];
    size_t got;
    afs_t *fs;

    require(afs_create_memory(image, sizeof image, NULL, &fs));
    for (size_t i = 0; i < FILES; i++) {
        require(afs_path_new(fs, i ? "Games.Data" : "Games.Elite", &paths[i]));
        require(afs_mkdir(afs_path_parent(paths[i]), AFS_MKDIR_EXIST_OK, NULL));
        require(afs_write_bytes(paths[i], contents, sizeof contents, NULL));
    }
    require(afs_flush(fs));
    /* Two files by turns, all over each, so that no one-entry cache helps. */
    for (unsigned long i = 0; i < count; i++)
        require(afs_read_at(paths[i % FILES], i * 7919 * 256 % FILE_SIZE,
                            sector, sizeof sector, &got));
    for (size_t i = 0; i < FILES; i++)
        afs_path_free(paths[i]);
    afs_discard(fs);
    return EXIT_SUCCESS;
}
