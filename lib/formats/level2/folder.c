/* Reading, searching and changing directories. */
#include "formats/level2/folder.h"
#include "formats/search.h"

static bool is_large(const struct l2_folder *folder)
{
    return folder->size > DIR_MAX_SIZE;
}

static void parse_usual(struct l2_folder *folder)
{
    struct dir *dir = &folder->dir;

    memcpy(dir->raw, folder->raw, MAX(folder->size, DIR_MIN_SIZE));
    afsi_dir_parse(dir, folder->size);
    folder->faults = dir->faults | (dir->has_lost ? DIR_BAD_LINK : 0U);
    folder->count = afsi_dir_certain_entries(dir);
    folder->total = dir->total;
    memcpy(folder->slots, dir->slots, dir->total * sizeof *dir->slots);
}

/* A change lays a large directory out afresh, so its free list is not read. */
static void parse_large(struct l2_folder *folder)
{
    const uint8_t *raw = folder->raw;
    const uint8_t *before = NULL;
    uint8_t seen[L2_FOLDER_SIZE / ENT_SIZE / 8 + 1] = {0};

    folder->count = 0;
    folder->faults = raw[DIR_SEQUENCE] == raw[folder->size - 1] ? 0 : DIR_TORN;
    for (uint32_t at = get_le16(raw + DIR_FIRST); at; at = get_le16(raw + at)) {
        if (at < DIR_SLOTS || at + ENT_SIZE >= folder->size ||
            get_bit(seen, at / ENT_SIZE) ||
            folder->count == (folder->size - DIR_MIN_SIZE) / ENT_SIZE) {
            folder->faults |= DIR_BAD_LINK;
            break;
        }
        if (before && afsi_name_order(before, raw + at + ENT_NAME) > 0)
            folder->faults |= DIR_UNSORTED;
        before = raw + at + ENT_NAME;
        put_bit(seen, at / ENT_SIZE, true);
        folder->slots[folder->count++] = (uint16_t)at;
    }
    if (folder->count != get_le16(raw + DIR_COUNT) || all_zero(raw, DIR_SLOTS))
        folder->faults |= DIR_BAD_LINK;
    folder->total = folder->count;
}

int afsi_l2_folder_load(struct level2 *disc, uint32_t sin,
                        struct l2_folder **out)
{
    struct l2_folder *folder;
    int rc;

    if (!disc->folder)
        disc->folder = afsi_alloc(1, sizeof *disc->folder);
    *out = folder = disc->folder;
    if (!folder)
        return AFS_ERR_NOMEM;
    if (sin && folder->sin == sin)
        return AFS_OK;
    folder->sin = 0;
    afsi_l2_chain_follow(disc, sin, &folder->chain);
    folder->size = MIN(folder->chain.size, L2_FOLDER_SIZE);
    memset(folder->raw, 0, DIR_MIN_SIZE);
    rc = afsi_l2_chain_read(disc, &folder->chain, 0, folder->raw, folder->size);
    if (rc < 0)
        return rc;
    if (is_large(folder))
        parse_large(folder);
    else
        parse_usual(folder);
    if (folder->size < folder->chain.size)
        folder->faults |= DIR_BAD_SIZE;
    folder->sin = sin;
    return AFS_OK;
}

void afsi_l2_folder_forget(struct level2 *disc)
{
    if (disc->folder)
        disc->folder->sin = 0;
}

static int refuse(const struct l2_folder *folder, unsigned faults)
{
    if (folder->chain.faults || !(folder->faults & faults))
        return afsi_l2_chain_refuse(&folder->chain);
    return afsi_fail(AFS_ERR_BROKEN_DIR,
                     "broken directory at SIN &%06" PRIX32 ": %s", folder->sin,
                     afsi_acorn_fault(folder->faults & faults)->message);
}

static int visit_slot(const struct l2_folder *folder, uint32_t slot,
                      afsi_entry_fn visit, void *context)
{
    char name[NAME_SIZE + 1];
    struct afsi_node node;

    afsi_name_unpad(folder->raw + slot + ENT_NAME, name);
    afsi_entry_decode(folder->raw + slot, &node);
    node.parent = folder->sin;
    node.slot = slot;
    return visit(context, name, &node);
}

int afsi_l2_folder_list(struct level2 *disc, uint32_t sin, afsi_entry_fn visit,
                        void *context)
{
    struct l2_folder *folder;
    int rc = afsi_l2_folder_load(disc, sin, &folder);

    for (uint32_t i = 0; rc == AFS_OK && i < folder->count; i++)
        if (folder->slots[i] + (uint32_t)ENT_SIZE <= folder->chain.sound)
            rc = visit_slot(folder, folder->slots[i], visit, context);
    return rc ? rc : refuse(folder, DIR_BROKEN);
}

int afsi_l2_folder_lookup(struct level2 *disc, uint32_t sin, const char *name,
                          struct afsi_node *node)
{
    const int rc = afsi_l2_folder_list(disc, sin, afsi_take_if_named,
                                       &(struct afsi_search){name, node});

    return rc > 0 ? AFS_OK : rc < 0 ? rc : AFS_ERR_NOT_FOUND;
}

uint32_t afsi_l2_folder_size(uint32_t count)
{
    const uint32_t sectors = l2_sectors_for(DIR_MIN_SIZE + count * ENT_SIZE);
    const uint32_t room = MAX(sectors * SECTOR, DIR_NEW_SIZE) - DIR_MIN_SIZE;

    return DIR_MIN_SIZE + room / ENT_SIZE * ENT_SIZE;
}

static int compare_entries(const void *a, const void *b)
{
    return afsi_name_order((const uint8_t *)a + ENT_NAME,
                           (const uint8_t *)b + ENT_NAME);
}

void afsi_l2_folder_build(uint8_t *raw, uint32_t size, const uint8_t *padded,
                          uint8_t *entries, uint32_t count)
{
    uint32_t link = DIR_FIRST;

    memset(raw, 0, size);
    memcpy(raw + DIR_NAME, padded, NAME_SIZE);
    put_le16(raw + DIR_COUNT, count);
    if (count)
        qsort(entries, count, ENT_SIZE, compare_entries);
    for (size_t i = 0, slots = (size - DIR_MIN_SIZE) / ENT_SIZE; i < slots;
         i++) {
        const uint32_t at = (uint32_t)(DIR_SLOTS + (slots - 1 - i) * ENT_SIZE);

        if (i < count)
            memcpy(raw + at + ENT_NAME, entries + i * ENT_SIZE + ENT_NAME,
                   ENT_SIZE - ENT_NAME);
        put_le16(raw + (i == count ? DIR_FREE : link), at);
        link = at + ENT_NEXT;
    }
}

int afsi_l2_folder_create(struct level2 *disc, const char *name,
                          enum l2_placing placing, uint32_t *sin)
{
    uint8_t raw[DIR_NEW_SIZE];
    uint8_t padded[NAME_SIZE];

    afsi_name_pad(padded, name);
    afsi_l2_folder_build(raw, sizeof raw, padded, NULL, 0);
    afsi_l2_folder_forget(disc);
    return afsi_l2_chain_create(disc, raw, sizeof raw, placing, sin);
}

static int load_to_change(struct level2 *disc, uint32_t sin,
                          struct l2_folder **folder)
{
    const int rc = afsi_l2_folder_load(disc, sin, folder);

    return rc != AFS_OK ? rc : refuse(*folder, DIR_UNCHANGEABLE);
}

static int save(struct level2 *disc, struct l2_folder *folder, uint8_t *raw,
                uint32_t size)
{
    raw[size - 1] = ++raw[DIR_SEQUENCE];
    folder->sin = 0;
    return afsi_l2_chain_write(disc, &folder->chain, 0, raw, size);
}

/* Lay out a large directory with one entry more, or without one slot. */
static int rebuild_large(struct level2 *disc, struct l2_folder *folder,
                         const uint8_t *added, uint32_t dropped)
{
    uint8_t *entries = afsi_alloc(folder->count + 1, ENT_SIZE);
    uint8_t header[DIR_SLOTS];
    size_t count = 0;

    if (!entries)
        return AFS_ERR_NOMEM;
    for (uint32_t i = 0; i < folder->count; i++)
        if (folder->slots[i] != dropped)
            memcpy(entries + count++ * ENT_SIZE, folder->raw + folder->slots[i],
                   ENT_SIZE);
    if (added)
        memcpy(entries + count++ * ENT_SIZE, added, ENT_SIZE);
    memcpy(header, folder->raw, sizeof header);
    afsi_l2_folder_build(folder->raw, folder->size, header + DIR_NAME, entries,
                         (uint32_t)count);
    folder->raw[DIR_SEQUENCE] = header[DIR_SEQUENCE];
    free(entries);
    return save(disc, folder, folder->raw, folder->size);
}

/* A client can list no more than 255 entries, however large the directory. */
static bool is_full(const struct l2_folder *folder)
{
    if (is_large(folder))
        return folder->count >= DIR_MAX_ENTRIES;
    return !get_le16(folder->raw + DIR_FREE) &&
           l2_sectors_for(folder->size) >= L2_GROWN_SECTORS;
}

static bool has_name(const struct l2_folder *folder, const uint8_t *entry)
{
    for (uint32_t i = 0; i < folder->count; i++)
        if (compare_entries(folder->raw + folder->slots[i], entry) == 0)
            return true;
    return false;
}

int afsi_l2_folder_insert(struct level2 *disc, uint32_t sin,
                          const uint8_t entry[ENT_SIZE])
{
    struct l2_folder *folder;
    int rc = load_to_change(disc, sin, &folder);

    if (rc != AFS_OK)
        return rc;
    if (has_name(folder, entry))
        return afsi_fail(AFS_ERR_BAD_NAME,
                         "the server could not tell that name "
                         "from another in the directory");
    if (is_full(folder))
        return afsi_fail(AFS_ERR_DIR_FULL,
                         "the directory is full, with %" PRIu32 " entries",
                         folder->count);
    if (is_large(folder))
        return rebuild_large(disc, folder, entry, 0);
    rc = afsi_dir_insert(&folder->dir, entry);
    return rc < 0 ? rc : save(disc, folder, folder->dir.raw, folder->dir.size);
}

int afsi_l2_folder_remove(struct level2 *disc, uint32_t sin, uint32_t slot)
{
    struct l2_folder *folder;
    const int rc = load_to_change(disc, sin, &folder);

    if (rc != AFS_OK)
        return rc;
    if (is_large(folder))
        return rebuild_large(disc, folder, NULL, slot);
    afsi_dir_unlink(&folder->dir, slot);
    return save(disc, folder, folder->dir.raw, folder->dir.size);
}

int afsi_l2_folder_patch(struct level2 *disc, uint32_t sin, uint32_t offset,
                         const uint8_t *bytes, uint32_t size)
{
    struct l2_folder *folder;
    const int rc = load_to_change(disc, sin, &folder);

    if (rc != AFS_OK)
        return rc;
    memcpy(folder->raw + offset, bytes, size);
    return save(disc, folder, folder->raw, folder->size);
}
