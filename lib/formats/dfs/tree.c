/* Listing and naming. Names that we make up are too long to be any file's. */
#include "formats/dfs/tree.h"
#include "base/text.h"
#include "formats/search.h"

#define SECOND_SIDE "SecondSide"

static const struct afsi_names names = DFS_NAME_RULES;

static uint32_t letter_of(const struct dfs_file *file)
{
    return (uint32_t)afsi_upper(file->directory);
}

static const struct dfs_file *first_in(const struct dfs_catalogue *catalogue,
                                       const struct dfs_file *sibling)
{
    const struct dfs_file *file = catalogue->files;

    while (letter_of(file) != letter_of(sibling))
        file++;
    return file;
}

/* A directory is named by its letter, unless a file in `$` has that name. */
static void name_directory(const struct dfs_catalogue *catalogue,
                           const struct dfs_file *file,
                           char name[DFS_NAME_BUFFER])
{
    const char letter[] = {first_in(catalogue, file)->directory, '\0'};
    bool is_taken = false;

    for (uint32_t i = 0; i < catalogue->count; i++)
        is_taken |= catalogue->files[i].directory == '$' &&
                    afsi_casecmp(catalogue->files[i].name, letter) == 0;
    snprintf(name, DFS_NAME_BUFFER, "%s%s", is_taken ? "Folder-" : "", letter);
}

static int visit_directory(const struct afsi_node *parent, uint64_t id,
                           const char *name, afsi_entry_fn visit, void *context)
{
    const struct afsi_node node = {.id = id,
                                   .parent = parent->id,
                                   .slot = DFS_MAX_FILES,
                                   .meta.access = AFS_ACCESS_DIRECTORY};

    return visit(context, name, &node);
}

static int refuse_partial(const struct dfs *dfs, uint32_t side)
{
    if (side && dfs->second_is_unreadable)
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "the second side is in use, but has no DFS catalogue");
    if (dfs->sides[side].is_cut)
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "the second half of the catalogue is damaged");
    return AFS_OK;
}

int afsi_dfs_list(struct afsi_volume *vol, const struct afsi_node *dir,
                  afsi_entry_fn visit, void *context)
{
    const struct dfs *dfs = vol->state;
    const uint32_t side = dfs_side_of(dir);
    const struct dfs_catalogue *catalogue = &dfs->sides[side];
    int rc = AFS_OK;

    for (uint32_t i = 0; i < catalogue->count && rc == AFS_OK; i++) {
        const struct dfs_file *file = &catalogue->files[i];
        const uint64_t home = dfs_id(side, letter_of(file));
        const struct afsi_node node = {.id = dfs_id(side, 0x80 | i),
                                       .parent = home,
                                       .slot = i,
                                       .length = file->length,
                                       .meta = file->meta};
        char name[DFS_NAME_BUFFER];

        if (home == dir->id) {
            rc = visit(context, file->name, &node);
        } else if (dir->id == dfs_id(side, '$') &&
                   file == first_in(catalogue, file)) {
            name_directory(catalogue, file, name);
            rc = visit_directory(dir, home, name, visit, context);
        }
    }
    if (rc == AFS_OK && dfs->shows_second && dir->id == dfs_id(0, '$'))
        rc = visit_directory(dir, dfs_id(1, '$'), SECOND_SIDE, visit, context);
    return rc ? rc : refuse_partial(dfs, side);
}

int afsi_dfs_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                    const char *name, struct afsi_node *node)
{
    const int rc = afsi_dfs_list(vol, dir, afsi_take_if_named,
                                 &(struct afsi_search){name, node});

    return rc > 0 ? AFS_OK : rc < 0 ? rc : AFS_ERR_NOT_FOUND;
}

const char *afsi_dfs_path(const struct dfs *dfs, uint32_t side,
                          const struct dfs_file *file,
                          struct afsi_report_path *path)
{
    char name[DFS_NAME_BUFFER];

    afsi_report_path_start(path, &names);
    if (file)
        afsi_report_path_prepend(path, file->name);
    if (file && file->directory != '$') {
        name_directory(&dfs->sides[side], file, name);
        afsi_report_path_prepend(path, name);
    }
    if (side != dfs->top)
        afsi_report_path_prepend(path, SECOND_SIDE);
    return afsi_report_path_finish(path);
}
