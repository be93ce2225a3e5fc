/*
 * Directory backup information: a copy of each directory record, kept in file
 * storage so that the hierarchy outlives the directory area. Each group of
 * BACKUP_IDS has a node while it has a directory; they are chained in order.
 */
#include "formats/augmented/backup.h"

#include "formats/augmented/block.h"
#include "formats/augmented/record.h"
#include "formats/augmented/space.h"

static size_t place_of(uint32_t id)
{
    return BACKUP_RECORDS + id % BACKUP_IDS * DIR_SIZE;
}

bool afsi_aug_get_backup(const uint8_t *node, uint32_t id,
                         struct aug_entry *entry)
{
    const uint8_t *record = node + place_of(id);

    return record[RECORD_TYPE] == TYPE_DIRECTORY &&
           afsi_aug_get_record(record, entry) && entry->number == id;
}

static int broken_chain(uint32_t block)
{
    return afsi_fail(AFS_ERR_CORRUPT,
                     "the directory backup information is damaged at block "
                     "%" PRIu32,
                     block);
}

int afsi_aug_backups_reset(struct aug *fs)
{
    free(fs->backups);
    fs->backups = afsi_alloc(BACKUP_GROUPS, sizeof *fs->backups);
    return fs->backups ? AFS_OK : AFS_ERR_NOMEM;
}

static int follow_chain(struct aug *fs)
{
    uint8_t raw[UNIT_SIZE];
    uint32_t least = 0;

    for (uint32_t block = fs->info.backup; block;
         block = get_be32(raw + TAG_SIZE + BACKUP_NEXT)) {
        uint32_t group;
        int rc;

        if (block % UNIT_BLOCKS || !aug_in_storage(fs, block / UNIT_BLOCKS, 1))
            return broken_chain(block);
        rc = afsi_store_read(fs->store, aug_offset(block), raw, sizeof raw);
        if (rc < 0)
            return rc;
        group = afsi_aug_get_tag(raw).sequence / UNIT_BLOCKS;
        if (group < least || group >= BACKUP_GROUPS ||
            !afsi_aug_has_tags(raw, UNIT_BLOCKS, aug_backup_tag(group)))
            return broken_chain(block);
        fs->backups[group] = block / UNIT_BLOCKS;
        least = group + 1;
    }
    return AFS_OK;
}

int afsi_aug_backups_load(struct aug *fs)
{
    int rc;

    if (fs->backups)
        return AFS_OK;
    rc = afsi_aug_backups_reset(fs);
    if (rc == AFS_OK)
        rc = follow_chain(fs);
    if (rc < 0) {
        free(fs->backups);
        fs->backups = NULL;
    }
    return rc;
}

int afsi_aug_backup_read(struct aug *fs, uint32_t group, uint8_t *node)
{
    int rc = afsi_aug_read_blocks(fs, fs->backups[group] * UNIT_BLOCKS,
                                  UNIT_BLOCKS, aug_backup_tag(group), node);

    return MIN(rc, 0);
}

/* The block of the first node of this group or a later one, or 0. */
static uint32_t first_from(const struct aug *fs, uint32_t group)
{
    while (group < BACKUP_GROUPS && !fs->backups[group])
        group++;
    return group < BACKUP_GROUPS ? fs->backups[group] * UNIT_BLOCKS : 0;
}

static int write_node(struct aug *fs, uint32_t group, uint8_t *node)
{
    put_be32(node + BACKUP_NEXT, first_from(fs, group + 1));
    return afsi_aug_write_blocks(fs, fs->backups[group] * UNIT_BLOCKS,
                                 UNIT_BLOCKS, aug_backup_tag(group), node);
}

/* Note that a group's node is now in this unit, or nowhere. */
static int relink(struct aug *fs, uint32_t group, uint32_t unit)
{
    uint8_t node[UNIT_DATA];
    int rc;

    fs->backups[group] = unit;
    fs->info.backup = first_from(fs, 0);
    while (group && !fs->backups[group - 1])
        group--;
    if (!group)
        return AFS_OK;
    rc = afsi_aug_backup_read(fs, group - 1, node);
    return rc < 0 ? rc : write_node(fs, group - 1, node);
}

static int write_in_new_place(struct aug *fs, uint32_t group, uint8_t *node)
{
    uint32_t unit;
    int rc = afsi_aug_allocate_last(fs, &unit);

    if (rc == AFS_OK)
        rc = relink(fs, group, unit);
    return rc < 0 ? rc : write_node(fs, group, node);
}

static int drop_node(struct aug *fs, uint32_t group)
{
    int rc = afsi_aug_release(fs, fs->backups[group], 1);

    if (rc == AFS_OK)
        rc = afsi_aug_clear_first_tag(fs, fs->backups[group]);
    return rc < 0 ? rc : relink(fs, group, 0);
}

int afsi_aug_backup_put(struct aug *fs, uint32_t id,
                        const struct aug_entry *entry)
{
    uint32_t group = id / BACKUP_IDS;
    uint8_t record[RECORD_SIZE] = {0};
    uint8_t node[UNIT_DATA] = {0};
    int rc = afsi_aug_backups_load(fs);

    if (rc == AFS_OK && fs->backups[group])
        rc = afsi_aug_backup_read(fs, group, node);
    if (rc < 0)
        return rc;
    if (entry)
        afsi_aug_put_directory(record, entry);
    memcpy(node + place_of(id), record, DIR_SIZE);
    if (!fs->backups[group])
        return entry ? write_in_new_place(fs, group, node) : AFS_OK;
    if (all_zero(node + BACKUP_RECORDS, UNIT_DATA - BACKUP_RECORDS))
        return drop_node(fs, group);
    return write_node(fs, group, node);
}

int afsi_aug_backups_evict(struct aug *fs)
{
    uint8_t node[UNIT_DATA];
    int rc = afsi_aug_backups_load(fs);
    int moved = 0;

    for (uint32_t group = 0; group < BACKUP_GROUPS && rc == AFS_OK; group++) {
        if (!fs->backups[group] || fs->backups[group] >= fs->space.fence)
            continue;
        rc = afsi_aug_backup_read(fs, group, node);
        if (rc == AFS_OK)
            rc = write_in_new_place(fs, group, node);
        moved++;
    }
    return rc < 0 ? rc : moved;
}
