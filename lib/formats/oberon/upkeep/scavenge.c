/*
 * Finding what no directory reaches.
 *
 * Deleting an object blanks its header and erases its pages, so whatever is
 * found here was lost, and not deleted. The order keeps as many names as
 * possible:
 *
 * 1. Sectors that nothing has claimed are searched for the marks of pages.
 * 2. Directories with a header are adopted, since they name other objects.
 * 3. Each directory page that is still unreached gives up its entries, to a
 *    stand-in directory if its own is gone.
 * 4. Files that still have no entry are adopted under made-up names.
 */
#include "formats/oberon/upkeep/scavenge.h"

#include "formats/oberon/cache.h"
#include "formats/oberon/header.h"
#include "formats/oberon/recognise.h"
#include "formats/oberon/space.h"
#include "formats/oberon/upkeep/examine.h"
#include "formats/oberon/upkeep/model.h"

static int note_if_page(struct survey *s, uint64_t sector)
{
    const struct shape *shape = &s->o->shape;
    uint8_t start[HPAGE_HEADERS];
    uint32_t mark;
    int rc = afsi_store_read(s->o->store, offset_of(shape, sector), start,
                             sizeof start);

    mark = rc < 0 ? 0 : afsi_oberon_page_mark(shape, sector, start);
    if (mark == HEADER_MARK)
        return afsi_oberon_add_page(s, sector, mark);
    return mark == DIR_MARK ? AFSI_PUSH(s->unreached, sector) : rc;
}

/* Set the bits of the sectors in a chunk that could hold a lost page. */
static int find_candidates(struct survey *s, uint64_t first,
                           uint8_t *candidates)
{
    const struct shape *shape = &s->o->shape;
    const uint8_t *used = s->used + (size_t)(first / 8);
    const uint8_t *bits = used;
    bool trusted = false;
    bool anywhere;

    if (shape->has_bitmaps) {
        int rc = afsi_oberon_page_get(s->o, bitmap_of(shape, first), &bits);

        if (rc < 0)
            return rc;
        trusted = afsi_oberon_is_bitmap(shape, bitmap_of(shape, first), bits);
    }
    for (size_t i = 0; i < SECTOR && trusted; i++)
        trusted = !(used[i] & ~bits[i]);
    /* With no bitmap to trust, search every sector. That is slow, so an
       unlabelled volume is searched only if it has shown some damage. */
    anywhere = !trusted &&
               (s->o->label == LABEL_GOOD || s->job->damage > s->old_damage);
    for (size_t i = 0; i < SECTOR; i++)
        candidates[i] = (uint8_t)((anywhere ? UINT8_MAX : bits[i]) & ~used[i]);
    return AFS_OK;
}

static int find_pages(struct survey *s)
{
    const struct shape *shape = &s->o->shape;
    int rc = AFS_OK;

    for (uint64_t at = 0; at < shape->sectors && rc == AFS_OK; at += CHUNK) {
        uint8_t candidates[SECTOR];

        rc = find_candidates(s, at, candidates);
        for (uint64_t i = at; i <= bitmap_of(shape, at) && rc == AFS_OK; i++) {
            if (!candidates[i % CHUNK / 8])
                i |= 7;
            else if (get_bit(candidates, i % CHUNK) && !is_reserved(shape, i))
                rc = note_if_page(s, i);
        }
        if (rc == AFS_OK)
            rc = afsi_progress(s->job, at, shape->sectors);
    }
    return rc;
}

static struct object *adopt(struct survey *s, enum object_type type,
                            const char *name, uint64_t id)
{
    char made_up[32];
    struct object *object;

    snprintf(made_up, sizeof made_up, "%s%" PRIu64,
             type == OBJECT_FILE ? "File" : "Dir", id);
    object =
        afsi_oberon_add_object(s, type, LOST_OBJECT, name ? name : made_up, id);
    if (object)
        object->adopted = true;
    return object;
}

static bool is_worth_adopting(const struct oberon *o, const uint8_t *header)
{
    if (o->from_oxfstool)
        return !afsi_oberon_header_is_free(o, header) &&
               get_le64(header + HEADER_LENGTH);
    return get_le32(header + HEADER_KIND) != 0;
}

static int adopt_header(struct survey *s, uint64_t id, bool files_too)
{
    uint32_t known = afsi_table_get(&s->ids, id);
    uint8_t header[HEADER_SIZE];
    struct object *object;
    const uint8_t *page;
    int rc;

    if (known && s->objects[known - 1].id)
        return AFS_OK;
    rc = afsi_oberon_page_get(s->o, id / IDS_PER_PAGE, &page);
    if (rc < 0 || !is_worth_adopting(s->o, page + place_of(id)))
        return rc;
    memcpy(header, page + place_of(id), sizeof header);
    rc = afsi_oberon_is_directory(s->o, header);
    if (rc < 0 || (!rc && !files_too))
        return rc;
    object = adopt(s, rc ? OBJECT_DIR : OBJECT_FILE, NULL, id);
    if (!object)
        return AFS_ERR_NOMEM;
    memcpy(object->header, header, sizeof header);
    return afsi_oberon_examine(s);
}

static int adopt_headers(struct survey *s, bool files_too)
{
    int rc = AFS_OK;

    for (size_t p = 0; p < s->pages.count && rc == AFS_OK; p++)
        for (unsigned i = 0;
             i < PAGE_HEADERS && s->pages.at[p].mark == HEADER_MARK && !rc; i++)
            rc = adopt_header(s, s->pages.at[p].sector * IDS_PER_PAGE + i,
                              files_too);
    return rc;
}

/* The directory that is to take the entries in an unreached page of `owner`. */
static int find_home(struct survey *s, uint64_t owner, size_t *home)
{
    uint32_t known = afsi_table_get(&s->ids, owner);
    struct object *object = known ? &s->objects[known - 1] : NULL;

    *home = LOST_OBJECT;
    if (!owner || owner == root_tree(&s->o->shape).owner)
        return AFS_OK;
    /* An entry whose header is gone turns out to have been a directory. */
    if (object && object->type == OBJECT_DEAD)
        object->type = OBJECT_STAND_IN;
    if (!object || (object->type != OBJECT_STAND_IN &&
                    !(object->type == OBJECT_DIR && object->adopted))) {
        object = adopt(s, OBJECT_STAND_IN, object ? object->name : NULL, owner);
        if (!object)
            return AFS_ERR_NOMEM;
        /* An id of 0 lets adopt_header() take the real header later. */
        object->id = known ? owner : 0;
    }
    *home = (size_t)(object - s->objects);
    return AFS_OK;
}

static int adopt_unreached_page(struct survey *s, uint64_t sector)
{
    struct tree tree = {sector, 0};
    const uint8_t *page;
    size_t home;
    int rc;

    if (get_bit(s->used, sector))
        return AFS_OK;
    rc = afsi_oberon_page_get(s->o, sector, &page);
    if (rc < 0)
        return rc;
    if (get_le64(page + DPAGE_SELF))
        tree.owner = get_le64(page + DPAGE_OWNER);
    rc = find_home(s, tree.owner, &home);
    if (rc < 0)
        return rc;
    afsi_oberon_report(s, AFS_REPORT_ORPHAN, home, sector,
                       "nothing leads to a directory page",
                       "put its entries here");
    rc = afsi_oberon_examine_tree(s, home, tree, true);
    return rc < 0 ? rc : afsi_oberon_examine(s);
}

int afsi_oberon_scavenge(struct survey *s)
{
    int rc = find_pages(s);

    s->scavenging = true;
    if (rc == AFS_OK)
        rc = adopt_headers(s, false);
    for (size_t i = 0; i < s->unreached.count && rc == AFS_OK; i++)
        rc = adopt_unreached_page(s, s->unreached.at[i]);
    if (rc == AFS_OK)
        rc = adopt_headers(s, true);
    for (size_t i = 0; i < s->count && rc == AFS_OK; i++)
        if (s->objects[i].adopted && s->objects[i].type != OBJECT_STAND_IN)
            afsi_oberon_report(
                s, AFS_REPORT_ORPHAN, i, s->objects[i].id / IDS_PER_PAGE,
                "no directory holds the object", "linked it here");
    return rc;
}
