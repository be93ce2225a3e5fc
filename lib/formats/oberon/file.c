/*
 * A file's bytes. Whatever lies past its length is ignored, and is cleared
 * before the file grows over it.
 */
#include "formats/oberon/file.h"

#include "formats/oberon/cache.h"
#include "formats/oberon/header.h"
#include "formats/oberon/index.h"
#include "formats/oberon/space.h"

int afsi_oberon_bad_index(void)
{
    return afsi_fail(AFS_ERR_BROKEN_MAP, "its index holds a bad address");
}

/*
 * A sparse file may be longer than its volume, but then its last block must
 * have a sector: that tells it from a file whose length is damaged. Returns 1
 * if the file breaks this rule, 0 if not, or an error.
 */
static int is_impossible_length(struct oberon *o, uint64_t id, uint64_t length)
{
    uint64_t count = 1;
    uint64_t sector;
    int rc;

    if (length <= o->shape.sectors * SECTOR)
        return 0;
    if (length > MAX_LENGTH)
        return 1;
    rc = afsi_oberon_map_blocks(o, id, (length - 1) / SECTOR, &sector, &count);
    return rc < 0 ? rc : sector == 0;
}

int afsi_oberon_measure(struct afsi_volume *vol, struct afsi_node *node)
{
    uint8_t header[HEADER_SIZE];
    int rc;

    if (afsi_is_dir(node))
        return AFS_OK;
    rc = afsi_oberon_header_get(vol->state, node->id, header);
    if (rc < 0)
        return rc;
    node->length = get_le64(header + HEADER_LENGTH);
    rc = is_impossible_length(vol->state, node->id, node->length);
    return rc > 0 ? afsi_fail(AFS_ERR_BROKEN_MAP, "its length is impossible")
                  : rc;
}

struct runs {
    afs_run_fn visit;
    void *context;
    uint64_t start;
    uint64_t count;
};

static int extend_run(void *context, struct pointer *pointer)
{
    struct runs *runs = context;
    int rc = AFS_OK;

    if (pointer->sector == BAD_SECTOR)
        return afsi_oberon_bad_index();
    if (pointer->is_index)
        return AFS_OK;
    if (runs->count && pointer->sector != runs->start + runs->count) {
        rc = runs->visit(runs->context, runs->start, runs->count);
        runs->count = 0;
    }
    if (!runs->count++)
        runs->start = pointer->sector;
    return rc;
}

int afsi_oberon_file_extents(struct oberon *o, uint64_t id, afs_run_fn visit,
                             void *context)
{
    struct runs runs = {visit, context, 0, 0};
    struct index_walk walk = {.store = o->store,
                              .shape = &o->shape,
                              .visit = extend_run,
                              .context = &runs};
    uint8_t header[HEADER_SIZE];
    int rc = afsi_oberon_header_get(o, id, header);

    if (rc < 0)
        return rc;
    walk.end = DIV_UP(get_le64(header + HEADER_LENGTH), SECTOR);
    rc = afsi_oberon_index_walk(&walk, header);
    return rc == AFS_OK && runs.count ? visit(context, runs.start, runs.count)
                                      : rc;
}

int afsi_oberon_read_run(struct oberon *o, uint64_t id, uint64_t offset,
                         uint8_t *data, size_t *size)
{
    const uint64_t skip = offset % SECTOR;
    uint64_t count = DIV_UP(skip + *size, SECTOR);
    uint64_t sector;
    int rc = afsi_oberon_map_blocks(o, id, offset / SECTOR, &sector, &count);

    if (rc < 0)
        return rc;
    *size = (size_t)MIN(*size, count * SECTOR - skip);
    /* oxfstool makes no holes, and its last sector may be short. */
    if (o->from_oxfstool &&
        (!sector || !afsi_store_holds(
                        o->store, offset_of(&o->shape, sector) + skip, *size)))
        return afsi_fail(AFS_ERR_BROKEN_MAP, "some of its bytes are missing");
    if (sector)
        return afsi_store_read(o->store, offset_of(&o->shape, sector) + skip,
                               data, *size);
    memset(data, 0, *size);
    return 1;
}

struct cut {
    struct oberon *o;
    uint64_t id;
    uint64_t from;
    bool stale; /* the pointers were past the end, so own nothing */
};

static int drop_pointer(void *context, struct pointer *pointer)
{
    const struct cut *cut = context;
    int rc = AFS_OK;

    if (pointer->block < cut->from)
        return pointer->sector == BAD_SECTOR ? afsi_oberon_bad_index() : AFS_OK;
    pointer->skip |= cut->stale;
    if (!pointer->skip)
        rc = afsi_oberon_release(cut->o, pointer->sector);
    if (rc == AFS_OK && !pointer->holder)
        rc = afsi_oberon_page_put64(cut->o, cut->id / IDS_PER_PAGE,
                                    place_of(cut->id) + pointer->offset, 0);
    else if (rc == AFS_OK && pointer->holder_block < cut->from)
        rc =
            afsi_oberon_page_put64(cut->o, pointer->holder, pointer->offset, 0);
    return rc;
}

static int zero_tail(struct oberon *o, uint64_t id, uint64_t length)
{
    uint64_t used = length % SECTOR;
    uint64_t count = 1;
    uint64_t sector = 0;
    int rc =
        used ? afsi_oberon_map_blocks(o, id, length / SECTOR, &sector, &count)
             : AFS_OK;

    if (rc < 0 || !sector)
        return rc;
    return afsi_store_zero(o->store, offset_of(&o->shape, sector) + used,
                           SECTOR - used);
}

static int set_length(struct oberon *o, uint64_t id, uint64_t length,
                      bool may_shrink)
{
    struct cut cut = {.o = o, .id = id};
    struct index_walk walk = {.store = o->store,
                              .shape = &o->shape,
                              .visit = drop_pointer,
                              .context = &cut};
    uint8_t header[HEADER_SIZE];
    uint64_t old;
    int rc = afsi_oberon_header_get(o, id, header);

    if (rc < 0)
        return rc;
    old = get_le64(header + HEADER_LENGTH);
    cut.stale = length > old;
    if (!cut.stale && !may_shrink)
        return AFS_OK;
    walk.from = cut.from = DIV_UP(MIN(length, old), SECTOR);
    walk.end = cut.stale ? MAX_BLOCKS : DIV_UP(old, SECTOR);
    put_le64(header + HEADER_LENGTH, length);
    rc = afsi_oberon_header_put(o, id, header);
    if (rc == AFS_OK)
        rc = afsi_oberon_index_walk(&walk, header);
    return rc == AFS_OK && cut.stale ? zero_tail(o, id, old) : rc;
}

/* Write to sectors that were free, with zeros in the rest of them. */
static int write_new_sectors(struct oberon *o, uint64_t sector, size_t skip,
                             const uint8_t *data, size_t size)
{
    int rc = AFS_OK;

    for (; size && rc == AFS_OK; sector++, skip = 0) {
        size_t step = MIN(size, SECTOR - skip);
        uint8_t padded[SECTOR];

        if (step < SECTOR) {
            memset(padded, 0, sizeof padded);
            memcpy(padded + skip, data, step);
        }
        rc = afsi_store_write(o->store, offset_of(&o->shape, sector),
                              step < SECTOR ? padded : data, SECTOR);
        data += step;
        size -= step;
    }
    return rc;
}

/* Write as much of *size as goes in one run of sectors. */
static int write_run(struct oberon *o, uint64_t id, uint64_t offset,
                     const uint8_t *data, size_t *size)
{
    size_t skip = (size_t)(offset % SECTOR);
    uint64_t count = DIV_UP((uint64_t)skip + *size, SECTOR);
    uint64_t sector;
    bool is_hole;
    int rc = afsi_oberon_map_blocks(o, id, offset / SECTOR, &sector, &count);

    is_hole = rc == AFS_OK && !sector;
    if (is_hole)
        rc = afsi_oberon_allocate(o, &sector, &count);
    if (rc < 0)
        return rc;
    *size = (size_t)MIN(*size, count * SECTOR - skip);
    if (!is_hole)
        return afsi_store_write(o->store, offset_of(&o->shape, sector) + skip,
                                data, *size);
    rc = write_new_sectors(o, sector, skip, data, *size);
    return rc < 0 ? rc
                  : afsi_oberon_attach(o, id, offset / SECTOR, sector, count);
}

int afsi_oberon_write(struct oberon *o, uint64_t id, uint64_t offset,
                      const uint8_t *data, size_t size)
{
    int rc = set_length(o, id, offset + size, false);

    /* Asking for twice the last run keeps scattered space from costing the
       square of the size, in holes that are measured again and again. */
    for (size_t done = 0, step = size; done < size && rc == AFS_OK;
         done += step) {
        step = (size_t)MIN(size - done, 2 * (uint64_t)step + SECTOR);
        rc = write_run(o, id, offset + done, data + done, &step);
    }
    return rc;
}

int afsi_oberon_truncate(struct oberon *o, uint64_t id, uint64_t length)
{
    const uint8_t zero = 0;
    int rc = set_length(o, id, length, true);

    if (rc == AFS_OK)
        rc = is_impossible_length(o, id, length);
    return rc > 0 ? afsi_oberon_write(o, id, length - 1, &zero, 1) : rc;
}

struct copy {
    struct oberon *o;
    uint64_t id;
    uint64_t length;
};

static int copy_block(void *context, struct pointer *pointer)
{
    const struct copy *copy = context;
    const uint64_t offset = pointer->block * SECTOR;
    uint8_t data[SECTOR];
    int rc;

    if (pointer->sector == BAD_SECTOR)
        return afsi_oberon_bad_index();
    if (pointer->is_index)
        return AFS_OK;
    rc = afsi_store_read(copy->o->store,
                         offset_of(&copy->o->shape, pointer->sector), data,
                         sizeof data);
    return rc < 0
               ? rc
               : afsi_oberon_write(copy->o, copy->id, offset, data,
                                   (size_t)MIN(SECTOR, copy->length - offset));
}

int afsi_oberon_copy_file(struct oberon *o, uint64_t *id, uint64_t length)
{
    struct copy copy = {.o = o, .length = length};
    struct index_walk walk = {.store = o->store,
                              .shape = &o->shape,
                              .end = DIV_UP(length, SECTOR),
                              .visit = copy_block,
                              .context = &copy};
    uint8_t header[HEADER_SIZE] = {0};
    uint8_t old[HEADER_SIZE];
    int rc = afsi_oberon_header_get(o, *id, old);

    if (rc < 0)
        return rc;
    memcpy(header, old, HEADER_TABLE);
    put_le64(header + HEADER_LENGTH, length);
    rc = afsi_oberon_header_new(o, header, &copy.id);
    *id = copy.id;
    return rc < 0 ? rc : afsi_oberon_index_walk(&walk, old);
}
