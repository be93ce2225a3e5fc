/*
 * Writing a survey back to the disc. A floppy is small, so all that moves is
 * first read into memory, and then needs no spare room on the disc.
 */
#include "formats/level2/upkeep/upkeep.h"

/* The most that whole tracks and 12-bit links allow. */
enum { RESCUE_PER_SIDE = 2040 };

struct cargo {
    uint8_t *bytes; /* of a directory, or of a file that moves */
    uint32_t size;
    uint32_t children;
    uint32_t last_child; /* these two make a list of each directory's items */
    uint32_t sibling;
};

struct mover {
    struct l2_survey *survey;
    struct l2_item *items;
    struct cargo *cargo;
    uint32_t count;
};

static void list_children(struct mover *mover)
{
    for (uint32_t i = 1; i < mover->count; i++) {
        struct cargo *parent = &mover->cargo[mover->items[i].parent];

        if (mover->items[i].is_gone)
            continue;
        mover->cargo[i].sibling = parent->last_child;
        parent->last_child = i;
        parent->children++;
    }
}

static int load_cargo(struct mover *mover, uint32_t index)
{
    const struct l2_item *item = &mover->items[index];
    struct cargo *cargo = &mover->cargo[index];

    if (item->is_gone || cargo->bytes)
        return AFS_OK;
    if (cargo->children > L2_FOLDER_ENTRIES)
        return afsi_fail(AFS_ERR_DIR_FULL, "a directory is full");
    cargo->size = item->needs_rebuilding ? afsi_l2_folder_size(cargo->children)
                                         : item->size;
    if (!l2_is_dir(item) && !item->needs_room)
        return AFS_OK;
    cargo->bytes = afsi_alloc(cargo->size + 1, 1);
    if (!cargo->bytes)
        return AFS_ERR_NOMEM;
    if (item->needs_rebuilding)
        return AFS_OK;
    return afsi_l2_chain_read(mover->survey->disc,
                              afsi_l2_item_chain(mover->survey, item), 0,
                              cargo->bytes, cargo->size);
}

static int load_all(struct mover *mover)
{
    int rc = AFS_OK;

    for (uint32_t i = 0; i < mover->count && rc == AFS_OK; i++)
        rc = load_cargo(mover, i);
    return rc;
}

/* Start the map again with what stays. The result is the room still needed. */
static uint32_t record_what_stays(struct mover *mover)
{
    struct level2 *disc = mover->survey->disc;
    uint32_t needed = 0;

    afsi_l2_map_reset(disc);
    for (uint32_t i = 0; i < mover->count; i++) {
        const struct l2_item *item = &mover->items[i];
        const uint32_t count = l2_sectors_for(mover->cargo[i].size);

        if (item->is_gone)
            continue;
        needed += count - (item->needs_room ? 0 : MIN(count, item->count));
        if (!item->needs_room)
            afsi_l2_chain_record(disc, afsi_l2_item_chain(mover->survey, item));
    }
    return needed;
}

/* A rescue is only read, so it may spread over a disc larger than any real. */
static int enlarge(struct mover *mover)
{
    struct level2 *disc = mover->survey->disc;
    int rc;

    for (uint32_t i = 0; i < mover->count; i++)
        mover->items[i].needs_room = true;
    rc = load_all(mover);
    disc->alternating = false;
    afsi_l2_set_shape(disc, RESCUE_PER_SIDE);
    afsi_l2_map_reset(disc);
    return rc;
}

static int write_item(struct mover *mover, uint32_t index)
{
    struct level2 *disc = mover->survey->disc;
    const struct cargo *cargo = &mover->cargo[index];
    struct l2_item *item = &mover->items[index];
    struct l2_chain *chain = afsi_l2_item_chain(mover->survey, item);
    uint32_t sin = l2_sin(item);
    int rc = item->needs_room
                 ? afsi_l2_chain_create(disc, cargo->bytes, cargo->size,
                                        L2_IN_ONE_PIECE, &sin)
                 : afsi_l2_chain_resize(disc, chain, cargo->size);

    put_le24(item->entry + ENT_SIN, sin);
    if (rc < 0 || item->needs_room)
        return rc;
    return afsi_l2_chain_write(disc, chain, 0, cargo->bytes, cargo->size);
}

/* Bring a directory's bytes up to date with the items inside it. */
static int fill_directory(struct mover *mover, uint32_t index)
{
    const struct l2_item *item = &mover->items[index];
    struct cargo *cargo = &mover->cargo[index];
    uint8_t *entries = afsi_alloc(cargo->children + 1, ENT_SIZE);
    uint8_t *next = entries;

    if (!entries)
        return AFS_ERR_NOMEM;
    for (uint32_t i = cargo->last_child; i; i = mover->cargo[i].sibling) {
        memcpy(item->needs_rebuilding ? next
                                      : cargo->bytes + mover->items[i].slot,
               mover->items[i].entry, ENT_SIZE);
        next += ENT_SIZE;
    }
    if (item->needs_rebuilding)
        afsi_l2_folder_build(cargo->bytes, cargo->size, item->entry + ENT_NAME,
                             entries, cargo->children);
    free(entries);
    return AFS_OK;
}

/* The longest files go first, while there are gaps that can take them whole. */
static int write_files(struct mover *mover, struct afsi_job *job)
{
    uint32_t done = 0;
    int rc = AFS_OK;

    for (uint32_t least = L2_MAX_SECTORS; least; least /= 2)
        for (uint32_t i = 0; i < mover->count && rc == AFS_OK; i++) {
            if (!mover->cargo[i].bytes || l2_is_dir(&mover->items[i]) ||
                l2_sectors_for(mover->cargo[i].size) / least != 1)
                continue;
            rc = afsi_progress(job, done++, mover->count);
            if (rc == AFS_OK)
                rc = write_item(mover, i);
        }
    return rc;
}

/* A directory comes before its items, so going backwards meets them first. */
static int write_directories(struct mover *mover)
{
    int rc = AFS_OK;

    for (uint32_t i = mover->count; i-- > 0 && rc == AFS_OK;) {
        if (!mover->cargo[i].bytes || !l2_is_dir(&mover->items[i]))
            continue;
        rc = fill_directory(mover, i);
        if (rc == AFS_OK)
            rc = write_item(mover, i);
    }
    return rc;
}

static int move(struct mover *mover, struct afsi_job *job)
{
    struct level2 *disc = mover->survey->disc;
    uint32_t needed;
    int rc;

    list_children(mover);
    rc = load_all(mover);
    if (rc < 0)
        return rc;
    needed = record_what_stays(mover);
    if (job->rescuing && needed > afsi_l2_count_available(disc))
        rc = enlarge(mover);
    if (rc == AFS_OK)
        rc = write_files(mover, job);
    if (rc == AFS_OK)
        rc = write_directories(mover);
    put_le24(disc->info + L2_ROOT, l2_sin(&mover->items[0]));
    if (rc == AFS_OK)
        rc = afsi_l2_write_info(disc);
    if (rc == AFS_OK)
        rc = afsi_l2_map_save(disc);
    return rc < 0 ? rc : afsi_progress(job, mover->count, mover->count);
}

int afsi_l2_lay_out(struct l2_survey *survey, struct afsi_job *job)
{
    struct mover mover = {survey, survey->items.at,
                          afsi_alloc(survey->items.count, sizeof *mover.cargo),
                          (uint32_t)survey->items.count};
    int rc;

    if (!mover.cargo)
        return AFS_ERR_NOMEM;
    rc = move(&mover, job);
    afsi_l2_folder_forget(survey->disc);
    for (uint32_t i = 0; i < mover.count; i++)
        free(mover.cargo[i].bytes);
    free(mover.cargo);
    return rc;
}

int afsi_l2_compact(struct afsi_volume *vol, struct afsi_job *job)
{
    struct l2_survey *survey;
    int rc = afsi_l2_survey(vol->state, &survey);

    for (size_t i = 0; rc == AFS_OK && i < survey->items.count; i++)
        survey->items.at[i].needs_room = true;
    if (rc == AFS_OK)
        rc = afsi_l2_lay_out(survey, job);
    afsi_l2_survey_free(survey);
    return rc;
}
