/* Making one hierarchy of what a scavenge found. */
#include "formats/augmented/upkeep/adopt.h"

#include "base/text.h"
#include "formats/augmented/names.h"
#include "formats/augmented/record.h"
#include "formats/augmented/upkeep/catalog.h"
#include "formats/augmented/upkeep/inventory.h"

#define LOST "Lost"

static size_t item_count(const struct aug_inventory *inventory)
{
    return inventory->dirs.count + inventory->files.count;
}

/* The directories, then the files. */
static struct aug_item *item_at(const struct aug_inventory *inventory,
                                size_t index)
{
    return index < inventory->dirs.count
               ? &inventory->dirs.items[index]
               : &inventory->files.items[index - inventory->dirs.count];
}

static void report_item(struct aug_inventory *inventory,
                        const struct aug_item *item, enum afs_report_code code,
                        const char *action, const char *message)
{
    afsi_aug_report(inventory->job, &inventory->dirs, &item->entry, code,
                    action, message);
}

static void raise_counters(struct aug_inventory *inventory)
{
    struct aug_info *info = &inventory->fs->info;

    for (size_t i = 0; i < item_count(inventory); i++) {
        const struct aug_entry *entry = &item_at(inventory, i)->entry;
        uint32_t *next =
            entry->type == TYPE_FILE ? &info->next_file : &info->next_dir;

        *next = MAX(*next, entry->number + 1);
    }
}

/* The next number; once those run out, the first that is free after `*last`. */
static uint32_t unused_number(const struct aug_catalog *catalog, uint32_t *next,
                              uint32_t limit, uint32_t *last)
{
    if (*next < limit)
        return (*next)++;
    do
        ++*last;
    while (afsi_aug_catalog_find(catalog, *last));
    return *last;
}

static int renumber_files(struct aug_inventory *inventory)
{
    struct aug_catalog *files = &inventory->files;
    uint32_t last = FIRST_FILE - 1;
    int rc = AFS_OK;

    for (size_t i = 0; i < files->count && rc == AFS_OK; i++) {
        struct aug_entry *entry = &files->items[i].entry;

        if (afsi_aug_catalog_find(files, entry->number) == &files->items[i])
            continue;
        entry->number = unused_number(files, &inventory->fs->info.next_file,
                                      UINT32_MAX, &last);
        rc = afsi_table_put(&files->numbers, entry->number, (uint32_t)i + 1);
    }
    return rc;
}

static int make_directory(struct aug_inventory *inventory, uint32_t id,
                          uint16_t parent, const char *name)
{
    struct aug_entry dir = {.type = TYPE_DIRECTORY,
                            .number = id,
                            .parent = parent,
                            .created = inventory->fs->now,
                            .modified = inventory->fs->now};

    snprintf(dir.name, sizeof dir.name, "%s", name);
    return afsi_aug_catalog_add(&inventory->dirs, &dir) ? AFS_OK
                                                        : AFS_ERR_NOMEM;
}

/*
 * Make up each parent that is known only by its ID, so that its entries stay
 * together.
 */
static int make_parents(struct aug_inventory *inventory,
                        const struct aug_catalog *of)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < of->count && rc == AFS_OK; i++) {
        const struct aug_entry *entry = &of->items[i].entry;
        char name[MAX_NAME + 1];

        if (entry->parent == NO_ID ||
            afsi_aug_has_parent(&inventory->dirs, entry))
            continue;
        snprintf(name, sizeof name, "Directory %d", entry->parent);
        rc = make_directory(inventory, entry->parent, NO_ID, name);
    }
    return rc;
}

/* Find or make Lost. If no ID is left for it, the root has to serve. */
static int find_or_make_lost(struct aug_inventory *inventory, uint32_t *id)
{
    uint32_t last = ROOT_ID;

    for (size_t i = 0; i < inventory->dirs.count; i++) {
        const struct aug_entry *dir = &inventory->dirs.items[i].entry;

        *id = dir->number;
        if (dir->parent == ROOT_ID && afsi_casecmp(dir->name, LOST) == 0)
            return AFS_OK;
    }
    *id = unused_number(&inventory->dirs, &inventory->fs->info.next_dir, NO_ID,
                        &last);
    if (*id != NO_ID)
        return make_directory(inventory, *id, ROOT_ID, LOST);
    *id = ROOT_ID;
    return AFS_OK;
}

/* Mark what has no way to the root with a parent of NO_ID, and count it. */
static size_t detach_unreachable(struct aug_inventory *inventory)
{
    size_t count = 0;

    for (size_t i = 0; i < item_count(inventory); i++) {
        struct aug_item *unreachable = item_at(inventory, i);

        if (i < inventory->dirs.count)
            unreachable = afsi_aug_find_unreachable(&inventory->dirs, i);
        else if (afsi_aug_has_parent(&inventory->dirs, &unreachable->entry))
            unreachable = NULL;
        if (unreachable) {
            unreachable->entry.parent = NO_ID;
            count++;
        }
    }
    return count;
}

static int link_all(struct aug_inventory *inventory)
{
    size_t found_dirs = inventory->dirs.count;
    uint32_t lost = ROOT_ID;
    int rc = detach_unreachable(inventory) ? find_or_make_lost(inventory, &lost)
                                           : AFS_OK;

    for (size_t i = 0; i < item_count(inventory) && rc == AFS_OK; i++) {
        struct aug_item *item = item_at(inventory, i);
        bool is_new = i >= found_dirs && i < inventory->dirs.count;

        if (item->entry.parent == NO_ID) {
            item->entry.parent = (uint16_t)lost;
            item->moved = true;
            report_item(inventory, item, AFS_REPORT_ORPHAN,
                        "linked it under " LOST, "no directory reaches it");
        } else if (!item->recorded && !is_new) {
            report_item(inventory, item, AFS_REPORT_ORPHAN, "put it back",
                        "its record is missing");
        }
    }
    return rc;
}

/* FNV-1a. Should two keys collide, one is merely renamed. */
static uint64_t hash_key(const struct aug_entry *entry)
{
    const uint64_t prime = UINT64_C(0x100000001B3);
    uint64_t hash = (UINT64_C(0xCBF29CE484222325) ^ entry->parent) * prime;

    for (const char *p = entry->name; *p; p++)
        hash = (hash ^ (uint8_t)afsi_upper((uint8_t)*p)) * prime;
    return hash;
}

/*
 * For each name in use, `keys` holds the next suffix to try, so that many
 * duplicates do not each start again from 1.
 */
static int rename_item(struct aug_inventory *inventory, struct afsi_table *keys,
                       struct aug_item *item)
{
    const struct aug_entry old = item->entry;
    uint32_t attempt = afsi_table_get(keys, hash_key(&old));

    do
        afsi_name_fit(&afsi_aug_names, old.name, attempt++, item->entry.name);
    while (afsi_table_get(keys, hash_key(&item->entry)));
    item->moved = true;
    report_item(inventory, item, AFS_REPORT_DUPLICATE, "gave it this name",
                "another object has its name");
    afsi_table_put(keys, hash_key(&old), attempt);
    return afsi_table_put(keys, hash_key(&item->entry), 1);
}

/*
 * Of objects with one name, the one with the most evidence keeps it: a leader
 * page, thread or backup counts for more than a record. The rest are renamed.
 */
static int rename_duplicates(struct aug_inventory *inventory,
                             struct afsi_table *keys)
{
    int rc = AFS_OK;

    for (int rank = 3; rank >= 0; rank--) {
        for (size_t i = 0; i < item_count(inventory) && rc == AFS_OK; i++) {
            struct aug_item *item = item_at(inventory, i);

            if (2 * item->vouched_for + item->recorded != rank)
                continue;
            item->mark = afsi_table_get(keys, hash_key(&item->entry));
            rc = afsi_table_put(keys, hash_key(&item->entry), 1);
        }
    }
    for (size_t i = 0; i < item_count(inventory) && rc == AFS_OK; i++)
        if (item_at(inventory, i)->mark)
            rc = rename_item(inventory, keys, item_at(inventory, i));
    return rc;
}

int afsi_aug_adopt(struct aug_inventory *inventory)
{
    struct afsi_table keys = {0};
    int rc = make_parents(inventory, &inventory->dirs);

    if (rc == AFS_OK)
        rc = make_parents(inventory, &inventory->files);
    raise_counters(inventory);
    if (rc == AFS_OK)
        rc = renumber_files(inventory);
    if (rc == AFS_OK)
        rc = link_all(inventory);
    if (rc == AFS_OK)
        rc = rename_duplicates(inventory, &keys);
    afsi_table_clear(&keys);
    return rc;
}
