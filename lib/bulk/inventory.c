/* Listing and reading every object on a volume, however damaged it is. */
#include "bulk/inventory.h"

#include "base/text.h"

struct walker {
    struct afsi_inventory *inventory;
    struct afsi_task *task;
    size_t directory; /* the index of the one being listed */
};

/* Each step is reversible, so a change to one word always changes the sum. */
static uint64_t mix(uint64_t digest, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += sizeof digest) {
        uint64_t word = 0;

        memcpy(&word, bytes + at, MIN(sizeof word, size - at));
        digest = (digest ^ word ^ 1) * UINT64_C(0x9E3779B97F4A7C15);
        digest ^= digest >> 29;
    }
    return digest;
}

static int digest_of(struct afsi_task *task, const afs_path_t *path,
                     uint64_t length, struct afsi_losses *losses,
                     uint64_t *digest)
{
    int rc = AFS_OK;

    *digest = length;
    for (uint64_t at = 0; at < length && rc == AFS_OK; at += AFSI_CHUNK) {
        const size_t size = (size_t)MIN(length - at, (uint64_t)AFSI_CHUNK);

        rc = afsi_read_past_bad_sectors(path, at, task->buffer, size, losses);
        if (rc == AFS_OK) {
            *digest = mix(*digest, task->buffer, size);
            rc = afsi_task_progress(task);
        }
    }
    return rc;
}

int afsi_starts_with(struct afsi_task *task, const struct afsi_sighting *file,
                     const struct afsi_sighting *other)
{
    uint64_t digest = file->digest;
    int rc = AFS_OK;

    if (file->readable < other->readable)
        return 0;
    if (file->readable > other->readable)
        rc = digest_of(task, file->path, other->readable, NULL, &digest);
    return afsi_ends_task(rc) ? rc : rc == AFS_OK && digest == other->digest;
}

static int read_contents(struct afsi_task *task, struct afsi_sighting *file)
{
    int rc = AFS_OK;

    if (!file->broken) {
        file->readable = file->length;
        rc = digest_of(task, file->path, file->length, &file->losses,
                       &file->digest);
        if (rc == AFS_OK || afsi_ends_task(rc))
            return rc;
    }
    file->broken = true;
    rc = afsi_readable_length(task, file->path, &file->readable);
    return rc < 0 ? rc
                  : digest_of(task, file->path, file->readable, NULL,
                              &file->digest);
}

/* Let a path lead to the newest object, unless it leads to another. */
static int index_last(struct afsi_inventory *inventory, const char *text)
{
    const uint64_t key = afsi_name_key(text, true);

    return afsi_table_get(&inventory->by_path, key)
               ? AFS_OK
               : afsi_table_put(&inventory->by_path, key,
                                (uint32_t)inventory->objects.count);
}

int afsi_inventory_add(struct afsi_inventory *inventory, const char *text)
{
    const struct afsi_sighting object = {.text = afsi_strdup(text),
                                         .length = AFS_LENGTH_UNKNOWN};
    const int rc =
        object.text ? AFSI_PUSH(inventory->objects, object) : AFS_ERR_NOMEM;

    if (rc == AFS_OK)
        return index_last(inventory, text);
    free(object.text);
    return rc;
}

struct afsi_sighting *
afsi_inventory_find(const struct afsi_inventory *inventory, const char *text)
{
    const uint32_t number =
        afsi_table_get(&inventory->by_path, afsi_name_key(text, true));

    return number ? &inventory->objects.at[number - 1] : NULL;
}

static int read_fork(const struct walker *walker, struct afsi_sighting *file,
                     uint64_t length)
{
    struct afsi_losses losses = {0};
    afs_path_t *fork;
    int rc = afs_path_resource_fork(file->path, &fork);

    if (rc < 0)
        return rc;
    rc = index_last(walker->inventory, afs_path_text(fork));
    if (rc == AFS_OK && file->length == AFS_LENGTH_UNKNOWN)
        rc = afsi_readable_length(walker->task, fork, &length);
    if (rc == AFS_OK)
        rc = digest_of(walker->task, fork, length, &losses, &file->fork_digest);
    file->broken |= losses.count > 0;
    free(losses.at);
    afs_path_free(fork);
    return rc;
}

static int examine(const struct walker *walker, struct afsi_sighting *object)
{
    struct afsi_task *task = walker->task;
    struct afs_attrs attrs;
    struct afs_stat stat;
    int rc = afsi_attrs_of(object->path, &task->info, &stat, &attrs);

    if (afsi_ends_task(rc))
        return rc;
    object->broken = rc < 0;
    if (rc == AFS_OK) {
        object->id = stat.id;
        object->length = stat.length;
    }
    if (object->directory || object->excluded)
        return AFS_OK;
    rc = read_contents(task, object);
    if (rc == AFS_OK && task->info.features & AFS_HAS_FORKS)
        rc = read_fork(walker, object, stat.resource_length);
    object->broken |= rc < 0;
    return afsi_ends_task(rc) ? rc : AFS_OK;
}

static int sight(struct walker *walker, const afs_path_t *path, bool directory)
{
    struct afsi_inventory *inventory = walker->inventory;
    const size_t index = inventory->objects.count;
    const int rc = afsi_inventory_add(inventory, afs_path_text(path));
    struct afsi_sighting *object;

    if (rc != AFS_OK)
        return rc;
    object = &inventory->objects.at[index];
    object->path = afs_path_keep(path);
    object->parent = walker->directory;
    object->directory = directory;
    object->excluded =
        index && (inventory->objects.at[object->parent].excluded ||
                  afsi_task_excludes(walker->task, path));
    if (directory)
        walker->directory = index;
    walker->task->done++;
    return examine(walker, object);
}

static int count_in(void *context, const afs_path_t *path, int event)
{
    struct walker *walker = context;
    struct afsi_sighting *objects = walker->inventory->objects.at;

    if (event == AFS_WALK_FILE || event == AFS_WALK_ENTER)
        return sight(walker, path, event == AFS_WALK_ENTER);
    if (event == AFS_WALK_LEAVE)
        walker->directory = objects[walker->directory].parent;
    else
        objects[walker->directory].broken = true;
    return AFS_OK;
}

int afsi_inventory_take(struct afsi_inventory *inventory,
                        struct afsi_task *task)
{
    struct walker walker = {inventory, task, 0};
    afs_path_t *root;
    int rc = afs_path_new(task->fs, "", &root);

    if (rc < 0)
        return rc;
    task->done = 0;
    rc = afs_walk(root, count_in, &walker);
    if (rc < 0 && !afsi_ends_task(rc)) {
        rc = inventory->objects.count ? AFS_OK : sight(&walker, root, true);
        if (rc == AFS_OK)
            inventory->objects.at[0].broken = true;
    }
    afs_path_free(root);
    return rc;
}

bool afsi_lies_under(const struct afsi_sighting *object, const char *wanted)
{
    const char *name =
        afs_path_depth(object->path) ? afs_path_part(object->path, 1) : "";

    for (; *wanted; wanted++, name++)
        if (afsi_upper(*name) != *wanted)
            return false;
    return !name[strspn(name, "0123456789~-_")];
}

struct holding {
    uint64_t start;
    uint64_t end;
    struct afsi_sighting *holder;
};

struct holdings {
    AFSI_ARRAY(struct holding) runs;
    struct afsi_sighting *holder;
};

static int add_holding(void *context, uint64_t start, uint64_t count)
{
    struct holdings *all = context;
    const struct holding run = {start, start + count, all->holder};

    return count ? AFSI_PUSH(all->runs, run) : AFS_OK;
}

static int by_first_sector(const void *a, const void *b)
{
    const struct holding *x = a;
    const struct holding *y = b;

    return (x->start > y->start) - (x->start < y->start);
}

static void mark_overlaps(struct holding *runs, size_t count)
{
    const struct holding *furthest = runs;

    qsort(runs, count, sizeof *runs, by_first_sector);
    for (const struct holding *run = runs + 1; run < runs + count; run++) {
        if (run->start < furthest->end)
            run->holder->shares_sectors = furthest->holder->shares_sectors =
                true;
        if (run->end > furthest->end)
            furthest = run;
    }
}

int afsi_inventory_find_sharing(struct afsi_inventory *inventory)
{
    struct holdings all = {0};
    int rc = AFS_OK;

    for (size_t i = 0; i < inventory->objects.count && !afsi_ends_task(rc);
         i++) {
        all.holder = &inventory->objects.at[i];
        if (all.holder->path)
            rc = afs_list_extents(all.holder->path, add_holding, &all);
    }
    if (all.runs.count)
        mark_overlaps(all.runs.at, all.runs.count);
    free(all.runs.at);
    return afsi_ends_task(rc) ? rc : AFS_OK;
}

void afsi_inventory_free(struct afsi_inventory *inventory)
{
    for (size_t i = 0; i < inventory->objects.count; i++) {
        struct afsi_sighting *object = &inventory->objects.at[i];

        afs_path_free(object->path);
        free(object->text);
        free(object->losses.at);
        free(object->finding);
        free(object->message);
        free(object->saved_as);
    }
    free(inventory->objects.at);
    afsi_table_clear(&inventory->by_path);
    *inventory = (struct afsi_inventory){0};
}
