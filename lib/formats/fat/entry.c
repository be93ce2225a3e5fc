/* Finding, making, removing and moving entries. */
#include "formats/fat/entry.h"

#include "formats/fat/allocate.h"
#include "formats/fat/census.h"
#include "formats/fat/edit.h"
#include "formats/fat/file.h"
#include "formats/fat/gaps.h"
#include "formats/fat/index.h"

/* An entry that is ready for a directory, with room before it for a name. */
struct named_entry {
    uint8_t slots[(MAX_LONG_SLOTS + 1) * SLOT_SIZE];
    size_t long_slots;
};

static void fill_node(const struct fat_dir *dir, size_t slot,
                      struct afsi_node *node)
{
    const uint8_t *entry = fat_slot(dir, slot);

    *node = (struct afsi_node){.id = fat_cluster_of(entry),
                               .parent = dir->id,
                               .slot = slot,
                               .meta = afsi_fat_get_meta(entry)};
    if (!afsi_is_dir(node))
        node->length = get_le32(entry + ENT_LENGTH);
    else if (node->id == ROOT_ID) /* damage must not lead to the root */
        node->id = 0;
}

int afsi_fat_lookup(struct afsi_volume *vol, const struct afsi_node *parent,
                    const char *name, struct afsi_node *node)
{
    struct fat *fat = vol->state;
    struct fat_dir *dir;
    size_t slot;
    int rc;

    afsi_fat_trim_cache(fat);
    rc = afsi_fat_dir(fat, parent->id, &dir);
    if (rc < 0)
        return rc;
    rc = afsi_fat_search(fat, dir, name, &slot);
    if (rc == AFS_OK)
        fill_node(dir, slot, node);
    if (rc != AFS_ERR_NOT_FOUND)
        return rc;
    rc = afsi_fat_require_complete(fat, dir);
    return rc < 0 ? rc : AFS_ERR_NOT_FOUND;
}

int afsi_fat_list(struct afsi_volume *vol, const struct afsi_node *parent,
                  afsi_entry_fn visit, void *context)
{
    struct fat *fat = vol->state;
    struct fat_dir *dir;
    int rc;

    afsi_fat_trim_cache(fat);
    rc = afsi_fat_dir(fat, parent->id, &dir);
    for (size_t slot = 0; rc == AFS_OK && slot < fat_readable_end(dir);
         slot++) {
        struct fat_names names;
        struct afsi_node node;

        if (afsi_fat_kind(fat, fat_slot(dir, slot)) != SLOT_ENTRY)
            continue;
        afsi_fat_get_names(dir->bytes, slot, &names);
        fill_node(dir, slot, &node);
        rc = visit(context, fat_name(&names), &node);
    }
    return rc == AFS_OK ? afsi_fat_require_complete(fat, dir) : rc;
}

int afsi_fat_raw_entry(struct afsi_volume *vol, const struct afsi_node *node,
                       const uint8_t **raw)
{
    struct fat_dir *dir;
    int rc = afsi_fat_parent_dir(vol->state, node, &dir);

    if (rc < 0)
        return rc;
    *raw = fat_slot(dir, (size_t)node->slot);
    return SLOT_SIZE;
}

static uint8_t *entry_of(struct named_entry *named)
{
    return named->slots + (size_t)MAX_LONG_SLOTS * SLOT_SIZE;
}

static uint8_t *first_slot(struct named_entry *named)
{
    return entry_of(named) - named->long_slots * SLOT_SIZE;
}

/*
 * Give an entry a name that `dir` lacks. It gets a long name only if a short
 * one cannot spell it, case and all.
 */
static int give_name(const struct fat *fat, struct fat_dir *dir,
                     struct named_entry *named, const char *name)
{
    uint8_t *entry = entry_of(named);
    const bool fits = afsi_fat_put_name(entry, name);
    struct fat_names names;
    int rc;

    named->long_slots = 0;
    afsi_fat_get_names(entry, 0, &names);
    if (fits && strcmp(names.short_name, name) == 0)
        return AFS_OK;
    entry[ENT_CASE] &= (uint8_t)~CASE_BITS;
    rc = fits ? AFS_OK : afsi_fat_make_alias(fat, dir, entry, name);
    named->long_slots = afsi_fat_put_long_name(entry, name);
    return rc;
}

static int insert_named(struct fat *fat, struct fat_dir *dir,
                        struct named_entry *named)
{
    return afsi_fat_insert(fat, dir, first_slot(named), named->long_slots + 1);
}

int afsi_fat_write_new_directory(struct fat *fat, const struct fat_dir *parent,
                                 uint8_t *entry)
{
    const uint32_t size = fat->shape.cluster_size;
    uint8_t *bytes = afsi_alloc(size, 1);
    struct fat_chain chain = {0};
    int rc = bytes ? afsi_fat_resize_chain(fat, &chain, 1) : AFS_ERR_NOMEM;

    if (rc == AFS_OK) {
        afsi_fat_forget_dir(fat, fat_first(&chain));
        put_le16(entry + ENT_CLUSTER, fat_first(&chain));
        afsi_fat_new_dots(bytes, entry, fat_dot_dot(parent->id));
        rc = afsi_fat_write_chain(fat, &chain, 0, bytes, size);
    }
    free(chain.clusters);
    free(bytes);
    return rc;
}

int afsi_fat_make(struct afsi_volume *vol, const struct afsi_node *parent,
                  const char *name, const struct afsi_meta *meta,
                  const void *data, size_t size)
{
    struct fat *fat = vol->state;
    struct named_entry named;
    uint8_t *entry = entry_of(&named);
    struct fat_dir *dir;
    int rc = afsi_fat_dir(fat, parent->id, &dir);

    if (rc < 0)
        return rc;
    afsi_fat_new_entry(entry, meta);
    rc = give_name(fat, dir, &named, name);
    if (rc == AFS_OK)
        rc = fat_is_directory(entry)
                 ? afsi_fat_write_new_directory(fat, dir, entry)
                 : afsi_fat_write_new_file(fat, entry, data, size);
    return rc < 0 ? rc : insert_named(fat, dir, &named);
}

int afsi_fat_remove(struct afsi_volume *vol, const struct afsi_node *node,
                    const char *name)
{
    struct fat_dir *dir;
    int rc = afsi_fat_parent_dir(vol->state, node, &dir);

    (void)name;
    if (rc == AFS_OK)
        rc = afsi_fat_census(vol->state);
    if (rc == AFS_OK)
        rc = afsi_fat_erase_entry(vol->state, dir, (size_t)node->slot);
    return rc < 0 ? rc : afsi_fat_free_clusters(vol->state, node);
}

static int set_parent(struct fat *fat, uint64_t id, uint32_t parent)
{
    struct fat_dir *dir;
    int rc = afsi_fat_dir(fat, id, &dir);

    if (rc < 0)
        return rc;
    if (afsi_fat_dots(fat_slot(dir, 1)) != 2)
        return afsi_fail(AFS_ERR_BROKEN_DIR, "the directory has no \"..\"");
    put_le16(fat_slot(dir, 1) + ENT_CLUSTER, fat_dot_dot(parent));
    return afsi_fat_save_slots(fat, dir, 1, 1);
}

/*
 * The old names are erased first, so that they neither take room nor clash with
 * the new. If those fit where they were, the entry keeps its place.
 */
static int rename_within(struct fat *fat, struct fat_dir *dir, size_t slot,
                         size_t long_slots, const char *name)
{
    struct named_entry named;
    size_t count;
    int rc;

    memcpy(entry_of(&named), fat_slot(dir, slot), SLOT_SIZE);
    rc = afsi_fat_erase(fat, dir, slot, long_slots);
    if (rc == AFS_OK)
        rc = give_name(fat, dir, &named, name);
    if (rc != AFS_OK)
        return rc;
    if (named.long_slots > long_slots)
        return insert_named(fat, dir, &named);
    count = named.long_slots + 1;
    memcpy(fat_slot(dir, slot + 1 - count), first_slot(&named),
           count * SLOT_SIZE);
    dir->holes -= count;
    rc = afsi_fat_save_slots(fat, dir, slot + 1 - count, count);
    return rc < 0 ? rc : afsi_fat_index(fat, dir, slot);
}

/*
 * Copy an entry with both its names. If `to` already has the long name, that is
 * dropped; if it has the short name, that is numbered.
 */
static int copy_with_names(struct fat *fat, const uint8_t *entry,
                           const struct fat_names *names, struct fat_dir *to)
{
    uint8_t slots[(MAX_LONG_SLOTS + 1) * SLOT_SIZE];
    size_t before;
    size_t existing;
    int rc = afsi_fat_search(fat, to, fat_name(names), &existing);

    if (rc < 0 && rc != AFS_ERR_NOT_FOUND)
        return rc;
    before = rc == AFS_OK ? 0 : names->long_slots;
    memcpy(slots, entry - before * SLOT_SIZE, (before + 1) * SLOT_SIZE);
    rc = afsi_fat_number_if_taken(fat, to, slots, before);
    return rc < 0 ? rc : afsi_fat_insert(fat, to, slots, before + 1);
}

static int copy_with_new_name(struct fat *fat, const uint8_t *entry,
                              struct fat_dir *to, const char *name)
{
    struct named_entry named;
    int rc;

    memcpy(entry_of(&named), entry, SLOT_SIZE);
    rc = give_name(fat, to, &named, name);
    return rc < 0 ? rc : insert_named(fat, to, &named);
}

/*
 * Whether a rename leaves the names as they are. The entry then keeps its
 * slots, and so its alias, or a name that we would not write.
 */
static bool keeps_names(const struct fat_names *names, const char *name,
                        const char *new_name)
{
    return strcmp(new_name, fat_name(names)) == 0 ||
           (names->long_slots && strcmp(new_name, name) == 0) ||
           afsi_name_check(&afsi_fat_name_rules, new_name) < 0;
}

int afsi_fat_rename(struct afsi_volume *vol, const struct afsi_node *node,
                    const char *name, const struct afsi_node *parent,
                    const char *new_name)
{
    const size_t slot = (size_t)node->slot;
    struct fat *fat = vol->state;
    struct fat_names names;
    struct fat_dir *from;
    struct fat_dir *to;
    bool keep;
    int rc = afsi_fat_parent_dir(fat, node, &from);

    if (rc == AFS_OK)
        rc = afsi_fat_dir(fat, parent->id, &to);
    if (rc != AFS_OK)
        return rc;
    afsi_fat_get_names(from->bytes, slot, &names);
    keep = keeps_names(&names, name, new_name);
    if (from == to && keep)
        return AFS_OK;
    if (from == to)
        return rename_within(fat, to, slot, names.long_slots, new_name);
    rc = keep ? copy_with_names(fat, fat_slot(from, slot), &names, to)
              : copy_with_new_name(fat, fat_slot(from, slot), to, new_name);
    if (rc == AFS_OK)
        rc = afsi_fat_erase(fat, from, slot, names.long_slots);
    if (rc == AFS_OK && afsi_is_dir(node))
        rc = set_parent(fat, node->id, to->id);
    return rc;
}

int afsi_fat_set_meta(struct afsi_volume *vol, const struct afsi_node *node,
                      const char *name, const struct afsi_meta *meta)
{
    struct fat_dir *dir;
    int rc = afsi_fat_parent_dir(vol->state, node, &dir);

    (void)name;
    if (rc < 0)
        return rc;
    afsi_fat_put_meta(fat_slot(dir, (size_t)node->slot), meta);
    return afsi_fat_save_slots(vol->state, dir, (size_t)node->slot, 1);
}
