/* Reading an object's map, however damaged, and building one in memory. */
#include "formats/acorn/map.h"
#include "base/bits.h"

const uint8_t afsi_map_magic[MAP_MAGIC_SIZE] = {'J', 'e', 's', 'M', 'a', 'p'};

bool afsi_map_has_magic(const uint8_t *block)
{
    return memcmp(block + MAP_MAGIC, afsi_map_magic, MAP_MAGIC_SIZE) == 0;
}

bool afsi_map_is_live(const uint8_t *block)
{
    return afsi_map_has_magic(block) &&
           block[MAP_SEQUENCE] == block[MAP_SEQUENCE2];
}

bool afsi_map_is_dead(const uint8_t *block)
{
    return afsi_map_has_magic(block) && !afsi_map_is_live(block) &&
           !get_le24(block + MAP_EXTENTS);
}

struct extent afsi_map_extent(const uint8_t *block, size_t slot)
{
    const uint8_t *raw = block + MAP_EXTENTS + slot * MAP_EXTENT_SIZE;

    return (struct extent){get_le24(raw), get_le16(raw + 3)};
}

void afsi_object_clear(struct object *object)
{
    free(object->pieces);
    free(object->blocks);
    *object = (struct object){0};
}

int afsi_map_refuse(const struct object *object, unsigned faults)
{
    if (!(object->faults & faults))
        return AFS_OK;
    return afsi_fail(AFS_ERR_BROKEN_MAP, "%s (SIN &%06" PRIX32 ")",
                     afsi_acorn_fault(object->faults & faults)->message,
                     object->sin);
}

int afsi_map_refuse_partial(const struct object *object)
{
    int rc = afsi_map_refuse(object, MAP_UNREADABLE);

    if (rc < 0 || !object->is_partial)
        return rc;
    return afsi_fail(AFS_ERR_BROKEN_MAP,
                     "a later map block is blank (SIN &%06" PRIX32 ")",
                     object->sin);
}

uint32_t afsi_map_readable(const struct object *object)
{
    return object->is_partial ? MIN(object->sound * SECTOR, MAX_LENGTH)
                              : object->length;
}

/* A reader is to trust no more than so many sectors. */
static void trust_only(struct object *object, uint32_t sectors)
{
    object->sound = object->is_partial ? MIN(object->sound, sectors) : sectors;
    object->is_partial = true;
}

int afsi_map_add_block(struct object *object, uint32_t sector, uint8_t sequence)
{
    int rc = afsi_reserve(&object->blocks, &object->block_capacity,
                          object->block_count + 1, sizeof *object->blocks);

    if (rc == AFS_OK)
        object->blocks[object->block_count++] =
            (struct map_block){sector, sequence};
    return rc;
}

static int add_piece(struct object *object, struct extent extent)
{
    int rc = afsi_reserve(&object->pieces, &object->piece_capacity,
                          object->piece_count + 1, sizeof *object->pieces);

    if (rc < 0)
        return rc;
    object->pieces[object->piece_count++] =
        (struct piece){extent.start, extent.count, object->sectors};
    object->sectors += extent.count;
    return AFS_OK;
}

static void reset_object(struct object *object, uint32_t sin)
{
    object->sin = sin;
    object->length = object->sectors = object->faults = 0;
    object->piece_count = object->block_count = 0;
    object->is_partial = false;
}

/* How many sectors from an extent's start a short image has. */
static uint32_t sectors_held(const struct disc *disc, struct extent extent)
{
    uint32_t n = 0;

    while (n < extent.count &&
           afsi_disc_holds(disc, sector_offset(extent.start + n), SECTOR))
        n++;
    return n;
}

/* Note what is wrong with an extent, and keep what can be kept of it. */
static int parse_extent(const struct disc *disc, struct object *object,
                        struct extent extent)
{
    const struct geometry *geo = &disc->geo;
    const uint32_t room = cylinder_end(geo, extent.start) - extent.start;

    if (!is_managed(geo, extent.start)) {
        /* A believable count keeps the bytes after it in their places. */
        object->faults |= MAP_OUT_OF_RANGE;
        extent.start = 0;
        extent.count = extent.count <= geo->per_cylinder ? extent.count : 0;
    } else if (extent.start + extent.count > geo->end) {
        object->faults |= MAP_OUT_OF_RANGE;
        extent.count = room;
    } else if (extent.count > room) {
        object->faults |= MAP_CROSSES;
    } else if (extent.count == 0) {
        object->faults |= MAP_UNTIDY;
    } else if (afsi_covers_reserved(geo, extent)) {
        object->faults |= MAP_ON_RESERVED;
    }
    if (object->sectors + extent.count >
        MIN(geo->end, MAX_LENGTH / SECTOR + 1)) {
        object->faults |= MAP_TOO_LONG;
        extent.count = 0;
    }
    if (object->faults & (MAP_OUT_OF_RANGE | MAP_TOO_LONG))
        trust_only(object, object->sectors);
    if (extent.count && !afsi_disc_holds(disc, sector_offset(extent.start),
                                         sector_offset(extent.count))) {
        object->faults |= MAP_CUT_OFF;
        trust_only(object, object->sectors + sectors_held(disc, extent));
    }
    return extent.count ? add_piece(object, extent) : AFS_OK;
}

/*
 * Whether a block that was just parsed may be no map block at all. Only the
 * first has the JesMap mark, so a later one is doubted for any impossible
 * extent. A block of zeros would pass the server's test and end the file early,
 * but the server never chains to a block with no extents.
 */
static bool is_doubtful(const struct object *object, const uint8_t *raw)
{
    if (object->faults & MAP_TORN)
        return true;
    return object->block_count > 1 &&
           (object->faults & (MAP_OUT_OF_RANGE | MAP_TOO_LONG) ||
            all_zero(raw, SECTOR));
}

/* Take in one block. *next is the sector of the one after, or 0. */
static int parse_block(const struct disc *disc, struct object *object,
                       const uint8_t *raw, uint32_t *next)
{
    const size_t had = object->piece_count;
    const uint32_t before = object->sectors;
    size_t at = MAP_EXTENTS;
    int rc = AFS_OK;

    if (raw[MAP_SEQUENCE] != raw[MAP_SEQUENCE2])
        object->faults |= MAP_TORN;
    for (; at < MAP_NEXT && get_le24(raw + at) && rc == AFS_OK;
         at += MAP_EXTENT_SIZE)
        rc = parse_extent(
            disc, object,
            (struct extent){get_le24(raw + at), get_le16(raw + at + 3)});
    /* A block that adds little is not followed, which bounds the chain. */
    *next = at == MAP_NEXT ? get_le24(raw + at) : 0;
    if (*next && object->piece_count - had < MAP_MAX_EXTENTS / 2) {
        object->faults |= MAP_BAD_LINK;
        *next = 0;
    }
    /* The server would take what follows the last extent for more. */
    for (; at <= MAP_NEXT && !*next; at += MAP_EXTENT_SIZE)
        if (get_le24(raw + at))
            object->faults |= MAP_UNTIDY;
    if (object->block_count > 1 && object->piece_count == had)
        object->faults |= MAP_UNTIDY;
    if (is_doubtful(object, raw))
        trust_only(object, before);
    return rc;
}

/* The fault that keeps us from reading a block there, or 0. */
static unsigned fault_at(const struct disc *disc, const struct object *object,
                         uint32_t sector)
{
    if (!is_managed(&disc->geo, sector) ||
        afsi_covers_reserved(&disc->geo, (struct extent){sector, 1}))
        return object->block_count ? MAP_BAD_LINK : MAP_ABSENT;
    if (!afsi_disc_holds(disc, sector_offset(sector), SECTOR))
        return MAP_CUT_OFF;
    for (size_t i = 0; i < object->block_count; i++)
        if (object->blocks[i].sector == sector)
            return MAP_LOOP;
    return 0;
}

static void finish_reading(struct object *object, bool has_magic, uint8_t tail)
{
    /* With no mark, only sound extents show that it was a map at all. */
    if (object->block_count && !has_magic) {
        bool sound = !object->faults && object->sectors;

        if (!sound)
            reset_object(object, object->sin);
        object->faults = sound ? MAP_NO_MAGIC : MAP_ABSENT;
        trust_only(object, 0);
    }
    if (object->sectors)
        object->length = object->sectors * SECTOR - (uint8_t)-tail;
    if (object->length > MAX_LENGTH) {
        object->faults |= MAP_TOO_LONG;
        object->length = MAX_LENGTH;
    }
    if (object->faults & MAP_UNREADABLE)
        trust_only(object, object->sectors);
}

int afsi_map_read(struct disc *disc, uint32_t sin, struct object *object)
{
    uint32_t sector = sin;
    bool has_magic = false;
    uint8_t tail = 0;
    int rc;

    reset_object(object, sin);
    do {
        unsigned fault = fault_at(disc, object, sector);
        uint8_t raw[SECTOR];

        object->faults |= fault;
        if (fault)
            break;
        rc = afsi_store_read(disc->store, sector_offset(sector), raw, SECTOR);
        if (rc == AFS_OK && sector == sin) {
            has_magic = afsi_map_has_magic(raw);
            tail = raw[MAP_TAIL];
        }
        if (rc == AFS_OK)
            rc = afsi_map_add_block(object, sector, raw[MAP_SEQUENCE]);
        if (rc == AFS_OK)
            rc = parse_block(disc, object, raw, &sector);
        if (rc < 0)
            return rc;
    } while (sector);
    finish_reading(object, has_magic, tail);
    return AFS_OK;
}

int afsi_map_start(struct object *object, uint32_t sin)
{
    reset_object(object, sin);
    /* The first write makes it 0. */
    return afsi_map_add_block(object, sin, UINT8_MAX);
}

int afsi_map_append(const struct disc *disc, struct object *object,
                    struct extent extent)
{
    struct piece *last =
        object->piece_count ? &object->pieces[object->piece_count - 1] : NULL;

    if (!last || last->start + last->count != extent.start ||
        extent.start % disc->geo.per_cylinder == 0)
        return add_piece(object, extent);
    last->count += extent.count;
    object->sectors += extent.count;
    return AFS_OK;
}

void afsi_map_mark(const uint8_t *raw, uint8_t *bits, uint32_t sectors)
{
    for (size_t at = MAP_EXTENTS; at < MAP_NEXT; at += MAP_EXTENT_SIZE) {
        uint32_t start = get_le24(raw + at);
        uint32_t count = MIN(get_le16(raw + at + 3), MAX_PER_CYLINDER);

        if (start + count <= sectors)
            afsi_bits_fill(bits, start, start + count, true);
    }
}
