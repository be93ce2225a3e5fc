/* Finding a home for what lies in sectors that are used, but have no owner. */
#include "base/bits.h"
#include "formats/adfs/dir_edit.h"
#include "formats/adfs/space.h"
#include "formats/adfs/upkeep/upkeep.h"

#include <stdio.h>

/* Something that is to be given an entry. */
struct find {
    char name[ENTRY_NAME_SIZE + 1];
    struct adfs_run place;
    bool is_dir;
    uint32_t home; /* the directory to try first, and then the one it is in */
};

static int link_in(struct adfs_repair *repair, struct find *find)
{
    const struct adfs_object *dir = &repair->tree.objects[find->home];
    const struct afsi_meta meta = {.access = find->is_dir
                                                 ? AFS_ACCESS_DIRECTORY
                                                 : AFS_ACCESS_OWNER_READ |
                                                       AFS_ACCESS_OWNER_WRITE};
    char name[ENTRY_NAME_SIZE + 1];
    uint8_t entry[ENTRY_SIZE] = {0};
    uint8_t raw[DIR_SIZE];
    int rc = dir->is_dir && !dir->fault
                 ? afsi_adfs_dir_read(repair->store, dir->place.start, raw)
                 : AFS_ERR_DIR_FULL;

    if (rc < 0)
        return rc;
    afsi_adfs_dir_new_name(raw, find->name, name);
    afsi_adfs_entry_set_name(entry, name);
    afsi_adfs_entry_set_meta(entry, &meta);
    afsi_adfs_entry_set_place(entry, find->place.start,
                              bytes_in(find->place.count));
    rc = afsi_adfs_dir_insert(raw, entry);
    if (rc < 0)
        return rc;
    memcpy(find->name, name, sizeof name);
    if (find->is_dir)
        rc = afsi_adfs_dir_rehome(repair->store, find->place.start, name,
                                  dir->place.start);
    return rc < 0 ? rc
                  : afsi_adfs_dir_write(repair->store, dir->place.start, raw);
}

static int link_anywhere(struct adfs_repair *repair, struct find *find)
{
    int rc = link_in(repair, find);

    for (uint32_t i = 0; i < repair->tree.count && rc == AFS_ERR_DIR_FULL;
         i++) {
        find->home = i;
        rc = link_in(repair, find);
    }
    if (rc == AFS_ERR_DIR_FULL)
        afsi_explain("no directory has room for what the repair has found");
    return rc;
}

static int adopt(struct adfs_repair *repair, struct find *find,
                 const char *words)
{
    struct afsi_fate fate = {.outcome = find->is_dir ? AFS_OUTCOME_MOVED
                                                     : AFS_OUTCOME_REBUILT,
                             .is_guess = !find->is_dir || repair->map_is_lost};
    int rc = link_anywhere(repair, find);

    if (rc < 0)
        return rc;
    fate.path =
        afsi_adfs_path(&repair->tree, find->home, find->name, &repair->path);
    afsi_outcome(repair->job, &fate, "%s", words);
    return AFS_OK;
}

/* 1 if a whole directory that has no owner starts there, 0 if not. */
static int read_orphan(struct adfs_repair *repair, uint32_t start,
                       uint8_t raw[DIR_SIZE])
{
    const struct adfs_tree *tree = &repair->tree;
    const uint32_t end = start + DIR_SECTORS;
    int rc;

    if (end > tree->map.limit || get_bit(tree->free, start) ||
        !afsi_store_holds(repair->store, bytes_in(start), DIR_SIZE) ||
        afsi_bits_find(tree->owned, start, end, true) < end)
        return 0;
    rc = afsi_adfs_dir_read(repair->store, start, raw);
    return rc == AFS_ERR_BROKEN_DIR ? 0 : rc < 0 ? rc : 1;
}

/* 1 if another orphan lists this one, which will be reached through that. */
static int is_listed(struct adfs_repair *repair, uint32_t start,
                     uint32_t parent)
{
    char name[ENTRY_NAME_SIZE + 1];
    struct afsi_node node;
    uint8_t raw[DIR_SIZE];
    int rc = read_orphan(repair, parent, raw);

    for (uint32_t i = 0; rc > 0 && afsi_adfs_dir_entry(raw, i, name, &node);
         i++)
        if (node.id == start && afsi_is_dir(&node))
            return 1;
    return MIN(rc, 0);
}

/* Returns 1 if there was one. It goes back to its parent, if that is known. */
static int adopt_directory(struct adfs_repair *repair, uint32_t start)
{
    struct find find = {.place = {start, DIR_SECTORS}, .is_dir = true};
    const struct adfs_tree *tree = &repair->tree;
    uint8_t raw[DIR_SIZE];
    uint32_t parent;
    int rc = read_orphan(repair, start, raw);

    if (rc <= 0)
        return rc;
    parent = get_le24(raw + DIR_PARENT);
    afsi_adfs_text(raw + DIR_NAME, ENTRY_NAME_SIZE, find.name);
    /* A root is part of a disc image that was kept in a file. */
    if (strcmp(find.name, "$") == 0)
        return 0;
    rc = is_listed(repair, start, parent);
    if (rc != 0)
        return MIN(rc, 0);
    for (uint32_t i = 0; i < tree->count; i++)
        if (tree->objects[i].is_dir && !tree->objects[i].fault &&
            tree->objects[i].place.start == parent)
            find.home = i;
    rc = adopt(repair, &find, "no directory led to it");
    return rc < 0 ? rc : 1;
}

int afsi_adfs_adopt_directories(struct adfs_repair *repair)
{
    struct adfs_run leak = {0};
    int count = 0;

    while (afsi_adfs_next_leak(&repair->tree, &leak))
        for (uint32_t n = leak.start; n < leak.start + leak.count; n++) {
            int rc = adopt_directory(repair, n);

            if (rc < 0)
                return rc;
            count += rc;
            n += rc ? DIR_SECTORS - 1 : 0;
        }
    return count;
}

/* Make `$.Lost`, or use the one there is. With no room for it, the root does.
 */
static int open_lost(struct adfs_repair *repair)
{
    struct adfs_tree *tree = &repair->tree;
    struct find find = {"Lost", {0, DIR_SECTORS}, .is_dir = true};
    struct adfs_object lost = {.is_dir = true};
    uint8_t raw[DIR_SIZE];
    int rc;

    for (uint32_t i = 1; i < tree->count && !tree->objects[i].parent; i++)
        if (tree->objects[i].is_dir && !tree->objects[i].fault &&
            strcmp(tree->objects[i].name, find.name) == 0)
            repair->lost = i;
    if (repair->lost ||
        afsi_adfs_space_take(&tree->map, DIR_SECTORS, &find.place.start) < 0)
        return AFS_OK;
    afsi_adfs_dir_blank(raw, find.name, ROOT_SECTOR);
    rc = afsi_store_write(repair->store, bytes_in(find.place.start), raw,
                          DIR_SIZE);
    if (rc == AFS_OK)
        rc = link_anywhere(repair, &find);
    if (rc == AFS_OK)
        rc = afsi_reserve(&tree->objects, &tree->capacity, tree->count + 1,
                          sizeof lost);
    if (rc < 0)
        return rc;
    lost.place = find.place;
    lost.parent = find.home;
    memcpy(lost.name, find.name, sizeof lost.name);
    repair->lost = (uint32_t)tree->count;
    tree->objects[tree->count++] = lost;
    return AFS_OK;
}

int afsi_adfs_find_contents(struct afsi_store *store, struct adfs_run run,
                            struct adfs_run *contents)
{
    *contents = (struct adfs_run){run.start, 0};
    for (uint32_t n = run.start; n < run.start + run.count; n++) {
        uint8_t raw[SECTOR];
        int rc;

        if (!afsi_store_holds(store, bytes_in(n), SECTOR))
            continue;
        rc = afsi_store_read(store, bytes_in(n), raw, SECTOR);
        if (rc < 0)
            return rc;
        if (is_blank(raw, SECTOR))
            continue;
        if (!contents->count)
            contents->start = n;
        contents->count = n + 1 - contents->start;
    }
    return AFS_OK;
}

/* Free the blank ends of a run, unless they may be the ends of a file. */
static int trim(struct adfs_repair *repair, struct adfs_run leak,
                struct adfs_run *kept)
{
    struct adfs_map *map = &repair->tree.map;
    const uint32_t end = leak.start + leak.count;
    int rc = afsi_adfs_find_contents(repair->store, leak, kept);
    uint32_t after;

    if (kept->count && !repair->map_is_lost &&
        afsi_store_holds(repair->store, bytes_in(leak.start),
                         bytes_in(leak.count)))
        *kept = leak;
    after = kept->start + kept->count;
    if (rc == AFS_OK)
        rc = afsi_adfs_space_give(
            map, (struct adfs_run){leak.start, kept->start - leak.start});
    if (rc == AFS_OK)
        rc = afsi_adfs_space_give(map, (struct adfs_run){after, end - after});
    /* What the map has no place for waits for the next round to compact. */
    return rc == AFS_ERR_FRAGMENTED ? AFS_OK : rc;
}

static int keep_run(struct adfs_repair *repair, struct adfs_run run)
{
    struct find find = {.place = run};
    int rc = repair->lost ? AFS_OK : open_lost(repair);

    snprintf(find.name, sizeof find.name, "S%06" PRIX32, run.start & 0xFFFFFF);
    find.home = repair->lost;
    return rc < 0 ? rc
                  : adopt(repair, &find,
                          "sectors that had no owner: they may be part of a "
                          "file, or several files");
}

/* Blank runs are freed first, since they may be the only room for `Lost`. */
int afsi_adfs_keep_leaks(struct adfs_repair *repair)
{
    struct adfs_run *kept = NULL;
    struct adfs_run leak = {0};
    size_t capacity = 0;
    size_t count = 0;
    int rc = AFS_OK;

    while (rc == AFS_OK && afsi_adfs_next_leak(&repair->tree, &leak)) {
        rc = afsi_reserve(&kept, &capacity, count + 1, sizeof *kept);
        if (rc == AFS_OK)
            rc = trim(repair, leak, &kept[count++]);
    }
    for (size_t i = 0; i < count && rc == AFS_OK; i++)
        if (kept[i].count)
            rc = keep_run(repair, kept[i]);
    free(kept);
    return rc;
}
