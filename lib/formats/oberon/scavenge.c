/*
 * Finding what no directory reaches. Deleting an object blanks its header and
 * erases its pages, so all that is found here was lost.
 */
#include "formats/oberon/survey.h"

static int inspect(struct survey *s, uint64_t sector)
{
    const struct shape *shape = &s->o->shape;
    uint8_t start[HPAGE_HEADERS];
    uint32_t mark;
    int rc = afsi_store_read(s->o->store, offset_of(shape, sector), start,
                             sizeof start);

    mark = rc < 0 ? 0 : afsi_oberon_page_mark(shape, sector, start);
    if (mark == HEADER_MARK)
        return afsi_oberon_add_page(s, sector, mark);
    return mark == DIR_MARK ? AFSI_PUSH(s->strays, sector) : rc;
}

/* Set the bits of the sectors in a chunk that could hold a lost page. */
static int find_suspects(struct survey *s, uint64_t first, uint8_t *suspects)
{
    const struct shape *shape = &s->o->shape;
    const uint8_t *used = s->used + (size_t)(first / 8);
    const uint8_t *bits = used;
    bool trusted = false;
    bool anywhere;

    if (shape->has_bitmaps) {
        int rc = afsi_oberon_get(s->o, bitmap_of(shape, first), &bits);

        if (rc < 0)
            return rc;
        trusted = afsi_oberon_is_bitmap(shape, bitmap_of(shape, first), bits);
    }
    for (size_t i = 0; i < SECTOR && trusted; i++)
        trusted = !(used[i] & ~bits[i]);
    /* With no bitmap to go by, look everywhere, but only for a reason. */
    anywhere = !trusted &&
               (s->o->label == LABEL_GOOD || s->job->damage > s->old_damage);
    for (size_t i = 0; i < SECTOR; i++)
        suspects[i] = (uint8_t)((anywhere ? UINT8_MAX : bits[i]) & ~used[i]);
    return AFS_OK;
}

static int find_pages(struct survey *s)
{
    const struct shape *shape = &s->o->shape;
    int rc = AFS_OK;

    for (uint64_t at = 0; at < shape->sectors && rc == AFS_OK; at += CHUNK) {
        uint8_t suspects[SECTOR];

        rc = find_suspects(s, at, suspects);
        for (uint64_t i = at; i <= bitmap_of(shape, at) && rc == AFS_OK; i++) {
            if (!suspects[i % CHUNK / 8])
                i |= 7;
            else if (get_bit(suspects, i % CHUNK) && !is_reserved(shape, i))
                rc = inspect(s, i);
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

static int adopt_header(struct survey *s, uint64_t id, bool files_too)
{
    uint32_t known = afsi_table_get(&s->ids, id);
    uint8_t header[HEADER_SIZE];
    struct object *object;
    const uint8_t *page;
    int rc;

    if (known && s->objects[known - 1].id)
        return AFS_OK;
    rc = afsi_oberon_get(s->o, id / IDS_PER_PAGE, &page);
    if (rc < 0 || !get_le32(page + place_of(id) + HEADER_KIND))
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

/* The directory that is to take the entries in a stray page of `owner`. */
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
        /* If the header is yet to be met, it is not accounted for. */
        object->id = known ? owner : 0;
    }
    *home = (size_t)(object - s->objects);
    return AFS_OK;
}

static int adopt_stray(struct survey *s, uint64_t sector)
{
    struct tree tree = {sector, 0};
    const uint8_t *page;
    size_t home;
    int rc;

    if (get_bit(s->used, sector))
        return AFS_OK;
    rc = afsi_oberon_get(s->o, sector, &page);
    if (rc < 0)
        return rc;
    if (get_le64(page + DPAGE_SELF))
        tree.owner = get_le64(page + DPAGE_OWNER);
    rc = find_home(s, tree.owner, &home);
    if (rc < 0)
        return rc;
    afsi_oberon_found(s, AFS_REPORT_ORPHAN, home, sector,
                      "nothing leads to a directory page",
                      "put its entries here");
    rc = afsi_oberon_examine_tree(s, home, tree, true);
    return rc < 0 ? rc : afsi_oberon_examine(s);
}

/* Directories come first, since they know the names of the rest. */
int afsi_oberon_scavenge(struct survey *s)
{
    int rc = find_pages(s);

    s->scavenging = true;
    if (rc == AFS_OK)
        rc = adopt_headers(s, false);
    for (size_t i = 0; i < s->strays.count && rc == AFS_OK; i++)
        rc = adopt_stray(s, s->strays.at[i]);
    if (rc == AFS_OK)
        rc = adopt_headers(s, true);
    for (size_t i = 0; i < s->count && rc == AFS_OK; i++)
        if (s->objects[i].adopted && s->objects[i].type != OBJECT_STAND_IN)
            afsi_oberon_found(
                s, AFS_REPORT_ORPHAN, i, s->objects[i].id / IDS_PER_PAGE,
                "no directory holds the object", "linked it here");
    return rc;
}
