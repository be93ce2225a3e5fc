/*
 * Telling a plain volume from its look-alikes. One is an Atari's,
 * whose FAT is wider than its size implies. Another is an image in which each
 * sector is padded, so that nothing lies where the boot sector says.
 */
#include "formats/fat/variant.h"

#include "formats/fat/cache.h"
#include "formats/fat/census.h"
#include "formats/fat/plan.h"

enum { HEAD_SIZE = 4, LARGEST_ATARI_FLOPPY = 2000000 };

/*
 * A padded image is taken to be up to 8 times as long as its volume, and longer
 * by at least 1/128.
 */
enum { MOST_PADDING = 8, LEAST_PADDING = 128 };

/* Links that no sound FAT has: to nowhere, to a free cluster, or repeated. */
static uint32_t count_bad_links(const struct fat *fat, const uint16_t *links,
                                uint8_t *linked)
{
    uint32_t faults = 0;

    for (uint32_t at = FIRST_CLUSTER; at < fat->shape.end; at++) {
        const uint32_t link = links[at];

        if (link == LINK_FREE || link >= LINK_BAD)
            continue;
        if (!fat_is_cluster(fat, link) || !links[link] || get_bit(linked, link))
            faults++;
        else
            put_bit(linked, link, true);
    }
    return faults;
}

/* How badly the FAT fits itself and the directories, if read at this width. */
static int count_faults_at_width(const struct fat *fat, uint32_t bits,
                                 uint32_t *faults)
{
    struct fat trial = {.store = fat->store, .shape = fat->shape};
    int rc;

    trial.shape.bits = bits;
    rc = afsi_fat_census(&trial);
    if (rc == AFS_OK) {
        *faults = count_bad_links(&trial, trial.links, trial.seen);
        *faults += (uint32_t)trial.has_lost + trial.has_shared + trial.has_free;
    }
    afsi_fat_release(&trial);
    return rc;
}

/*
 * Whether the boot sector is that of an Atari's hard disc. TOS gives those
 * 16-bit entries whatever their size, and floppies 12.
 */
static bool is_atari_hard_disc(const struct fat *fat)
{
    return *fat->boot == ATARI_BRANCH && fat->shape.media == FIXED_MEDIA &&
           fat_volume_size(&fat->shape) > LARGEST_ATARI_FLOPPY;
}

/* Returns 1 if a volume with few clusters may have 16-bit entries, or 0. */
static int may_be_wide(const struct fat *fat)
{
    const struct fat_shape *shape = &fat->shape;
    bool starts_narrow = false;

    if (shape->bits != 12 ||
        shape->table_size < fat_table_bytes(shape->end, 16) ||
        memcmp(fat->boot + BPB_TYPE, "FAT12", 5) == 0)
        return 0;
    for (uint64_t copy = 0; copy < shape->copies; copy++) {
        uint8_t head[HEAD_SIZE];
        int rc =
            afsi_store_read(fat->store, shape->table + copy * shape->table_size,
                            head, sizeof head);

        /* The fourth byte ends a FAT16's second entry, which is all ones. */
        if (rc < 0 || head[3] == 0xFF)
            return rc < 0 ? rc : 1;
        starts_narrow |= get_le16(head + 1) == 0xFFFF;
    }
    return !starts_narrow && is_atari_hard_disc(fat);
}

/* Choose the width at which the FAT and the directories agree better. */
static int weigh_widths(struct afsi_volume *vol, struct fat *fat,
                        uint32_t wanted)
{
    const bool hard_disc = is_atari_hard_disc(fat);
    uint32_t narrow = 0;
    uint32_t wide = 0;
    int rc = count_faults_at_width(fat, 12, &narrow);

    if (rc < 0 || (!narrow && !hard_disc))
        return rc;
    rc = count_faults_at_width(fat, 16, &wide);
    if (wide < narrow || (wide == narrow && hard_disc))
        fat->shape.bits = 16;
    /* On a damaged volume, the boot sector must bear the choice out. */
    if (narrow && wide && hard_disc != (fat->shape.bits == 16)) {
        vol->format_doubt = "the FAT is damaged, and may have entries of 12 "
                            "bits, or of 16 as on an Atari";
        if (vol->format_stated)
            fat->shape.bits = wanted;
    }
    return rc;
}

int afsi_fat_settle_width(struct afsi_volume *vol, struct fat *fat,
                          uint32_t wanted)
{
    int rc = may_be_wide(fat);

    if (rc > 0)
        rc = weigh_widths(vol, fat, wanted);
    return rc == AFS_OK && fat->shape.bits != wanted ? AFS_ERR_UNKNOWN_FORMAT
                                                     : rc;
}

/*
 * Count the FATs that start with a media descriptor, supposing that each sector
 * takes `scale` times its size in the image.
 */
static int count_table_starts(const struct fat *fat, uint64_t scale)
{
    const struct fat_shape *shape = &fat->shape;
    int count = 0;

    for (uint64_t copy = 0; copy < shape->copies; copy++) {
        const uint64_t offset =
            shape->table - shape->boot + copy * shape->table_size;
        uint8_t head[HEAD_SIZE];
        int rc = afsi_store_read(fat->store, shape->boot + offset * scale, head,
                                 sizeof head);

        if (rc < 0)
            return rc;
        count += head[0] >= 0xF0 && get_le16(head + 1) == 0xFFFF;
    }
    return count;
}

/* Whether a bare volume's image is long enough to have padded sectors. */
static bool has_room_for_padding(const struct fat *fat)
{
    const uint64_t size = fat_offset(fat, fat->shape.end);

    return !fat->shape.boot &&
           afsi_store_size(fat->store) >
               size + MAX(size / LEAST_PADDING, fat->shape.cluster_size);
}

/*
 * Returns 1 if the root's first directory starts with its dot, and 0 if it does
 * not, or if the root starts late. With no directory, it returns `otherwise`.
 */
static int root_is_in_place(const struct fat *fat, const uint8_t *root,
                            int otherwise)
{
    const size_t size = (size_t)fat->shape.root_slots * SLOT_SIZE;

    if (all_zero(root, SLOT_SIZE) && !all_zero(root, size))
        return 0;
    for (size_t at = 0; at < size && root[at] != MARK_END; at += SLOT_SIZE) {
        const uint8_t *slot = root + at;
        uint8_t dot[SLOT_SIZE];
        int rc;

        if (afsi_fat_kind(fat, slot) != SLOT_ENTRY || !fat_is_directory(slot) ||
            !fat_is_cluster(fat, fat_cluster_of(slot)))
            continue;
        rc = afsi_store_read(fat->store, fat_offset(fat, fat_cluster_of(slot)),
                             dot, sizeof dot);
        return rc < 0 ? rc : afsi_fat_dots(dot) == 1;
    }
    return otherwise;
}

/* Read the root, and give the result of root_is_in_place(). */
static int is_unpadded(const struct fat *fat, int otherwise)
{
    const size_t size = (size_t)fat->shape.root_slots * SLOT_SIZE;
    uint8_t *root = afsi_alloc(size, 1);
    int rc;

    if (!root)
        return AFS_ERR_NOMEM;
    rc = afsi_store_read(fat->store, fat->shape.root, root, size);
    if (rc == AFS_OK)
        rc = root_is_in_place(fat, root, otherwise);
    free(root);
    return rc;
}

/* Returns 1 if the FATs or the root are where the boot sector says, or 0. */
static int is_in_place(const struct fat *fat)
{
    const int copies = (int)fat->shape.copies;
    const int heads = count_table_starts(fat, 1);
    uint8_t slot[SLOT_SIZE];
    int rc;

    if (heads > 0 && has_room_for_padding(fat))
        return is_unpadded(fat, heads == copies);
    if (heads < 0 || heads == copies)
        return MIN(heads, 1);
    for (uint64_t scale = 2; scale <= MOST_PADDING; scale *= 2) {
        rc = count_table_starts(fat, scale);
        if (rc < 0 || rc == copies)
            return MIN(rc, 0);
    }
    if (heads)
        return 1;
    rc = afsi_store_read(fat->store, fat->shape.root, slot, sizeof slot);
    return rc < 0 ? rc : *slot != MARK_END && !afsi_fat_count_flaws(fat, slot);
}

int afsi_fat_check_variant(struct afsi_volume *vol)
{
    int rc = is_in_place(vol->state);

    if (rc == 0)
        vol->format_doubt = "the image starts with a FAT boot sector, but "
                            "the rest is not where that says";
    return MIN(rc, AFS_OK);
}
