/* Looking up and listing the entries of a directory, as nodes for the core. */
#include "formats/augmented/lookup.h"

#include "formats/augmented/entry.h"
#include "formats/augmented/record.h"
#include "formats/augmented/tree.h"

static struct afsi_node node_of(const struct aug_entry *entry, uint64_t slot)
{
    return (struct afsi_node){.id = entry->number,
                              .parent = entry->parent,
                              .slot = slot,
                              .length = entry->length[DATA_FORK],
                              .resource_length = entry->length[RESOURCE_FORK],
                              .meta = afsi_aug_get_meta(entry)};
}

/*
 * Every directory has a thread. Without this error, a record whose ID is
 * damaged would pass for an empty directory.
 */
static int lacks_thread(void)
{
    return afsi_fail(AFS_ERR_BROKEN_DIR, "the directory has no thread");
}

/* The result for a name that is not in a directory. */
static int not_found_in(struct aug *fs, uint32_t dir)
{
    const uint8_t *thread;
    int rc = dir == fs->last_known_dir
                 ? AFS_OK
                 : afsi_aug_find(fs, dir, "", &thread, NULL);

    if (rc < 0)
        return rc == AFS_ERR_NOT_FOUND ? lacks_thread() : rc;
    fs->last_known_dir = dir;
    return AFS_ERR_NOT_FOUND;
}

int afsi_aug_lookup(struct afsi_volume *vol, const struct afsi_node *dir,
                    const char *name, struct afsi_node *node)
{
    struct aug_entry entry;
    const uint8_t *record;
    uint64_t slot;
    int rc =
        *name && strlen(name) <= MAX_NAME
            ? afsi_aug_find(vol->state, (uint32_t)dir->id, name, &record, &slot)
            : AFS_ERR_NOT_FOUND;

    if (rc == AFS_ERR_NOT_FOUND)
        return not_found_in(vol->state, (uint32_t)dir->id);
    if (rc < 0)
        return rc;
    afsi_aug_get_record(record, &entry);
    *node = node_of(&entry, slot);
    return AFS_OK;
}

struct listing {
    afsi_entry_fn visit;
    void *context;
    bool has_thread;
};

static int list_record(void *context, const uint8_t *record, uint64_t slot)
{
    struct listing *listing = context;
    struct aug_entry entry;
    struct afsi_node node;

    afsi_aug_get_record(record, &entry);
    listing->has_thread |= entry.type == TYPE_THREAD;
    if (entry.type == TYPE_THREAD)
        return 0;
    node = node_of(&entry, slot);
    return listing->visit(listing->context, entry.name, &node);
}

int afsi_aug_list(struct afsi_volume *vol, const struct afsi_node *dir,
                  afsi_entry_fn visit, void *context)
{
    struct listing listing = {visit, context, false};
    int rc = afsi_aug_scan(vol->state, (uint32_t)dir->id, (uint32_t)dir->id,
                           list_record, &listing);

    return rc == AFS_OK && !listing.has_thread ? lacks_thread() : rc;
}
