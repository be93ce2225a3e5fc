/* Making one hierarchy of what a scavenge found. */
#include "base/text.h"
#include "formats/augmented/catalog.h"

#define LOST "Lost"

static size_t item_count(const struct aug_stock *stock)
{
    return stock->dirs.count + stock->files.count;
}

/* The directories, then the files. */
static struct aug_item *item_at(const struct aug_stock *stock, size_t index)
{
    return index < stock->dirs.count
               ? &stock->dirs.items[index]
               : &stock->files.items[index - stock->dirs.count];
}

static void blame(struct aug_stock *stock, const struct aug_item *item,
                  enum afs_report_code code, const char *action,
                  const char *message)
{
    afsi_aug_blame(stock->job, &stock->dirs, &item->entry, code, action,
                   message);
}

static void raise_counters(struct aug_stock *stock)
{
    struct aug_info *info = &stock->fs->info;

    for (size_t i = 0; i < item_count(stock); i++) {
        const struct aug_entry *entry = &item_at(stock, i)->entry;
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
    while (afsi_aug_item(catalog, *last));
    return *last;
}

static int renumber_files(struct aug_stock *stock)
{
    struct aug_catalog *files = &stock->files;
    uint32_t last = FIRST_FILE - 1;
    int rc = AFS_OK;

    for (size_t i = 0; i < files->count && rc == AFS_OK; i++) {
        struct aug_entry *entry = &files->items[i].entry;

        if (afsi_aug_item(files, entry->number) == &files->items[i])
            continue;
        entry->number =
            unused_number(files, &stock->fs->info.next_file, UINT32_MAX, &last);
        rc = afsi_table_put(&files->numbers, entry->number, (uint32_t)i + 1);
    }
    return rc;
}

static int make_directory(struct aug_stock *stock, uint32_t id, uint16_t parent,
                          const char *name)
{
    struct aug_entry dir = {.type = TYPE_DIRECTORY,
                            .number = id,
                            .parent = parent,
                            .created = stock->fs->now,
                            .modified = stock->fs->now};

    snprintf(dir.name, sizeof dir.name, "%s", name);
    return afsi_aug_add(&stock->dirs, &dir) ? AFS_OK : AFS_ERR_NOMEM;
}

/* A directory known only by its ID gets a name, to keep its entries together.
 */
static int make_parents(struct aug_stock *stock, const struct aug_catalog *of)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < of->count && rc == AFS_OK; i++) {
        const struct aug_entry *entry = &of->items[i].entry;
        char name[MAX_NAME + 1];

        if (entry->parent == NO_ID || afsi_aug_has_parent(&stock->dirs, entry))
            continue;
        snprintf(name, sizeof name, "Directory %d", entry->parent);
        rc = make_directory(stock, entry->parent, NO_ID, name);
    }
    return rc;
}

/* Find or make Lost. If no ID is left for it, the root has to serve. */
static int need_lost(struct aug_stock *stock, uint32_t *id)
{
    uint32_t last = ROOT_ID;

    for (size_t i = 0; i < stock->dirs.count; i++) {
        const struct aug_entry *dir = &stock->dirs.items[i].entry;

        *id = dir->number;
        if (dir->parent == ROOT_ID && afsi_casecmp(dir->name, LOST) == 0)
            return AFS_OK;
    }
    *id = unused_number(&stock->dirs, &stock->fs->info.next_dir, NO_ID, &last);
    if (*id != NO_ID)
        return make_directory(stock, *id, ROOT_ID, LOST);
    *id = ROOT_ID;
    return AFS_OK;
}

/* Mark what has no way to the root with a parent of NO_ID, and count it. */
static size_t cut_off_strays(struct aug_stock *stock)
{
    size_t count = 0;

    for (size_t i = 0; i < item_count(stock); i++) {
        struct aug_item *stray = item_at(stock, i);

        if (i < stock->dirs.count)
            stray = afsi_aug_find_stray(&stock->dirs, i);
        else if (afsi_aug_has_parent(&stock->dirs, &stray->entry))
            stray = NULL;
        if (stray) {
            stray->entry.parent = NO_ID;
            count++;
        }
    }
    return count;
}

static int link_all(struct aug_stock *stock)
{
    size_t found_dirs = stock->dirs.count;
    uint32_t lost = ROOT_ID;
    int rc = cut_off_strays(stock) ? need_lost(stock, &lost) : AFS_OK;

    for (size_t i = 0; i < item_count(stock) && rc == AFS_OK; i++) {
        struct aug_item *item = item_at(stock, i);
        bool is_new = i >= found_dirs && i < stock->dirs.count;

        if (item->entry.parent == NO_ID) {
            item->entry.parent = (uint16_t)lost;
            blame(stock, item, AFS_REPORT_ORPHAN, "linked it under " LOST,
                  "no directory reaches it");
        } else if (!item->recorded && !is_new) {
            blame(stock, item, AFS_REPORT_ORPHAN, "put it back",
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

/* Each key in the table holds the next number to try after it. */
static int rename_item(struct aug_stock *stock, struct afsi_table *keys,
                       struct aug_item *item)
{
    const struct aug_entry old = item->entry;
    uint32_t attempt = afsi_table_get(keys, hash_key(&old));

    do
        afsi_name_fit(&afsi_augmented_format.names, old.name, attempt++,
                      item->entry.name);
    while (afsi_table_get(keys, hash_key(&item->entry)));
    blame(stock, item, AFS_REPORT_DUPLICATE, "gave it this name",
          "another object has its name");
    afsi_table_put(keys, hash_key(&old), attempt);
    return afsi_table_put(keys, hash_key(&item->entry), 1);
}

/* The best attested keeps a name. Those that lose are marked, then renamed. */
static int separate_names(struct aug_stock *stock, struct afsi_table *keys)
{
    int rc = AFS_OK;

    for (int rank = 3; rank >= 0; rank--) {
        for (size_t i = 0; i < item_count(stock) && rc == AFS_OK; i++) {
            struct aug_item *item = item_at(stock, i);

            if (2 * item->backed + item->recorded != rank)
                continue;
            item->mark = afsi_table_get(keys, hash_key(&item->entry));
            rc = afsi_table_put(keys, hash_key(&item->entry), 1);
        }
    }
    for (size_t i = 0; i < item_count(stock) && rc == AFS_OK; i++)
        if (item_at(stock, i)->mark)
            rc = rename_item(stock, keys, item_at(stock, i));
    return rc;
}

int afsi_aug_adopt(struct aug_stock *stock)
{
    struct afsi_table keys = {0};
    int rc = make_parents(stock, &stock->dirs);

    if (rc == AFS_OK)
        rc = make_parents(stock, &stock->files);
    raise_counters(stock);
    if (rc == AFS_OK)
        rc = renumber_files(stock);
    if (rc == AFS_OK)
        rc = link_all(stock);
    if (rc == AFS_OK)
        rc = separate_names(stock, &keys);
    afsi_table_clear(&keys);
    return rc;
}
