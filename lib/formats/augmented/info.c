/* The two copies of the volume information, and finding a volume by them. */
#include "formats/augmented/info.h"

#include "formats/augmented/block.h"
#include "formats/augmented/node.h"
#include "formats/augmented/record.h"
#include "formats/augmented/tables.h"
#include "formats/remains.h"

/* One copy, as it was read. */
struct copy {
    bool good;
    bool tagged;
    struct aug_info info;
    uint8_t raw[BLOCK_DATA];
};

static uint32_t last_block(uint32_t units)
{
    return units * UNIT_BLOCKS - 1;
}

static struct aug_tag tag_at(uint32_t block)
{
    return (struct aug_tag){FILE_INFO, DATA_FORK, block != INFO_BLOCK};
}

struct aug_info afsi_aug_new_info(uint32_t units, uint32_t date)
{
    return (struct aug_info){.created = date,
                             .nodes =
                                 MIN(DIV_UP(units, UNITS_PER_NODE), MAX_NODES),
                             .next_dir = ROOT_ID + 1,
                             .units = units,
                             .clump = UNIT_DATA,
                             .next_file = FIRST_FILE,
                             .title = "Untitled"};
}

static bool has_constants(const uint8_t *raw)
{
    return get_be16(raw + INFO_SIGNATURE) == SIGNATURE &&
           get_be16(raw + INFO_ROOT) == ROOT_BLOCK &&
           get_be16(raw + INFO_DIR_BLOCKS) % UNIT_BLOCKS == 0 &&
           get_be32(raw + INFO_UNIT_SIZE) == UNIT_DATA &&
           get_be16(raw + INFO_TABLE) == TABLE_UNIT * UNIT_BLOCKS &&
           get_be16(raw + INFO_TABLE_BLOCKS) == UNIT_BLOCKS &&
           get_be16(raw + INFO_EXPANSIONS) == 0;
}

static bool decode(const uint8_t *raw, struct aug_info *info)
{
    *info = (struct aug_info){.created = get_be32(raw + INFO_CREATED),
                              .backed_up = get_be32(raw + INFO_BACKED_UP),
                              .attributes = get_be16(raw + INFO_ATTRIBUTES),
                              .files = get_be16(raw + INFO_FILES),
                              .nodes = get_be16(raw + INFO_DIR_BLOCKS) /
                                       (uint32_t)UNIT_BLOCKS,
                              .free_node = get_be16(raw + INFO_FREE_NODE),
                              .next_dir = get_be16(raw + INFO_NEXT_DIR),
                              .backup = get_be32(raw + INFO_BACKUP),
                              .units = get_be32(raw + INFO_UNITS),
                              .clump = get_be32(raw + INFO_CLUMP),
                              .next_file = get_be32(raw + INFO_NEXT_FILE),
                              .free_units = get_be32(raw + INFO_FREE_UNITS)};
    memcpy(info->title, raw + INFO_TITLE + 1, MIN(raw[INFO_TITLE], MAX_TITLE));
    return has_constants(raw) && raw[INFO_TITLE] <= MAX_TITLE &&
           info->units >= MIN_UNITS && info->units <= MAX_UNITS &&
           info->nodes && info->nodes <= MAX_NODES &&
           ROOT_UNIT + info->nodes < info->units &&
           info->next_file >= FIRST_FILE && info->next_dir != ROOT_ID;
}

static void encode(const struct aug_info *info, uint8_t *raw)
{
    memset(raw, 0, BLOCK_DATA);
    put_be16(raw + INFO_SIGNATURE, SIGNATURE);
    put_be32(raw + INFO_CREATED, info->created);
    put_be32(raw + INFO_BACKED_UP, info->backed_up);
    put_be16(raw + INFO_ATTRIBUTES, info->attributes);
    put_be16(raw + INFO_FILES, info->files);
    put_be16(raw + INFO_ROOT, ROOT_BLOCK);
    put_be16(raw + INFO_DIR_BLOCKS, info->nodes * UNIT_BLOCKS);
    put_be16(raw + INFO_FREE_NODE, info->free_node);
    put_be16(raw + INFO_NEXT_DIR, info->next_dir);
    put_be32(raw + INFO_BACKUP, info->backup);
    put_be32(raw + INFO_UNITS, info->units);
    put_be32(raw + INFO_UNIT_SIZE, UNIT_DATA);
    put_be32(raw + INFO_CLUMP, info->clump);
    put_be16(raw + INFO_TABLE, TABLE_UNIT * UNIT_BLOCKS);
    put_be16(raw + INFO_TABLE_BLOCKS, UNIT_BLOCKS);
    put_be32(raw + INFO_NEXT_FILE, info->next_file);
    put_be32(raw + INFO_FREE_UNITS, info->free_units);
    raw[INFO_TITLE] = (uint8_t)strlen(info->title);
    memcpy(raw + INFO_TITLE + 1, info->title, raw[INFO_TITLE]);
}

static int read_copy(struct aug *fs, uint32_t block, struct copy *copy)
{
    int rc = afsi_aug_read_blocks(fs, block, 1, tag_at(block), copy->raw);

    copy->tagged = rc > 0;
    copy->good = rc >= 0 && decode(copy->raw, &copy->info) &&
                 (block == INFO_BLOCK || block == last_block(copy->info.units));
    return MIN(rc, 0);
}

/* Returns 1 if the startup area or the root node is tagged as ours. */
static int has_fixed_tags(struct aug *fs)
{
    const struct aug_tag startup = {FILE_STARTUP, DATA_FORK, 0};
    uint8_t data[UNIT_DATA];
    int rc = afsi_aug_read_blocks(fs, 0, UNIT_BLOCKS, startup, data);

    return rc ? rc
              : afsi_aug_read_blocks(fs, ROOT_BLOCK, UNIT_BLOCKS,
                                     aug_node_tag(ROOT_BLOCK), data);
}

static bool looks_tagged(const uint8_t *unit)
{
    struct aug_tag tag = afsi_aug_get_tag(unit);

    return tag.file && tag.sequence % UNIT_BLOCKS == 0 &&
           afsi_aug_has_tags(unit, UNIT_BLOCKS, tag);
}

/* Whether a unit is a node or a leader page that says it belongs just here. */
static bool is_in_place(const uint8_t *bytes, uint32_t unit)
{
    const struct aug_tag tag = afsi_aug_get_tag(bytes);
    struct aug_file file;

    if (unit >= ROOT_UNIT &&
        afsi_aug_has_tags(bytes, UNIT_BLOCKS, aug_node_tag(unit * UNIT_BLOCKS)))
        return true;
    return tag.file >= FIRST_FILE && tag.fork == DATA_FORK && !tag.sequence &&
           afsi_aug_get_leader(bytes + TAG_SIZE, tag.file, &file) &&
           file.count && file.extents[0].start == unit;
}

/*
 * Look through the image for the second copy. Returns 1 if it has tags, and
 * sets *placed if they show that the volume starts where the image does.
 */
static int search(struct aug *fs, uint32_t units, struct copy *second,
                  bool *placed)
{
    bool tagged = false;

    for (uint32_t unit = 0; unit < units && !second->good; unit++) {
        const uint8_t *bytes = fs->batch + aug_bytes(unit % BATCH_UNITS);
        uint32_t block = last_block(unit + 1);
        int rc = AFS_OK;

        if (unit % BATCH_UNITS == 0)
            rc = afsi_store_read(fs->store, aug_bytes(unit), fs->batch,
                                 sizeof fs->batch);
        if (rc == AFS_OK && block != INFO_BLOCK &&
            afsi_aug_has_tags(bytes + UNIT_SIZE - BLOCK_SIZE, 1, tag_at(block)))
            rc = read_copy(fs, block, second);
        if (rc < 0)
            return rc;
        tagged = tagged || looks_tagged(bytes);
        *placed = *placed || is_in_place(bytes, unit);
    }
    return tagged;
}

static const char *fault_of(const struct copy *first, const struct copy *second)
{
    if (!first->good || !first->tagged)
        return "the first copy of the volume information is damaged";
    if (!second->good || !second->tagged)
        return "the second copy of the volume information is damaged or "
               "missing";
    if (first->info.attributes & VOLUME_OPEN)
        return "the volume information says that it was never unmounted";
    if (memcmp(first->raw, second->raw, BLOCK_DATA) != 0)
        return "the two copies of the volume information differ";
    return NULL;
}

/* Read the first copy, and the second where it says or at the image's end. */
static int read_copies(struct aug *fs, uint32_t units, struct copy *first,
                       struct copy *second)
{
    int rc = read_copy(fs, INFO_BLOCK, first);

    if (rc == AFS_OK && first->good)
        rc = read_copy(fs, last_block(first->info.units), second);
    if (rc == AFS_OK && !second->good) {
        rc = read_copy(fs, last_block(units), second);
        /* With no tag it may be an earlier volume's. With one, it is right
           about the size, and the first copy is not. */
        second->good = second->good && second->tagged;
        first->good = first->good && !second->good;
    }
    return rc;
}

/*
 * Only traces of a volume were found. It may start further into the image, have
 * padding between its blocks, or have been formatted over. Record a doubt,
 * unless the traces are where they belong and no other header starts the image.
 */
static int doubt_if_displaced(struct aug *fs, bool placed)
{
    int rc = placed ? afsi_starts_with_header(fs->store) : 1;

    if (rc > 0)
        fs->doubt = "the image has the tags of an Augmented volume, but does "
                    "not start as one";
    return MIN(rc, AFS_OK);
}

int afsi_aug_info_load(struct aug *fs, bool salvage)
{
    uint32_t units =
        (uint32_t)MIN(afsi_store_size(fs->store) / UNIT_SIZE, MAX_UNITS);
    struct copy first = {0};
    struct copy second = {0};
    bool placed = false;
    bool landmark;
    int rc = units < MIN_UNITS ? AFS_ERR_UNKNOWN_FORMAT
                               : read_copies(fs, units, &first, &second);

    if (rc < 0)
        return rc;
    /* One copy alone may be left over from before the disc was reused. */
    rc = first.good && second.good ? 1 : has_fixed_tags(fs);
    landmark = rc > 0;
    if (rc >= 0 && salvage && !first.good && !second.good)
        rc = search(fs, units, &second, &placed);
    if (rc < 0)
        return rc;
    if (!rc && !(salvage && (first.good || second.good)))
        return AFS_ERR_UNKNOWN_FORMAT;
    placed = placed || first.good || second.good;
    rc = landmark && placed ? AFS_OK : doubt_if_displaced(fs, placed);
    if (rc < 0)
        return rc;
    if (first.good || second.good) {
        fs->info = first.good ? first.info : second.info;
        fs->info_fault = fault_of(&first, &second);
        return AFS_OK;
    }
    fs->info_fault = "both copies of the volume information are damaged";
    if (!salvage)
        return afsi_fail(AFS_ERR_INFO_SECTOR, "%s; the disc needs repair",
                         fs->info_fault);
    fs->guessed = true;
    fs->info = afsi_aug_new_info(units, 0);
    return AFS_OK;
}

int afsi_aug_commit(struct aug *fs)
{
    const uint32_t blocks[] = {INFO_BLOCK, last_block(fs->info.units)};
    uint8_t raw[BLOCK_DATA];
    int rc = afsi_aug_space_save(fs);

    encode(&fs->info, raw);
    for (size_t i = 0; i < COUNT_OF(blocks) && rc == AFS_OK; i++)
        rc = afsi_aug_write_blocks(fs, blocks[i], 1, tag_at(blocks[i]), raw);
    return rc;
}

int afsi_aug_set_title(struct aug_info *info, const char *title)
{
    size_t length = strlen(title);
    bool good = length && length <= MAX_TITLE;

    for (size_t i = 0; i < length && good; i++)
        good = title[i] >= ' ' && title[i] <= '~' && title[i] != ':';
    if (!good)
        return afsi_fail(AFS_ERR_DISC_NAME,
                         "a volume's name must have 1 to %d printable ASCII "
                         "characters, and no colon",
                         MAX_TITLE);
    memmove(info->title, title, length + 1);
    return AFS_OK;
}

int afsi_aug_refuse_locked(const struct aug *fs)
{
    if (fs->info.attributes & VOLUME_LOCKED)
        return afsi_fail(AFS_ERR_READ_ONLY, "the volume is marked as locked");
    return AFS_OK;
}
