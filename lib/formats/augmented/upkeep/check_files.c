/* Checking each file: its record, its leader page and its blocks' tags. */
#include "formats/augmented/upkeep/check_files.h"

#include "formats/augmented/block.h"
#include "formats/augmented/file.h"
#include "formats/augmented/record.h"
#include "formats/augmented/tree.h"
#include "formats/augmented/upkeep/catalog.h"
#include "formats/augmented/upkeep/checker.h"

/* Returns 1 if all of an extent's blocks are tagged as they should be. */
static int has_tags(struct aug *fs, const struct aug_extent *extent,
                    struct aug_tag tag)
{
    for (uint32_t done = 0; done < extent->count; done += BATCH_UNITS) {
        uint32_t blocks = MIN(extent->count - done, BATCH_UNITS) * UNIT_BLOCKS;
        int rc = afsi_store_read(fs->store, aug_bytes(extent->start + done),
                                 fs->batch, blocks * BLOCK_SIZE);

        if (rc < 0 || !afsi_aug_has_tags(fs->batch, blocks, tag))
            return rc;
        tag.sequence += blocks;
    }
    return 1;
}

static int check_contents(struct checker *checker, const struct aug_file *file)
{
    uint32_t sequence[FORKS] = {0};
    bool shared = false;
    int rc = 1;

    for (size_t i = 0; i < file->count; i++) {
        const struct aug_extent *extent = &file->extents[i];
        struct aug_tag tag = {file->entry.number, extent->fork,
                              sequence[extent->fork]};

        if (!claim_units(checker, extent->start, extent->count))
            shared = true;
        else if (rc > 0)
            rc = has_tags(checker->fs, extent, tag);
        sequence[extent->fork] += extent->count * (uint32_t)UNIT_BLOCKS;
    }
    if (shared)
        report_object(checker, &file->entry, AFS_REPORT_CROSS_LINK,
                      REBUILT_FILE, "it shares blocks with another file");
    if (rc == 0)
        report_object(checker, &file->entry, AFS_REPORT_BAD_MAP, REBUILT_FILE,
                      "some of its blocks have the wrong tags");
    return MIN(rc, 0);
}

static int check_leader(struct checker *checker, const struct aug_file *file)
{
    struct aug_file leader;
    uint8_t page[BLOCK_DATA];
    int rc = afsi_store_read(checker->fs->store,
                             aug_bytes(file->extents[0].start) + TAG_SIZE, page,
                             sizeof page);

    if (rc == AFS_OK &&
        (!afsi_aug_get_leader(page, file->entry.number, &leader) ||
         !afsi_aug_same_place(&leader.entry, &file->entry)))
        report_object(checker, &file->entry, AFS_REPORT_PARENT,
                      "rewrote the page",
                      "its leader page has another name or parent");
    return rc;
}

static int check_identity(struct checker *checker,
                          const struct aug_entry *entry)
{
    if (!afsi_aug_has_parent(&checker->dirs, entry))
        report_object(checker, entry, AFS_REPORT_ORPHAN, REBUILT_DIRECTORY,
                      "its parent has no directory record");
    if (entry->number >= checker->fs->info.next_file)
        report_object(checker, entry, AFS_REPORT_COUNT, REWROTE_INFO,
                      "its number has yet to be given out");
    if (afsi_table_get(&checker->file_numbers, entry->number))
        report_object(checker, entry, AFS_REPORT_CROSS_LINK, REBUILT_FILE,
                      "another file has its number");
    return afsi_table_put(&checker->file_numbers, entry->number, 1);
}

/* What can be told of a file that does not load, from its record alone. */
static void check_broken(struct checker *checker, const uint8_t *record)
{
    enum afs_report_code code = AFS_REPORT_BAD_MAP;
    struct aug_file file;

    afsi_aug_get_file(record, &file);
    for (size_t i = 0; i < file.count; i++) {
        const struct aug_extent *extent = &file.extents[i];

        if (!aug_in_storage(checker->fs, extent->start, extent->count))
            code = AFS_REPORT_OUT_OF_RANGE;
        else if (!claim_units(checker, extent->start, extent->count))
            code = AFS_REPORT_CROSS_LINK;
    }
    report_object(checker, &file.entry, code, REBUILT_FILE, afs_last_error());
}

static int check_file(void *context, const uint8_t *record, uint64_t slot)
{
    struct checker *checker = context;
    struct aug_file file;
    int rc;

    (void)slot;
    if (record[RECORD_TYPE] != TYPE_FILE)
        return AFS_OK;
    rc = afsi_aug_file_load(checker->fs, record, true, &file);
    if (aug_is_damage(rc)) {
        check_broken(checker, record);
        rc = AFS_OK;
    } else if (rc == AFS_OK) {
        rc = check_leader(checker, &file);
        if (rc == AFS_OK)
            rc = check_contents(checker, &file);
    }
    if (rc == AFS_OK)
        rc = check_identity(checker, &file.entry);
    return rc < 0 ? rc
                  : afsi_progress(checker->job, ++checker->files_checked,
                                  checker->files);
}

int afsi_aug_check_files(struct checker *checker)
{
    struct aug *fs = checker->fs;
    int rc = afsi_aug_scan(fs, ROOT_ID, NO_ID, check_file, checker);

    if ((checker->files ^ fs->info.files) & UINT16_MAX)
        afsi_damage(checker->job, AFS_REPORT_COUNT, NULL, AFS_NO_SECTOR,
                    REWROTE_INFO,
                    "the directory has %" PRIu32 " files, but the volume "
                    "information says %" PRIu32,
                    checker->files, fs->info.files);
    /* The check of the tree has reported any damage to it. */
    return aug_is_damage(rc) ? AFS_OK : rc;
}
