/*
 * Guessing at deleted files, at the end of a rescue. Deleting a file spoils the
 * first byte of its slots and frees its chain, but leaves its first cluster and
 * length. So the guess is the free clusters that run on from the first.
 */
#include "formats/fat/upkeep/upkeep.h"

#include "formats/fat/annex.h"
#include "formats/fat/chain.h"
#include "formats/fat/edit.h"
#include "formats/fat/entry.h"
#include "formats/report_path.h"

struct search {
    struct afsi_volume *vol;
    struct fat *fat;
    struct afsi_job *job;
    uint32_t own_end;         /* the annex starts at this cluster */
    uint32_t attempt;         /* the last number that made a name unique */
    struct fat_chain waiting; /* the ids of directories to read */
    uint8_t queued[DIV_UP(LINK_END, 8)];  /* bits: those ids */
    uint8_t deleted[DIV_UP(LINK_END, 8)]; /* bits: those with no chain */
    struct afsi_node folder;              /* its id is 0 until it is made */
    char folder_name[MAX_LONG_NAME + 1];
};

/*
 * The name of a deleted entry. Its long name, if the slots before it still have
 * that, comes with a checksum that gives the short name's first byte.
 */
static void recall_names(const uint8_t *slots, size_t index,
                         struct fat_names *names)
{
    uint8_t copy[(MAX_LONG_SLOTS + 1) * SLOT_SIZE];
    const size_t before = MIN(index, MAX_LONG_SLOTS);
    uint8_t *entry = copy + before * SLOT_SIZE;
    uint8_t *part = entry;
    uint8_t alias[SLOT_SIZE] = {0};

    memcpy(copy, slots + (index - before) * SLOT_SIZE,
           (before + 1) * SLOT_SIZE);
    for (uint8_t order = 1; part > copy; order++) {
        const uint8_t *next = part - SLOT_SIZE;

        if (*next != MARK_DELETED || next[ENT_ATTRIBUTES] != ATTR_LONG_NAME ||
            next[LONG_CHECKSUM] != (entry - SLOT_SIZE)[LONG_CHECKSUM])
            break;
        part -= SLOT_SIZE;
        *part = order;
    }
    *part |= LONG_LAST;
    *entry = 0;
    while (part < entry && afsi_fat_checksum(entry) != part[LONG_CHECKSUM])
        ++*entry;
    afsi_fat_get_names(copy, before, names);
    afsi_fat_put_name(alias, names->long_name);
    if (names->long_slots && (*alias == *entry || *alias == '_'))
        return;
    *entry = '_';
    afsi_fat_get_names(entry, 0, names);
}

/* Make an empty object under the nearest free name, which goes in `name`. */
static int make_object(struct search *search, const struct afsi_node *dir,
                       const char *wanted, const struct afsi_meta *meta,
                       char *name, struct afsi_node *node)
{
    uint32_t attempt = 0;
    int rc;

    do {
        afsi_name_fit(&afsi_fat_name_rules, wanted, attempt, name);
        rc = afsi_fat_lookup(search->vol, dir, name, node);
        if (rc == AFS_OK)
            attempt = ++search->attempt;
    } while (rc == AFS_OK);
    if (rc == AFS_ERR_NOT_FOUND)
        rc = afsi_fat_make(search->vol, dir, name, meta, NULL, 0);
    return rc < 0 ? rc : afsi_fat_lookup(search->vol, dir, name, node);
}

static int make_folder(struct search *search)
{
    const struct afsi_meta meta = {.access = AFS_ACCESS_DIRECTORY,
                                   .date = search->job->today};

    if (search->folder.id)
        return AFS_OK;
    return make_object(search, &(struct afsi_node){.id = ROOT_ID}, "Deleted",
                       &meta, search->folder_name, &search->folder);
}

static bool is_free(const struct search *search, uint32_t cluster)
{
    return cluster >= FIRST_CLUSTER && cluster < search->own_end &&
           search->fat->links[cluster] == LINK_FREE;
}

/* Give an empty file the free clusters from `first`, up to *length bytes. */
static int take_clusters(struct search *search, const struct afsi_node *file,
                         uint32_t first, uint32_t *length)
{
    struct fat *fat = search->fat;
    const size_t wanted = fat_clusters_for(fat, *length);
    struct fat_dir *dir;
    uint32_t count = 0;
    uint8_t *entry;
    int rc = afsi_fat_parent_dir(fat, file, &dir);

    while (count < wanted && is_free(search, first + count))
        count++;
    for (uint32_t i = 1; rc == AFS_OK && i <= count; i++)
        rc = afsi_fat_set_link(fat, first + i - 1,
                               i < count ? first + i : (uint32_t)LINK_END);
    if (rc != AFS_OK)
        return rc;
    if (count < wanted)
        *length = count * fat->shape.cluster_size;
    entry = fat_slot(dir, (size_t)file->slot);
    put_le16(entry + ENT_CLUSTER, count ? first : 0);
    put_le32(entry + ENT_LENGTH, *length);
    return afsi_fat_save_slots(fat, dir, (size_t)file->slot, 1);
}

static void report(struct search *search, const char *name, uint32_t kept,
                   uint32_t length)
{
    struct afsi_fate fate = {.outcome = AFS_OUTCOME_DELETED,
                             .is_guess = true,
                             .offset = kept < length ? kept : 0,
                             .length = length - kept};
    struct afsi_report_path path;

    afsi_report_path_start(&path, &afsi_fat_name_rules);
    afsi_report_path_prepend(&path, name);
    afsi_report_path_prepend(&path, search->folder_name);
    fate.path = afsi_report_path_finish(&path);
    afsi_outcome(search->job, &fate,
                 "it was deleted; %" PRIu32 " of its %" PRIu32
                 " bytes are guessed from the free clusters where it started",
                 kept, length);
}

static int revive(struct search *search, const uint8_t *slots, size_t index)
{
    const uint8_t *entry = slots + index * SLOT_SIZE;
    const struct afsi_meta meta = afsi_fat_get_meta(entry);
    const uint32_t length = get_le32(entry + ENT_LENGTH);
    char name[MAX_LONG_NAME + 1];
    struct fat_names names;
    struct afsi_node file;
    uint32_t kept = length;
    int rc = make_folder(search);

    if (*entry == MARK_DELETED)
        recall_names(slots, index, &names);
    else
        afsi_fat_get_names(slots, index, &names);
    if (rc == AFS_OK)
        rc = make_object(search, &search->folder, fat_name(&names), &meta, name,
                         &file);
    if (rc == AFS_OK)
        rc = take_clusters(search, &file, fat_cluster_of(entry), &kept);
    if (rc == AFS_OK)
        report(search, name, kept, length);
    return rc;
}

/* A file whose first cluster is in use was moved, or has been overwritten. */
static int examine_slot(struct search *search, const uint8_t *slots,
                        size_t index, bool in_deleted)
{
    uint8_t entry[SLOT_SIZE];
    const uint32_t first =
        fat_cluster_of(memcpy(entry, slots + index * SLOT_SIZE, SLOT_SIZE));
    const bool deleted = in_deleted || *entry == MARK_DELETED;

    if (*entry == MARK_DELETED)
        *entry = '_';
    if (afsi_fat_kind(search->fat, entry) != SLOT_ENTRY ||
        (deleted &&
         (afsi_fat_count_flaws(search->fat, entry) || !is_free(search, first))))
        return AFS_OK;
    if (!fat_is_directory(entry))
        return deleted && get_le32(entry + ENT_LENGTH)
                   ? revive(search, slots, index)
                   : AFS_OK;
    if (!fat_is_cluster(search->fat, first) || get_bit(search->queued, first))
        return AFS_OK;
    put_bit(search->queued, first, true);
    put_bit(search->deleted, first, deleted);
    return afsi_fat_append(&search->waiting, first);
}

/*
 * Copy a directory's slots, as the cache changes while they are examined. Of a
 * deleted directory, only the first cluster is known. The caller frees *slots.
 */
static int copy_slots(struct search *search, uint32_t id, uint8_t **slots,
                      size_t *count)
{
    struct fat *fat = search->fat;
    const size_t size = fat->shape.cluster_size;
    struct fat_dir *dir = NULL;
    int rc;

    afsi_fat_trim_cache(fat);
    rc = get_bit(search->deleted, id) ? AFS_OK : afsi_fat_dir(fat, id, &dir);
    if (rc < 0)
        return rc;
    *count = dir ? dir->end : size / SLOT_SIZE;
    *slots = afsi_alloc(*count + 1, SLOT_SIZE);
    if (!*slots)
        return AFS_ERR_NOMEM;
    if (dir) {
        memcpy(*slots, dir->bytes, *count * SLOT_SIZE);
        return AFS_OK;
    }
    rc = afsi_store_read(fat->store, fat_offset(fat, id), *slots, size);
    if (afsi_fat_dots(*slots) != 1 || fat_cluster_of(*slots) != id)
        *count = 0;
    return rc;
}

static int examine_directory(struct search *search, uint32_t id)
{
    uint8_t *slots = NULL;
    size_t count = 0;
    int rc = copy_slots(search, id, &slots, &count);

    for (size_t i = 0; rc == AFS_OK && i < count && slots[i * SLOT_SIZE]; i++)
        rc = examine_slot(search, slots, i, get_bit(search->deleted, id));
    free(slots);
    return rc;
}

int afsi_fat_undelete(struct afsi_volume *vol, struct afsi_job *job)
{
    struct search search = {.vol = vol, .fat = vol->state, .job = job};
    int rc = afsi_fat_use_annex(vol, search.fat);

    search.own_end = fat_annex_start(vol, search.fat);
    if (rc == AFS_OK)
        rc = examine_directory(&search, ROOT_ID);
    for (size_t i = 0; rc == AFS_OK && i < search.waiting.count; i++)
        rc = examine_directory(&search, search.waiting.clusters[i]);
    free(search.waiting.clusters);
    if (rc != AFS_ERR_NO_SPACE && rc != AFS_ERR_DIR_FULL)
        return rc;
    afsi_report(job, AFS_REPORT_SKIPPED, AFS_SEVERITY_NOTICE, NULL,
                "there are more deleted files than can be listed");
    return AFS_OK;
}
