/* Adding objects to a survey, with their entries and sectors. */
#include "formats/oberon/upkeep/examine.h"

#include "formats/oberon/header.h"
#include "formats/oberon/index.h"
#include "formats/oberon/names.h"
#include "formats/oberon/node.h"
#include "formats/oberon/upkeep/model.h"
#include "formats/report_path.h"

const char *afsi_oberon_path(const struct survey *s, size_t object,
                             struct afsi_report_path *path)
{
    afsi_report_path_start(path, &afsi_oberon_names);
    while (object != ROOT_OBJECT &&
           afsi_report_path_prepend(path, s->objects[object].name))
        object = s->objects[object].parent;
    return afsi_report_path_finish(path);
}

void afsi_oberon_report(struct survey *s, enum afs_report_code code,
                        size_t object, uint64_t sector, const char *what,
                        const char *action)
{
    struct afsi_report_path path;

    afsi_damage(s->job, code, afsi_oberon_path(s, object, &path),
                is_sector(sector) ? sector : AFS_NO_SECTOR, action, "%s", what);
}

uint64_t afsi_oberon_bytes_present(const struct oberon *o, uint64_t sector)
{
    const uint64_t size = afsi_store_size(o->store);

    return MIN(size - MIN(size, offset_of(&o->shape, sector)), SECTOR);
}

struct object *afsi_oberon_add_object(struct survey *s, enum object_type type,
                                      size_t parent, const char *name,
                                      uint64_t id)
{
    struct object *object;

    if (afsi_reserve(&s->objects, &s->capacity, s->count + 1, sizeof *object) <
            0 ||
        (id && afsi_table_put(&s->ids, id, (uint32_t)s->count + 1) < 0))
        return NULL;
    object = &s->objects[s->count++];
    *object = (struct object){.id = id,
                              .name = afsi_strdup(name),
                              .parent = (uint32_t)parent,
                              .type = type};
    return object->name ? object : NULL;
}

/* Mark a sector as used. Returns false if something has it already. */
static bool claim(struct survey *s, uint64_t sector)
{
    bool is_new = !get_bit(s->used, sector);

    put_bit(s->used, sector, true);
    put_bit(s->shared, sector, !is_new);
    s->repeats += !is_new;
    s->claims++;
    return is_new;
}

int afsi_oberon_add_page(struct survey *s, uint64_t sector, uint32_t mark)
{
    const struct page page = {sector, mark, false};

    if (AFSI_PUSH(s->pages, page) < 0 ||
        afsi_table_put(&s->page_places, sector, (uint32_t)s->pages.count) < 0)
        return AFS_ERR_NOMEM;
    if (!claim(s, sector))
        afsi_damage(s->job, AFS_REPORT_CROSS_LINK, NULL, sector,
                    "left the file a copy",
                    "a file has a header or directory page among its sectors");
    return AFS_OK;
}

struct file_survey {
    struct survey *s;
    uint64_t blocks; /* up to the last that has a sector */
    uint64_t stored; /* how many have one */
    uint64_t shared; /* the first sector that is cross-linked */
    uint64_t length;
    bool has_bad_address;
    bool is_cut;
};

static int note_pointer(void *context, struct pointer *pointer)
{
    struct file_survey *file = context;

    if (pointer->sector == BAD_SECTOR) {
        file->has_bad_address = true;
        return AFS_OK;
    }
    if (!claim(file->s, pointer->sector)) {
        file->shared = file->shared ? file->shared : pointer->sector;
        pointer->skip = has_too_many_claims(file->s);
    }
    if (!pointer->is_index) {
        put_bit(file->s->data, pointer->sector, true);
        file->blocks = pointer->block + 1;
        file->stored++;
        file->is_cut |= afsi_oberon_bytes_present(file->s->o, pointer->sector) <
                        MIN(file->length - pointer->block * SECTOR, SECTOR);
    }
    return AFS_OK;
}

static int examine_file(struct survey *s, size_t at)
{
    uint8_t *header = s->objects[at].header;
    const uint64_t length = get_le64(header + HEADER_LENGTH);
    const uint64_t page = s->objects[at].id / IDS_PER_PAGE;
    struct file_survey file = {.s = s, .length = length};
    struct index_walk walk = {.store = s->o->store,
                              .shape = &s->o->shape,
                              .end = DIV_UP(length, SECTOR),
                              .visit = note_pointer,
                              .context = &file};
    int rc = afsi_oberon_index_walk(&walk, header);

    if (rc < 0)
        return rc;
    s->objects[at].has_hole =
        !file.has_bad_address && file.stored < DIV_UP(length, SECTOR);
    if (file.has_bad_address)
        afsi_oberon_report(s,
                           s->o->promised_sectors ? AFS_REPORT_SHORT_IMAGE
                                                  : AFS_REPORT_OUT_OF_RANGE,
                           at, page,
                           "an address is outside the disc, or cannot be right",
                           "left a hole in its place");
    if (file.is_cut || (s->o->from_oxfstool && s->objects[at].has_hole))
        afsi_oberon_report(
            s, file.is_cut ? AFS_REPORT_SHORT_IMAGE : AFS_REPORT_BAD_MAP, at,
            page, "some of its bytes are missing", "put zeros in their place");
    if (file.shared)
        afsi_oberon_report(s, AFS_REPORT_CROSS_LINK, at, file.shared,
                           "a sector is in use elsewhere too", "copied it");
    if (length > MAX_LENGTH || (length > s->o->shape.sectors * SECTOR &&
                                file.blocks != DIV_UP(length, SECTOR))) {
        afsi_oberon_report(s, AFS_REPORT_COUNT, at, page,
                           "the length is impossible",
                           "ended the file with its last sector");
        put_le64(header + HEADER_LENGTH, MIN(file.blocks * SECTOR, MAX_LENGTH));
        s->objects[at].has_guessed_length = true;
    }
    return AFS_OK;
}

struct tree_survey {
    struct survey *s;
    size_t dir;
    bool is_unreached;   /* its pages turn up in any order */
    unsigned leaf_depth; /* plus 1; 0 until a leaf is met */
    char last[LONGEST_NAME + 1];
};

static bool is_balanced(struct tree_survey *tree, const struct node *node,
                        unsigned depth)
{
    for (unsigned i = 0; i < node->count; i++)
        if (!node->entries[i].child != !node->first)
            return false;
    if (!node->count && (depth || node->first))
        return false;
    if (!node->first && !tree->leaf_depth)
        tree->leaf_depth = depth + 1;
    return node->first || tree->leaf_depth == depth + 1;
}

static int note_page(void *context, const struct node *node, unsigned depth,
                     int rc)
{
    static const char *const action = "rebuilt the directory";
    struct tree_survey *tree = context;
    struct survey *s = tree->s;
    bool again = page_at(s, node->sector);

    if (again && tree->is_unreached)
        return 0;
    if (again)
        afsi_oberon_report(s, AFS_REPORT_LOOP, tree->dir, node->sector,
                           "a directory page is reached twice", action);
    else if (rc < 0)
        afsi_oberon_report(s, AFS_REPORT_BAD_DIR, tree->dir, node->sector,
                           afs_last_error(), action);
    else if (!s->o->from_oxfstool && !is_balanced(tree, node, depth))
        afsi_oberon_report(s, AFS_REPORT_BAD_DIR, tree->dir, node->sector,
                           "the pages do not form a B-tree", action);
    if (again || !node->sector)
        return 0;
    rc = afsi_oberon_add_page(s, node->sector, DIR_MARK);
    return rc < 0 ? rc : 1;
}

bool afsi_oberon_is_within(const struct survey *s, size_t object, size_t dir)
{
    while (object != dir && object != ROOT_OBJECT)
        object = s->objects[object].parent;
    return object == dir;
}

/* An orphan's own entry has turned up, so it can have its name and place. */
static int restore_name(struct survey *s, size_t at, size_t dir,
                        const char *name)
{
    struct object *object = &s->objects[at];
    char *copy = afsi_strdup(name);

    if (!copy)
        return AFS_ERR_NOMEM;
    free(object->name);
    object->name = copy;
    object->parent = (uint32_t)dir;
    object->adopted = false;
    return AFS_OK;
}

static int add_entry(struct survey *s, size_t dir, const char *name,
                     uint64_t id)
{
    struct object *object =
        afsi_oberon_add_object(s, OBJECT_DEAD, dir, name, id);
    int rc = object ? afsi_oberon_header_get(s->o, id, object->header)
                    : AFS_ERR_NOMEM;

    if (rc == AFS_ERR_BROKEN_MAP) {
        afsi_oberon_report(s, AFS_REPORT_BAD_LINK, s->count - 1,
                           id / IDS_PER_PAGE, afs_last_error(),
                           "removed the entry, unless its pages turn up");
        return AFS_OK;
    }
    if (rc == AFS_OK)
        rc = afsi_oberon_is_directory(s->o, object->header);
    if (rc < 0)
        return rc;
    object->type = rc ? OBJECT_DIR : OBJECT_FILE;
    if (page_at(s, id / IDS_PER_PAGE))
        return AFS_OK;
    return afsi_oberon_add_page(s, id / IDS_PER_PAGE, HEADER_MARK);
}

static int add_link(struct survey *s, size_t dir, const char *name, size_t at)
{
    struct object *link = afsi_oberon_add_object(s, OBJECT_LINK, dir, name, 0);

    if (!link)
        return AFS_ERR_NOMEM;
    link->target = (uint32_t)at;
    return AFS_OK;
}

/* An entry leads to an object that is in the survey already. */
static int add_again(struct survey *s, size_t dir, const char *name, size_t at)
{
    const struct object *known = &s->objects[at];
    bool is_loop;

    if (known->adopted && !afsi_oberon_is_within(s, dir, at))
        return restore_name(s, at, dir, name);
    if (known->type == OBJECT_DEAD)
        return add_entry(s, dir, name, 0);
    if (known->type == OBJECT_FILE)
        return add_link(s, dir, name, at);
    if (s->scavenging)
        return AFS_OK;
    is_loop = afsi_oberon_is_within(s, dir, at);
    afsi_oberon_report(s, AFS_REPORT_LOOP, at, known->id / IDS_PER_PAGE,
                       "two entries lead to the directory",
                       is_loop ? "removed the one inside it"
                               : "gave each a directory of its own");
    return is_loop ? AFS_OK : add_link(s, dir, name, at);
}

static int note_entry(void *context, const struct entry *entry)
{
    struct tree_survey *tree = context;
    struct survey *s = tree->s;
    uint64_t id = id_of(&s->o->shape, entry);
    uint32_t known = afsi_table_get(&s->ids, id);
    int order = strcmp(tree->last, entry->name);

    if (order == 0)
        afsi_oberon_report(s, AFS_REPORT_DUPLICATE, tree->dir, 0,
                           "two entries have one name", "renamed the second");
    else if (order > 0)
        afsi_oberon_report(s, AFS_REPORT_ORDER, tree->dir, 0,
                           "the entries are out of order", "sorted them");
    memcpy(tree->last, entry->name, strlen(entry->name) + 1);
    return known ? add_again(s, tree->dir, entry->name, known - 1)
                 : add_entry(s, tree->dir, entry->name, id);
}

int afsi_oberon_examine_tree(struct survey *s, size_t dir, struct tree tree,
                             bool is_unreached)
{
    struct tree_survey state = {
        .s = s, .dir = dir, .is_unreached = is_unreached};
    const struct tree_walk walk = {s->o, tree.owner, note_page, note_entry,
                                   &state};

    return afsi_oberon_tree_walk(&walk, tree.top, 0);
}

static struct tree tree_of(const struct survey *s, size_t at)
{
    const struct shape *shape = &s->o->shape;
    const struct object *dir = &s->objects[at];

    if (at == ROOT_OBJECT)
        return root_tree(shape);
    return (struct tree){sector_of(shape, get_le64(dir->header + HEADER_TABLE)),
                         dir->id};
}

int afsi_oberon_examine(struct survey *s)
{
    int rc = AFS_OK;

    while (s->examined < s->count && rc == AFS_OK) {
        size_t at = s->examined++;

        if (s->objects[at].type == OBJECT_FILE)
            rc = examine_file(s, at);
        else if (s->objects[at].type == OBJECT_DIR)
            rc = afsi_oberon_examine_tree(s, at, tree_of(s, at), false);
        if (rc == AFS_OK)
            rc = afsi_progress(s->job, s->examined, 0);
    }
    return rc;
}
