/* Making, removing, moving and marking files and directories. */
#include "formats/augmented/entry.h"

#include "formats/augmented/backup.h"
#include "formats/augmented/block.h"
#include "formats/augmented/data.h"
#include "formats/augmented/edit.h"
#include "formats/augmented/extents.h"
#include "formats/augmented/file.h"
#include "formats/augmented/grow.h"
#include "formats/augmented/record.h"
#include "formats/augmented/tree.h"

struct afsi_meta afsi_aug_get_meta(const struct aug_entry *entry)
{
    struct afsi_meta meta = {0};

    if (entry->type == TYPE_DIRECTORY)
        meta.access |= AFS_ACCESS_DIRECTORY;
    if (entry->flags & FLAG_LOCKED)
        meta.access |= AFS_ACCESS_LOCKED;
    if (entry->finder_flags & FINDER_INVISIBLE)
        meta.access |= AFS_ACCESS_HIDDEN;
    meta.date = afsi_aug_unpack_date(entry->modified, &meta.time);
    return meta;
}

void afsi_aug_put_meta(struct aug_entry *entry, const struct afsi_meta *meta)
{
    entry->flags &= (uint8_t)~FLAG_LOCKED;
    entry->finder_flags &= (uint16_t)~FINDER_INVISIBLE;
    if (meta->access & AFS_ACCESS_LOCKED)
        entry->flags |= FLAG_LOCKED;
    if (meta->access & AFS_ACCESS_HIDDEN)
        entry->finder_flags |= FINDER_INVISIBLE;
    entry->modified = afsi_aug_pack_date(meta->date, meta->time);
}

int afsi_aug_make_file(struct aug *fs, const struct aug_entry *entry,
                       const uint8_t *data, size_t size)
{
    struct aug_file file = {.entry = *entry};
    int rc;

    if (fs->info.next_file == UINT32_MAX)
        return afsi_fail(AFS_ERR_LIMIT, "the volume has no file numbers left");
    file.entry.number = fs->info.next_file++;
    fs->info.files++;
    rc = afsi_aug_make_room(fs, entry->parent, entry->name);
    if (rc == AFS_OK)
        rc = afsi_aug_write(fs, &file, DATA_FORK, 0, data, size);
    return rc < 0 ? rc : afsi_aug_file_save(fs, &file);
}

static int put_with_room(struct aug *fs, const uint8_t *record, uint32_t parent,
                         const char *name)
{
    int rc = afsi_aug_make_room(fs, parent, name);

    return rc < 0 ? rc : afsi_aug_tree_put(fs, record);
}

/*
 * The backup is written first, since growing the tree may take the last space.
 */
static int save_directory(struct aug *fs, const struct aug_entry *entry)
{
    uint8_t record[RECORD_SIZE];
    int rc = afsi_aug_backup_put(fs, entry->number, entry);

    afsi_aug_put_directory(record, entry);
    if (rc == AFS_OK)
        rc = put_with_room(fs, record, entry->parent, entry->name);
    afsi_aug_put_thread(record, entry);
    return rc < 0 ? rc : put_with_room(fs, record, entry->number, "");
}

/* The next ID; once those run out, one that a deleted directory had. */
static int choose_id(struct aug *fs, uint32_t *id)
{
    for (uint32_t tries = 1; tries < NO_ID; tries++) {
        const uint8_t *thread;
        int rc;

        if (fs->info.next_dir < NO_ID)
            *id = fs->info.next_dir++;
        else
            *id = fs->reused_id = fs->reused_id % (NO_ID - 1) + 1;
        rc = afsi_aug_find(fs, *id, "", &thread, NULL);
        if (rc < 0)
            return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
    }
    return afsi_fail(AFS_ERR_LIMIT, "a volume may have at most %d directories",
                     NO_ID - 1);
}

int afsi_aug_make_directory(struct aug *fs, struct aug_entry *entry)
{
    int rc = choose_id(fs, &entry->number);

    return rc < 0 ? rc : save_directory(fs, entry);
}

/* Only the entry of a directory is filled in. */
static int load(struct aug *fs, const uint8_t *record, struct aug_file *object)
{
    if (record[RECORD_TYPE] == TYPE_FILE)
        return afsi_aug_file_load(fs, record, true, object);
    afsi_aug_get_record(record, &object->entry);
    return AFS_OK;
}

static int save(struct aug *fs, const struct aug_file *object)
{
    return object->entry.type == TYPE_FILE ? afsi_aug_file_save(fs, object)
                                           : save_directory(fs, &object->entry);
}

int afsi_aug_remove(struct aug *fs, const uint8_t *record)
{
    struct aug_file object;
    const struct aug_entry *entry = &object.entry;
    int rc = load(fs, record, &object);

    if (rc == AFS_OK)
        rc = afsi_aug_tree_delete(fs, entry->parent, entry->name);
    if (rc < 0)
        return rc;
    if (entry->type == TYPE_DIRECTORY) {
        rc = afsi_aug_tree_delete(fs, entry->number, "");
        return rc < 0 ? rc : afsi_aug_backup_put(fs, entry->number, NULL);
    }
    fs->info.files--;
    for (uint32_t fork = 0; fork < FORKS && rc == AFS_OK; fork++)
        rc = afsi_aug_set_units(fs, &object, fork, 0);
    return rc;
}

/* Making room may move the file, so it is loaded afterwards. */
int afsi_aug_rename(struct aug *fs, const uint8_t *record, uint32_t parent,
                    const char *name)
{
    struct aug_file object;
    struct aug_entry old;
    uint8_t keys[2][KEY_SIZE];
    int rc;

    afsi_aug_get_record(record, &old);
    rc = afsi_aug_make_room(fs, parent, name);
    if (rc == AFS_OK)
        rc = afsi_aug_find(fs, old.parent, old.name, &record, NULL);
    if (rc == AFS_OK)
        rc = load(fs, record, &object);
    if (rc < 0)
        return rc;
    object.entry.parent = (uint16_t)parent;
    snprintf(object.entry.name, sizeof object.entry.name, "%s", name);
    afsi_aug_put_key(keys[0], old.parent, old.name);
    afsi_aug_put_key(keys[1], parent, name);
    rc = save(fs, &object);
    /* A change of case has replaced the old record. */
    if (rc < 0 || afsi_aug_compare_keys(keys[0], keys[1]) == 0)
        return rc;
    return afsi_aug_tree_delete(fs, old.parent, old.name);
}

int afsi_aug_set_meta(struct aug *fs, const uint8_t *record,
                      const struct afsi_meta *meta)
{
    struct aug_file object;
    int rc = load(fs, record, &object);

    if (rc < 0)
        return rc;
    afsi_aug_put_meta(&object.entry, meta);
    return save(fs, &object);
}
