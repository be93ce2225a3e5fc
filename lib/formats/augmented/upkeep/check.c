/*
 * Checking a volume: its header, directories, backups and free space. Each
 * report's action says what a repair would do.
 */
#include "formats/augmented/upkeep/check.h"

#include "base/bits.h"
#include "formats/augmented/backup.h"
#include "formats/augmented/block.h"
#include "formats/augmented/record.h"
#include "formats/augmented/tables.h"
#include "formats/augmented/upkeep/catalog.h"
#include "formats/augmented/upkeep/check_files.h"
#include "formats/augmented/upkeep/check_tree.h"
#include "formats/augmented/upkeep/checker.h"

/* Report the last error as a finding, if it is damage to the disc. */
static int report_error(struct checker *checker, int rc,
                        enum afs_report_code code, const char *action)
{
    if (!aug_is_damage(rc))
        return rc;
    afsi_damage(checker->job, code, NULL, AFS_NO_SECTOR, action, "%s",
                afs_last_error());
    return AFS_OK;
}

static int check_header(struct checker *checker)
{
    const struct aug_tag startup = {FILE_STARTUP, DATA_FORK, 0};
    struct aug *fs = checker->fs;
    int rc = afsi_store_read(fs->store, 0, fs->batch, INFO_BLOCK * BLOCK_SIZE);

    if (rc == AFS_OK && !afsi_aug_has_tags(fs->batch, INFO_BLOCK, startup))
        afsi_damage(checker->job, AFS_REPORT_HEADER, NULL, 0, "tagged them",
                    "the startup blocks have the wrong tags");
    if (fs->info_fault)
        afsi_damage(checker->job, AFS_REPORT_HEADER, NULL, AFS_NO_SECTOR,
                    REWROTE_INFO, "%s", fs->info_fault);
    if (afsi_aug_present_units(fs) < fs->info.units)
        afsi_damage(checker->job, AFS_REPORT_SHORT_IMAGE, NULL,
                    afsi_aug_present_units(fs),
                    "made the volume and the image the same size",
                    "the image has %" PRIu32 " of the volume's %" PRIu32
                    " allocation blocks",
                    afsi_aug_present_units(fs), fs->info.units);
    return rc;
}

static int collect(void *context, const uint8_t *record, uint64_t slot)
{
    struct checker *checker = context;
    struct aug_catalog *catalog = &checker->dirs;
    struct aug_entry entry;

    (void)slot;
    afsi_aug_get_record(record, &entry);
    if (entry.type == TYPE_FILE) {
        checker->files++;
        return AFS_OK;
    }
    if (entry.type == TYPE_THREAD)
        catalog = &checker->threads;
    return afsi_aug_catalog_add(catalog, &entry) ? AFS_OK : AFS_ERR_NOMEM;
}

static void check_directory(struct checker *checker, size_t index)
{
    const struct aug_item *dir = &checker->dirs.items[index];
    const struct aug_item *thread =
        afsi_aug_catalog_find(&checker->threads, dir->entry.number);
    const struct aug_item *unreachable =
        afsi_aug_find_unreachable(&checker->dirs, index);

    if (afsi_aug_catalog_find(&checker->dirs, dir->entry.number) != dir)
        report_object(checker, &dir->entry, AFS_REPORT_CROSS_LINK,
                      REBUILT_DIRECTORY, "another directory has its ID");
    else if (!thread || !afsi_aug_same_place(&thread->entry, &dir->entry))
        report_object(checker, &dir->entry, AFS_REPORT_PARENT,
                      REBUILT_DIRECTORY,
                      "its thread record is missing or wrong");
    if (dir->entry.number >= checker->fs->info.next_dir)
        report_object(checker, &dir->entry, AFS_REPORT_COUNT, REWROTE_INFO,
                      "its ID has yet to be given out");
    if (unreachable && afsi_aug_has_parent(&checker->dirs, &unreachable->entry))
        report_object(checker, &unreachable->entry, AFS_REPORT_LOOP,
                      REBUILT_DIRECTORY, "it is inside itself");
    else if (unreachable)
        report_object(checker, &unreachable->entry, AFS_REPORT_ORPHAN,
                      REBUILT_DIRECTORY, "its parent has no directory record");
}

static void check_threads(struct checker *checker)
{
    if (!afsi_aug_catalog_find(&checker->threads, ROOT_ID))
        afsi_damage(checker->job, AFS_REPORT_PARENT, ">", AFS_NO_SECTOR,
                    REBUILT_DIRECTORY, "its thread record is missing");
    for (size_t i = 0; i < checker->threads.count; i++) {
        const struct aug_entry *thread = &checker->threads.items[i].entry;

        if (thread->number != ROOT_ID &&
            !afsi_aug_catalog_find(&checker->dirs, thread->number))
            report_object(checker, thread, AFS_REPORT_ORPHAN, REBUILT_DIRECTORY,
                          "it has a thread record, but no directory record");
    }
}

static void claim_for_system(struct checker *checker, uint32_t unit,
                             const char *what, const char *action)
{
    if (!claim_units(checker, unit, 1))
        afsi_damage(checker->job, AFS_REPORT_CROSS_LINK, NULL, unit, action,
                    "a file has the block of %s", what);
}

static int check_backup_node(struct checker *checker, uint32_t group)
{
    uint8_t node[UNIT_DATA];
    int rc = afsi_aug_backup_read(checker->fs, group, node);

    claim_for_system(checker, checker->fs->backups[group],
                     "some directory backup information", REBUILT_DIRECTORY);
    for (uint32_t i = 0; i < BACKUP_IDS && rc == AFS_OK; i++) {
        uint32_t id = group * BACKUP_IDS + i;
        struct aug_item *dir = afsi_aug_catalog_find(&checker->dirs, id);
        struct aug_entry backup;

        if (!afsi_aug_get_backup(node, id, &backup))
            continue;
        if (dir)
            dir->vouched_for = afsi_aug_same_place(&dir->entry, &backup);
        else
            report_object(checker, &backup, AFS_REPORT_ORPHAN,
                          REBUILT_DIRECTORY,
                          "it has a backup, but no directory record");
    }
    return rc;
}

static int check_backups(struct checker *checker)
{
    int rc = afsi_aug_backups_load(checker->fs);

    for (uint32_t group = 0; group < BACKUP_GROUPS && rc == AFS_OK; group++)
        if (checker->fs->backups[group])
            rc = check_backup_node(checker, group);
    for (size_t i = 0; i < checker->dirs.count && rc == AFS_OK; i++)
        if (!checker->dirs.items[i].vouched_for)
            report_object(checker, &checker->dirs.items[i].entry,
                          AFS_REPORT_PARENT, REBUILT_DIRECTORY,
                          "its backup is missing or wrong");
    return report_error(checker, rc, AFS_REPORT_BAD_LINK, REBUILT_DIRECTORY);
}

/* Report each run of units that is not as the tables say. */
static void compare_units(struct checker *checker, uint32_t unit, uint32_t end,
                          bool free)
{
    while (unit < end) {
        uint32_t start = afsi_bits_find(checker->used, unit, end, free);

        unit = afsi_bits_find(checker->used, start, end, !free);
        if (unit > start)
            afsi_damage(checker->job,
                        free ? AFS_REPORT_WRONGLY_FREE : AFS_REPORT_LEAKED,
                        NULL, start, REBUILT_TABLES,
                        "allocation blocks %" PRIu32 " to %" PRIu32 " are %s",
                        start, unit - 1,
                        free ? "in use, but marked free"
                             : "not free, but nothing has them");
    }
}

static int check_space(struct checker *checker)
{
    struct aug *fs = checker->fs;
    const struct aug_space *space = &fs->space;
    uint32_t unit = aug_first_unit(fs);
    int rc = afsi_aug_space_load(fs);

    if (rc < 0)
        return report_error(checker, rc, AFS_REPORT_BITMAP, REBUILT_TABLES);
    for (size_t i = 1; i < space->table_count; i++)
        claim_for_system(checker, space->tables[i].unit, "a free space table",
                         REBUILT_TABLES);
    for (size_t i = 0; i < space->count; i++) {
        const struct aug_extent *extent = &space->slots[space->order[i]];

        compare_units(checker, unit, extent->start, false);
        unit = extent->start + extent->count;
        compare_units(checker, extent->start, unit, true);
    }
    compare_units(checker, unit, aug_end_unit(fs), false);
    return report_error(checker, afsi_aug_space_load_checked(fs),
                        AFS_REPORT_COUNT, REWROTE_INFO);
}

static int check_all(struct checker *checker)
{
    int rc = check_header(checker);

    if (rc == AFS_OK)
        rc = afsi_aug_check_tree(checker->fs, checker->job, collect, checker);
    if (rc < 0)
        return rc;
    for (size_t i = 0; i < checker->dirs.count; i++)
        check_directory(checker, i);
    check_threads(checker);
    rc = afsi_aug_check_files(checker);
    if (rc == AFS_OK)
        rc = check_backups(checker);
    return rc < 0 ? rc : check_space(checker);
}

int afsi_aug_check(struct afsi_volume *vol, struct afsi_job *job)
{
    struct aug *fs = vol->state;
    struct checker checker = {.fs = fs, .job = job};
    int rc;

    checker.used = afsi_bits_new(fs->info.units);
    rc = checker.used ? check_all(&checker) : AFS_ERR_NOMEM;
    free(checker.used);
    afsi_aug_catalog_clear(&checker.dirs);
    afsi_aug_catalog_clear(&checker.threads);
    afsi_table_clear(&checker.file_numbers);
    return rc;
}
