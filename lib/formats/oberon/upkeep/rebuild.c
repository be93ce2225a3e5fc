/*
 * Repair and compaction. Both write every header, directory and index afresh
 * from a survey, reading the volume as it was before. A repair leaves the data
 * where it is, unless it is shared; a compaction lays that out afresh too.
 */
#include "formats/oberon/upkeep/rebuild.h"

#include "formats/oberon/cache.h"
#include "formats/oberon/header.h"
#include "formats/oberon/index.h"
#include "formats/oberon/label.h"
#include "formats/oberon/node.h"
#include "formats/oberon/space.h"
#include "formats/oberon/upkeep/arrange.h"
#include "formats/oberon/upkeep/model.h"
#include "formats/oberon/upkeep/outcome.h"
#include "formats/oberon/upkeep/survey.h"

/* A repair lengthens a short image by no more than this: 8 GiB. */
enum { MOST_REGROWN = 1 << 21 };

/* A short image gets its length back if it can, and otherwise stays short. */
static int repair_label(struct oberon *o)
{
    uint64_t sectors = MAX(o->promised_sectors, MIN_SECTORS);

    if (sectors > o->shape.sectors && sectors <= MAX_SECTORS &&
        sectors - o->shape.sectors <= MOST_REGROWN &&
        afsi_store_resize(o->store, sectors * SECTOR) == AFS_OK)
        o->shape.sectors = sectors;
    if (o->shape.sectors < MIN_SECTORS)
        return afsi_fail(AFS_ERR_NO_SPACE, "too little of the disc is left");
    o->shape.has_bitmaps = true;
    o->label = LABEL_GOOD;
    return AFS_OK;
}

/*
 * A rescue's result is not kept, so it can have a larger volume: enough for a
 * copy of each shared sector, and for more pages than the objects can need.
 */
static int grow_for_rescue(struct survey *s)
{
    struct shape *shape = &s->o->shape;
    const uint64_t more = 2 * (s->repeats + s->count) + MIN_SECTORS;
    uint64_t size;

    shape->sectors = MIN(shape->sectors + more, MAX_SECTORS);
    size = offset_of(shape, shape->sectors);
    return size > afsi_store_size(s->o->store)
               ? afsi_store_resize(s->o->store, size)
               : AFS_OK;
}

/* Begin with nothing in use but the data that is to stay. */
static int clear_volume(struct rebuild *r)
{
    struct survey *s = &r->s;
    struct oberon *o = s->o;
    int rc = o->label == LABEL_BAD ? repair_label(o) : AFS_OK;

    if (rc == AFS_OK && s->job->rescuing)
        rc = grow_for_rescue(s);
    if (rc < 0)
        return rc;
    o->from_oxfstool = false;
    free(o->map);
    o->map = afsi_oberon_new_map(&o->shape);
    if (!o->map)
        return AFS_ERR_NOMEM;
    o->map_only = true;
    o->next_free = o->chain = 0;
    if (r->keep_data)
        memcpy(o->map, s->data, (size_t)DIV_UP(r->old.sectors, 8));
    for (size_t i = 0; i < s->pages.count && rc == AFS_OK; i++)
        if (!get_bit(o->map, s->pages.at[i].sector))
            rc = afsi_oberon_page_erase(o, s->pages.at[i].sector);
    return rc == AFS_OK && o->label == LABEL_GOOD ? afsi_oberon_store_label(o)
                                                  : rc;
}

static int write_header(struct rebuild *r, struct object *object)
{
    uint8_t header[HEADER_SIZE] = {0};

    if (object->type == OBJECT_STAND_IN)
        afsi_oberon_put_meta(header,
                             &(struct afsi_meta){.date = r->s.job->today});
    else
        memcpy(header, object->header, HEADER_TABLE);
    if (is_directory(object))
        put_le32(header + HEADER_KIND, KIND_DIRECTORY);
    return afsi_oberon_header_new(r->s.o, header, &object->id);
}

/*
 * Write one level of a directory's B-tree. The items that fall between two
 * pages belong to the level above: they are moved to the front of `items`, and
 * *count becomes their number. On entry *first is the address of the first page
 * of the level below; on return it is that of this level.
 */
static int write_level(struct oberon *o, uint64_t owner, struct item *items,
                       size_t *count, uint64_t *first)
{
    struct node *node = o->work;
    uint64_t *link = first;
    uint64_t left = 0;
    size_t raised = 0;

    for (size_t i = 0; i < *count; i++)
        left += afsi_oberon_name_slots(items[i].object->name);
    for (size_t i = 0;; i++) {
        /* Share the end out evenly, so that the last page is not too empty. */
        uint64_t room = left <= PAGE_SLOTS       ? left
                        : left <= 2 * PAGE_SLOTS ? left / 2
                                                 : PAGE_SLOTS;
        int rc;

        node->sector = node->count = 0;
        node->first = *link;
        if (!raised && room == left && owner == root_tree(&o->shape).owner)
            node->sector = root_of(&o->shape);
        for (; i < *count; i++) {
            struct entry *entry = &node->entries[node->count];

            afsi_oberon_make_entry(&o->shape, items[i].object->name,
                                   items[i].object->id, entry);
            entry->child = items[i].child;
            left -= entry->slots;
            if (entry->slots > room)
                break;
            room -= entry->slots;
            node->count++;
        }
        rc = afsi_oberon_node_store(o, owner, node);
        *link = address_of(&o->shape, node->sector);
        if (rc < 0 || i == *count) {
            *count = raised;
            return rc;
        }
        items[raised] = items[i];
        link = &items[raised++].child;
    }
}

static int write_directory(struct oberon *o, uint64_t id, struct item *items,
                           size_t count)
{
    uint64_t top = 0;
    int rc;

    do
        rc = write_level(o, id, items, &count, &top);
    while (rc == AFS_OK && count);
    if (rc < 0 || id == root_tree(&o->shape).owner)
        return rc;
    return afsi_oberon_attach(o, id, 0, sector_of(&o->shape, top), 1);
}

static int write_directories(struct rebuild *r)
{
    struct survey *s = &r->s;
    size_t end = 0;
    int rc = AFS_OK;

    s->objects[ROOT_OBJECT].id = root_tree(&s->o->shape).owner;
    for (size_t i = 0; i < s->count && rc == AFS_OK; i++) {
        size_t start = end;

        while (end < r->item_count && r->items[end].object->parent == i)
            end++;
        if (is_directory(&s->objects[i]))
            rc = write_directory(s->o, s->objects[i].id, r->items + start,
                                 end - start);
    }
    return rc;
}

static int add_to_runs(struct rebuild *r, uint64_t block, uint64_t sector)
{
    const struct run run = {block, sector, 1};
    struct run *last = r->runs.count ? &r->runs.at[r->runs.count - 1] : NULL;

    if (last && last->block + last->count == block &&
        last->sector + last->count == sector) {
        last->count++;
        return AFS_OK;
    }
    return AFSI_PUSH(r->runs, run);
}

static int advance(struct rebuild *r, uint64_t steps)
{
    const uint64_t total = r->s.count + r->s.claims;

    r->done += MIN(steps, total - r->done);
    return afsi_progress(r->s.job, r->done, total);
}

static int place_block(void *context, struct pointer *pointer)
{
    struct rebuild *r = context;
    struct oberon *o = r->s.o;
    uint64_t sector = pointer->sector;
    int rc = AFS_OK;

    if (pointer->is_index || sector == BAD_SECTOR)
        return AFS_OK;
    /* The first to want a sector keeps it, and any others get copies. */
    if (!r->keep_data || !get_bit(r->s.data, sector) ||
        is_reserved(&o->shape, sector))
        rc = afsi_oberon_allocate_one(o, &sector);
    put_bit(r->s.data, pointer->sector, false);
    if (rc == AFS_OK && sector != pointer->sector)
        rc = afsi_store_move(o->store, offset_of(&o->shape, sector),
                             offset_of(&r->old, pointer->sector), SECTOR);
    if (rc == AFS_OK)
        rc = advance(r, 1);
    return rc < 0 ? rc : add_to_runs(r, pointer->block, sector);
}

/* The index comes after the data, so as not to break it up. */
static int write_file(struct rebuild *r, const struct object *file)
{
    struct index_walk walk = {
        .store = r->s.o->store,
        .shape = &r->old,
        .before = true,
        .end = DIV_UP(get_le64(file->header + HEADER_LENGTH), SECTOR),
        .visit = place_block,
        .context = r};
    int rc;

    r->runs.count = 0;
    rc = afsi_oberon_index_walk(&walk, file->header);
    for (size_t i = 0; i < r->runs.count && rc == AFS_OK; i++)
        rc = afsi_oberon_attach(r->s.o, file->id, r->runs.at[i].block,
                                r->runs.at[i].sector, r->runs.at[i].count);
    return rc;
}

static int write_volume(struct rebuild *r)
{
    struct survey *s = &r->s;
    int rc = clear_volume(r);

    for (size_t i = 0; i < r->item_count && rc == AFS_OK; i++)
        if (r->items[i].object->type != OBJECT_LINK)
            rc = write_header(r, r->items[i].object);
    for (size_t i = 0; i < s->count; i++)
        if (s->objects[i].type == OBJECT_LINK)
            s->objects[i].id = s->objects[s->objects[i].target].id;
    if (rc == AFS_OK)
        rc = write_directories(r);
    for (size_t i = 0; i < s->count && rc == AFS_OK; i++) {
        if (s->objects[i].type == OBJECT_FILE)
            rc = write_file(r, &s->objects[i]);
        if (rc == AFS_OK)
            rc = advance(r, 1);
    }
    if (rc == AFS_OK)
        rc = afsi_oberon_store_map(s->o);
    return rc < 0 ? rc : advance(r, UINT64_MAX);
}

static int rebuild(struct oberon *o, struct afsi_job *job, bool keep_data)
{
    struct rebuild r = {.keep_data = keep_data};
    int rc = job->rescuing ? AFS_OK : refuse_oxfstool(o);

    if (rc < 0)
        return rc;
    rc = afsi_oberon_survey(&r.s, o, job);
    r.old = o->shape;
    if (rc == AFS_OK && has_too_many_claims(&r.s))
        rc = AFS_ERR_NO_SPACE;
    if (rc == AFS_OK)
        rc = afsi_oberon_arrange(&r);
    if (rc == AFS_OK && keep_data)
        rc = afsi_oberon_report_outcomes(&r.s);
    if (rc == AFS_OK)
        rc = write_volume(&r);
    if (rc == AFS_ERR_NO_SPACE && keep_data)
        afsi_explain("the disc has no room for what the repair must copy");
    free(r.items);
    free(r.runs.at);
    afsi_oberon_survey_end(&r.s);
    return rc;
}

int afsi_oberon_repair(struct afsi_volume *vol, struct afsi_job *job)
{
    return rebuild(vol->state, job, true);
}

int afsi_oberon_compact(struct afsi_volume *vol, struct afsi_job *job)
{
    return rebuild(vol->state, job, false);
}
