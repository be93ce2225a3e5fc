/*
 * A model in memory of a whole volume, which a survey builds.
 *
 * Each header page, directory page, index and data sector is claimed as it is
 * met, by setting its bit in `used`. A second claim on a sector is a
 * cross-link. When all is claimed, `used` is what the bitmaps ought to say.
 */
#ifndef AFSI_OBERON_MODEL_H
#define AFSI_OBERON_MODEL_H

#include "formats/oberon/state.h"

/* Places in `objects`. The second is to be /Lost, and is made only if used. */
enum { ROOT_OBJECT, LOST_OBJECT };

enum object_type {
    OBJECT_DEAD, /* an entry that leads nowhere */
    OBJECT_FILE,
    OBJECT_DIR,
    OBJECT_LINK,    /* a further entry for another object */
    OBJECT_STAND_IN /* a directory that a repair has to make */
};

struct object {
    uint8_t header[HEADER_SIZE];
    uint64_t id;
    char *name;
    uint32_t parent;
    uint32_t target; /* of a link: a place in `objects` */
    enum object_type type;
    bool has_hole;
    bool has_guessed_length;
    bool renamed;
    bool adopted; /* no entry has been found for it */
};

struct page {
    uint64_t sector;
    uint32_t mark;
    bool chained; /* it is on the chain of header pages with room */
};

struct survey {
    struct oberon *o;
    struct afsi_job *job;
    uint64_t old_damage; /* the job's count, when the survey began */

    struct object *objects;
    size_t count;
    size_t capacity;
    size_t examined;
    struct afsi_table ids; /* to a place in `objects`, plus 1 */

    AFSI_ARRAY(struct page) pages;  /* header pages and directory pages */
    AFSI_ARRAY(uint64_t) unreached; /* directory pages that were not reached */
    struct afsi_table page_places;  /* sector to a place in `pages`, plus 1 */

    uint8_t *used;    /* a bit for each sector that something has */
    uint8_t *data;    /* and for each that holds a file's bytes */
    uint8_t *shared;  /* and for each that was claimed twice */
    uint64_t repeats; /* the claims that were not the first on their sector */
    uint64_t claims;  /* on sectors, with each cross-link counted */
    bool scavenging;
    bool has_leaks; /* a bitmap marks sectors that nothing has */
};

/*
 * Whether so much is cross-linked that copies would fill the disc twice over.
 * Following more cross-links could then take very long, and no repair could
 * fit.
 */
static inline bool has_too_many_claims(const struct survey *s)
{
    return s->claims > 2 * s->o->shape.sectors;
}

static inline struct page *page_at(const struct survey *s, uint64_t sector)
{
    uint32_t place = afsi_table_get(&s->page_places, sector);

    return place ? &s->pages.at[place - 1] : NULL;
}

#endif
