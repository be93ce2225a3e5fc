/* A whole volume as a model in memory, for check, repair and compaction. */
#ifndef AFSI_OBERON_SURVEY_H
#define AFSI_OBERON_SURVEY_H

#include "formats/oberon/oberon.h"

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

    AFSI_ARRAY(struct page) pages; /* header pages and directory pages */
    AFSI_ARRAY(uint64_t) strays;   /* directory pages that were not reached */
    struct afsi_table page_places; /* sector to a place in `pages`, plus 1 */

    uint8_t *used;   /* a bit for each sector that something has */
    uint8_t *data;   /* and for each that holds a file's bytes */
    uint64_t claims; /* on sectors, with each cross-link counted */
    bool scavenging;
    bool has_leaks; /* a bitmap marks sectors that nothing has */
    char path[AFSI_MESSAGE_SIZE];
};

/* Copies of all that is cross-linked would fill the disc twice over. */
static inline bool is_hopeless(const struct survey *s)
{
    return s->claims > 2 * s->o->shape.sectors;
}

static inline struct page *page_at(const struct survey *s, uint64_t sector)
{
    uint32_t place = afsi_table_get(&s->page_places, sector);

    return place ? &s->pages.at[place - 1] : NULL;
}

/* survey.c. A survey must be ended, even if it fails. */
int afsi_oberon_survey(struct survey *s, struct oberon *o,
                       struct afsi_job *job);
void afsi_oberon_survey_end(struct survey *s);

/* examine.c */
/* Add an object with a blank header, as the last. NULL if out of memory. */
struct object *afsi_oberon_add_object(struct survey *s, enum object_type type,
                                      size_t parent, const char *name,
                                      uint64_t id);
int afsi_oberon_add_page(struct survey *s, uint64_t sector, uint32_t mark);
/* Examine each new object, and so all below it. */
int afsi_oberon_examine(struct survey *s);
/* Add the entries of the pages from `tree.top` down to a directory. */
int afsi_oberon_examine_tree(struct survey *s, size_t dir, struct tree tree,
                             bool is_stray);
bool afsi_oberon_is_within(const struct survey *s, size_t object, size_t dir);
/* Report damage to an object. */
void afsi_oberon_found(struct survey *s, enum afs_report_code code,
                       size_t object, uint64_t sector, const char *what,
                       const char *action);

/* links.c: turn each link to a directory into a directory of its own. */
int afsi_oberon_part_directories(struct survey *s);

/* scavenge.c: add all that no directory reaches. */
int afsi_oberon_scavenge(struct survey *s);

#endif
