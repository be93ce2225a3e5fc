/*
 * Repair and Squish. Both make an inventory of the volume, choose a place for
 * each file, and then write it all afresh. Contents are copied from the disc as
 * it was before the call, so the order does not matter and no room is needed.
 */
#include "formats/augmented/upkeep/rebuild.h"

#include "base/bits.h"
#include "formats/augmented/backup.h"
#include "formats/augmented/block.h"
#include "formats/augmented/build.h"
#include "formats/augmented/file.h"
#include "formats/augmented/info.h"
#include "formats/augmented/record.h"
#include "formats/augmented/space.h"
#include "formats/augmented/tables.h"
#include "formats/augmented/upkeep/adopt.h"
#include "formats/augmented/upkeep/catalog.h"
#include "formats/augmented/upkeep/check.h"
#include "formats/augmented/upkeep/inventory.h"
#include "formats/augmented/upkeep/outcome.h"
#include "formats/augmented/upkeep/place.h"
#include "formats/augmented/upkeep/scavenge.h"
#include "formats/augmented/upkeep/survey.h"

struct writer {
    struct aug_inventory *inventory;
    struct aug_file file; /* with the extents that it has been given so far */
    struct aug_losses losses;
    bool squish;
    bool zeroed; /* some of the file's bytes were not found */
};

/* Put the tags right in fs->batch. Returns whether any was wrong. */
static bool retag(struct writer *writer, struct aug_tag tag, uint32_t blocks)
{
    struct aug *fs = writer->inventory->fs;
    uint32_t first = tag.fork == DATA_FORK;
    uint32_t end =
        first + DIV_UP(writer->file.entry.length[tag.fork], BLOCK_DATA);
    bool changed = false;

    for (uint32_t i = 0; i < blocks; i++, tag.sequence++) {
        uint8_t *block = fs->batch + aug_offset(i);

        if (afsi_aug_has_tags(block, 1, tag))
            continue;
        if (tag.sequence >= first && tag.sequence < end) {
            const bool blank = all_zero(block, BLOCK_SIZE);

            writer->zeroed |= blank;
            afsi_aug_note_loss(&writer->losses, tag.fork, tag.sequence - first,
                               blank);
        }
        afsi_aug_put_tag(block, tag, fs->now);
        changed = true;
    }
    return changed;
}

static int write_piece(struct writer *writer, const struct aug_extent *piece,
                       uint32_t to)
{
    struct aug *fs = writer->inventory->fs;
    struct aug_tag tag = {writer->file.entry.number, piece->fork,
                          afsi_aug_fork_units(&writer->file, piece->fork) *
                              UNIT_BLOCKS};
    int rc = AFS_OK;

    if (writer->squish && to == piece->start)
        return AFS_OK;
    for (uint32_t done = 0; done < piece->count && rc == AFS_OK;
         done += BATCH_UNITS, tag.sequence += BATCH_BLOCKS) {
        uint32_t blocks = MIN(piece->count - done, BATCH_UNITS) * UNIT_BLOCKS;
        size_t size = blocks * BLOCK_SIZE;

        if (piece->start)
            rc = afsi_store_read_before(
                fs->store, aug_bytes(piece->start + done), fs->batch, size);
        else
            memset(fs->batch, 0, size);
        if (rc == AFS_OK && (retag(writer, tag, blocks) || to != piece->start))
            rc = afsi_store_write(fs->store, aug_bytes(to + done), fs->batch,
                                  size);
    }
    return rc;
}

/* Most leader pages are right already, and need not be journalled. */
static int update_leader(struct aug *fs, const struct aug_file *file)
{
    uint8_t page[BLOCK_DATA];

    afsi_aug_put_leader(page, file);
    return afsi_store_update(fs->store,
                             aug_bytes(file->extents[0].start) + TAG_SIZE, page,
                             sizeof page);
}

static int write_file(struct writer *writer, const struct aug_item *item,
                      uint8_t *record)
{
    struct aug_inventory *inventory = writer->inventory;
    uint32_t next = item->place;
    int rc = AFS_OK;

    writer->file.entry = item->entry;
    writer->file.count = 0;
    writer->zeroed = false;
    writer->losses = (struct aug_losses){.inventory = inventory, .file = item};
    for (uint32_t i = 0; i < item->pieces && rc == AFS_OK; i++) {
        const struct aug_extent *piece =
            &inventory->pieces.at[item->first_piece + i];
        struct aug_extent extent = *piece;

        if (item->place)
            extent.start = next;
        next += piece->count;
        rc = write_piece(writer, piece, extent.start);
        /* This cannot fail. A file stays put only if its pieces fit the list,
           and one that moves is a single run, split only at MAX_EXTENT. */
        if (extent.count)
            afsi_aug_append(&writer->file, extent);
    }
    if (writer->zeroed) {
        writer->file.entry.flags |= FLAG_HOLE;
        afsi_aug_report(inventory->job, &inventory->dirs, &item->entry,
                        AFS_REPORT_BAD_MAP, "put zeros in their place",
                        "some of its blocks could not be found");
    }
    afsi_aug_report_outcome(&writer->losses);
    afsi_aug_put_file(record, &writer->file);
    return rc < 0 ? rc : update_leader(inventory->fs, &writer->file);
}

static int by_key(const void *a, const void *b)
{
    return afsi_aug_compare_keys((const uint8_t *)a + RECORD_KEY,
                                 (const uint8_t *)b + RECORD_KEY);
}

static int write_objects(struct aug_inventory *inventory, bool squish)
{
    const struct aug_entry root = {.number = ROOT_ID, .parent = NO_ID};
    struct writer writer = {.inventory = inventory, .squish = squish};
    size_t count = inventory->files.count + 2 * inventory->dirs.count + 1;
    uint8_t *records = afsi_alloc(count, RECORD_SIZE);
    uint8_t *next = records;
    int rc = AFS_OK;

    if (!records)
        return AFS_ERR_NOMEM;
    for (size_t i = 0; i < inventory->files.count && rc == AFS_OK; i++) {
        rc = write_file(&writer, &inventory->files.items[i], next);
        if (rc == AFS_OK)
            rc = afsi_progress(inventory->job, i + 1, inventory->files.count);
        next += RECORD_SIZE;
    }
    for (size_t i = 0; i < inventory->dirs.count && rc == AFS_OK; i++) {
        afsi_aug_put_directory(next, &inventory->dirs.items[i].entry);
        afsi_aug_put_thread(next + RECORD_SIZE,
                            &inventory->dirs.items[i].entry);
        next += 2 * RECORD_SIZE;
    }
    if (rc == AFS_OK) {
        afsi_aug_put_thread(next, &root);
        qsort(records, count, RECORD_SIZE, by_key);
        rc = afsi_aug_build_tree(inventory->fs, records, count);
    }
    free(records);
    return rc;
}

/*
 * Clear the first tag of a leader page or node that has become free, or a later
 * scavenge would take it for a live one.
 */
static int clear_stale_tag(struct aug_inventory *inventory, uint32_t unit)
{
    const struct aug_label *label =
        &inventory->survey.labels[unit < inventory->survey.units ? unit : 0];

    if (label->file && label->first &&
        (label->index == 0 || label->file == FILE_DIRECTORY))
        return afsi_aug_clear_first_tag(inventory->fs, unit);
    return AFS_OK;
}

static int write_space(struct aug_inventory *inventory, const uint8_t *used)
{
    struct aug *fs = inventory->fs;
    int rc = afsi_aug_space_reset(fs);

    for (uint32_t unit = aug_first_unit(fs);
         unit < aug_end_unit(fs) && rc == AFS_OK; unit++) {
        uint32_t start = unit;

        while (unit < aug_end_unit(fs) && !get_bit(used, unit) && rc == AFS_OK)
            rc = clear_stale_tag(inventory, unit++);
        if (rc == AFS_OK)
            rc = afsi_aug_release(fs, start, unit - start);
    }
    return rc;
}

static int write_backups(struct aug_inventory *inventory)
{
    int rc = afsi_aug_backups_reset(inventory->fs);

    inventory->fs->info.backup = 0;
    for (size_t i = 0; i < inventory->dirs.count && rc == AFS_OK; i++) {
        const struct aug_entry *dir = &inventory->dirs.items[i].entry;

        rc = afsi_aug_backup_put(inventory->fs, dir->number, dir);
    }
    return rc;
}

static int write_volume(struct aug_inventory *inventory, bool squish)
{
    struct aug *fs = inventory->fs;
    uint8_t *used = afsi_bits_new(fs->info.units);
    int rc = used ? afsi_aug_place(inventory, squish, used) : AFS_ERR_NOMEM;

    if (rc == AFS_OK)
        rc = write_objects(inventory, squish);
    if (rc == AFS_OK)
        rc = write_space(inventory, used);
    if (rc == AFS_OK)
        rc = write_backups(inventory);
    free(used);
    fs->info.files = (uint32_t)inventory->files.count;
    fs->info.attributes &= ~(uint32_t)VOLUME_OPEN;
    return rc < 0 ? rc : afsi_aug_commit(fs);
}

/* A short image is lengthened, or if its device cannot be, the volume cut. */
static int fit_image(struct aug *fs)
{
    uint32_t present = afsi_aug_present_units(fs);

    if (present < fs->info.units && afsi_store_can_grow(fs->store))
        return afsi_store_resize(fs->store, aug_bytes(fs->info.units));
    fs->info.units = present;
    return AFS_OK;
}

/* A rescue's result is not kept, so its volume can be as large as it needs. */
static int grow_for_rescue(struct aug_inventory *inventory)
{
    struct aug *fs = inventory->fs;
    const uint64_t units = MIN(afsi_aug_fewest_units(inventory), MAX_UNITS);

    fs->info.units = MAX(fs->info.units, (uint32_t)units);
    return fit_image(fs);
}

static int rebuild(struct aug *fs, struct afsi_job *job, bool squish)
{
    struct aug_inventory inventory = {.fs = fs, .job = job};
    int rc = afsi_aug_survey(fs, job, !squish, &inventory.survey);

    if (rc == AFS_OK)
        rc = afsi_aug_scavenge(&inventory);
    if (rc == AFS_OK)
        rc = afsi_aug_adopt(&inventory);
    if (rc == AFS_OK)
        rc = job->rescuing ? grow_for_rescue(&inventory) : fit_image(fs);
    if (rc == AFS_OK)
        rc = write_volume(&inventory, squish);
    free(inventory.survey.labels);
    free((void *)inventory.survey.sorted);
    afsi_aug_catalog_clear(&inventory.dirs);
    afsi_aug_catalog_clear(&inventory.files);
    free(inventory.pieces.at);
    return rc;
}

static int retag_startup(struct aug *fs)
{
    uint8_t data[BLOCK_DATA];
    int rc = AFS_OK;

    for (uint32_t block = 0; block < INFO_BLOCK && rc >= 0; block++) {
        const struct aug_tag tag = {FILE_STARTUP, DATA_FORK, block};

        rc = afsi_aug_read_blocks(fs, block, 1, tag, data);
        if (rc == 0)
            rc = afsi_aug_write_blocks(fs, block, 1, tag, data);
    }
    return MIN(rc, 0);
}

int afsi_aug_repair(struct afsi_volume *vol, struct afsi_job *job)
{
    struct aug *fs = vol->state;
    int rc = afsi_aug_check(vol, job);

    afsi_aug_read_clock(fs);
    if (fs->guessed)
        fs->info.created = fs->now;
    if (rc == AFS_OK)
        rc = retag_startup(fs);
    return rc < 0 ? rc : rebuild(fs, job, false);
}

int afsi_aug_squish(struct afsi_volume *vol, struct afsi_job *job)
{
    struct aug *fs = vol->state;
    int rc = afsi_aug_refuse_locked(fs);

    afsi_aug_read_clock(fs);
    return rc < 0 ? rc : rebuild(fs, job, true);
}
