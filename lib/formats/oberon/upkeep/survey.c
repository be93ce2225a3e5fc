/*
 * Running a survey, and checking the label, the chain of header pages and the
 * bitmaps against what it found.
 */
#include "formats/oberon/upkeep/survey.h"

#include "formats/oberon/cache.h"
#include "formats/oberon/header.h"
#include "formats/oberon/space.h"
#include "formats/oberon/upkeep/examine.h"
#include "formats/oberon/upkeep/model.h"
#include "formats/oberon/upkeep/scavenge.h"

static void check_label(struct survey *s)
{
    const struct oberon *o = s->o;

    if (o->promised_sectors)
        afsi_damage(s->job, AFS_REPORT_SHORT_IMAGE, NULL, AFS_NO_SECTOR,
                    "made the image and its label agree",
                    "the image has %" PRIu64 " of its %" PRIu64 " sectors",
                    o->shape.sectors, o->promised_sectors);
    else if (o->label == LABEL_BAD)
        afsi_damage(s->job, AFS_REPORT_HEADER, NULL, 0, "rewrote it",
                    "the label is damaged");
}

/*
 * A volume with no label may or may not have bitmaps. We take it to have them
 * if nothing else uses their sectors, and the first marks the root as used.
 */
static int detect_bitmaps(struct survey *s)
{
    struct shape *shape = &s->o->shape;
    const uint8_t *bits;
    int rc;

    for (uint64_t at = 0; at < shape->sectors; at += CHUNK)
        if (get_bit(s->used, bitmap_of(shape, at)))
            return AFS_OK;
    rc = afsi_oberon_page_get(s->o, bitmap_of(shape, 0), &bits);
    shape->has_bitmaps =
        rc == AFS_OK && !s->o->promised_sectors && !s->o->from_oxfstool &&
        bitmap_of(shape, 0) > root_of(shape) && get_bit(bits, root_of(shape));
    return rc;
}

static void bad_chain(struct survey *s, uint64_t sector, const char *what)
{
    afsi_damage(s->job, AFS_REPORT_POINTER, NULL,
                is_sector(sector) ? sector : AFS_NO_SECTOR, "rebuilt the chain",
                "the chain of header pages with room %s", what);
}

static int follow_chain(struct survey *s)
{
    for (uint64_t address = s->o->chain; address;) {
        uint64_t sector = sector_of(&s->o->shape, address);
        const uint8_t *page;
        int rc = afsi_oberon_header_page(s->o, sector, &page);

        if (rc == AFS_OK && !page_at(s, sector))
            rc = afsi_oberon_add_page(s, sector, HEADER_MARK);
        if (rc == AFS_ERR_BROKEN_MAP ||
            (rc == AFS_OK && page_at(s, sector)->chained)) {
            bad_chain(s, sector, rc < 0 ? "leads elsewhere" : "loops");
            break;
        }
        if (rc < 0)
            return rc;
        page_at(s, sector)->chained = true;
        address = get_le64(page + HPAGE_NEXT);
    }
    return AFS_OK;
}

static int check_header_page(struct survey *s, const struct page *known)
{
    const uint8_t *page;
    bool has_room;
    int rc = afsi_oberon_page_get(s->o, known->sector, &page);

    if (rc < 0)
        return rc;
    has_room = afsi_oberon_free_headers(page);
    if (get_le32(page + PAGE_MARK) != HEADER_MARK)
        afsi_damage(s->job, AFS_REPORT_BAD_MAP, NULL, known->sector,
                    "rewrote the page", "a header page has lost its mark");
    if (s->o->label == LABEL_GOOD && has_room != known->chained)
        bad_chain(s, known->sector,
                  has_room ? "leaves one out" : "has a full one");
    return AFS_OK;
}

/* Report the sectors of a chunk that are set in `bits` but not in `others`. */
static void report_extra_bits(struct survey *s, enum afs_report_code code,
                              uint64_t first, const uint8_t *bits,
                              const uint8_t *others)
{
    const struct shape *shape = &s->o->shape;
    uint64_t lowest = 0;
    unsigned count = 0;

    for (uint64_t at = first; at < bitmap_of(shape, first); at++) {
        size_t bit = (size_t)(at - first);

        if (bits[bit / 8] == others[bit / 8])
            at |= 7;
        else if (get_bit(bits, bit) && !get_bit(others, bit) &&
                 !is_reserved(shape, at) && !count++)
            lowest = at;
    }
    s->has_leaks |= count && code == AFS_REPORT_LEAKED;
    if (count)
        afsi_damage(s->job, code, NULL, lowest, "corrected the bitmap",
                    "%u sector%s marked %s", count,
                    count == 1 ? " is" : "s are",
                    code == AFS_REPORT_LEAKED ? "used, but not in use"
                                              : "free, but in use");
}

static int check_bitmap(struct survey *s, uint64_t first)
{
    const uint64_t sector = bitmap_of(&s->o->shape, first);
    const uint8_t *used = s->used + (size_t)(first / 8);
    const uint8_t *bits;
    int rc = afsi_oberon_page_get(s->o, sector, &bits);

    if (rc < 0)
        return rc;
    if (s->o->label == LABEL_GOOD &&
        !afsi_oberon_is_bitmap(&s->o->shape, sector, bits))
        afsi_damage(s->job, AFS_REPORT_BITMAP, NULL, sector, "rebuilt it",
                    "a bitmap marks itself, or the root, as free");
    report_extra_bits(s, AFS_REPORT_WRONGLY_FREE, first, used, bits);
    report_extra_bits(s, AFS_REPORT_LEAKED, first, bits, used);
    return AFS_OK;
}

static int check_tables(struct survey *s)
{
    const struct shape *shape = &s->o->shape;
    int rc = AFS_OK;

    for (size_t i = 0; i < s->pages.count && rc == AFS_OK; i++)
        if (s->pages.at[i].mark == HEADER_MARK)
            rc = check_header_page(s, &s->pages.at[i]);
    for (uint64_t at = 0;
         at < shape->sectors && shape->has_bitmaps && rc == AFS_OK; at += CHUNK)
        rc = check_bitmap(s, at);
    for (size_t i = 0; s->has_leaks && i < s->count && rc == AFS_OK; i++)
        if (s->objects[i].has_hole)
            afsi_oberon_report(s, AFS_REPORT_BAD_MAP, i, 0,
                               "its holes may be sectors that were lost",
                               "left them as holes");
    return rc;
}

int afsi_oberon_survey(struct survey *s, struct oberon *o, struct afsi_job *job)
{
    int rc;

    *s = (struct survey){.o = o,
                         .job = job,
                         .old_damage = job->damage,
                         .used = afsi_oberon_new_map(&o->shape),
                         .data = afsi_oberon_new_map(&o->shape),
                         .shared = afsi_oberon_new_map(&o->shape)};
    if (!s->used || !s->data || !s->shared ||
        !afsi_oberon_add_object(s, OBJECT_DIR, ROOT_OBJECT, "", 0) ||
        !afsi_oberon_add_object(s, OBJECT_STAND_IN, ROOT_OBJECT, "Lost", 0))
        return AFS_ERR_NOMEM;
    check_label(s);
    rc = afsi_oberon_examine(s);
    if (rc == AFS_OK)
        rc = o->label == LABEL_GOOD ? follow_chain(s) : detect_bitmaps(s);
    if (rc == AFS_OK)
        rc = afsi_oberon_scavenge(s);
    return rc < 0 ? rc : check_tables(s);
}

void afsi_oberon_survey_end(struct survey *s)
{
    while (s->count)
        free(s->objects[--s->count].name);
    free(s->objects);
    free(s->pages.at);
    free(s->unreached.at);
    free(s->used);
    free(s->data);
    free(s->shared);
    afsi_table_clear(&s->ids);
    afsi_table_clear(&s->page_places);
}

int afsi_oberon_check(struct afsi_volume *vol, struct afsi_job *job)
{
    struct survey s;
    int rc = afsi_oberon_survey(&s, vol->state, job);

    /* Have a repair called, so that it can say why it is refused. */
    job->improvable |= s.o->from_oxfstool && !job->rescuing;
    afsi_oberon_survey_end(&s);
    return rc;
}
