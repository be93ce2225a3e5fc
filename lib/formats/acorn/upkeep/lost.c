/*
 * Linking orphans into `$.Lost`. When that fills, they go in directories called
 * `More` inside it; and when there is room for only one more of those, that one
 * holds the next ones. On a disc with no room for `Lost` they go in the root,
 * which on a full disc is often where their entries were.
 */
#include "formats/acorn/upkeep/lost.h"
#include "formats/acorn/passwords.h"
#include "formats/acorn/tree.h"
#include "formats/acorn/upkeep/check_passwords.h"

/* `Lost` takes this many itself. The rest go in directories inside it. */
enum { DIRECT_ENTRIES = 200, FULL = DIR_MAX_ENTRIES - 1 };

struct lost_name {
    char text[NAME_SIZE + 1];
};

struct lost_tree {
    struct survey *survey;
    const char *top;  /* the name in the root */
    bool in_root;     /* the disc has no room for that directory */
    uint32_t parent;  /* where new directories go; 0 at first */
    uint32_t current; /* where orphans go */
    AFSI_ARRAY(struct lost_name)
    names;               /* the path from the root to `current` */
    size_t parent_depth; /* how many of those lead to `parent` */
};

/* Make a directory in tree->parent, and send orphans there from now on. */
static int start_directory(struct lost_tree *tree, const char *wanted)
{
    const struct afsi_meta meta = {.access = AFS_ACCESS_DIRECTORY,
                                   .date = tree->survey->job->today};
    struct disc *disc = tree->survey->disc;
    uint8_t padded[NAME_SIZE];
    struct lost_name name;
    struct dir *parent;
    int rc = afsi_dir_get(disc, tree->parent, &parent);

    if (rc < 0)
        return rc;
    afsi_name_pad(padded, wanted);
    afsi_dir_unused_name(parent, padded, name.text);
    tree->names.count = tree->parent_depth;
    rc = AFSI_PUSH(tree->names, name);
    return rc < 0 ? rc
                  : afsi_tree_add(disc, tree->parent, name.text, &meta, NULL, 0,
                                  &tree->current);
}

static void make_current_the_parent(struct lost_tree *tree)
{
    tree->parent = tree->current;
    tree->parent_depth = tree->names.count;
}

/* A directory takes a map block, and a sector for every nine entries. */
static bool has_room_for_lost(const struct survey *survey)
{
    return survey->disc->space.usable >=
           3 + survey->orphans.count / (SECTOR / ENT_SIZE);
}

/* Use the `Lost` of an earlier repair while it has room. */
static int open_lost(struct lost_tree *tree)
{
    struct disc *disc = tree->survey->disc;
    struct afsi_node node;
    struct dir *lost = NULL;
    int rc = afsi_dir_lookup(disc, root_sin(disc), tree->top, &node);

    /* Guesses at deleted files are never mixed with a user's own. */
    if (rc == AFS_OK && afsi_is_dir(&node) && !strcmp(tree->top, LOST_NAME))
        rc = afsi_dir_get(disc, (uint32_t)node.id, &lost);
    if (rc < 0 && rc != AFS_ERR_NOT_FOUND)
        return rc;
    tree->parent = root_sin(disc);
    if (lost && lost->count < DIRECT_ENTRIES) {
        struct lost_name name;

        snprintf(name.text, sizeof name.text, "%s", tree->top);
        tree->current = lost->object.sin;
        rc = AFSI_PUSH(tree->names, name);
    } else if (!has_room_for_lost(tree->survey)) {
        tree->current = tree->parent;
        tree->in_root = true;
        rc = AFS_OK;
    } else {
        rc = start_directory(tree, tree->top);
    }
    make_current_the_parent(tree);
    return rc;
}

static int make_room(struct lost_tree *tree, struct dir **dir)
{
    struct disc *disc = tree->survey->disc;
    bool is_last_directory;
    int rc = tree->parent ? AFS_OK : open_lost(tree);

    if (rc == AFS_OK)
        rc = afsi_dir_get(disc, tree->current, dir);
    if (rc != AFS_OK || tree->in_root ||
        (*dir)->count < (tree->current == tree->parent ? DIRECT_ENTRIES : FULL))
        return rc;
    rc = afsi_dir_get(disc, tree->parent, dir);
    is_last_directory = rc == AFS_OK && (*dir)->count + 1 >= FULL;
    if (rc == AFS_OK)
        rc = start_directory(tree, "More");
    if (is_last_directory)
        make_current_the_parent(tree);
    return rc < 0 ? rc : afsi_dir_get(disc, tree->current, dir);
}

/* Accounts go back where the server looks, if the root has lost them. */
static int is_lost_passwords(struct disc *disc, uint32_t sin)
{
    struct afsi_node node;
    struct object *object;
    int rc = afsi_dir_lookup(disc, root_sin(disc), PASSWORDS, &node);

    if (rc != AFS_ERR_NOT_FOUND)
        return rc;
    rc = afsi_object_get(disc, sin, &object);
    return rc < 0 ? rc : afsi_passwords_recognise(disc, object);
}

/* The path of a name that lies below the first `depth` of tree->names. */
static const char *path_of(struct lost_tree *tree, size_t depth,
                           const char *name)
{
    struct afsi_report_path *path = &tree->survey->path;

    afsi_report_path_start(path, &afsi_acorn_names);
    while (afsi_report_path_prepend(path, name) && depth)
        name = tree->names.at[--depth].text;
    return afsi_report_path_finish(path);
}

static int link_orphan(struct lost_tree *tree, uint8_t *entry)
{
    const bool is_dir = entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY;
    const uint32_t sin = get_le24(entry + ENT_SIN);
    const bool is_lost = strcmp(tree->top, LOST_NAME) == 0;
    struct disc *disc = tree->survey->disc;
    char name[NAME_SIZE + 1] = PASSWORDS;
    size_t depth = 0;
    uint32_t home = root_sin(disc);
    struct dir *dir;
    int rc = is_dir || !is_lost ? 0 : is_lost_passwords(disc, sin);

    if (rc > 0) {
        entry[ENT_ACCESS] = 0;
    } else if (rc == 0 && (rc = make_room(tree, &dir)) == AFS_OK) {
        afsi_dir_unused_name(dir, entry + ENT_NAME, name);
        depth = tree->names.count;
        home = tree->current;
    }
    if (rc < 0)
        return rc;
    if (is_lost)
        afsi_damage(tree->survey->job, AFS_REPORT_ORPHAN,
                    path_of(tree, depth, name), sin, "linked it here",
                    NOT_REACHED, is_dir ? "directory" : "file");
    afsi_survey_note_move(tree->survey, sin);
    afsi_name_pad(entry + ENT_NAME, name);
    rc = afsi_tree_link(disc, home, entry);
    return rc < 0 || !is_dir
               ? rc
               : afsi_tree_set_name_and_parent(disc, sin, name, home);
}

int afsi_link_orphans(struct survey *survey, const char *top)
{
    struct lost_tree tree = {.survey = survey, .top = top};
    int rc = AFS_OK;

    for (uint32_t i = 0; i < survey->orphans.count && rc == AFS_OK; i++) {
        uint8_t *entry = survey->orphans.at[i].entry;

        if (afsi_fix_entry(afsi_survey_fix(survey, LOST_FOLDER, i), entry))
            rc = link_orphan(&tree, entry);
    }
    free(tree.names.at);
    return afsi_prefix_error(rc, "cannot link lost objects");
}
