/*
 * Telling the order of a 640K floppy's tracks. Directories, info sectors and
 * our own seal prove an order. Without them there are only hints, and the
 * image's name.
 */
#include "formats/adfs/order.h"
#include "formats/adfs/seal.h"
#include "formats/adfs/tree.h"

enum {
    ORDERS = AFS_TRACKS_BY_SIDE + 1,
    LEAST_PADDING = 8,      /* fewer equal bytes could be chance */
    LEAST_FREE = 10 * TRACK /* fewer could all be blank by chance */
};

/* What the disc looks like in one order. */
struct view {
    uint32_t structures;   /* directories and info sectors, where they belong */
    uint32_t padded_files; /* files whose length is just where padding starts */
    uint32_t dirty_free;   /* free sectors that are not blank */
    bool order_matters;    /* some object lies where the orders differ */
};

static int view_file(struct afsi_store *store, const struct adfs_object *file,
                     struct view *view)
{
    const uint32_t last = file->place.start + file->place.count - 1;
    const uint32_t used = file->length % SECTOR;
    uint8_t raw[SECTOR];
    int rc;

    if (!used || used > SECTOR - LEAST_PADDING || last < TRACK ||
        last >= FLOPPY_SECTORS - TRACK)
        return AFS_OK;
    rc = afsi_store_read(store, (uint64_t)last * SECTOR, raw, SECTOR);
    view->padded_files += rc == AFS_OK && raw[used - 1] != raw[used] &&
                          is_blank(raw + used, SECTOR - used);
    return rc;
}

static int view_directory(struct afsi_store *store,
                          const struct adfs_object *dir, struct view *view)
{
    uint8_t raw[DIR_SIZE];
    int rc = afsi_adfs_dir_read(store, dir->place.start, raw);

    view->structures += rc == AFS_OK;
    return rc == AFS_ERR_BROKEN_DIR ? AFS_OK : rc;
}

static int view_objects(struct afsi_store *store, struct view *view)
{
    struct adfs_tree tree = {0};
    int rc = afsi_adfs_survey(store, NULL, &tree);

    /* What is damaged might belong anywhere. */
    view->order_matters = tree.faults != 0;
    for (size_t i = 1; i < tree.count && rc == AFS_OK; i++) {
        const struct adfs_object *object = &tree.objects[i];

        if (object->fault || !object->place.count)
            continue;
        view->order_matters |=
            object->place.start + object->place.count > TRACK;
        rc = object->is_dir ? view_directory(store, object, view)
                            : view_file(store, object, view);
    }
    afsi_adfs_tree_free(&tree);
    return rc;
}

static int view_pointers(struct afsi_store *store, const struct adfs_map *map,
                         struct view *view)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < 2 && rc == AFS_OK; i++) {
        const uint64_t sector = get_le24(map->raw + i * SECTOR + MAP_POINTER);
        uint8_t magic[4];

        rc = afsi_store_read(store, sector * SECTOR, magic, sizeof magic);
        view->structures += rc == AFS_OK && memcmp(magic, "AFS0", 4) == 0;
    }
    return rc;
}

static int view_free_space(struct afsi_store *store, const struct adfs_map *map,
                           struct view *view)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < map->run_count; i++)
        for (uint64_t n = 0; n < map->runs[i].count && rc == AFS_OK; n++) {
            uint8_t raw[SECTOR];

            rc = afsi_store_read(store, (map->runs[i].start + n) * SECTOR, raw,
                                 SECTOR);
            view->dirty_free += rc == AFS_OK && !is_blank(raw, SECTOR);
        }
    return rc;
}

static int take_view(struct afsi_store *store, const struct adfs_map *map,
                     enum afs_track_order order, struct view *view)
{
    int rc;

    afsi_store_set_order(store, order);
    rc = view_objects(store, view);
    if (rc == AFS_OK)
        rc = view_pointers(store, map, view);
    return rc < 0 ? rc : view_free_space(store, map, view);
}

/* The hints count only among the orders with the most structures. */
static bool looks_better(const struct view *a, const struct view *b)
{
    if (a->structures != b->structures)
        return a->structures > b->structures;
    return a->padded_files != b->padded_files
               ? a->padded_files > b->padded_files
               : a->dirty_free < b->dirty_free;
}

/* How the best order stands against every one that fits the structures. */
struct verdict {
    enum afs_track_order order;
    bool proved;      /* there is no other */
    bool only_padded; /* files end rightly in it, and in no other */
    bool only_clean;  /* its free space is all blank, and no other's is */
};

static struct verdict compare(const struct view *views, uint32_t free_sectors)
{
    struct verdict verdict = {.order = AFS_TRACKS_LINEAR, .proved = true};
    const struct view *best;

    for (uint32_t order = 1; order < ORDERS; order++)
        if (looks_better(&views[order], &views[verdict.order]))
            verdict.order = order;
    best = &views[verdict.order];
    verdict.only_padded = best->padded_files != 0;
    verdict.only_clean = !best->dirty_free && free_sectors >= LEAST_FREE;
    for (const struct view *other = views; other < views + ORDERS; other++) {
        if (other == best || other->structures < best->structures)
            continue;
        verdict.proved = false;
        verdict.only_padded &= !other->padded_files;
        verdict.only_clean &= other->dirty_free != 0;
    }
    return verdict;
}

/* Few images are stored by side, so a faint hint does not choose that. */
static enum afs_track_order usual_order(const struct view *views)
{
    return looks_better(&views[AFS_TRACKS_INTERLEAVED],
                        &views[AFS_TRACKS_LINEAR])
               ? AFS_TRACKS_INTERLEAVED
               : AFS_TRACKS_LINEAR;
}

/* Returns whether the order is beyond reasonable doubt. */
static bool decide(const struct view *views, const struct adfs_map *map,
                   bool named_adl, enum afs_track_order *order)
{
    const struct verdict verdict =
        compare(views, afsi_adfs_map_count_free(map));
    const struct view *best = &views[verdict.order];
    const bool clear =
        verdict.only_clean || (verdict.only_padded && best->padded_files > 1);

    *order = verdict.order;
    if (verdict.proved)
        return true;
    if (!named_adl ||
        views[AFS_TRACKS_INTERLEAVED].structures < best->structures) {
        if (!clear)
            *order = usual_order(views);
        return clear || !best->order_matters;
    }
    if (verdict.order == AFS_TRACKS_INTERLEAVED)
        return clear || verdict.only_padded || !best->order_matters;
    /* Blank sectors alone never overrule the name. */
    if (!(clear && verdict.only_padded))
        *order = AFS_TRACKS_INTERLEAVED;
    return !best->order_matters;
}

/* An S or M floppy has one side, and a hard disc's image has no tracks. */
static bool may_have_two_sides(const struct afsi_store *store,
                               const struct adfs_map *map)
{
    const uint64_t full = (uint64_t)FLOPPY_SECTORS * SECTOR;
    const uint64_t size = afsi_store_size(store);

    if (map->sectors >= FLOPPY_SECTORS)
        return map->sectors == FLOPPY_SECTORS;
    if (size >= full)
        return size == full || (size < 2 * full && map->sectors % TRACK == 0);
    return size > (uint64_t)map->sectors * SECTOR &&
           afsi_store_is_named(store, ".adl");
}

int afsi_adfs_choose_order(struct afsi_volume *vol, const struct adfs_map *map)
{
    struct afsi_store *store = vol->store;
    struct view views[ORDERS] = {{0}};
    enum afs_track_order order;
    int rc;

    if (afsi_store_order_is_stated(store) || !may_have_two_sides(store, map))
        return AFS_OK;
    rc = afsi_adfs_follow_seal(store, map);
    if (rc != 0)
        return MIN(rc, AFS_OK);
    for (uint32_t i = 0; i < ORDERS && rc == AFS_OK; i++)
        rc = take_view(store, map, i, &views[i]);
    if (rc < 0)
        return rc;
    if (!decide(views, map, afsi_store_is_named(store, ".adl"), &order))
        vol->order_doubt = "nothing on this ADFS floppy proves its track "
                           "order, so its files may read wrongly";
    afsi_store_set_order(store, order);
    return AFS_OK;
}

int afsi_adfs_save_map(struct afsi_store *store, struct adfs_map *map)
{
    /* An AFS partition's info sectors show the order already. */
    int rc = may_have_two_sides(store, map) && !map->has_afs
                 ? afsi_adfs_seal(store, map)
                 : AFS_OK;

    return rc < 0 ? rc : afsi_adfs_map_write(store, map);
}
