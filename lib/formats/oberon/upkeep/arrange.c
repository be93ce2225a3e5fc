/*
 * Turning what a survey found into a tree that can be written: each directory
 * has one name, lost objects have a home, and no two names in a directory are
 * the same.
 */
#include "formats/oberon/upkeep/arrange.h"

#include "formats/oberon/names.h"
#include "formats/oberon/upkeep/examine.h"
#include "formats/oberon/upkeep/model.h"

/*
 * A repair copies at most MOST_COPIED directories, and stops copying once there
 * are MOST_GROWTH times as many objects as it found.
 */
enum { MOST_COPIED = 256, MOST_GROWTH = 8 };

/* Make a link into a directory like its target, whose files are links. */
static int copy_directory(struct survey *s, size_t link, uint32_t *copies)
{
    const size_t top = s->objects[link].target;
    const size_t count = s->count;

    for (size_t i = 0; i < count; i++) {
        const struct object from = s->objects[i];
        struct object *to = &s->objects[link];

        if (!afsi_oberon_is_within(s, i, top))
            continue;
        if (i != top)
            to =
                afsi_oberon_add_object(s, from.type, from.parent, from.name, 0);
        if (!to)
            return AFS_ERR_NOMEM;
        memcpy(to->header, from.header, HEADER_SIZE);
        to->type = from.type == OBJECT_FILE ? OBJECT_LINK : from.type;
        to->target = from.type == OBJECT_FILE ? (uint32_t)i : from.target;
        copies[i] = (uint32_t)(to - s->objects);
    }
    for (size_t i = count; i < s->count; i++)
        s->objects[i].parent = copies[s->objects[i].parent];
    return AFS_OK;
}

/* Turn each link to a directory into a directory of its own. */
static int copy_linked_directories(struct survey *s)
{
    /* Links within links could otherwise multiply without end. */
    const size_t most = MOST_GROWTH * s->count;
    unsigned copied = 0;
    int rc = AFS_OK;

    for (size_t i = 0; i < s->count && rc == AFS_OK; i++) {
        struct object *link = &s->objects[i];
        uint32_t *copies;

        if (link->type != OBJECT_LINK ||
            s->objects[link->target].type == OBJECT_FILE)
            continue;
        link->type = OBJECT_DEAD;
        if (s->count > most || copied == MOST_COPIED ||
            afsi_oberon_is_within(s, i, link->target)) {
            afsi_oberon_report(s, AFS_REPORT_LOOP, i, 0,
                               "the directory cannot be copied",
                               "removed this name for it");
            continue;
        }
        copied++;
        copies = afsi_alloc(s->count, sizeof *copies);
        rc = copies ? copy_directory(s, i, copies) : AFS_ERR_NOMEM;
        free(copies);
    }
    return rc;
}

/*
 * Choose where lost objects go: an existing /Lost, or else a new one, or the
 * root if the disc has no room for that. An unused /Lost is not made.
 */
static void choose_lost_directory(struct survey *s)
{
    uint32_t home = LOST_OBJECT;
    bool needed = false;

    /* /Lost takes a page, and perhaps a header page. Allow two more. */
    if (!s->job->rescuing &&
        s->claims + DIV_UP(s->o->shape.sectors, CHUNK) + 4 >
            s->o->shape.sectors)
        home = ROOT_OBJECT;
    for (size_t i = LOST_OBJECT + 1; i < s->count; i++)
        if (s->objects[i].parent == ROOT_OBJECT &&
            is_directory(&s->objects[i]) &&
            strcmp(s->objects[i].name, s->objects[LOST_OBJECT].name) == 0)
            home = (uint32_t)i;
    for (size_t i = 0; i < s->count; i++) {
        if (s->objects[i].parent != LOST_OBJECT)
            continue;
        s->objects[i].parent = home;
        s->objects[i].renamed = true;
        needed |= home == LOST_OBJECT && s->objects[i].type != OBJECT_DEAD;
    }
    if (!needed)
        s->objects[LOST_OBJECT].type = OBJECT_DEAD;
}

static int by_place(const void *a, const void *b)
{
    const struct object *x = ((const struct item *)a)->object;
    const struct object *y = ((const struct item *)b)->object;

    if (x->parent != y->parent)
        return x->parent < y->parent ? -1 : 1;
    return strcmp(x->name, y->name);
}

/*
 * As by_place(), but of two with one name, the one that is to keep it comes
 * first. That is the first to be found, unless the repair made it up.
 */
static int by_place_then_priority(const void *a, const void *b)
{
    const struct object *x = ((const struct item *)a)->object;
    const struct object *y = ((const struct item *)b)->object;
    int order = by_place(a, b);

    if (!order)
        order = (x->type == OBJECT_STAND_IN) - (y->type == OBJECT_STAND_IN);
    return order ? order : (x > y) - (x < y);
}

/* A name for a duplicate. No attempt is used twice, so no two are alike. */
static char *fresh_name(const struct rebuild *r, const struct object *object,
                        uint32_t *attempt)
{
    char name[LONGEST_NAME + 1];
    struct object probe = {.parent = object->parent, .name = name};
    const struct item key = {&probe, 0};

    do
        afsi_name_fit(&afsi_oberon_names, object->name, ++*attempt, name);
    while (bsearch(&key, r->items, r->item_count, sizeof key, by_place));
    return afsi_strdup(name);
}

static int rename_duplicates(struct rebuild *r)
{
    char **names = afsi_alloc(r->item_count, sizeof *names);
    uint32_t attempt = 0;
    int rc = AFS_OK;

    if (!names)
        return AFS_ERR_NOMEM;
    for (size_t i = 1; i < r->item_count && rc == AFS_OK; i++) {
        if (by_place(&r->items[i - 1], &r->items[i]) != 0)
            continue;
        names[i] = fresh_name(r, r->items[i].object, &attempt);
        rc = names[i] ? AFS_OK : AFS_ERR_NOMEM;
    }
    for (size_t i = 0; i < r->item_count; i++) {
        if (!names[i])
            continue;
        free(r->items[i].object->name);
        r->items[i].object->name = names[i];
        r->items[i].object->renamed = true;
    }
    free((void *)names);
    if (attempt)
        qsort(r->items, r->item_count, sizeof *r->items,
              by_place_then_priority);
    return rc;
}

static int sort_items(struct rebuild *r)
{
    r->items = afsi_alloc(r->s.count, sizeof *r->items);
    if (!r->items)
        return AFS_ERR_NOMEM;
    for (size_t i = ROOT_OBJECT + 1; i < r->s.count; i++)
        if (r->s.objects[i].type != OBJECT_DEAD)
            r->items[r->item_count++].object = &r->s.objects[i];
    qsort(r->items, r->item_count, sizeof *r->items, by_place_then_priority);
    return rename_duplicates(r);
}

int afsi_oberon_arrange(struct rebuild *r)
{
    int rc = copy_linked_directories(&r->s);

    if (rc < 0)
        return rc;
    choose_lost_directory(&r->s);
    return sort_items(r);
}
