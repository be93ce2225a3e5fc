/* Lists of objects, found by number, and the hierarchy that they make. */
#include "formats/augmented/upkeep/catalog.h"

#include "formats/augmented/names.h"
#include "formats/augmented/record.h"
#include "formats/report_path.h"

struct aug_item *afsi_aug_catalog_add(struct aug_catalog *catalog,
                                      const struct aug_entry *entry)
{
    size_t count = catalog->count + 1;

    if (afsi_reserve(&catalog->items, &catalog->capacity, count,
                     sizeof *catalog->items) < 0 ||
        (!afsi_aug_catalog_find(catalog, entry->number) &&
         afsi_table_put(&catalog->numbers, entry->number, (uint32_t)count) < 0))
        return NULL;
    catalog->items[catalog->count] = (struct aug_item){.entry = *entry};
    return &catalog->items[catalog->count++];
}

struct aug_item *afsi_aug_catalog_find(const struct aug_catalog *catalog,
                                       uint32_t number)
{
    uint32_t place = afsi_table_get(&catalog->numbers, number);

    return place ? &catalog->items[place - 1] : NULL;
}

void afsi_aug_catalog_clear(struct aug_catalog *catalog)
{
    free(catalog->items);
    afsi_table_clear(&catalog->numbers);
    *catalog = (struct aug_catalog){0};
}

bool afsi_aug_same_place(const struct aug_entry *a, const struct aug_entry *b)
{
    return a->parent == b->parent && strcmp(a->name, b->name) == 0;
}

bool afsi_aug_has_parent(const struct aug_catalog *dirs,
                         const struct aug_entry *entry)
{
    return entry->parent == ROOT_ID ||
           afsi_aug_catalog_find(dirs, entry->parent);
}

struct aug_item *afsi_aug_find_unreachable(struct aug_catalog *dirs,
                                           size_t index)
{
    const uint32_t mark = (uint32_t)index + 1;

    for (struct aug_item *dir = &dirs->items[index], *up; !dir->mark;
         dir = up) {
        dir->mark = mark;
        if (dir->entry.parent == ROOT_ID)
            break;
        up = afsi_aug_catalog_find(dirs, dir->entry.parent);
        if (!up || up->mark == mark)
            return dir;
    }
    return NULL;
}

const char *afsi_aug_path(const struct aug_catalog *dirs,
                          const struct aug_entry *entry,
                          struct afsi_report_path *path)
{
    afsi_report_path_start(path, &afsi_aug_names);
    while (afsi_report_path_prepend(path, entry->name) &&
           entry->parent != ROOT_ID) {
        const struct aug_item *parent =
            afsi_aug_catalog_find(dirs, entry->parent);

        if (!parent) {
            /* A "?" stands for the directories that are unknown. */
            afsi_report_path_prepend(path, "?");
            break;
        }
        entry = &parent->entry;
    }
    return afsi_report_path_finish(path);
}

void afsi_aug_report(struct afsi_job *job, const struct aug_catalog *dirs,
                     const struct aug_entry *entry, enum afs_report_code code,
                     const char *action, const char *message)
{
    struct afsi_report_path path;

    afsi_damage(job, code, afsi_aug_path(dirs, entry, &path), AFS_NO_SECTOR,
                action, "%s", message);
}
