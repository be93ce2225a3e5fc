/*
 * Finding every object on a volume, with no help from the index nodes.
 *
 * A directory is known by its record, its backup or its thread, and a file by
 * its record or its leader page. Where they differ, the first named wins.
 */
#include "formats/augmented/catalog.h"

typedef int (*take_fn)(struct aug_stock *stock, const uint8_t *record);

static int read_unit(struct aug_stock *stock, uint32_t unit, uint8_t *data)
{
    struct aug *fs = stock->fs;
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
static bool is_node(const struct aug_stock *stock, uint32_t unit)
{
    const struct aug_label *label = &stock->survey.labels[unit];

    return unit < aug_first_unit(stock->fs) ||
           (is_directory_unit(label, DATA_FORK) &&
            label->index == unit - ROOT_UNIT);
}

static int take_leaves(struct aug_stock *stock, take_fn take)
{
    uint8_t node[UNIT_DATA];
    int rc = AFS_OK;

    for (uint32_t unit = ROOT_UNIT; unit < stock->survey.units && rc == AFS_OK;
         unit++) {
        size_t count;

        if (!is_node(stock, unit))
            continue;
        rc = read_unit(stock, unit, node);
        if (get_be16(node + NODE_LEVEL) != LEAF_LEVEL)
            continue;
        count = MIN(get_be16(node + NODE_COUNT), LEAF_RECORDS);
        for (size_t i = 0; i < count && rc == AFS_OK; i++)
            rc = take(stock, node + NODE_RECORDS + i * RECORD_SIZE);
    }
    return rc;
}

static int add_witness(struct aug_stock *stock, const struct aug_entry *entry)
{
    struct aug_item *dir;

    if (entry->number == ROOT_ID || afsi_aug_item(&stock->dirs, entry->number))
        return AFS_OK;
    dir = afsi_aug_add(&stock->dirs, entry);
    if (!dir)
        return AFS_ERR_NOMEM;
    dir->entry.type = TYPE_DIRECTORY;
    dir->backed = true;
    return AFS_OK;
}

static int take_backups(struct aug_stock *stock)
{
    uint8_t node[UNIT_DATA];
    int rc = AFS_OK;

    for (uint32_t unit = 0; unit < stock->survey.units && rc == AFS_OK;
         unit++) {
        const struct aug_label *label = &stock->survey.labels[unit];

        if (!is_directory_unit(label, RESOURCE_FORK))
            continue;
        rc = read_unit(stock, unit, node);
        for (uint32_t i = 0; i < BACKUP_IDS && rc == AFS_OK; i++) {
            struct aug_entry entry;

            if (afsi_aug_get_backup(node, label->index * BACKUP_IDS + i,
                                    &entry))
                rc = add_witness(stock, &entry);
        }
    }
    return rc;
}

static int take_thread(struct aug_stock *stock, const uint8_t *record)
{
    struct aug_entry entry;

    if (!afsi_aug_get_record(record, &entry) || entry.type != TYPE_THREAD)
        return AFS_OK;
    entry.created = entry.modified = stock->fs->now;
    return add_witness(stock, &entry);
}

/* Of two records with one ID, the one that has a witness is kept. */
static int take_directory(struct aug_stock *stock,
                          const struct aug_entry *entry)
{
    struct aug_item *dir = afsi_aug_item(&stock->dirs, entry->number);

    if (!dir) {
        dir = afsi_aug_add(&stock->dirs, entry);
        if (!dir)
            return AFS_ERR_NOMEM;
    } else if (afsi_aug_same_place(&dir->entry, entry)) {
        dir->entry = *entry;
        dir->recorded = true;
    }
    return AFS_OK;
}

/* A record that agrees with no witness outranks them, if it has a parent. */
static int take_disputed_directory(struct aug_stock *stock,
                                   const uint8_t *record)
{
    struct aug_entry entry;
    struct aug_item *dir;

    if (!afsi_aug_get_record(record, &entry) || entry.type != TYPE_DIRECTORY)
        return AFS_OK;
    dir = afsi_aug_item(&stock->dirs, entry.number);
    if (dir && !dir->recorded &&
        (!dir->backed || afsi_aug_has_parent(&stock->dirs, &entry))) {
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
static int read_leader(struct aug_stock *stock, uint32_t unit,
                       struct aug_file *leader)
{
    uint8_t page[BLOCK_DATA];
    int rc;

    if (!is_leader(&stock->survey, unit))
        return 0;
    rc = afsi_store_read(stock->fs->store, aug_bytes(unit) + TAG_SIZE, page,
                         sizeof page);
    if (rc < 0)
        return rc;
    return afsi_aug_get_leader(page, stock->survey.labels[unit].file, leader);
}

/* Where the record points, if the number or the name is right; else by tag. */
static int find_leader(struct aug_stock *stock, struct aug_file *record,
                       struct aug_file *leader)
{
    struct aug_entry *entry = &record->entry;
    int rc = record->count
                 ? read_leader(stock, record->extents[0].start, leader)
                 : 0;

    if (rc > 0 && afsi_aug_same_place(&leader->entry, entry))
        entry->number = leader->entry.number;
    if (rc < 0 || (rc > 0 && leader->entry.number == entry->number))
        return rc;
    return read_leader(
        stock,
        afsi_aug_tagged_unit(&stock->survey, entry->number, DATA_FORK, 0),
        leader);
}

static int take_file(struct aug_stock *stock, struct aug_file *record)
{
    struct aug_file leader;
    struct aug_item *file;
    int found = find_leader(stock, record, &leader);

    if (found < 0)
        return found;
    if (found && !afsi_aug_has_parent(&stock->dirs, &record->entry))
        record->entry.parent = leader.entry.parent;
    file = afsi_aug_item(&stock->files, record->entry.number);
    if (file && afsi_aug_same_place(&file->entry, &record->entry))
        return AFS_OK;
    file = afsi_aug_add(&stock->files, &record->entry);
    if (!file)
        return AFS_ERR_NOMEM;
    file->recorded = true;
    file->backed = found && afsi_aug_same_place(&leader.entry, &record->entry);
    if (found)
        memcpy(file->entry.private_bytes, leader.entry.private_bytes,
               PRIVATE_SIZE);
    return afsi_aug_find_pieces(stock, record, found ? &leader : NULL);
}

static int take_record(struct aug_stock *stock, const uint8_t *record)
{
    struct aug_file file;

    if (!afsi_aug_get_file(record, &file) || file.entry.type == TYPE_THREAD)
        return AFS_OK;
    return file.entry.type == TYPE_FILE ? take_file(stock, &file)
                                        : take_directory(stock, &file.entry);
}

/* A leader page with no record is a lost file, unless it was never a file. */
static bool is_lost_file(const struct aug_stock *stock, uint32_t unit)
{
    const struct aug_label *label = &stock->survey.labels[unit];

    if (!is_leader(&stock->survey, unit) || label->taken)
        return false;
    if (stock->survey.knows_free)
        return !label->free;
    return stock->fs->info_fault || label->file < stock->fs->info.next_file;
}

static int take_lost_file(struct aug_stock *stock, uint32_t unit)
{
    const struct aug_label *label = &stock->survey.labels[unit];
    struct aug_entry nameless = {.type = TYPE_FILE,
                                 .number = label->file,
                                 .parent = NO_ID,
                                 .created = label->date,
                                 .modified = label->date};
    struct aug_file leader;
    struct aug_item *file;
    int found = read_leader(stock, unit, &leader);

    if (found < 0)
        return found;
    snprintf(nameless.name, sizeof nameless.name, "File %" PRIu32, label->file);
    file = afsi_aug_add(&stock->files, found ? &leader.entry : &nameless);
    if (!file)
        return AFS_ERR_NOMEM;
    file->backed = found;
    return afsi_aug_find_pieces(stock, NULL, found ? &leader : NULL);
}

int afsi_aug_scavenge(struct aug_stock *stock)
{
    static const take_fn passes[] = {take_thread, take_record,
                                     take_disputed_directory};
    int rc = take_backups(stock);

    stock->allowance = stock->survey.units;
    for (size_t i = 0; i < COUNT_OF(passes) && rc == AFS_OK; i++)
        rc = take_leaves(stock, passes[i]);
    for (uint32_t unit = 0; unit < stock->survey.units && rc == AFS_OK; unit++)
        if (is_lost_file(stock, unit))
            rc = take_lost_file(stock, unit);
    return rc;
}
