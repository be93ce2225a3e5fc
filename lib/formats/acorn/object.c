/* The bytes of an object: reading, writing, growing and shrinking. */
#include "formats/acorn/object.h"
#include "formats/acorn/space.h"

struct object *afsi_cache_promote(struct object **cache, size_t count,
                                  uint32_t sin, size_t size)
{
    struct object *object;
    size_t i = 0;

    while (i < count - 1 && cache[i] && cache[i]->sin != sin)
        i++;
    object = cache[i] ? cache[i] : afsi_alloc(1, size);
    if (!object)
        return NULL;
    for (; i > 0; i--)
        cache[i] = cache[i - 1];
    cache[0] = object;
    return object;
}

void afsi_cache_clear(struct object **cache, size_t count)
{
    for (size_t i = 0; i < count && cache[i]; i++) {
        afsi_object_clear(cache[i]);
        free(cache[i]);
        cache[i] = NULL;
    }
}

static struct object *promote(struct disc *disc, uint32_t sin)
{
    return afsi_cache_promote(disc->objects, CACHED_OBJECTS, sin,
                              sizeof(struct object));
}

int afsi_object_load(struct disc *disc, uint32_t sin, struct object *object)
{
    int rc = afsi_map_read(disc, sin, object);

    if (rc == AFS_OK)
        rc = afsi_map_refuse(object, MAP_UNREADABLE);
    if (rc < 0)
        object->sin = 0;
    return rc;
}

int afsi_object_load_part(struct disc *disc, uint32_t sin,
                          struct object *object)
{
    int rc = afsi_map_read(disc, sin, object);

    if (rc == AFS_OK && !afsi_map_readable(object))
        rc = afsi_map_refuse_partial(object);
    if (rc < 0)
        object->sin = 0;
    return rc;
}

int afsi_object_get_part(struct disc *disc, uint32_t sin,
                         struct object **object)
{
    *object = promote(disc, sin);
    if (!*object)
        return AFS_ERR_NOMEM;
    return sin && (*object)->sin == sin
               ? AFS_OK
               : afsi_object_load_part(disc, sin, *object);
}

int afsi_object_get(struct disc *disc, uint32_t sin, struct object **object)
{
    int rc = afsi_object_get_part(disc, sin, object);

    if (rc < 0)
        return rc;
    rc = afsi_map_refuse_partial(*object);
    /* A repair may mend the map next, and must not meet the old one here. */
    if (rc < 0)
        (*object)->sin = 0;
    return rc;
}

/* Where a byte is on the disc, or 0 if it is lost. Cuts *size to the extent. */
static uint64_t locate(const struct object *object, uint32_t offset,
                       uint32_t *size)
{
    const struct piece *piece = object->pieces;

    for (size_t left = object->piece_count; left > 1; left -= left / 2)
        if (piece[left / 2].before <= offset / SECTOR)
            piece += left / 2;
    offset -= piece->before * SECTOR;
    *size = MIN(*size, piece->count * SECTOR - offset);
    return piece->start ? sector_offset(piece->start) + offset : 0;
}

int afsi_object_read(struct disc *disc, const struct object *object,
                     uint32_t offset, void *data, uint32_t size)
{
    int rc = AFS_OK;

    for (uint32_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        uint64_t place;

        step = size - done;
        place = locate(object, offset + done, &step);
        if (place)
            rc = afsi_store_read(disc->store, place, (uint8_t *)data + done,
                                 step);
        else
            memset((uint8_t *)data + done, 0, step);
    }
    return rc;
}

/* Fill sectors that the object has. NULL data means zeros. */
static int fill(struct disc *disc, const struct object *object, uint32_t offset,
                const uint8_t *data, uint32_t size)
{
    int rc = AFS_OK;

    for (uint32_t done = 0, step; done < size && rc == AFS_OK; done += step) {
        uint64_t place;

        step = size - done;
        place = locate(object, offset + done, &step);
        rc = data ? afsi_store_write(disc->store, place, data + done, step)
                  : afsi_store_zero(disc->store, place, step);
    }
    return rc;
}

static int grow(struct disc *disc, struct object *object, uint32_t sectors,
                uint32_t cursor)
{
    int rc = afsi_space_require(disc, sectors - object->sectors);

    while (object->sectors < sectors && rc == AFS_OK) {
        struct extent run;

        rc = afsi_space_take(disc, &cursor, sectors - object->sectors, &run);
        if (rc == AFS_OK)
            rc = afsi_map_append(disc, object, run);
    }
    return rc;
}

static int shrink(struct disc *disc, struct object *object, uint32_t sectors)
{
    int rc = AFS_OK;

    while (object->sectors > sectors && rc == AFS_OK) {
        struct piece *last = &object->pieces[object->piece_count - 1];
        uint32_t cut = MIN(last->count, object->sectors - sectors);

        last->count -= cut;
        object->sectors -= cut;
        object->piece_count -= last->count == 0;
        rc = afsi_space_give(disc,
                             (struct extent){last->start + last->count, cut});
    }
    return rc;
}

/* The server goes back to the start of the cylinder where the object ends. */
static uint32_t growth_point(const struct disc *disc,
                             const struct object *object)
{
    uint32_t last = object->piece_count
                        ? object->pieces[object->piece_count - 1].start
                        : object->sin;

    return disc->vol->bulk ? last : cylinder_start(&disc->geo, last);
}

/* Change the length, and leave any new bytes for the caller to fill. */
static int resize(struct disc *disc, struct object *object, uint32_t length)
{
    const uint32_t sectors = DIV_UP(length, (uint32_t)SECTOR);
    const size_t had = object->piece_count;
    int rc = sectors > object->sectors
                 ? grow(disc, object, sectors, growth_point(disc, object))
                 : shrink(disc, object, sectors);

    object->length = length;
    return rc < 0 ? rc
                  : afsi_map_write(disc, object, MIN(had, object->piece_count));
}

/* Writing could spread the damage. */
static int refuse_damaged(const struct object *object)
{
    return afsi_map_refuse(object, ~0U);
}

/* A new last sector is written whole, which saves reading what it held. */
static int fill_to_end(struct disc *disc, const struct object *object,
                       uint32_t offset, const uint8_t *data, uint32_t size)
{
    const uint32_t tail = (offset + size) % SECTOR;
    uint8_t last[SECTOR] = {0};
    int rc;

    if (tail == 0 || tail > size)
        return fill(disc, object, offset, data, size);
    memcpy(last, data + size - tail, tail);
    rc = fill(disc, object, offset, data, size - tail);
    return rc < 0 ? rc : fill(disc, object, offset + size - tail, last, SECTOR);
}

int afsi_object_write(struct disc *disc, struct object *object, uint32_t offset,
                      const void *data, uint32_t size)
{
    const uint32_t old_length = object->length;
    int rc = refuse_damaged(object);

    if (rc < 0)
        return rc;
    if (offset + size <= old_length)
        return fill(disc, object, offset, data, size);
    rc = resize(disc, object, offset + size);
    if (rc == AFS_OK && offset > old_length)
        rc = fill(disc, object, old_length, NULL, offset - old_length);
    return rc < 0 ? rc : fill_to_end(disc, object, offset, data, size);
}

int afsi_object_truncate(struct disc *disc, struct object *object,
                         uint32_t length)
{
    const uint32_t old_length = object->length;
    int rc = refuse_damaged(object);

    if (rc == AFS_OK && length != old_length)
        rc = resize(disc, object, length);
    if (rc == AFS_OK && length > old_length)
        rc = fill(disc, object, old_length, NULL, length - old_length);
    return rc;
}

int afsi_object_create(struct disc *disc, const void *data, uint32_t size,
                       struct object **object)
{
    struct extent block;
    uint32_t cursor;
    int rc = afsi_space_require(disc, DIV_UP(size, (uint32_t)SECTOR) + 1);

    if (rc < 0)
        return rc;
    cursor =
        disc->vol->bulk ? disc->space.bulk_cursor : afsi_space_emptiest(disc);
    rc = afsi_space_take(disc, &cursor, 1, &block);
    if (rc < 0)
        return rc;
    *object = promote(disc, block.start);
    rc = *object ? afsi_map_start(*object, block.start) : AFS_ERR_NOMEM;
    if (rc == AFS_OK)
        rc = resize(disc, *object, size);
    return rc < 0 ? rc : fill_to_end(disc, *object, 0, data, size);
}

int afsi_object_free(struct disc *disc, struct object *object)
{
    int rc = refuse_damaged(object);

    if (rc == AFS_OK)
        rc = shrink(disc, object, 0);
    for (size_t i = 0; i < object->block_count && rc == AFS_OK; i++) {
        rc =
            afsi_space_give(disc, (struct extent){object->blocks[i].sector, 1});
        if (rc == AFS_OK)
            rc = afsi_map_erase(disc, object->blocks[i].sector);
    }
    object->sin = 0;
    return rc;
}
