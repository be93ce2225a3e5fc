/* Rebuilding a directory from those of its entries that can be believed. */
#include "formats/adfs/dir_edit.h"
#include "formats/adfs/upkeep/upkeep.h"

struct mending {
    struct adfs_repair *repair;
    const struct adfs_tree *tree;
    uint32_t index;
    bool is_broken;
    uint8_t old[DIR_SIZE];
    uint8_t mended[DIR_SIZE];
};

static void report_fate(struct mending *mending, const char *name,
                        enum afs_outcome outcome, const char *words)
{
    const struct afsi_fate fate = {
        .path = afsi_adfs_path(mending->tree, mending->index, name,
                               &mending->repair->path),
        .outcome = outcome,
        .is_guess = outcome == AFS_OUTCOME_REBUILT};

    afsi_outcome(mending->repair->job, &fate, "%s", words);
}

/* Noise seldom has both a good name and a place on the disc. */
static bool is_believable(const struct mending *mending, const char *name,
                          const struct afsi_node *node)
{
    return afsi_name_check(&afsi_adfs_names, name) == AFS_OK &&
           node->id >= (node->length ? ADFS_FIXED_SECTORS : 1) &&
           node->id + DIV_UP(node->length, SECTOR) <= mending->tree->map.limit;
}

static int keep_entry(struct mending *mending, const char *name, size_t offset,
                      bool is_guess)
{
    const int twin = afsi_adfs_dir_find(mending->mended, name);
    char fresh[ENTRY_NAME_SIZE + 1];
    uint8_t entry[ENTRY_SIZE];

    memcpy(entry, mending->old + offset, ENTRY_SIZE);
    if (twin >= 0) {
        /* ADFS leaves copies behind when it moves entries along. */
        if (memcmp(entry, mending->mended + entry_offset((uint32_t)twin),
                   ENTRY_SEQUENCE) == 0)
            return AFS_OK;
        afsi_adfs_dir_new_name(mending->mended, name, fresh);
        afsi_adfs_entry_set_name(entry, fresh);
        name = fresh;
        report_fate(mending, name, AFS_OUTCOME_MOVED, "another had its name");
    }
    if (is_guess)
        report_fate(mending, name, AFS_OUTCOME_REBUILT,
                    "its entry lay beyond the damage, and may be out of date");
    return afsi_adfs_dir_insert(mending->mended, entry);
}

/* An end mark is false if damage came before it, or its sector is blank. */
static int keep_entries(struct mending *mending)
{
    const uint8_t *old = mending->old;
    bool past_damage = false;
    int rc = AFS_OK;

    for (uint32_t i = 0; i < DIR_MAX_ENTRIES && rc == AFS_OK; i++) {
        const size_t offset = entry_offset(i);
        char name[ENTRY_NAME_SIZE + 1];
        struct afsi_node node;

        if (!afsi_adfs_dir_entry(old, i, name, &node)) {
            past_damage |= mending->is_broken &&
                           all_zero(old + offset - offset % SECTOR, SECTOR);
            if (!past_damage)
                break;
        } else if (!mending->is_broken || is_believable(mending, name, &node)) {
            rc = keep_entry(mending, name, offset, past_damage);
        } else {
            if (!past_damage &&
                afsi_name_check(&afsi_adfs_names, name) == AFS_OK)
                report_fate(mending, name, AFS_OUTCOME_GONE,
                            "its entry is damaged");
            past_damage = true;
        }
    }
    return rc;
}

static int rebuild(struct mending *mending, uint32_t parent)
{
    const struct adfs_object *dir = &mending->tree->objects[mending->index];
    int rc;

    afsi_adfs_dir_blank(mending->mended, dir->name, parent);
    if (memcmp(mending->old + DIR_TAIL + 1, "Hugo", 4) == 0)
        memcpy(mending->mended + DIR_TITLE, mending->old + DIR_TITLE,
               DIR_TITLE_SIZE);
    mending->mended[DIR_SEQUENCE] = mending->old[DIR_SEQUENCE];
    rc = keep_entries(mending);
    if (mending->is_broken)
        report_fate(mending, NULL, AFS_OUTCOME_REBUILT,
                    "the directory was rebuilt, and may lack some entries");
    return rc < 0 ? rc
                  : afsi_adfs_dir_write(mending->repair->store,
                                        dir->place.start, mending->mended);
}

int afsi_adfs_mend_dir(void *context, const struct adfs_tree *tree,
                       uint32_t index)
{
    struct adfs_repair *repair = context;
    struct mending mending = {.repair = repair, .tree = tree, .index = index};
    const struct adfs_object *dir = &tree->objects[index];
    const uint32_t parent = tree->objects[dir->parent].place.start;
    int rc = afsi_adfs_dir_read(repair->store, dir->place.start, mending.old);

    /* With neither mark, these sectors may well be another object's. */
    if (rc < 0 && (rc != AFS_ERR_BROKEN_DIR ||
                   (index && !afsi_adfs_dir_has_mark(mending.old))))
        return rc;
    mending.is_broken =
        rc < 0 || (repair->had_leaks && afsi_adfs_dir_looks_cut(mending.old));
    if (!mending.is_broken && afsi_adfs_dir_is_sorted(mending.old) &&
        get_le24(mending.old + DIR_PARENT) == parent)
        return AFS_OK;
    return rebuild(&mending, parent);
}
