/* Making a new volume. */
#include "formats/augmented/create.h"

#include "formats/augmented/block.h"
#include "formats/augmented/build.h"
#include "formats/augmented/info.h"
#include "formats/augmented/record.h"
#include "formats/augmented/space.h"
#include "formats/augmented/tables.h"

enum { USUAL_CAPACITY = 20 * 1000 * 1000 };

static int choose_size(const struct afsi_store *store,
                       const struct afs_create_options *options,
                       uint32_t *units)
{
    uint64_t bytes =
        options->capacity ? options->capacity : afsi_store_size(store);

    if (options->cylinders || options->heads || options->sectors_per_track)
        return afsi_fail(AFS_ERR_GEOMETRY, "an Augmented volume has a size, "
                                           "but no cylinders, heads or tracks");
    if (options->flags & AFS_CREATE_MBR)
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "an Augmented volume cannot lie in an MBR partition");
    if (!bytes)
        bytes = USUAL_CAPACITY;
    if (bytes / UNIT_SIZE < MIN_UNITS || bytes / UNIT_SIZE > MAX_UNITS)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "an Augmented volume must have from %" PRIu64
                         " to %" PRIu64 " bytes, not %" PRIu64,
                         aug_bytes(MIN_UNITS), aug_bytes(MAX_UNITS), bytes);
    *units = (uint32_t)(bytes / UNIT_SIZE);
    return AFS_OK;
}

/* No scavenge may find what the device held before, even past our end. */
static int clear_tags(struct aug *fs, uint64_t size)
{
    static const uint8_t blank[TAG_SIZE];
    int rc = AFS_OK;

    size = MIN(size, aug_bytes(MAX_UNITS));
    for (uint32_t block = 0; aug_offset(block + 1) <= size; block++) {
        const uint8_t *tag = fs->batch + aug_offset(block % BATCH_BLOCKS);

        if (block % BATCH_BLOCKS == 0)
            rc = afsi_store_read(fs->store, aug_offset(block), fs->batch,
                                 sizeof fs->batch);
        if (rc == AFS_OK && get_be32(tag + TAG_FILE))
            rc = afsi_store_write(fs->store, aug_offset(block), blank,
                                  sizeof blank);
        if (rc < 0)
            break;
    }
    return rc;
}

static int lay_out(struct aug *fs)
{
    const struct aug_entry root = {.number = ROOT_ID, .parent = NO_ID};
    static const uint8_t blank[BLOCK_DATA];
    uint8_t thread[RECORD_SIZE];
    int rc = afsi_aug_space_reset(fs);

    for (uint32_t block = 0; block < INFO_BLOCK && rc == AFS_OK; block++)
        rc = afsi_aug_write_blocks(
            fs, block, 1, (struct aug_tag){FILE_STARTUP, DATA_FORK, block},
            blank);
    afsi_aug_put_thread(thread, &root);
    if (rc == AFS_OK)
        rc = afsi_aug_build_tree(fs, thread, 1);
    if (rc == AFS_OK)
        rc = afsi_aug_release(fs, aug_first_unit(fs),
                              aug_end_unit(fs) - aug_first_unit(fs));
    return rc < 0 ? rc : afsi_aug_commit(fs);
}

int afsi_aug_create(struct afsi_store *store,
                    const struct afs_create_options *options)
{
    uint64_t old_size = afsi_store_size(store);
    struct aug *fs;
    uint32_t units;
    int rc = choose_size(store, options, &units);

    if (rc < 0)
        return rc;
    fs = afsi_alloc(1, sizeof *fs);
    if (!fs)
        return AFS_ERR_NOMEM;
    fs->store = store;
    fs->now = afsi_aug_pack_date(options->date, 0);
    fs->info = afsi_aug_new_info(units, fs->now);
    if (options->title)
        rc = afsi_aug_set_title(&fs->info, options->title);
    if (rc == AFS_OK)
        rc = afsi_store_resize(store, aug_bytes(units));
    if (rc == AFS_OK)
        rc = clear_tags(fs, MIN(old_size, afsi_store_size(store)));
    if (rc == AFS_OK)
        rc = lay_out(fs);
    afsi_aug_space_close(&fs->space);
    free(fs);
    return rc;
}
