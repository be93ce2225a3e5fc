/*
 * Finding an Acorn disc that does not plainly fill its image: one behind a
 * header, inside another file, or with gaps between its bytes or sectors.
 */
#include "formats/identify.h"

enum {
    SECTOR = 256,
    MAP_SECTORS = 0xFC, /* in ADFS's free space map */
    MAP_CHECKSUM = 0xFF,
    ROOT = 2 * SECTOR,
    D_ROOT_TAIL = 0xBFB, /* where an ADFS D floppy's root ends */
    STEP = 8192,         /* starting places that are tried for each read */
    REACH = 3072         /* how far past one of them a test may look */
};

static const struct layout {
    uint16_t sector_step;
    uint8_t byte_step;
    enum afs_layout spacing;
    char words[40];
} layouts[] = {
    {SECTOR, 1, AFS_LAYOUT_PLAIN, ""},
    {2 * SECTOR, 1, AFS_LAYOUT_HALF_SECTORS,
     " with each sector padded to 512 bytes"},
    {2 * SECTOR, 2, AFS_LAYOUT_SPARE_BYTES,
     " with a spare byte after each byte"},
};

static uint8_t byte_at(const uint8_t *disc, const struct layout *layout,
                       size_t offset)
{
    return disc[offset / SECTOR * layout->sector_step +
                offset % SECTOR * layout->byte_step];
}

static bool has_text(const uint8_t *disc, const struct layout *layout,
                     size_t offset, const char *text)
{
    for (; *text; text++)
        if (byte_at(disc, layout, offset++) != (uint8_t)*text)
            return false;
    return true;
}

static bool has_free_space_map(const uint8_t *disc, const struct layout *layout)
{
    unsigned total = 255;
    unsigned size = 0;

    for (size_t i = MAP_CHECKSUM; i-- > 0;)
        total = (total & 255) + (total >> 8) + byte_at(disc, layout, i);
    for (size_t i = MAP_SECTORS; i < MAP_CHECKSUM; i++)
        size |= byte_at(disc, layout, i);
    return size && (total & 255) == byte_at(disc, layout, MAP_CHECKSUM);
}

/* Sector 2 is ADFS's root, or an early FileStore's info sector. */
static bool starts_disc(const uint8_t *disc, const struct layout *layout)
{
    return (has_text(disc, layout, ROOT + 1, "Hugo") ||
            has_text(disc, layout, ROOT, "AFS0")) &&
           has_free_space_map(disc, layout) &&
           (layout == layouts || memcmp(disc + D_ROOT_TAIL, "Hugo", 4) != 0);
}

static void look_at(const uint8_t *bytes, uint64_t offset,
                    struct afsi_sighting *seen)
{
    seen->has_maps |= *bytes == 'J' && memcmp(bytes, "JesMap", 6) == 0;
    for (size_t i = offset ? 0 : 1; i < COUNT_OF(layouts); i++)
        if (starts_disc(bytes, &layouts[i])) {
            seen->found = true;
            seen->offset = offset;
            seen->spacing = layouts[i].spacing;
            seen->layout = layouts[i].words;
        }
}

int afsi_find_disguised(struct afsi_store *store, uint64_t limit,
                        struct afsi_sighting *seen)
{
    uint8_t window[STEP + REACH];

    *seen = (struct afsi_sighting){0};
    limit = MIN(limit, afsi_store_size(store));
    for (uint64_t at = 0; at < limit && !seen->found; at += STEP) {
        int rc = afsi_store_read(store, at, window, sizeof window);

        if (rc < 0)
            return rc;
        if (all_zero(window, sizeof window))
            continue;
        seen->has_data = true;
        for (size_t i = 0; i < MIN(STEP, limit - at) && !seen->found; i++)
            look_at(window + i, at + i, seen);
    }
    return AFS_OK;
}
