/* Lists of objects, found by number, and the hierarchy that they make. */
#include "formats/augmented/catalog.h"

struct aug_item *afsi_aug_add(struct aug_catalog *catalog,
                              const struct aug_entry *entry)
{
    size_t count = catalog->count + 1;

    if (afsi_reserve(&catalog->items, &catalog->capacity, count,
                     sizeof *catalog->items) < 0 ||
        (!afsi_aug_item(catalog, entry->number) &&
         afsi_table_put(&catalog->numbers, entry->number, (uint32_t)count) < 0))
        return NULL;
    catalog->items[catalog->count] = (struct aug_item){.entry = *entry};
    return &catalog->items[catalog->count++];
}

struct aug_item *afsi_aug_item(const struct aug_catalog *catalog,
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
    return entry->parent == ROOT_ID || afsi_aug_item(dirs, entry->parent);
}

struct aug_item *afsi_aug_find_stray(struct aug_catalog *dirs, size_t index)
{
    const uint32_t mark = (uint32_t)index + 1;

    for (struct aug_item *dir = &dirs->items[index], *up; !dir->mark;
         dir = up) {
        dir->mark = mark;
        if (dir->entry.parent == ROOT_ID)
            break;
        up = afsi_aug_item(dirs, dir->entry.parent);
        if (!up || up->mark == mark)
            return dir;
    }
    return NULL;
}

/* Built from the end. A "?" stands for what is unknown, or too long. */
static const char *path_of(const struct aug_catalog *dirs,
                           const struct aug_entry *entry, char *text,
                           size_t size)
{
    char *start = text + size - 1;

    *start = '\0';
    while (entry && start - text > MAX_NAME + 2) {
        size_t length = strlen(entry->name);
        const struct aug_item *up = afsi_aug_item(dirs, entry->parent);

        start -= length;
        memcpy(start, entry->name, length);
        if (entry->parent == ROOT_ID)
            return start;
        *--start = '>';
        entry = up ? &up->entry : NULL;
    }
    *--start = '?';
    return start;
}

void afsi_aug_blame(struct afsi_job *job, const struct aug_catalog *dirs,
                    const struct aug_entry *entry, enum afs_report_code code,
                    const char *action, const char *message)
{
    char text[AFSI_MESSAGE_SIZE / 2];

    afsi_damage(job, code, path_of(dirs, entry, text, sizeof text),
                AFS_NO_SECTOR, action, "%s", message);
}
