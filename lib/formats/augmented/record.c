/* Keys, records, leader pages and extents, to and from their bytes. */
#include "formats/augmented/record.h"

#include "base/text.h"

enum { FORK_SHIFT = 23, PARENT_SIZE = KEY_NAME - KEY_PARENT };

struct aug_extent afsi_aug_get_extent(const uint8_t *raw)
{
    uint32_t start = get_be24(raw + EXTENT_START);

    return (struct aug_extent){start % MAX_UNITS, get_be16(raw + EXTENT_COUNT),
                               (uint8_t)(start >> FORK_SHIFT)};
}

void afsi_aug_put_extent(uint8_t *raw, struct aug_extent extent)
{
    put_be24(raw + EXTENT_START,
             extent.start | (uint32_t)extent.fork << FORK_SHIFT);
    put_be16(raw + EXTENT_COUNT, extent.count);
}

/* The list ends at the first extent with no units. */
static void get_extents(const uint8_t *raw, size_t most, struct aug_file *file)
{
    for (file->count = 0; file->count < most; file->count++) {
        struct aug_extent extent =
            afsi_aug_get_extent(raw + file->count * EXTENT_SIZE);

        if (!extent.count)
            break;
        file->extents[file->count] = extent;
    }
}

static void put_extents(uint8_t *raw, size_t most, const struct aug_file *file)
{
    for (size_t i = 0; i < MIN(most, file->count); i++)
        afsi_aug_put_extent(raw + i * EXTENT_SIZE, file->extents[i]);
}

static bool is_name(const uint8_t *bytes, size_t length)
{
    return length <= MAX_NAME && !memchr(bytes, 0, length);
}

/* Returns its length. */
static uint8_t put_name(uint8_t *raw, const char *name)
{
    uint8_t length = 0;

    for (; name[length]; length++)
        raw[length] = (uint8_t)name[length];
    return length;
}

static size_t name_length(const uint8_t *key)
{
    return MIN((size_t)key[KEY_LENGTH] - PARENT_SIZE, MAX_NAME);
}

void afsi_aug_put_key(uint8_t *key, uint32_t parent, const char *name)
{
    memset(key, 0, KEY_SIZE);
    put_be16(key + KEY_PARENT, parent);
    key[KEY_LENGTH] = (uint8_t)(PARENT_SIZE + put_name(key + KEY_NAME, name));
}

bool afsi_aug_key_is_good(const uint8_t *key)
{
    return is_name(key + KEY_NAME, (size_t)key[KEY_LENGTH] - PARENT_SIZE) &&
           get_be16(key + KEY_PARENT) != NO_ID;
}

int afsi_aug_compare_keys(const uint8_t *a, const uint8_t *b)
{
    size_t a_length = name_length(a);
    size_t b_length = name_length(b);
    int order = get_be16(a + KEY_PARENT) - get_be16(b + KEY_PARENT);

    for (size_t i = 0; !order && i < MIN(a_length, b_length); i++)
        order = afsi_upper(a[KEY_NAME + i]) - afsi_upper(b[KEY_NAME + i]);
    return order ? order : (int)a_length - (int)b_length;
}

static bool get_key(const uint8_t *key, uint8_t type, struct aug_entry *entry)
{
    *entry = (struct aug_entry){.type = type};
    entry->parent = get_be16(key + KEY_PARENT);
    memcpy(entry->name, key + KEY_NAME, name_length(key));
    return afsi_aug_key_is_good(key);
}

static bool get_lengths(const uint8_t *raw, struct aug_entry *entry)
{
    entry->length[DATA_FORK] = get_be32(raw);
    entry->length[RESOURCE_FORK] = get_be32(raw + 4);
    return MAX(entry->length[DATA_FORK], entry->length[RESOURCE_FORK]) <=
           AUG_MAX_LENGTH;
}

static void put_lengths(uint8_t *raw, const struct aug_entry *entry)
{
    put_be32(raw, entry->length[DATA_FORK]);
    put_be32(raw + 4, entry->length[RESOURCE_FORK]);
}

/* UINT32_MAX is never a file number, so that "the next number" cannot wrap. */
static bool is_good_file(const struct aug_entry *entry)
{
    return entry->name[0] && entry->number >= FIRST_FILE &&
           entry->number != UINT32_MAX;
}

static bool get_file_fields(const uint8_t *record, struct aug_entry *entry)
{
    entry->flags = record[FILE_FLAGS];
    entry->number = get_be32(record + FILE_NUMBER);
    entry->finder_type = get_be32(record + FILE_FINDER_TYPE);
    entry->finder_flags = get_be16(record + FILE_FINDER_FLAGS);
    entry->created = get_be32(record + FILE_CREATED);
    entry->modified = get_be32(record + FILE_MODIFIED);
    return get_lengths(record + FILE_LENGTHS, entry) && is_good_file(entry);
}

static bool get_directory_fields(const uint8_t *record, struct aug_entry *entry)
{
    entry->number = get_be16(record + DIR_ID);
    entry->created = entry->modified = get_be32(record + DIR_CREATED);
    entry->flags = record[DIR_FLAGS];
    entry->finder_flags = get_be16(record + DIR_FINDER_FLAGS);
    return entry->name[0] && entry->number != ROOT_ID && entry->number != NO_ID;
}

static bool get_thread_fields(const uint8_t *record, struct aug_entry *entry)
{
    const uint8_t *name = record + THREAD_NAME + 1;
    size_t length = record[THREAD_NAME];

    if (entry->name[0] || !is_name(name, length))
        return false;
    entry->number = entry->parent;
    entry->parent = get_be16(record + THREAD_PARENT);
    memcpy(entry->name, name, length);
    if (entry->number == ROOT_ID)
        return entry->parent == NO_ID && !length;
    return entry->parent != NO_ID && length;
}

bool afsi_aug_get_record(const uint8_t *record, struct aug_entry *entry)
{
    if (!get_key(record + RECORD_KEY, record[RECORD_TYPE], entry) ||
        get_be16(record + RECORD_POINTER))
        return false;
    switch (entry->type) {
    case TYPE_DIRECTORY:
        return get_directory_fields(record, entry);
    case TYPE_FILE:
        return get_file_fields(record, entry);
    case TYPE_THREAD:
        return get_thread_fields(record, entry);
    default:
        return false;
    }
}

static void start_record(uint8_t *record, uint8_t type, uint32_t parent,
                         const char *name)
{
    memset(record, 0, RECORD_SIZE);
    afsi_aug_put_key(record + RECORD_KEY, parent, name);
    record[RECORD_TYPE] = type;
}

void afsi_aug_put_directory(uint8_t *record, const struct aug_entry *entry)
{
    start_record(record, TYPE_DIRECTORY, entry->parent, entry->name);
    put_be16(record + DIR_ID, entry->number);
    put_be32(record + DIR_CREATED, entry->modified);
    record[DIR_FLAGS] = entry->flags;
    put_be16(record + DIR_FINDER_FLAGS, entry->finder_flags);
}

void afsi_aug_put_thread(uint8_t *record, const struct aug_entry *entry)
{
    start_record(record, TYPE_THREAD, entry->number, "");
    put_be16(record + THREAD_PARENT, entry->parent);
    record[THREAD_NAME] = put_name(record + THREAD_NAME + 1, entry->name);
}

bool afsi_aug_get_file(const uint8_t *record, struct aug_file *file)
{
    get_extents(record + FILE_EXTENTS, RECORD_EXTENTS, file);
    return afsi_aug_get_record(record, &file->entry);
}

static uint8_t flags_of(const struct aug_file *file)
{
    return (uint8_t)((file->entry.flags & ~FLAG_OVERFLOW) |
                     (file->count > RECORD_EXTENTS ? FLAG_OVERFLOW : 0));
}

void afsi_aug_put_file(uint8_t *record, const struct aug_file *file)
{
    const struct aug_entry *entry = &file->entry;

    start_record(record, TYPE_FILE, entry->parent, entry->name);
    record[FILE_FLAGS] = flags_of(file);
    put_be32(record + FILE_NUMBER, entry->number);
    put_be32(record + FILE_FINDER_TYPE, entry->finder_type);
    put_be16(record + FILE_FINDER_FLAGS, entry->finder_flags);
    put_be32(record + FILE_CREATED, entry->created);
    put_be32(record + FILE_MODIFIED, entry->modified);
    put_lengths(record + FILE_LENGTHS, entry);
    put_extents(record + FILE_EXTENTS, RECORD_EXTENTS, file);
}

bool afsi_aug_get_leader(const uint8_t *page, uint32_t number,
                         struct aug_file *file)
{
    struct aug_entry *entry = &file->entry;
    bool good = get_key(page + LEADER_KEY, TYPE_FILE, entry);

    entry->number = number;
    entry->flags = page[LEADER_FLAGS];
    entry->finder_flags = get_be16(page + LEADER_FINDER_FLAGS);
    entry->created = entry->modified = get_be32(page + LEADER_MODIFIED);
    memcpy(entry->private_bytes, page + LEADER_PRIVATE, PRIVATE_SIZE);
    get_extents(page + LEADER_EXTENTS, MAX_EXTENTS, file);
    return get_lengths(page + LEADER_LENGTHS, entry) && good &&
           is_good_file(entry);
}

void afsi_aug_put_leader(uint8_t *page, const struct aug_file *file)
{
    const struct aug_entry *entry = &file->entry;

    memset(page, 0, BLOCK_DATA);
    afsi_aug_put_key(page + LEADER_KEY, entry->parent, entry->name);
    page[LEADER_FLAGS] = flags_of(file);
    put_be16(page + LEADER_FINDER_FLAGS, entry->finder_flags);
    put_be32(page + LEADER_MODIFIED, entry->modified);
    put_lengths(page + LEADER_LENGTHS, entry);
    memcpy(page + LEADER_PRIVATE, entry->private_bytes, PRIVATE_SIZE);
    put_extents(page + LEADER_EXTENTS, MAX_EXTENTS, file);
}
