/* Paths, patterns, names and the other text that users type. */
#include "fuzz.h"

enum { MAX_FORMATS = 16 };

static afs_t *volumes[MAX_FORMATS];
static size_t volume_count;

static void set_up(void)
{
    static struct sample samples[MAX_FORMATS][MAX_SAMPLES];

    for (const char *name; (name = afs_format_name(volume_count));
         volume_count++) {
        struct sample *sample = samples[volume_count];

        make_samples(name, sample);
        require(afs_open_memory(sample->bytes, sample->size, NULL,
                                &volumes[volume_count]) == AFS_OK);
    }
}

static int accept_match(void *context, const afs_path_t *path)
{
    (void)context;
    require(afs_exists(path) == 1);
    return 0;
}

/* What is printed must parse back to the very same names. */
static void require_round_trip(afs_t *fs, afs_path_t *path)
{
    afs_path_t *again;

    for (const char *p = afs_path_text(path); *p; p++)
        require((uint8_t)*p >= ' ' && *p != 0x7F);
    require(afs_path_new(fs, afs_path_text(path), &again) == AFS_OK);
    require(afs_path_equal(path, again));
    require(strcmp(afs_path_name(path), afs_path_name(again)) == 0);
    require(afs_path_match(path, "*"));
    afs_glob(path, accept_match, NULL);
    afs_path_free(again);
    afs_path_free(path);
}

static void try_values(const char *text)
{
    char buffer[AFS_ACCESS_BUFFER];
    uint64_t bytes;
    uint32_t value;

    afs_capacity_parse(text, &bytes);
    if (afs_access_parse(text, &value) == AFS_OK)
        require(afs_access_parse(afs_access_text(value, buffer), &value) ==
                AFS_OK);
    if (afs_date_parse(text, &value) == AFS_OK)
        require(afs_date_from_seconds(afs_date_to_seconds(value, 0), NULL) ==
                value);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char text[AFS_NAME_BUFFER] = "";
    char name[AFS_NAME_BUFFER];
    afs_path_t *root;
    afs_path_t *path;
    uint32_t flags;
    afs_t *fs;

    if (!volume_count)
        set_up();
    if (size < 2 || size > sizeof text)
        return 0;
    fs = volumes[data[0] % volume_count];
    flags = data[0] & 0x80 ? AFS_NAME_DIRECTORY : 0;
    memcpy(text, data + 2, size - 2);
    try_values(text);
    if (afs_path_new(fs, text, &path) == AFS_OK)
        require_round_trip(fs, path);
    require(afs_path_new(fs, "", &root) == AFS_OK);
    if (afs_path_child(root, text, &path) == AFS_OK)
        require_round_trip(fs, path);
    afs_path_free(root);
    require(afs_name_fit(fs, text, flags,
                         (uint32_t)data[1] * data[1] * data[1] * data[1], name,
                         sizeof name) == AFS_OK);
    require(afs_name_check(fs, name, flags) == AFS_OK);
    return 0;
}
