/* Opening a disc: finding its info sectors, and judging them. */
#include "formats/acorn/open.h"
#include "formats/acorn/object.h"
#include "formats/acorn/pointers.h"
#include "formats/acorn/salvage.h"
#include "formats/acorn/space.h"

/*
 * Note which info sectors and pointers are damaged. A pointer is right if it
 * leads to a copy, wherever that is.
 */
static int check_info_copies(struct disc *disc, const uint32_t pointer[2])
{
    struct geometry *geo = &disc->geo;
    const uint32_t usual[2] = {geo->info[0], geo->info[1]};
    uint8_t copy[2][INFO_SIZE];
    bool leads[2];
    int rc = AFS_OK;

    for (size_t i = 0; i < 2 && rc == AFS_OK; i++) {
        rc = afsi_store_read(disc->store, sector_offset(pointer[i]), copy[i],
                             INFO_SIZE);
        leads[i] = rc == AFS_OK && afsi_disc_may_hold_info(geo, pointer[i]) &&
                   afsi_info_has_magic(copy[i]);
    }
    for (size_t i = 0; i < 2 && rc == AFS_OK; i++) {
        bool swapped = leads[!i] && pointer[!i] == usual[i];

        geo->info[i] = leads[i] ? pointer[i] : usual[swapped ? !i : i];
        if (geo->info[i] != pointer[i])
            rc = afsi_store_read(disc->store, sector_offset(geo->info[i]),
                                 copy[i], INFO_SIZE);
        disc->bad_pointer[i] = pointer[i] != geo->info[i];
        disc->bad_info[i] =
            rc < 0 || memcmp(copy[i], disc->info, INFO_SIZE) != 0;
        disc->vol->needs_repair |= disc->bad_pointer[i] || disc->bad_info[i];
    }
    if (disc->vol->needs_repair)
        disc->vol->warning = "an info sector, or the pointer to it, is damaged";
    return rc;
}

/*
 * Whether the pointers fit a partition that starts where ADFS ends. If so, this
 * is an AFS disc that has lost its info sectors.
 */
static bool was_partitioned(const struct afsi_adfs_host *host)
{
    return host->valid && host->pointer[0] &&
           (host->pointer[0] == host->sectors + 1 ||
            host->pointer[0] + 2 == host->sectors ||
            (host->pointer[0] == EARLY_INFO &&
             host->pointer[1] == EARLY_INFO + 1)) &&
           host->pointer[1] > host->pointer[0];
}

/*
 * Damage seldom hits both copies alike. If they agree on a shape that we cannot
 * use, the disc may be a healthy one, which salvage would ruin.
 */
static int explain_unusable_info(struct disc *disc, const uint32_t pointer[2])
{
    uint8_t info[2][INFO_SIZE];

    for (size_t i = 0; i < 2; i++) {
        int rc = afsi_store_read(disc->store, sector_offset(pointer[i]),
                                 info[i], INFO_SIZE);

        if (rc < 0)
            return rc;
    }
    if (!afsi_info_has_magic(info[0]) ||
        memcmp(info[0], info[1], INFO_SIZE) != 0)
        return AFS_ERR_INFO_SECTOR;
    if (info[0][INFO_DISCS] > 1)
        return afsi_fail(
            AFS_ERR_UNSUPPORTED,
            "this is one drive of an AFS volume that spans several");
    if (pointer[0] != pointer[1])
        disc->vol->format_doubt = "both info sectors agree on a shape that no "
                                  "known AFS disc has";
    return AFS_ERR_INFO_SECTOR;
}

static int find_partition(struct disc *disc, const struct afsi_adfs_host *host)
{
    int rc = afsi_disc_follow_pointers(disc, host->pointer);

    if (rc == AFS_ERR_INFO_SECTOR)
        rc = explain_unusable_info(disc, host->pointer);
    if (rc == AFS_ERR_UNKNOWN_FORMAT && was_partitioned(host))
        rc = AFS_ERR_INFO_SECTOR;
    if (disc->vol->salvage &&
        (rc == AFS_ERR_UNKNOWN_FORMAT || rc == AFS_ERR_INFO_SECTOR)) {
        int found = afsi_disc_salvage(disc, host);

        rc = found == AFS_ERR_UNKNOWN_FORMAT ? rc : found;
    }
    if (rc == AFS_ERR_INFO_SECTOR)
        afsi_explain("this is an AFS disc, but neither info sector is "
                     "usable; it needs repair");
    return rc;
}

int afsi_disc_open(struct afsi_volume *vol)
{
    struct disc *disc = afsi_alloc(1, sizeof *disc);
    struct afsi_adfs_host host;
    size_t length = TITLE_SIZE;
    int rc;

    vol->state = disc;
    if (!disc)
        return AFS_ERR_NOMEM;
    disc->vol = vol;
    disc->store = vol->store;
    rc = afsi_adfs_read_host(disc->store, &host);
    if (rc == AFS_OK)
        rc = find_partition(disc, &host);
    if (rc < 0)
        return rc;
    disc->is_short =
        !afsi_store_holds(disc->store, 0, sector_offset(disc->geo.end));
    memcpy(disc->title, disc->info + INFO_TITLE, TITLE_SIZE);
    while (length &&
           (disc->title[length - 1] == ' ' || !disc->title[length - 1]))
        disc->title[--length] = '\0';
    return check_info_copies(disc, host.pointer);
}

void afsi_disc_close(struct afsi_volume *vol)
{
    struct disc *disc = vol->state;

    afsi_cache_clear(disc->objects, CACHED_OBJECTS);
    afsi_cache_clear(disc->dirs, CACHED_DIRS);
    afsi_space_clear(&disc->space);
    free(disc);
}
