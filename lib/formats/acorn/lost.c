/* Linking orphans into the tree. */
#include "formats/acorn/survey.h"

/* `Lost` takes this many itself. The rest go in directories inside it. */
enum { DIRECT_ENTRIES = 200, FULL = DIR_MAX_ENTRIES - 1 };

struct shelter {
    struct survey *survey;
    uint32_t hub;     /* the directory that holds the parts; 0 at first */
    uint32_t current; /* where orphans go */
    char hub_path[128];
    char path[144];
};

void afsi_name_unused(const struct dir *dir, const uint8_t *padded,
                      char name[NAME_SIZE + 1])
{
    char wanted[NAME_SIZE + 1];
    uint32_t attempt = 0;

    afsi_name_unpad(padded, wanted);
    do
        afsi_name_fit(&afsi_acorn_format.names, wanted, attempt++, name);
    while (afsi_dir_find(dir, name));
}

/* Make a directory in the hub, and send orphans there from now on. */
static int open_part(struct shelter *shelter, const char *wanted)
{
    const struct afsi_meta meta = {.access = AFS_ACCESS_DIRECTORY,
                                   .date = shelter->survey->job->today};
    struct disc *disc = shelter->survey->disc;
    uint8_t padded[NAME_SIZE];
    char name[NAME_SIZE + 1];
    struct dir *hub;
    int rc = afsi_dir_get(disc, shelter->hub, &hub);

    if (rc < 0)
        return rc;
    afsi_name_pad(padded, wanted);
    afsi_name_unused(hub, padded, name);
    snprintf(shelter->path, sizeof shelter->path, "%s.%s", shelter->hub_path,
             name);
    return afsi_acorn_add(disc, shelter->hub, name, &meta, NULL, 0,
                          &shelter->current);
}

static void make_hub(struct shelter *shelter)
{
    shelter->hub = shelter->current;
    snprintf(shelter->hub_path, sizeof shelter->hub_path, "%.120s",
             shelter->path);
}

/* Use the `Lost` of an earlier repair while it has room. */
static int open_lost(struct shelter *shelter)
{
    struct disc *disc = shelter->survey->disc;
    struct afsi_node node;
    struct dir *lost = NULL;
    int rc = afsi_acorn_find(disc, root_sin(disc), "Lost", &node);

    if (rc == AFS_OK && afsi_is_dir(&node))
        rc = afsi_dir_get(disc, (uint32_t)node.id, &lost);
    if (rc < 0 && rc != AFS_ERR_NOT_FOUND)
        return rc;
    shelter->hub = root_sin(disc);
    if (lost && lost->count < DIRECT_ENTRIES)
        shelter->current = lost->object.sin;
    else
        rc = open_part(shelter, "Lost");
    make_hub(shelter);
    return rc;
}

static int make_room(struct shelter *shelter, struct dir **dir)
{
    struct disc *disc = shelter->survey->disc;
    bool last_part;
    int rc = shelter->hub ? AFS_OK : open_lost(shelter);

    if (rc == AFS_OK)
        rc = afsi_dir_get(disc, shelter->current, dir);
    if (rc != AFS_OK ||
        (*dir)->count <
            (shelter->current == shelter->hub ? DIRECT_ENTRIES : FULL))
        return rc;
    rc = afsi_dir_get(disc, shelter->hub, dir);
    last_part = rc == AFS_OK && (*dir)->count + 1 >= FULL;
    if (rc == AFS_OK)
        rc = open_part(shelter, "More");
    if (last_part)
        make_hub(shelter);
    return rc < 0 ? rc : afsi_dir_get(disc, shelter->current, dir);
}

/* Accounts go back where the server looks, if the root has lost them. */
static int is_lost_passwords(struct disc *disc, uint32_t sin)
{
    struct afsi_node node;
    struct object *object;
    int rc = afsi_acorn_find(disc, root_sin(disc), PASSWORDS, &node);

    if (rc != AFS_ERR_NOT_FOUND)
        return rc;
    rc = afsi_object_get(disc, sin, &object);
    return rc < 0 ? rc : afsi_passwords_recognise(disc, object);
}

static int link_orphan(struct shelter *shelter, uint8_t *entry)
{
    const bool is_dir = entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY;
    const uint32_t sin = get_le24(entry + ENT_SIN);
    struct disc *disc = shelter->survey->disc;
    char name[NAME_SIZE + 1] = PASSWORDS;
    char path[sizeof shelter->path + sizeof name] = "$." PASSWORDS;
    uint32_t home = root_sin(disc);
    struct dir *dir;
    int rc = is_dir ? 0 : is_lost_passwords(disc, sin);

    if (rc > 0) {
        entry[ENT_ACCESS] = 0;
    } else if (rc == 0 && (rc = make_room(shelter, &dir)) == AFS_OK) {
        afsi_name_unused(dir, entry + ENT_NAME, name);
        snprintf(path, sizeof path, "%s.%s", shelter->path, name);
        home = shelter->current;
    }
    if (rc < 0)
        return rc;
    afsi_damage(shelter->survey->job, AFS_REPORT_ORPHAN, path, sin,
                "linked it here", NOT_REACHED, is_dir ? "directory" : "file");
    afsi_name_pad(entry + ENT_NAME, name);
    rc = afsi_acorn_link(disc, home, entry);
    return rc < 0 || !is_dir ? rc : afsi_acorn_rehome(disc, sin, name, home);
}

int afsi_link_orphans(struct survey *survey)
{
    struct shelter shelter = {survey, 0, 0, "$", "$.Lost"};
    int rc = AFS_OK;

    for (uint32_t i = 0; i < survey->orphans.count && rc == AFS_OK; i++) {
        uint8_t *entry = survey->orphans.at[i].entry;

        if (afsi_fix_entry(afsi_survey_fix(survey, LOST_FOLDER, i), entry))
            rc = link_orphan(&shelter, entry);
    }
    return afsi_prefix_error(rc, "cannot link lost objects");
}
