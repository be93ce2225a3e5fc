/*
 * What ordinary reads and writes need to learn from a survey.
 *
 * A header does not count the entries that lead to it. So the hard links are
 * counted once, before the first change that could harm a second name, and the
 * counts are kept up to date from then on.
 *
 * A volume without a good label may have no bitmaps. Its free space is whatever
 * the survey finds no owner for.
 */
#include "formats/oberon/upkeep/census.h"

#include "formats/oberon/cache.h"
#include "formats/oberon/header.h"
#include "formats/oberon/upkeep/model.h"
#include "formats/oberon/upkeep/survey.h"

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

int afsi_oberon_drop_name(struct oberon *o, const struct afsi_node *node)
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

static int find_room_for_headers(struct survey *s)
{
    struct oberon *o = s->o;
    int rc = AFS_OK;

    for (size_t i = 0; i < s->pages.count && !o->chain && rc == AFS_OK; i++) {
        const uint8_t *page;

        if (s->pages.at[i].mark != HEADER_MARK)
            continue;
        rc = afsi_oberon_page_get(o, s->pages.at[i].sector, &page);
        if (rc == AFS_OK && afsi_oberon_free_headers(page))
            o->chain = address_of(&o->shape, s->pages.at[i].sector);
    }
    return rc;
}

int afsi_oberon_prepare_space(struct oberon *o)
{
    struct afsi_job quiet = {0};
    struct survey s;
    int rc;

    if (o->label == LABEL_GOOD || o->map)
        return AFS_OK;
    rc = afsi_oberon_survey(&s, o, &quiet);
    if (rc == AFS_OK)
        rc = find_room_for_headers(&s);
    if (rc == AFS_OK) {
        o->map = s.used;
        s.used = NULL;
    }
    afsi_oberon_survey_end(&s);
    return rc;
}
