/*
 * An image has its sides by turns, a track at a time, or one after the other.
 * The two orders agree on the first track, where the root often lies, so only
 * the maps and the copy of the info sector can tell them apart.
 */
#include "formats/level2/open.h"
#include "formats/level2/folder.h"

/* What speaks for one reading of the image, from the weakest up. */
enum { IS_POSSIBLE = 1, HAS_COPY = 2, HAS_ONE_MAP = 4, HAS_MAPS = 8 };

static bool starts_as_a_map(const uint8_t *map)
{
    return get_le16(map + L2_WORDS) == L2_WHOLE_OBJECT;
}

static uint64_t copy_offset(bool alternating)
{
    return (uint64_t)(alternating ? 2 : 1) * L2_INFO_COPY * SECTOR;
}

/* Load the disc in one order. The result is the evidence, or an error. */
static int load(struct level2 *disc, const uint8_t *info, bool alternating)
{
    uint8_t copy[L2_INFO_SIZE];
    int evidence = IS_POSSIBLE;
    int rc;

    disc->alternating = alternating;
    if (!afsi_l2_use_info(disc, info) ||
        (alternating && disc->per_side % L2_TRACK))
        return 0;
    rc = afsi_l2_map_load(disc);
    if (rc == AFS_OK)
        rc = afsi_store_read(disc->store, copy_offset(alternating), copy,
                             sizeof copy);
    if (rc < 0)
        return rc;
    if (memcmp(copy, info, sizeof copy) == 0)
        evidence |= HAS_COPY;
    if (starts_as_a_map(disc->map) || starts_as_a_map(disc->other_map))
        evidence |= HAS_ONE_MAP;
    if (disc->pairing <= L2_ONE_TORN && starts_as_a_map(disc->map))
        evidence |= HAS_MAPS;
    return evidence;
}

/* 1 if the info sector leads to a directory named `$`, 0 if not, or an error.
 */
static int has_root(struct level2 *disc)
{
    uint8_t sector[SECTOR];
    int rc;

    if (afsi_l2_is_reserved(disc, l2_root(disc)))
        return 0;
    rc = afsi_l2_read_sectors(disc, l2_root(disc), sector, 1);
    return rc < 0 ? rc : memcmp(sector + DIR_NAME, "$ ", 2) == 0;
}

/* A file may hold the likeness of a map, so the copy outweighs half of one. */
static int weight(int evidence)
{
    if (!evidence)
        return -1;
    return (evidence & HAS_MAPS ? 4 : 0) + (evidence & HAS_COPY ? 2 : 0) +
           (evidence & HAS_ONE_MAP ? 1 : 0);
}

/* Load the disc in its likelier order. The result is as from load(). */
static int load_by_first_sector(struct level2 *disc, const uint8_t *info)
{
    const int sequential = load(disc, info, false);
    const int alternating =
        sequential < 0 ? sequential : load(disc, info, true);
    const bool is_stated = afsi_store_order_is_stated(disc->store);
    const int lead = weight(alternating) - weight(sequential);

    if (alternating <= 0 && sequential <= 0)
        return MIN(alternating, sequential);
    if (alternating < 0)
        return alternating;
    if (lead < 0 || (lead == 0 && is_stated))
        return load(disc, info, false);
    if (lead == 0)
        disc->vol->format_doubt =
            "nothing shows the order of this Level 2 disc's sides, which are "
            "taken to alternate as in a .dsd";
    return alternating;
}

/* 1 if a copy of the info sector leads to the maps and the root. */
static int load_by_copy(struct level2 *disc, bool alternating)
{
    uint8_t info[SECTOR];
    int rc =
        afsi_store_read(disc->store, copy_offset(alternating), info, SECTOR);

    if (rc == AFS_OK)
        rc = load(disc, info, alternating);
    if (rc < 0)
        return rc;
    return rc & HAS_MAPS ? has_root(disc) : 0;
}

/* The copy is used only if it works and the first sector does not. */
static int load_best(struct level2 *disc, const uint8_t *info)
{
    const int evidence = load_by_first_sector(disc, info);
    int rc = evidence < 0 ? evidence : evidence & HAS_MAPS ? has_root(disc) : 0;

    if (rc || evidence & HAS_COPY)
        return rc < 0 ? rc : AFS_OK;
    disc->vol->format_doubt = NULL;
    rc = load_by_copy(disc, true);
    if (rc == 0)
        rc = load_by_copy(disc, false);
    disc->info_from_copy = rc > 0;
    if (rc == 0)
        rc = load_by_first_sector(disc, info);
    return rc > 0 ? AFS_OK : rc < 0 ? rc : AFS_ERR_UNKNOWN_FORMAT;
}

static const char *warning_for(const struct level2 *disc)
{
    if (disc->info_from_copy)
        return "the info sector is damaged, so its copy is used";
    if (disc->pairing != L2_PAIRED)
        return "a map is damaged, so the latest change may be missing";
    if (disc->found.flaws || disc->found.free_broken)
        return "the map is damaged";
    return NULL;
}

int afsi_l2_open(struct afsi_volume *vol)
{
    struct level2 *disc = afsi_alloc(1, sizeof *disc);
    uint8_t info[SECTOR];
    int rc;

    vol->state = disc;
    if (!disc)
        return AFS_ERR_NOMEM;
    disc->vol = vol;
    disc->store = vol->store;
    rc = afsi_store_read(vol->store, 0, info, SECTOR);
    if (rc == AFS_OK)
        rc = load_best(disc, info);
    if (rc < 0)
        return rc;
    vol->warning = warning_for(disc);
    vol->needs_repair = vol->warning != NULL;
    return AFS_OK;
}

void afsi_l2_close(struct afsi_volume *vol)
{
    struct level2 *disc = vol->state;

    free(disc->folder);
    free(disc);
}
