/*
 * Checking the slots of one directory during a scan. Entries hidden after the
 * end mark are brought back, senseless slots deleted, and bad or repeated names
 * changed. Each entry that remains becomes an object of the scan.
 */
#include "formats/fat/upkeep/audit.h"

#include "formats/fat/edit.h"
#include "formats/fat/index.h"

struct audit {
    struct fat_scan *scan;
    struct fat *fat;
    struct fat_dir *dir;
    uint32_t object;
    uint8_t *renamed; /* a bit for each slot */
};

/* Whether a slot beyond the end looks like an entry that is still in use. */
static bool is_entry_in_use(const struct audit *audit, const uint8_t *slot)
{
    const uint32_t first = fat_cluster_of(slot);

    if (afsi_fat_kind(audit->fat, slot) != SLOT_ENTRY ||
        afsi_fat_count_flaws(audit->fat, slot))
        return false;
    return first ? fat_is_used(audit->scan->found[first])
                 : !get_le32(slot + ENT_LENGTH) && !fat_is_directory(slot);
}

/*
 * A sector of zeros looks like the end mark, and hides the entries after it.
 * Bring back those that are still in use, and clear the rest.
 */
static int recover_hidden_entries(const struct audit *audit)
{
    struct fat_dir *dir = audit->dir;
    const size_t old_end = dir->end;
    size_t end = old_end;
    size_t used = 0;

    for (size_t i = old_end; i < dir->slots; i++) {
        if (afsi_fat_kind(audit->fat, fat_slot(dir, i)) != SLOT_FREE)
            used = i + 1;
        if (used > i && is_entry_in_use(audit, fat_slot(dir, i)))
            end = used;
    }
    if (!used)
        return AFS_OK;
    afsi_fat_report(audit->scan, audit->object, AFS_REPORT_BAD_DIR, dir->id,
                    end > old_end ? "brought its entries back" : "cleared them",
                    "there are slots in use after the end of the directory");
    for (size_t i = old_end; i < used; i++) {
        uint8_t *slot = fat_slot(dir, i);

        if (i >= end)
            *slot = MARK_END;
        else if (!is_entry_in_use(audit, slot) &&
                 afsi_fat_kind(audit->fat, slot) != SLOT_LONG_NAME)
            *slot = MARK_DELETED;
    }
    afsi_fat_recount(dir);
    return afsi_fat_save_slots(audit->fat, dir, old_end, used - old_end);
}

static bool is_plain_label(const uint8_t *slot)
{
    return !fat_is_directory(slot) && !fat_cluster_of(slot) &&
           !get_le32(slot + ENT_LENGTH);
}

/*
 * Erase a slot that does not belong here, and count it. *long_left is how many
 * slots of a long name the last entry seen still has to come.
 */
static int erase_if_invalid(const struct audit *audit, size_t index,
                            size_t *long_left, uint32_t *rubbish,
                            uint32_t *orphans)
{
    struct fat_dir *dir = audit->dir;
    const uint8_t *slot = fat_slot(dir, index);
    enum fat_kind kind = afsi_fat_kind(audit->fat, slot);
    struct fat_names names;

    if (kind == SLOT_LABEL && !is_plain_label(slot))
        kind = SLOT_RUBBISH;
    switch (kind) {
    case SLOT_FREE:
        return AFS_OK;
    case SLOT_ENTRY:
    case SLOT_LABEL:
        afsi_fat_get_names(dir->bytes, index, &names);
        *long_left = names.long_slots;
        return AFS_OK;
    case SLOT_LONG_NAME:
        if (*long_left) {
            --*long_left;
            return AFS_OK;
        }
        ++*orphans;
        break;
    case SLOT_DOT:
        if (dir->id != ROOT_ID && afsi_fat_dots(slot) == index + 1)
            return AFS_OK;
        ++*rubbish;
        break;
    case SLOT_RUBBISH:
        ++*rubbish;
        break;
    }
    return afsi_fat_erase(audit->fat, dir, index, 0);
}

/* This goes backwards, so that each entry is met before its long name. */
static int erase_invalid_slots(const struct audit *audit)
{
    uint32_t rubbish = 0;
    uint32_t orphans = 0;
    size_t long_left = 0;
    int rc = AFS_OK;

    for (size_t i = audit->dir->end; rc == AFS_OK && i > 0; i--)
        rc = erase_if_invalid(audit, i - 1, &long_left, &rubbish, &orphans);
    if (rubbish)
        afsi_fat_report(audit->scan, audit->object, AFS_REPORT_BAD_DIR,
                        audit->dir->id, "deleted them",
                        "slots that make no sense: %" PRIu32, rubbish);
    if (orphans)
        afsi_fat_report(audit->scan, audit->object, AFS_REPORT_BAD_NAME,
                        audit->dir->id, "deleted them",
                        "parts of long names that belong to no entry: %" PRIu32,
                        orphans);
    return rc;
}

/* Give an entry a new short name. Its long name stays. */
static int renumber(const struct audit *audit, size_t slot,
                    enum afs_report_code code, const char *problem)
{
    struct fat_dir *dir = audit->dir;
    char action[SHORT_NAME_BUFFER + 16];
    struct fat_names old;
    struct fat_names now;
    int rc;

    afsi_fat_get_names(dir->bytes, slot, &old);
    rc = afsi_fat_make_unique(
        audit->fat, dir, fat_slot(dir, slot - old.long_slots), old.long_slots);
    if (rc < 0)
        return rc;
    afsi_fat_get_names(dir->bytes, slot, &now);
    if (!old.long_slots)
        put_bit(audit->renamed, slot, true);
    snprintf(action, sizeof action, "renamed it %s", now.short_name);
    afsi_fat_report(audit->scan, audit->object, code, dir->id, action,
                    "the name '%s' %s", old.short_name, problem);
    rc = afsi_fat_save_slots(audit->fat, dir, slot - old.long_slots,
                             old.long_slots + 1);
    return rc < 0 ? rc : afsi_fat_index(audit->fat, dir, slot);
}

static int mend_name(const struct audit *audit, size_t slot)
{
    if (!afsi_fat_is_bad_name(fat_slot(audit->dir, slot)))
        return AFS_OK;
    return renumber(audit, slot, AFS_REPORT_BAD_NAME, "is not allowed");
}

/* 1 if the name leads to another slot, 0 if not, or an error. */
static int is_taken(const struct audit *audit, const char *name, size_t slot)
{
    size_t found;
    int rc = afsi_fat_search(audit->fat, audit->dir, name, &found);

    return rc < 0 ? rc : found != slot;
}

static int mend_duplicate(const struct audit *audit, size_t slot)
{
    struct fat_names names;
    int rc;

    afsi_fat_get_names(audit->dir->bytes, slot, &names);
    rc = is_taken(audit, names.short_name, slot);
    if (rc > 0)
        rc = renumber(audit, slot, AFS_REPORT_DUPLICATE, "is used twice");
    if (rc == AFS_OK && names.long_slots)
        rc = is_taken(audit, names.long_name, slot);
    if (rc <= 0)
        return rc;
    afsi_fat_report(audit->scan, audit->object, AFS_REPORT_DUPLICATE,
                    audit->dir->id, "left the second with its short name",
                    "the long name '%s' is used twice", names.long_name);
    put_bit(audit->renamed, slot, true);
    return afsi_fat_erase(audit->fat, audit->dir, slot - 1,
                          names.long_slots - 1);
}

static int add_entry(const struct audit *audit, size_t slot)
{
    const uint8_t *entry = fat_slot(audit->dir, slot);
    const struct fat_object object = {.parent = audit->object,
                                      .slot = (uint32_t)slot,
                                      .length = get_le32(entry + ENT_LENGTH),
                                      .first = (uint16_t)fat_cluster_of(entry),
                                      .directory = fat_is_directory(entry),
                                      .renamed = get_bit(audit->renamed, slot),
                                      .changed =
                                          entry[ENT_ATTRIBUTES] & ATTR_LABEL};
    struct fat_names names;
    int rc;

    afsi_fat_get_names(audit->dir->bytes, slot, &names);
    rc = afsi_fat_add_object(audit->scan, &object, fat_name(&names));
    if (rc == AFS_OK && object.changed)
        afsi_fat_report(audit->scan, (uint32_t)audit->scan->count - 1,
                        AFS_REPORT_BAD_DIR, object.first, "cleared the mark",
                        "it is marked as a volume label");
    return rc;
}

static int each_entry(const struct audit *audit,
                      int (*step)(const struct audit *, size_t))
{
    int rc = AFS_OK;

    for (size_t i = 0; rc == AFS_OK && i < audit->dir->end; i++)
        if (afsi_fat_kind(audit->fat, fat_slot(audit->dir, i)) == SLOT_ENTRY)
            rc = step(audit, i);
    return rc;
}

int afsi_fat_audit(struct fat_scan *scan, uint32_t object)
{
    uint8_t renamed[MAX_SLOTS / 8] = {0};
    struct audit audit = {scan, &scan->fat, NULL, object, renamed};
    int rc;

    afsi_fat_drop_dirs(audit.fat);
    rc = afsi_fat_dir(audit.fat, scan->objects[object].first, &audit.dir);
    if (rc == AFS_OK)
        rc = recover_hidden_entries(&audit);
    if (rc == AFS_OK)
        rc = erase_invalid_slots(&audit);
    if (rc == AFS_OK)
        rc = each_entry(&audit, mend_name);
    if (rc < 0)
        return rc;
    /* A fresh index leads to the first entry of each name. */
    afsi_fat_drop_index(audit.dir);
    rc = each_entry(&audit, mend_duplicate);
    return rc < 0 ? rc : each_entry(&audit, add_entry);
}
