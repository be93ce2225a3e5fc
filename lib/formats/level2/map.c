/* Choosing, studying and saving the map. */
#include "formats/level2/map.h"

/* With so many impossible words, the others in that sector are luck. */
enum { GARBLED_WORDS = 24 };

static bool is_whole(const struct level2 *disc, const uint8_t *map)
{
    return map[L2_NUMBER] == map[disc->map_size - 1];
}

/*
 * The server finds the latest number, and loads A if that is even and B if it
 * is odd, whichever map the number came from.
 */
static void choose(struct level2 *disc, const uint8_t *a, const uint8_t *b)
{
    const uint8_t lead = (uint8_t)(b[L2_NUMBER] - a[L2_NUMBER]);

    if (is_whole(disc, a) != is_whole(disc, b)) {
        disc->pairing = L2_ONE_TORN;
        disc->current = is_whole(disc, b);
    } else if (is_whole(disc, a) && (lead <= 1 || lead == UINT8_MAX)) {
        disc->pairing = L2_PAIRED;
        disc->current = (lead == 1 ? b : a)[L2_NUMBER] & 1U;
    } else {
        disc->pairing = is_whole(disc, a) ? L2_MISNUMBERED : L2_BOTH_TORN;
        disc->current = lead <= INT8_MAX;
    }
}

static void swap_maps(struct level2 *disc)
{
    for (size_t i = 0; i < disc->map_size; i++) {
        const uint8_t byte = disc->map[i];

        disc->map[i] = disc->other_map[i];
        disc->other_map[i] = byte;
    }
}

int afsi_l2_map_load(struct level2 *disc)
{
    const uint32_t count = disc->map_size / SECTOR;
    int rc = afsi_l2_read_sectors(disc, disc->map_start[0], disc->map, count);

    if (rc == AFS_OK)
        rc = afsi_l2_read_sectors(disc, disc->map_start[1], disc->other_map,
                                  count);
    if (rc < 0)
        return rc;
    choose(disc, disc->map, disc->other_map);
    if (disc->current)
        swap_maps(disc);
    afsi_l2_map_study(disc);
    return AFS_OK;
}

static bool has_bad_link(const struct level2 *disc, uint32_t word)
{
    return !(word & L2_LAST) && afsi_l2_is_reserved(disc, word & L2_LINK);
}

bool afsi_l2_word_is_trusted(const struct level2 *disc, uint32_t sector)
{
    const uint32_t at = L2_WORDS + 2 * sector;

    return !has_bad_link(disc, l2_word(disc, sector)) &&
           !disc->found.garbled[at / SECTOR] &&
           !disc->found.garbled[(at + 1) / SECTOR];
}

/* A disc with one side has zeros for the words of the other, in both maps. */
static uint32_t count_usable(const struct level2 *disc)
{
    for (size_t n = disc->per_side + 2; n < disc->sectors; n++)
        if (l2_word(disc, n) || get_le16(disc->other_map + L2_WORDS + 2 * n))
            return disc->sectors;
    return l2_word(disc, disc->per_side) ? disc->sectors : disc->per_side;
}

static void find_garbled(struct level2 *disc)
{
    uint8_t odd[L2_MAX_MAP / SECTOR] = {0};

    for (uint32_t n = 0; n < disc->found.usable; n++) {
        const uint32_t word = l2_word(disc, n);
        const uint32_t part = (L2_WORDS + 2 * n) / SECTOR;

        if (!afsi_l2_is_reserved(disc, n) &&
            (word & L2_LAST ? (word & L2_LINK) > L2_USED
                            : has_bad_link(disc, word)) &&
            ++odd[part] >= GARBLED_WORDS)
            disc->found.garbled[part] = true;
    }
}

static void count_links(struct level2 *disc)
{
    struct l2_findings *found = &disc->found;

    for (uint32_t n = 0; n < found->usable; n++) {
        const uint32_t word = l2_word(disc, n);

        if (afsi_l2_is_reserved(disc, n))
            continue;
        if (!afsi_l2_word_is_trusted(disc, n)) {
            found->flaws += !afsi_l2_is_decoy(disc, n);
        } else if (!(word & L2_LAST)) {
            uint8_t *links = &found->links[word & L2_LINK];

            found->flaws += *links != 0;
            *links = *links ? 2 : 1;
        }
    }
}

/* Where another chain joins it, nothing more is known to be free. */
static void follow_free_chain(struct level2 *disc)
{
    struct l2_findings *found = &disc->found;
    uint32_t n = get_le16(disc->map + L2_FREE_FIRST);

    found->free_broken = found->garbled[0];
    while (n && !found->free_broken) {
        uint32_t word;

        found->free_broken = afsi_l2_is_reserved(disc, n) || disc->is_free[n] ||
                             !afsi_l2_word_is_trusted(disc, n) ||
                             found->links[n] > (disc->free_count ? 1 : 0);
        if (found->free_broken)
            break;
        word = l2_word(disc, n);
        afsi_l2_set_free(disc, n, true);
        found->free_flagged |= (word & (L2_EMPTY | L2_FIRST | L2_WRITTEN)) != 0;
        n = word & L2_LAST ? 0 : word & L2_LINK;
    }
}

static void forget_findings(struct level2 *disc, uint32_t usable)
{
    memset(&disc->found, 0, sizeof disc->found);
    memset(disc->is_free, 0, sizeof disc->is_free);
    disc->free_count = 0;
    disc->found.usable = usable;
}

void afsi_l2_map_study(struct level2 *disc)
{
    forget_findings(disc, count_usable(disc));
    find_garbled(disc);
    count_links(disc);
    follow_free_chain(disc);
}

static void chain_map(struct level2 *disc, uint32_t start)
{
    const uint32_t last = start + disc->map_size / SECTOR - 1;

    for (uint32_t n = start; n <= last; n++)
        l2_set_word(disc, n,
                    L2_WRITTEN | (n == start ? L2_FIRST : 0U) |
                        (n == last ? L2_LAST : n + 1));
}

void afsi_l2_map_reset(struct level2 *disc)
{
    forget_findings(disc, disc->found.usable);
    memset(disc->map + L2_FREE_COUNT, 0, sizeof disc->map - L2_FREE_COUNT);
    for (uint32_t n = 0; n < disc->found.usable; n++)
        if (afsi_l2_is_reserved(disc, n) || afsi_l2_is_decoy(disc, n))
            l2_set_word(disc, n, L2_WHOLE_OBJECT);
        else
            afsi_l2_set_free(disc, n, true);
    chain_map(disc, disc->map_start[0]);
    chain_map(disc, disc->map_start[1]);
}

static void chain_free_sectors(struct level2 *disc)
{
    uint32_t next = 0;

    for (uint32_t n = disc->sectors; n-- > 0;)
        if (disc->is_free[n]) {
            l2_set_word(disc, n, next ? next : L2_LAST);
            next = n;
        }
    put_le16(disc->map + L2_FREE_COUNT, disc->free_count);
    put_le16(disc->map + L2_FREE_FIRST, next);
}

int afsi_l2_map_save(struct level2 *disc)
{
    uint8_t number = disc->map[L2_NUMBER] | 1;
    int rc = AFS_OK;

    chain_free_sectors(disc);
    disc->found.free_flagged = false;
    disc->current = 1;
    for (size_t i = 0; i < 2 && rc == AFS_OK; i++) {
        disc->map[L2_NUMBER] = disc->map[disc->map_size - 1] = ++number;
        rc = afsi_l2_write_sectors(disc, disc->map_start[i], disc->map,
                                   disc->map_size / SECTOR);
    }
    return rc;
}

void afsi_l2_set_free(struct level2 *disc, uint32_t sector, bool is_free)
{
    disc->free_count += (uint32_t)is_free - disc->is_free[sector];
    disc->is_free[sector] = is_free;
    disc->found.links[sector] = 0;
}

bool afsi_l2_is_available(const struct level2 *disc, uint32_t sector)
{
    return sector < disc->sectors && disc->is_free[sector] &&
           (afsi_store_can_grow(disc->store) || afsi_l2_holds(disc, sector));
}

uint32_t afsi_l2_count_available(const struct level2 *disc)
{
    uint32_t count = 0;

    if (afsi_l2_holds(disc, disc->sectors - 1))
        return disc->free_count;
    for (uint32_t n = 0; n < disc->sectors; n++)
        count += afsi_l2_is_available(disc, n);
    return count;
}
