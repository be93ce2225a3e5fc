/*
 * An image has one side, or two by turns, or two in a row, and may stop early.
 * A second catalogue shows which. Without one, the name and the blank tracks
 * are all that there is to go by.
 */
#include "formats/dfs/image.h"

enum {
    TRACK_SIZE = DFS_TRACK * DFS_SECTOR,
    USUAL_SIDE = 80 * DFS_TRACK,
    LONGEST_IMAGE = 2 * 1030 * DFS_SECTOR
};

uint64_t afsi_dfs_locate(const struct dfs *dfs, uint32_t side, uint32_t offset)
{
    if (dfs->alternating)
        return ((uint64_t)offset / TRACK_SIZE * 2 + side) * TRACK_SIZE +
               offset % TRACK_SIZE;
    return (uint64_t)side * dfs->second_start * DFS_SECTOR + offset;
}

uint32_t afsi_dfs_held(const struct dfs *dfs, uint32_t side,
                       const struct dfs_file *file)
{
    const uint64_t end = !side && dfs->second_start
                             ? afsi_dfs_locate(dfs, 1, 0)
                             : afsi_store_size(dfs->store);

    for (uint32_t held = 0; held < file->length; held += DFS_SECTOR) {
        const uint64_t at =
            afsi_dfs_locate(dfs, side, file->start * DFS_SECTOR + held);

        if (at + MIN(file->length - held, DFS_SECTOR) > end)
            return held + (uint32_t)(end - MIN(at, end));
    }
    return file->length;
}

int afsi_dfs_read(const struct dfs *dfs, uint32_t side, uint32_t offset,
                  uint8_t *data, uint32_t size)
{
    int rc = AFS_OK;

    for (uint32_t done = 0, part; done < size && rc == AFS_OK; done += part) {
        part = MIN(size - done, TRACK_SIZE - (offset + done) % TRACK_SIZE);
        rc = afsi_store_read(dfs->store,
                             afsi_dfs_locate(dfs, side, offset + done),
                             data + done, part);
    }
    return rc;
}

/* The result is an enum dfs_likeness, or an error. */
static int read_catalogue(struct dfs *dfs, uint32_t side, uint32_t sector)
{
    const uint64_t offset = (uint64_t)sector * DFS_SECTOR;
    uint8_t raw[DFS_CATALOGUE_SIZE];
    const int rc = afsi_store_read(dfs->store, offset, raw, sizeof raw);

    return rc < 0 ? rc : (int)afsi_dfs_parse(raw, &dfs->sides[side]);
}

/* Where in the image there is more than a formatter's filler. */
struct usage {
    bool odd_tracks;
    bool past_one_side;
};

static int find_usage(struct dfs *dfs, uint32_t one_side, struct usage *usage)
{
    const uint64_t end = afsi_store_size(dfs->store) / DFS_SECTOR;
    uint8_t sector[DFS_SECTOR];
    int rc = AFS_OK;

    for (uint64_t n = DFS_TRACK; n < end && rc == AFS_OK; n++) {
        rc = afsi_store_read(dfs->store, n * DFS_SECTOR, sector, DFS_SECTOR);
        if (rc == AFS_OK && memcmp(sector, sector + 1, DFS_SECTOR - 1) != 0) {
            usage->odd_tracks |= n / DFS_TRACK % 2 != 0;
            usage->past_one_side |= n >= one_side;
        }
    }
    return rc;
}

static bool has_file_past_first_track(const struct dfs_catalogue *catalogue)
{
    for (uint32_t i = 0; i < catalogue->count; i++)
        if (dfs_end(&catalogue->files[i]) > DFS_TRACK)
            return true;
    return false;
}

static void doubt_order(struct afsi_volume *vol, const struct dfs *dfs)
{
    vol->format_doubt =
        dfs->alternating
            ? "this DFS image is taken for two sides, as a .dsd is, but the "
              "second has no catalogue; if it has one side, name it .ssd"
            : "this DFS image is taken for one side, as a .ssd is, but may "
              "have two; if so, name it .dsd";
}

static int guess_order(struct afsi_volume *vol, struct dfs *dfs)
{
    const uint32_t one_side = MAX(dfs->sides[0].sectors, USUAL_SIDE);
    const bool is_ssd = afsi_store_is_named(dfs->store, ".ssd");
    const bool is_dsd = afsi_store_is_named(dfs->store, ".dsd");
    const uint64_t held = afsi_store_size(dfs->store) / DFS_SECTOR;
    const bool is_long = held > dfs->sides[0].sectors + 2 * DFS_TRACK;
    struct usage usage = {0};
    const int rc = find_usage(dfs, one_side, &usage);
    bool is_sure;

    memset(&dfs->sides[1], 0, sizeof dfs->sides[1]);
    dfs->alternating = is_dsd || (!is_ssd && is_long &&
                                  (held > one_side || !usage.odd_tracks));
    dfs->second_is_unreadable = dfs->alternating && usage.odd_tracks;
    if (dfs->alternating)
        is_sure = !usage.odd_tracks || (is_dsd && is_long);
    else if (is_ssd)
        is_sure = !usage.past_one_side;
    else
        is_sure = !is_long && (usage.odd_tracks ||
                               !has_file_past_first_track(&dfs->sides[0]));
    if (!is_sure)
        doubt_order(vol, dfs);
    return rc;
}

/* 1 if a second catalogue follows the first side, 0 if not, or an error. */
static int find_second_in_a_row(struct dfs *dfs)
{
    const uint32_t places[] = {dfs->sides[0].sectors, USUAL_SIDE};

    for (size_t i = 0; i < COUNT_OF(places); i++) {
        const int rc =
            places[i] < dfs->sides[0].sectors || places[i] % DFS_TRACK
                ? DFS_IMPOSSIBLE
                : read_catalogue(dfs, 1, places[i]);

        if (rc == DFS_LIKELY)
            dfs->second_start = places[i];
        if (rc == DFS_LIKELY || rc < 0)
            return MIN(rc, 1);
    }
    return 0;
}

static int find_second_side(struct afsi_volume *vol, struct dfs *dfs)
{
    const bool is_ssd = afsi_store_is_named(dfs->store, ".ssd");
    int rc = is_ssd ? find_second_in_a_row(dfs) : 0;

    if (rc)
        return MIN(rc, 0);
    rc = read_catalogue(dfs, 1, DFS_TRACK);
    if (rc < 0)
        return rc;
    if (rc != DFS_LIKELY) {
        rc = is_ssd ? 0 : find_second_in_a_row(dfs);
        return rc ? MIN(rc, 0) : guess_order(vol, dfs);
    }
    /* On a single side, a file may hold the likeness of a catalogue. */
    dfs->alternating =
        !is_ssd || afsi_store_size(dfs->store) >
                       (uint64_t)dfs->sides[0].sectors * DFS_SECTOR;
    if (!dfs->alternating) {
        memset(&dfs->sides[1], 0, sizeof dfs->sides[1]);
        doubt_order(vol, dfs);
    }
    return AFS_OK;
}

static int choose_side(const struct afsi_volume *vol, struct dfs *dfs)
{
    if (vol->partition > 2 || (vol->partition == 2 && !dfs->sides[1].sectors))
        return afsi_fail(AFS_ERR_NOT_PRESENT,
                         "this DFS floppy has no catalogue for a side %" PRIu32,
                         vol->partition);
    dfs->top = vol->partition == 2;
    dfs->shows_second =
        !vol->partition && (dfs->sides[1].count || dfs->sides[1].is_cut ||
                            dfs->second_is_unreadable);
    return AFS_OK;
}

int afsi_dfs_open(struct afsi_volume *vol, struct dfs *dfs)
{
    const uint64_t size = afsi_store_size(vol->store);
    int rc;

    dfs->store = vol->store;
    if (size < 2 * DFS_SECTOR || size > LONGEST_IMAGE)
        return AFS_ERR_UNKNOWN_FORMAT;
    rc = read_catalogue(dfs, 0, 0);
    if (rc < 0)
        return rc;
    /* A Level 2 disc carries a catalogue too, to keep DFS off it. */
    if (rc < (vol->format_stated ? DFS_POSSIBLE : DFS_LIKELY) ||
        (rc == DFS_POSSIBLE && memcmp(dfs->sides[0].title, "AFS0", 4) == 0))
        return AFS_ERR_UNKNOWN_FORMAT;
    rc = find_second_side(vol, dfs);
    return rc < 0 ? rc : choose_side(vol, dfs);
}
