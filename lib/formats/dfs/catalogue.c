/* Parsing a catalogue, and judging whether it is one: DFS has no signature. */
#include "formats/dfs/catalogue.h"
#include "base/text.h"

/* The first sector has names, and the second the rest, 8 bytes for each file.
 */
enum {
    SLOT = 8,
    NAME_LENGTH = 7,
    LAST_SLOT = DFS_SECTOR + 5, /* 8 times the number of files */
    DISC_SIZE = DFS_SECTOR + 6, /* 10 bits, below the boot option */
    UNUSED_SIZE_BITS = 0xCC,
    TOP_BIT = 0x80,
    WATFORD_PART = 2 * DFS_SECTOR
};

/* A file's 16 bytes, with both halves put together. */
enum {
    FILE_DIRECTORY = 7, /* with the lock in its top bit */
    FILE_LOAD = 8,
    FILE_EXEC = 10,
    FILE_LENGTH = 12,
    FILE_HIGH = 14, /* two more bits each of start, load, length and exec */
    FILE_START = 15
};

static bool is_printable(int c)
{
    return c >= ' ' && c <= '~';
}

/* Both high bits mean the I/O processor, which the ROM shows as &FFFFxxxx. */
static uint32_t address(const uint8_t *low, uint32_t high)
{
    return get_le16(low) | (high == 3 ? 0xFFFF0000 : high << 16);
}

static void decode_name(struct dfs_file *file)
{
    size_t length = NAME_LENGTH;

    while (length > 1 && !(file->raw[length - 1] & ~(TOP_BIT | ' ')))
        length--;
    for (size_t i = 0; i < length; i++) {
        const int c = file->raw[i] & ~TOP_BIT;

        file->name[i] = (char)(c ? c : TOP_BIT);
        file->has_odd_name |= !is_printable(c);
    }
    file->directory = (char)(file->raw[FILE_DIRECTORY] & ~TOP_BIT);
    file->has_odd_name |= !is_printable(file->directory);
    if (!file->directory)
        file->directory = ' ';
}

static void decode(struct dfs_file *file, const uint8_t *slot)
{
    const uint8_t *raw = file->raw;
    uint32_t high;

    memcpy(file->raw, slot, SLOT);
    memcpy(file->raw + SLOT, slot + DFS_SECTOR, SLOT);
    decode_name(file);
    high = raw[FILE_HIGH];
    file->start = raw[FILE_START] | (high & 3) << 8;
    file->length = get_le16(raw + FILE_LENGTH) | (high >> 4 & 3) << 16;
    file->meta.load = address(raw + FILE_LOAD, high >> 2 & 3);
    file->meta.exec = address(raw + FILE_EXEC, high >> 6);
    file->meta.access = raw[FILE_DIRECTORY] & TOP_BIT ? AFS_ACCESS_LOCKED : 0U;
}

/* The new name is longer than any on the disc, so it is no other file's. */
static void rename_if_repeat(struct dfs_catalogue *catalogue, uint32_t index)
{
    struct dfs_file *file = &catalogue->files[index];
    const size_t length = strlen(file->name);

    for (const struct dfs_file *other = catalogue->files; other < file; other++)
        file->is_repeat |=
            afsi_upper(other->directory) == afsi_upper(file->directory) &&
            afsi_casecmp(other->name, file->name) == 0;
    if (file->is_repeat)
        snprintf(file->name + length, sizeof file->name - length, "~again%02u",
                 (unsigned)(index + 1) % 100);
}

static void add_files(struct dfs_catalogue *catalogue, const uint8_t *part)
{
    for (size_t at = SLOT; at <= part[LAST_SLOT]; at += SLOT) {
        decode(&catalogue->files[catalogue->count], part + at);
        rename_if_repeat(catalogue, catalogue->count++);
    }
}

/* A file in sector 2 may happen to start with Watford's mark. */
static bool is_watford(const uint8_t *raw,
                       const struct dfs_catalogue *catalogue)
{
    for (uint32_t i = 0; i < catalogue->count; i++)
        if (catalogue->files[i].length &&
            catalogue->files[i].start < DFS_CATALOGUE_SIZE / DFS_SECTOR)
            return false;
    return memcmp(raw + WATFORD_PART, "\xAA\xAA\xAA\xAA\xAA\xAA\xAA\xAA",
                  SLOT) == 0;
}

static bool decode_title(const uint8_t *raw, char *title)
{
    bool is_text = true;
    size_t length;

    for (size_t i = 0; i < DFS_TITLE_SIZE; i++)
        title[i] = (char)(raw[i < SLOT ? i : DFS_SECTOR + i - SLOT] & ~TOP_BIT);
    for (length = 0; title[length]; length++)
        is_text &= is_printable(title[length]);
    while (length && title[length - 1] == ' ')
        title[--length] = '\0';
    return is_text;
}

bool afsi_dfs_is_inside(const struct dfs_catalogue *catalogue,
                        const struct dfs_file *file)
{
    return !file->length || (file->start >= catalogue->first_data &&
                             dfs_end(file) <= catalogue->sectors);
}

/*
 * Publishers put control codes in titles and names, so a disc of a usual size
 * may have some. Any other size must be borne out by all the rest.
 */
static bool is_likely(const struct dfs_catalogue *catalogue, bool has_title)
{
    uint32_t sound = 0;

    for (uint32_t i = 0; i < catalogue->count; i++) {
        const struct dfs_file *file = &catalogue->files[i];

        sound += !file->has_odd_name && file->start >= catalogue->first_data &&
                 afsi_dfs_is_inside(catalogue, file);
    }
    if (catalogue->sectors != 40 * DFS_TRACK &&
        catalogue->sectors != 80 * DFS_TRACK)
        return has_title && sound && sound == catalogue->count;
    return catalogue->count ? 2 * sound >= catalogue->count : has_title;
}

enum dfs_likeness afsi_dfs_parse(const uint8_t raw[DFS_CATALOGUE_SIZE],
                                 struct dfs_catalogue *catalogue)
{
    const uint32_t sectors = get_be16(raw + DISC_SIZE) & 0x3FFU;
    bool has_title;

    memset(catalogue, 0, sizeof *catalogue);
    if (raw[LAST_SLOT] % SLOT || raw[DISC_SIZE] & UNUSED_SIZE_BITS ||
        sectors < 2)
        return DFS_IMPOSSIBLE;
    catalogue->sectors = sectors;
    catalogue->first_data = 2;
    has_title = decode_title(raw, catalogue->title);
    add_files(catalogue, raw);
    if (is_watford(raw, catalogue)) {
        catalogue->first_data = 4;
        catalogue->is_cut = raw[WATFORD_PART + LAST_SLOT] % SLOT != 0;
        if (!catalogue->is_cut)
            add_files(catalogue, raw + WATFORD_PART);
    }
    return is_likely(catalogue, has_title) ? DFS_LIKELY : DFS_POSSIBLE;
}
