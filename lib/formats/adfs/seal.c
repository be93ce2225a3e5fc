/* Making and reading the seal. See seal.h. */
#include "formats/adfs/seal.h"
#include "io/checksum.h"

#include <stdio.h>

enum {
    LAST_PLACE = 3 * (MAP_MAX_RUNS - 1),
    SEAL_WITNESS = MAP_STARTS + LAST_PLACE, /* 12 bits, and 12 of the hash */
    SEAL_HASH = MAP_LENGTHS + LAST_PLACE,   /* 24 more */
    /* The first and last tracks lie in the same place in every order. */
    WITNESS_END = FLOPPY_SECTORS - TRACK
};

static uint64_t seal_for(uint32_t witness, const uint8_t raw[SECTOR])
{
    struct afsi_checksum sum = {{0}};

    afsi_checksum_add(&sum, raw, SECTOR);
    return (afsi_checksum_value(&sum) << 12 | witness) & 0xFFFFFFFFFFFF;
}

static uint64_t stored_seal(const struct adfs_map *map)
{
    return (uint64_t)get_le24(map->raw + SEAL_HASH) << 24 |
           get_le24(map->raw + SEAL_WITNESS);
}

static uint32_t witness_of(const struct adfs_map *map)
{
    return stored_seal(map) & 0xFFF;
}

static int is_true(struct afsi_store *store, const struct adfs_map *map)
{
    const uint32_t witness = witness_of(map);
    uint8_t raw[SECTOR];
    int rc;

    if (witness < TRACK || witness >= WITNESS_END)
        return 0;
    rc = afsi_store_read(store, bytes_in(witness), raw, SECTOR);
    return rc < 0 ? rc : seal_for(witness, raw) == stored_seal(map);
}

int afsi_adfs_follow_seal(struct afsi_store *store, const struct adfs_map *map)
{
    enum afs_track_order found = AFS_TRACKS_LINEAR;
    int matches = 0;

    for (uint32_t order = 0; order <= AFS_TRACKS_BY_SIDE; order++) {
        int rc;

        afsi_store_set_order(store, order);
        rc = is_true(store, map);
        if (rc < 0)
            return rc;
        matches += rc;
        if (rc)
            found = order;
    }
    afsi_store_set_order(store, found);
    return matches == 1;
}

/* Seal with this sector and return 1, if no other track has its like there. */
static int try_witness(struct afsi_store *store, struct adfs_map *map,
                       uint32_t witness)
{
    uint8_t raw[SECTOR];
    uint8_t other[SECTOR];
    uint64_t seal;
    int rc = afsi_store_read(store, bytes_in(witness), raw, SECTOR);

    if (rc < 0 || is_blank(raw, SECTOR))
        return rc;
    for (uint32_t n = witness % TRACK; n < FLOPPY_SECTORS; n += TRACK) {
        rc = afsi_store_read(store, bytes_in(n), other, SECTOR);
        if (rc < 0 || (n != witness && memcmp(raw, other, SECTOR) == 0))
            return rc;
    }
    seal = seal_for(witness, raw);
    put_le24(map->raw + SEAL_WITNESS, seal & 0xFFFFFF);
    put_le24(map->raw + SEAL_HASH, (uint32_t)(seal >> 24));
    return 1;
}

/* Every file is monotonous, so a free sector is given something to say. */
static int plant_witness(struct afsi_store *store, struct adfs_map *map,
                         uint32_t end)
{
    for (size_t i = map->run_count; i-- > 0;) {
        const struct adfs_run run = map->runs[i];
        const uint32_t witness = MIN(run.start + run.count, end) - 1;
        char text[SECTOR] = {0};
        int rc;

        if (witness < MAX(run.start, TRACK))
            continue;
        snprintf(text, sizeof text, "This is sector %" PRIu32, witness);
        rc = afsi_store_write(store, bytes_in(witness), text, SECTOR);
        return rc < 0 ? rc : try_witness(store, map, witness);
    }
    return 0;
}

static bool fits_first_track(const struct adfs_map *map)
{
    const struct adfs_run *last = &map->runs[MAX(map->run_count, 1U) - 1];

    return map->run_count && last->start <= TRACK &&
           last->start + last->count == map->limit;
}

int afsi_adfs_seal(struct afsi_store *store, struct adfs_map *map)
{
    const uint32_t end = MIN(map->limit, WITNESS_END);
    const uint32_t old = witness_of(map);
    int rc = 0;

    /* So many runs need subdirectories, and those show the order. */
    if (map->run_count == MAP_MAX_RUNS)
        return AFS_OK;
    if (old >= TRACK && old < end)
        rc = try_witness(store, map, old);
    if (rc == 0 && fits_first_track(map))
        return AFS_OK;
    for (uint32_t n = TRACK; n < end && rc == 0; n++)
        rc = try_witness(store, map, n);
    if (rc == 0)
        rc = plant_witness(store, map, end);
    return MIN(rc, AFS_OK);
}
