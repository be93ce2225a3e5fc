/*
 * Finding every object on a volume, with no help from the index nodes.
 *
 * A directory is known from its record, its backup or its thread, and a file
 * from its record or its leader page. Where they differ, they are believed in
 * that order. The backup and the thread are called a directory's witnesses.
 *
 * 1. The backups, and then the threads, say which directories there are.
 * 2. The leaves give the files, and the directory records that no witness
 *    contradicts.
 * 3. A record that contradicts its witness wins, if its parent exists.
 * 4. A leader page that no record led to is a lost file.
 */
#include "formats/augmented/upkeep/scavenge.h"

#include "formats/augmented/backup.h"
#include "formats/augmented/block.h"
#include "formats/augmented/record.h"
#include "formats/augmented/upkeep/catalog.h"
#include "formats/augmented/upkeep/inventory.h"
#include "formats/augmented/upkeep/pieces.h"
#include "formats/augmented/upkeep/survey.h"

typedef int (*take_fn)(struct aug_inventory *inventory, const uint8_t *record);

static int read_unit(struct aug_inventory *inventory, uint32_t unit,
                     uint8_t *data)
{
    struct aug *fs = inventory->fs;
    int rc = afsi_store_read(fs->store, aug_bytes(unit), fs->batch, UNIT_SIZE);

    afsi_aug_unpack_unit(fs->batch, data);
    return rc;
}

static bool is_directory_unit(const struct aug_label *label, uint32_t fork)
{
    return label->file == FILE_DIRECTORY && label->fork == fork &&
           label->first && !label->free;
}

/* Tags can show that the area is longer than it is said to be. */
static bool is_node(const struct aug_inventory *inventory, uint32_t unit)
{
    const struct aug_label *label = &inventory->survey.labels[unit];

    return unit < aug_first_unit(inventory->fs) ||
           (is_directory_unit(label, DATA_FORK) &&
            label->index == unit - ROOT_UNIT);
}

static int take_leaves(struct aug_inventory *inventory, take_fn take)
{
    uint8_t node[UNIT_DATA];
    int rc = AFS_OK;

    for (uint32_t unit = ROOT_UNIT;
         unit < inventory->survey.units && rc == AFS_OK; unit++) {
        size_t count;

        if (!is_node(inventory, unit))
            continue;
        rc = read_unit(inventory, unit, node);
        if (get_be16(node + NODE_LEVEL) != LEAF_LEVEL)
            continue;
        count = MIN(get_be16(node + NODE_COUNT), LEAF_RECORDS);
        for (size_t i = 0; i < count && rc == AFS_OK; i++)
            rc = take(inventory, node + NODE_RECORDS + i * RECORD_SIZE);
    }
    return rc;
}

static int add_witness(struct aug_inventory *inventory,
                       const struct aug_entry *entry)
{
    struct aug_item *dir;

    if (entry->number == ROOT_ID ||
        afsi_aug_catalog_find(&inventory->dirs, entry->number))
        return AFS_OK;
    dir = afsi_aug_catalog_add(&inventory->dirs, entry);
    if (!dir)
        return AFS_ERR_NOMEM;
    dir->entry.type = TYPE_DIRECTORY;
    dir->vouched_for = true;
    return AFS_OK;
}

static int take_backups(struct aug_inventory *inventory)
{
    uint8_t node[UNIT_DATA];
    int rc = AFS_OK;

    for (uint32_t unit = 0; unit < inventory->survey.units && rc == AFS_OK;
         unit++) {
        const struct aug_label *label = &inventory->survey.labels[unit];

        if (!is_directory_unit(label, RESOURCE_FORK))
            continue;
        rc = read_unit(inventory, unit, node);
        for (uint32_t i = 0; i < BACKUP_IDS && rc == AFS_OK; i++) {
            struct aug_entry entry;

            if (afsi_aug_get_backup(node, label->index * BACKUP_IDS + i,
                                    &entry))
                rc = add_witness(inventory, &entry);
        }
    }
    return rc;
}

static int take_thread(struct aug_inventory *inventory, const uint8_t *record)
{
    struct aug_entry entry;

    if (!afsi_aug_get_record(record, &entry) || entry.type != TYPE_THREAD)
        return AFS_OK;
    entry.created = entry.modified = inventory->fs->now;
    return add_witness(inventory, &entry);
}

/* Of two records with one ID, keep the one that agrees with the witness. */
static int take_directory(struct aug_inventory *inventory,
                          const struct aug_entry *entry)
{
    struct aug_item *dir =
        afsi_aug_catalog_find(&inventory->dirs, entry->number);

    if (!dir) {
        dir = afsi_aug_catalog_add(&inventory->dirs, entry);
        if (!dir)
            return AFS_ERR_NOMEM;
    } else if (afsi_aug_same_place(&dir->entry, entry)) {
        dir->entry = *entry;
        dir->recorded = true;
    }
    return AFS_OK;
}

/* A record that agrees with no witness outranks them, if it has a parent. */
static int take_disputed_directory(struct aug_inventory *inventory,
                                   const uint8_t *record)
{
    struct aug_entry entry;
    struct aug_item *dir;

    if (!afsi_aug_get_record(record, &entry) || entry.type != TYPE_DIRECTORY)
        return AFS_OK;
    dir = afsi_aug_catalog_find(&inventory->dirs, entry.number);
    if (dir && !dir->recorded &&
        (!dir->vouched_for || afsi_aug_has_parent(&inventory->dirs, &entry))) {
        dir->entry = entry;
        dir->recorded = true;
    }
    return AFS_OK;
}

static bool is_leader(const struct aug_survey *survey, uint32_t unit)
{
    const struct aug_label *label =
        &survey->labels[unit < survey->units ? unit : 0];

    return label->file >= FIRST_FILE && label->fork == DATA_FORK &&
           label->index == 0 && label->first;
}

/* Returns 1 if the unit starts with a leader page that makes sense. */
static int read_leader(struct aug_inventory *inventory, uint32_t unit,
                       struct aug_file *leader)
{
    uint8_t page[BLOCK_DATA];
    int rc;

    if (!is_leader(&inventory->survey, unit))
        return 0;
    rc = afsi_store_read(inventory->fs->store, aug_bytes(unit) + TAG_SIZE, page,
                         sizeof page);
    if (rc < 0)
        return rc;
    return afsi_aug_get_leader(page, inventory->survey.labels[unit].file,
                               leader);
}

/*
 * Try the leader page that the record points at, which must have the right
 * number or name. Failing that, look for one by its tag. Returns 1 if found.
 */
static int find_leader(struct aug_inventory *inventory, struct aug_file *record,
                       struct aug_file *leader)
{
    struct aug_entry *entry = &record->entry;
    int rc = record->count
                 ? read_leader(inventory, record->extents[0].start, leader)
                 : 0;

    if (rc > 0 && afsi_aug_same_place(&leader->entry, entry))
        entry->number = leader->entry.number;
    if (rc < 0 || (rc > 0 && leader->entry.number == entry->number))
        return rc;
    return read_leader(
        inventory,
        afsi_aug_tagged_unit(&inventory->survey, entry->number, DATA_FORK, 0),
        leader);
}

static int take_file(struct aug_inventory *inventory, struct aug_file *record)
{
    struct aug_file leader;
    struct aug_item *file;
    int found = find_leader(inventory, record, &leader);

    if (found < 0)
        return found;
    if (found && !afsi_aug_has_parent(&inventory->dirs, &record->entry))
        record->entry.parent = leader.entry.parent;
    file = afsi_aug_catalog_find(&inventory->files, record->entry.number);
    if (file && afsi_aug_same_place(&file->entry, &record->entry))
        return AFS_OK;
    file = afsi_aug_catalog_add(&inventory->files, &record->entry);
    if (!file)
        return AFS_ERR_NOMEM;
    file->recorded = true;
    file->vouched_for =
        found && afsi_aug_same_place(&leader.entry, &record->entry);
    if (found)
        memcpy(file->entry.private_bytes, leader.entry.private_bytes,
               PRIVATE_SIZE);
    return afsi_aug_find_pieces(inventory, record, found ? &leader : NULL);
}

static int take_record(struct aug_inventory *inventory, const uint8_t *record)
{
    struct aug_file file;

    if (!afsi_aug_get_file(record, &file) || file.entry.type == TYPE_THREAD)
        return AFS_OK;
    return file.entry.type == TYPE_FILE
               ? take_file(inventory, &file)
               : take_directory(inventory, &file.entry);
}

/*
 * Whether a unit holds the leader page of a file that no record led to. It must
 * not be free; or, if the tables are damaged, its number must have been given
 * out.
 */
static bool is_lost_file(const struct aug_inventory *inventory, uint32_t unit)
{
    const struct aug_label *label = &inventory->survey.labels[unit];

    if (!is_leader(&inventory->survey, unit) || label->taken)
        return false;
    if (inventory->survey.knows_free)
        return !label->free;
    return inventory->fs->info_fault ||
           label->file < inventory->fs->info.next_file;
}

static int take_lost_file(struct aug_inventory *inventory, uint32_t unit)
{
    const struct aug_label *label = &inventory->survey.labels[unit];
    struct aug_entry nameless = {.type = TYPE_FILE,
                                 .number = label->file,
                                 .parent = NO_ID,
                                 .created = label->date,
                                 .modified = label->date};
    struct aug_file leader;
    struct aug_item *file;
    int found = read_leader(inventory, unit, &leader);

    if (found < 0)
        return found;
    snprintf(nameless.name, sizeof nameless.name, "File %" PRIu32, label->file);
    file = afsi_aug_catalog_add(&inventory->files,
                                found ? &leader.entry : &nameless);
    if (!file)
        return AFS_ERR_NOMEM;
    file->vouched_for = found;
    return afsi_aug_find_pieces(inventory, NULL, found ? &leader : NULL);
}

int afsi_aug_scavenge(struct aug_inventory *inventory)
{
    static const take_fn passes[] = {take_thread, take_record,
                                     take_disputed_directory};
    int rc = take_backups(inventory);

    inventory->allowance = inventory->survey.units;
    for (size_t i = 0; i < COUNT_OF(passes) && rc == AFS_OK; i++)
        rc = take_leaves(inventory, passes[i]);
    for (uint32_t unit = 0; unit < inventory->survey.units && rc == AFS_OK;
         unit++)
        if (is_lost_file(inventory, unit))
            rc = take_lost_file(inventory, unit);
    return rc;
}
