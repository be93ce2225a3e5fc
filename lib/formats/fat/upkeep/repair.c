/*
 * The repairs that must wait until a scan has shown which clusters are free:
 * copying shared clusters, rewriting entries, linking lost objects into the
 * tree, and rewriting "." and "..".
 */
#include "formats/fat/upkeep/upkeep.h"

#include "formats/fat/allocate.h"
#include "formats/fat/annex.h"
#include "formats/fat/edit.h"
#include "formats/fat/entry.h"
#include "formats/fat/index.h"
#include "formats/fat/label.h"
#include "formats/fat/upkeep/check.h"
#include "formats/fat/upkeep/lost.h"
#include "formats/fat/upkeep/outcome.h"

/*
 * A directory in which lost objects may be put. The id is 0 if there is none.
 */
struct destination {
    uint32_t id;
    struct fat_names names; /* empty for the root */
};

/* In order of preference: /LOST, the root, and the root's first directory. */
enum { IN_LOST, IN_ROOT, IN_FIRST_DIR, DESTINATIONS };

/*
 * Let a short image grow to about twice its clusters, and no more. Otherwise a
 * tiny hostile image could make a repair write gigabytes.
 */
static void limit_growth(struct fat *fat)
{
    const uint64_t held = (afsi_store_size(fat->store) - fat->shape.data) /
                          fat->shape.cluster_size;

    fat->limit = (uint32_t)MIN(fat->shape.end, FIRST_CLUSTER + 2 * (held + 1));
}

/*
 * A rescue that has used all its room ends the file instead. The later clusters
 * that it owns are left for the next round to find as lost.
 */
static int copy_shared_clusters(struct fat_scan *scan, uint32_t index)
{
    struct fat *fat = &scan->fat;
    struct fat_object *object = &scan->objects[index];
    uint16_t *clusters = scan->lists.clusters + object->list;
    const size_t wanted = fat_clusters_for(fat, object->length);
    const size_t listed = MIN(wanted, object->listed);
    size_t count = 0;

    for (; count < listed; count++) {
        const uint32_t shared = clusters[count];
        int rc;

        if (scan->owners[shared] == index)
            continue;
        rc = afsi_fat_allocate(fat, &clusters[count]);
        if (rc == AFS_ERR_NO_SPACE && scan->job->rescuing)
            break;
        if (rc == AFS_OK)
            rc = afsi_store_move(fat->store, fat_offset(fat, clusters[count]),
                                 fat_offset(fat, shared),
                                 fat->shape.cluster_size);
        if (rc < 0)
            return rc;
    }
    if (count < wanted)
        fat_cut_to(object, (uint32_t)count * fat->shape.cluster_size);
    object->first = count ? clusters[0] : 0;
    return afsi_fat_link(fat, clusters, count);
}

static int copy_all_shared(struct fat_scan *scan)
{
    int rc = AFS_OK;

    if (scan->copies_needed > scan->fat.free && !scan->job->rescuing)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "copying what is cross-linked takes at least %" PRIu32
                         " clusters, and %" PRIu32 " are free",
                         scan->copies_needed, scan->fat.free);
    for (uint32_t i = 1; rc == AFS_OK && i < scan->count; i++)
        if (scan->objects[i].needs_copy)
            rc = copy_shared_clusters(scan, i);
    return rc;
}

static void store_in_entry(uint8_t *entry, const struct fat_object *object)
{
    entry[ENT_ATTRIBUTES] &= (uint8_t) ~(ATTR_LABEL | ATTR_DIRECTORY);
    if (object->directory)
        entry[ENT_ATTRIBUTES] |= ATTR_DIRECTORY;
    put_le16(entry + ENT_CLUSTER, object->first);
    put_le32(entry + ENT_LENGTH, object->length);
}

static void new_entry(const struct fat_scan *scan, uint8_t *entry,
                      const struct fat_object *object, const char *name)
{
    afsi_fat_new_entry(entry, &(struct afsi_meta){.date = scan->job->today});
    afsi_fat_put_name(entry, name);
    store_in_entry(entry, object);
}

static int update_entry(struct fat_scan *scan, const struct fat_object *object)
{
    struct fat_dir *dir;
    int rc;

    afsi_fat_trim_cache(&scan->fat);
    rc = afsi_fat_dir(&scan->fat, scan->objects[object->parent].first, &dir);
    if (rc < 0)
        return rc;
    if (object->dropped)
        return afsi_fat_erase_entry(&scan->fat, dir, object->slot);
    store_in_entry(fat_slot(dir, object->slot), object);
    return afsi_fat_save_slots(&scan->fat, dir, object->slot, 1);
}

static void set_destination(struct destination *destination,
                            const struct fat_dir *root, size_t slot)
{
    afsi_fat_get_names(root->bytes, slot, &destination->names);
    destination->id = fat_cluster_of(fat_slot(root, slot));
}

static bool is_full(int rc)
{
    return rc == AFS_ERR_NO_SPACE || rc == AFS_ERR_DIR_FULL;
}

static int make_lost_directory(struct fat_scan *scan, struct fat_dir *root,
                               struct destination *destination)
{
    uint8_t entry[SLOT_SIZE];
    int rc;

    if (root->end == root->slots && !root->holes)
        return AFS_OK;
    new_entry(scan, entry, &(struct fat_object){.directory = true},
              LOST_DIRECTORY);
    rc = afsi_fat_number_if_taken(&scan->fat, root, entry, 0);
    if (rc == AFS_OK)
        rc = afsi_fat_write_new_directory(&scan->fat, root, entry);
    if (rc == AFS_OK)
        rc = afsi_fat_insert(&scan->fat, root, entry, 1);
    if (rc == AFS_OK) {
        afsi_fat_get_names(entry, 0, &destination->names);
        destination->id = fat_cluster_of(entry);
    }
    return is_full(rc) ? AFS_OK : rc;
}

/*
 * Find or make /LOST, and the places to fall back on. Those are needed when the
 * disc has no cluster for /LOST, or the root no slot.
 */
static int find_destinations(struct fat_scan *scan,
                             struct destination *destinations)
{
    struct fat_dir *root;
    size_t slot;
    int rc = afsi_fat_dir(&scan->fat, ROOT_ID, &root);

    if (rc < 0)
        return rc;
    destinations[IN_ROOT].id = ROOT_ID;
    for (slot = 0; slot < root->end && !destinations[IN_FIRST_DIR].id; slot++)
        if (afsi_fat_kind(&scan->fat, fat_slot(root, slot)) == SLOT_ENTRY &&
            fat_is_directory(fat_slot(root, slot)))
            set_destination(&destinations[IN_FIRST_DIR], root, slot);
    rc = afsi_fat_search(&scan->fat, root, LOST_DIRECTORY, &slot);
    if (rc == AFS_OK && fat_is_directory(fat_slot(root, slot)))
        set_destination(&destinations[IN_LOST], root, slot);
    else if (rc == AFS_OK || rc == AFS_ERR_NOT_FOUND)
        rc = make_lost_directory(scan, root, &destinations[IN_LOST]);
    return rc;
}

static int link_lost_into(struct fat_scan *scan, struct fat_object *object,
                          const struct destination *destination)
{
    char action[AFSI_MESSAGE_SIZE + 16];
    struct afsi_report_path path;
    uint8_t entry[SLOT_SIZE];
    struct fat_names names;
    struct fat_dir *dir;
    int rc = afsi_fat_dir(&scan->fat, destination->id, &dir);

    new_entry(scan, entry, object, scan->names + object->name);
    if (rc == AFS_OK)
        rc = afsi_fat_number_if_taken(&scan->fat, dir, entry, 0);
    if (rc == AFS_OK)
        rc = afsi_fat_insert(&scan->fat, dir, entry, 1);
    if (rc < 0)
        return rc;
    object->home = (uint16_t)destination->id;
    afsi_fat_get_names(entry, 0, &names);
    rc = afsi_fat_keep_name(scan, names.short_name, &object->name);
    if (rc == AFS_OK)
        rc = afsi_fat_keep_name(scan, fat_name(&destination->names),
                                &object->folder);
    if (rc < 0)
        return rc;
    snprintf(action, sizeof action, "linked it as %s",
             afsi_fat_path_of(scan, (uint32_t)(object - scan->objects), &path));
    afsi_fat_report_lost(scan, object, action);
    return AFS_OK;
}

static int link_lost(struct fat_scan *scan, struct fat_object *object,
                     struct destination *destinations)
{
    int rc = destinations[IN_ROOT].id ? AFS_OK
                                      : find_destinations(scan, destinations);

    for (size_t i = 0; i < DESTINATIONS && (rc == AFS_OK || is_full(rc)); i++) {
        rc = destinations[i].id ? link_lost_into(scan, object, &destinations[i])
                                : AFS_ERR_NO_SPACE;
        if (rc == AFS_OK)
            return rc;
    }
    if (is_full(rc))
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "there is no room for the entries of what was lost; "
                         "delete something from the root first");
    return rc;
}

/*
 * Put "." and ".." in the first two slots. Entries may have to move to make
 * room, as when the directory is the later part of a broken one.
 */
static int rewrite_dots(struct fat_scan *scan, const struct fat_object *object)
{
    struct fat *fat = &scan->fat;
    uint8_t entry[SLOT_SIZE];
    struct fat_dir *dir;
    int rc;

    afsi_fat_trim_cache(fat);
    rc = afsi_fat_dir(fat, object->first, &dir);
    if (rc < 0)
        return rc;
    for (size_t i = 0; i < 2; i++)
        if (afsi_fat_dots(fat_slot(dir, i)))
            *fat_slot(dir, i) = MARK_DELETED;
    afsi_fat_pack(dir);
    if (dir->end + 2 > dir->slots)
        rc = afsi_fat_extend_dir(fat, dir);
    if (rc < 0)
        return rc;
    memmove(fat_slot(dir, 2), dir->bytes, dir->end * SLOT_SIZE);
    new_entry(scan, entry, object, "");
    afsi_fat_new_dots(dir->bytes, entry, fat_expected_dot_dot(scan, object));
    afsi_fat_recount(dir);
    return afsi_fat_save_slots(fat, dir, 0, dir->slots);
}

/* The dots come last, as they can move the slots that objects refer to. */
static int mend_entries(struct fat_scan *scan)
{
    struct fat_object *objects = scan->objects;
    struct destination destinations[DESTINATIONS] = {{0}};
    int rc = AFS_OK;

    for (size_t i = 1; rc == AFS_OK && i < scan->count; i++)
        if (objects[i].changed && !objects[i].lost)
            rc = update_entry(scan, &objects[i]);
    for (size_t i = 1; rc == AFS_OK && i < scan->count; i++)
        if (objects[i].lost)
            rc = link_lost(scan, &objects[i], destinations);
    for (size_t i = 1; rc == AFS_OK && i < scan->count; i++)
        if (fat_has_bad_dots(scan, &objects[i]))
            rc = rewrite_dots(scan, &objects[i]);
    return rc;
}

int afsi_fat_repair(struct afsi_volume *vol, struct afsi_job *job)
{
    const struct fat *fat = vol->state;
    struct fat_scan scan;
    int rc = afsi_fat_scan(&scan, fat, job, true);

    limit_growth(&scan.fat);
    if (rc == AFS_OK && fat->boot_guessed)
        rc = afsi_store_write(fat->store, 0, fat->boot, BOOT_SIZE);
    if (rc == AFS_OK && job->rescuing)
        rc = afsi_fat_use_annex(vol, &scan.fat);
    if (rc == AFS_OK)
        rc = copy_all_shared(&scan);
    if (rc == AFS_OK)
        rc = mend_entries(&scan);
    if (rc == AFS_OK)
        rc = afsi_fat_restore_label(&scan.fat);
    if (rc == AFS_OK)
        afsi_fat_report_outcomes(&scan);
    afsi_fat_scan_end(&scan);
    return rc;
}
