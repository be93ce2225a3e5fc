/*
 * Hard links. A header does not count the entries that lead to it, so one
 * survey counts them, before the first change that could harm a second name.
 */
#include "formats/oberon/survey.h"

/* A repair copies so many directories, until the objects have so multiplied. */
enum { MOST_PARTED = 256, MOST_GROWTH = 8 };

/* Values in oberon.shared_dirs, which has no way to remove a key. */
enum { SHARED = 1, SHARED_NO_MORE };

static int add_name(struct oberon *o, uint64_t id)
{
    return afsi_table_put(&o->names, id,
                          MAX(afsi_table_get(&o->names, id), 1) + 1);
}

static bool is_in_linked_directory(const struct survey *s, size_t at)
{
    for (; at != ROOT_OBJECT; at = s->objects[at].parent)
        if (afsi_table_get(&s->o->names, s->objects[at].id) > 1)
            return true;
    return false;
}

static int take_counts(const struct survey *s)
{
    struct oberon *o = s->o;
    bool any_directory = false;
    int rc = AFS_OK;

    afsi_table_clear(&o->names);
    for (size_t i = 0; i < s->count && rc == AFS_OK; i++) {
        const struct object *target = &s->objects[s->objects[i].target];

        if (s->objects[i].type != OBJECT_LINK)
            continue;
        any_directory |= target->type != OBJECT_FILE;
        rc = add_name(o, target->id);
    }
    for (size_t i = 0; any_directory && i < s->count && rc == AFS_OK; i++)
        if (s->objects[i].type == OBJECT_DIR && is_in_linked_directory(s, i))
            rc = afsi_table_put(&o->shared_dirs, s->objects[i].id, SHARED);
    o->has_leaks = s->has_leaks;
    return rc;
}

int afsi_oberon_census(struct oberon *o)
{
    struct afsi_job quiet = {0};
    struct survey s;
    int rc;

    if (o->counted)
        return AFS_OK;
    rc = afsi_oberon_survey(&s, o, &quiet);
    if (rc == AFS_OK)
        rc = take_counts(&s);
    afsi_oberon_survey_end(&s);
    o->counted = rc == AFS_OK;
    return rc;
}

int afsi_oberon_leave(struct oberon *o, const struct afsi_node *node)
{
    uint32_t names;
    int rc = afsi_oberon_census(o);

    if (rc < 0)
        return rc;
    if (afsi_table_get(&o->shared_dirs, node->parent) == SHARED)
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "it is in a directory that has two names; a repair "
                         "gives each name its own");
    names = afsi_table_get(&o->names, node->id);
    if (names <= 1)
        return 0;
    rc = afsi_table_put(&o->names, node->id, names - 1);
    if (rc == AFS_OK && names == 2 && afsi_is_dir(node))
        rc = afsi_table_put(&o->shared_dirs, node->id, SHARED_NO_MORE);
    return rc < 0 ? rc : 1;
}

/* FNV-1a. */
uint64_t afsi_oberon_name_key(const char *name)
{
    uint64_t key = 0xCBF29CE484222325U;

    for (; *name; name++)
        key = (key ^ (uint8_t)*name) * 0x100000001B3U;
    return key;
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
    return rc < 0 ? rc : afsi_oberon_walk(&walk, old);
}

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

int afsi_oberon_part_directories(struct survey *s)
{
    /* Links within links could otherwise multiply without end. */
    const size_t most = MOST_GROWTH * s->count;
    unsigned parted = 0;
    int rc = AFS_OK;

    for (size_t i = 0; i < s->count && rc == AFS_OK; i++) {
        struct object *link = &s->objects[i];
        uint32_t *copies;

        if (link->type != OBJECT_LINK ||
            s->objects[link->target].type == OBJECT_FILE)
            continue;
        link->type = OBJECT_DEAD;
        if (s->count > most || parted == MOST_PARTED ||
            afsi_oberon_is_within(s, i, link->target)) {
            afsi_oberon_found(s, AFS_REPORT_LOOP, i, 0,
                              "the directory cannot be copied",
                              "removed this name for it");
            continue;
        }
        parted++;
        copies = afsi_alloc(s->count, sizeof *copies);
        rc = copies ? copy_directory(s, i, copies) : AFS_ERR_NOMEM;
        free(copies);
    }
    return rc;
}
