/*
 * Layouts and ddrescue maps. The input gives a layout, and then the numbers and
 * characters of a map's text. Whatever is read must be what was stored.
 */
#include "fuzz.h"

enum { HEAD = 3, MOST_HEADER = 2048, MOST_TEXT = 4096 };

static struct sample samples[MAX_SAMPLES];

static size_t spread(uint8_t *image, const struct sample *disc, size_t header,
                     uint32_t layout)
{
    for (size_t n = 0; n < disc->size; n++)
        image[header + (layout == AFS_LAYOUT_PLAIN ? n
                        : layout == AFS_LAYOUT_SPARE_BYTES
                            ? 2 * n
                            : n + n / 256 * 256)] = disc->bytes[n];
    return header + disc->size * (layout == AFS_LAYOUT_PLAIN ? 1 : 2);
}

/* A byte above 127 stands for a whole line, so that many maps are valid. */
static void write_map(char *text, const uint8_t *data, size_t size)
{
    size_t used = 0;
    size_t position = 0;

    for (size_t i = 0; i < size && used < MOST_TEXT - 64; i++) {
        const size_t length = (size_t)(data[i] & 15) << (data[i] >> 4 & 3) * 4;

        if (data[i] < 128) {
            text[used++] = (char)data[i];
            continue;
        }
        used += (size_t)snprintf(text + used, 64, "%zu 0x%zX %c\n", position,
                                 length, data[i] & 64 ? '+' : '-');
        position += length;
    }
    text[used] = '\0';
}

static int compare_file(void *sound, const afs_path_t *path, int event)
{
    afs_path_t *twin = NULL;
    void *bytes[2] = {NULL, NULL};
    size_t sizes[2];

    if (event == AFS_WALK_FILE &&
        afs_read_bytes(path, &bytes[0], &sizes[0]) == AFS_OK &&
        afs_path_new(sound, afs_path_text(path), &twin) == AFS_OK &&
        afs_read_bytes(twin, &bytes[1], &sizes[1]) == AFS_OK)
        require(sizes[0] == sizes[1] &&
                memcmp(bytes[0], bytes[1], sizes[0]) == 0);
    afs_free(bytes[0]);
    afs_free(bytes[1]);
    afs_path_free(twin);
    return 0;
}

static void compare_files(afs_t *fs)
{
    afs_path_t *root;
    afs_t *sound;

    require(afs_open_memory(samples->bytes, samples->size, NULL, &sound) ==
            AFS_OK);
    require(afs_path_new(fs, "", &root) == AFS_OK);
    afs_walk(root, compare_file, sound);
    afs_path_free(root);
    afs_discard(sound);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    char text[MOST_TEXT];
    uint8_t *image;
    size_t length;
    afs_t *fs;

    if (!samples->size)
        make_samples("acorn", samples);
    if (size < HEAD)
        return 0;
    image = calloc(MOST_HEADER + 2 * samples->size, 1);
    require(image);
    length =
        spread(image, samples, (size_t)(data[0] | data[1] << 8) % MOST_HEADER,
               AFS_LAYOUT_PLAIN + data[2] % 3);
    write_map(text, data + HEAD, size - HEAD);
    options.bad_sector_map = *text ? text : NULL;
    if (afs_open_memory(image, length, &options, &fs) == AFS_OK) {
        compare_files(fs);
        if (afs_repair(fs, NULL) == AFS_OK)
            require(afs_check(fs, NULL) == AFS_OK);
        afs_discard(fs);
    } else {
        require(*text);
    }
    free(image);
    return 0;
}
