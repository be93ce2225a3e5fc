/*
 * A folder's entries, and the names that they get on the volume.
 *
 * Each folder has a table of the names that are taken, called claims. Entries
 * whose names are valid as they stand claim theirs first. The others are then
 * fitted to the format, and numbered until they are distinct. So a fitted name
 * never displaces a file that really has that name.
 */
#include "bulk/copy.h"

#include "base/text.h"

struct afsi_entry *afsi_entry_add(struct afsi_copy *copy, const char *name)
{
    struct afsi_folder *folder = copy->folder;
    struct afsi_entry *entry;

    if (afsi_reserve(&folder->entries, &folder->capacity, folder->count + 1,
                     sizeof *entry) < 0)
        return NULL;
    entry = &folder->entries[folder->count++];
    *entry = (struct afsi_entry){.name = afsi_strdup(name)};
    return entry->name ? entry : NULL;
}

void afsi_entries_free(struct afsi_folder *folder)
{
    for (size_t i = 0; i < folder->count; i++) {
        free(folder->entries[i].name);
        free(folder->entries[i].wanted);
        afs_path_free(folder->entries[i].path);
    }
    free(folder->entries);
    afsi_table_clear(&folder->claims);
}

static uint32_t name_flags(const struct afsi_entry *entry)
{
    return entry->directory ? AFS_NAME_DIRECTORY : 0;
}

static bool is_usable_name(const struct afsi_copy *copy,
                           const struct afsi_entry *entry)
{
    return !afs_name_check(copy->task.fs, entry->wanted, name_flags(entry));
}

int afsi_entry_want(struct afsi_copy *copy, struct afsi_entry *entry,
                    const char *name)
{
    const bool dotted = copy->task.dotted;
    char *p = entry->wanted = afsi_strdup(name);

    if (!p)
        return AFS_ERR_NOMEM;
    if (!strpbrk(p, dotted ? ".:" : "/") || is_usable_name(copy, entry))
        return AFS_OK;
    while ((p = strpbrk(p, dotted ? ".:" : "/")))
        *p = dotted ? '/' : '.';
    entry->respelled = true;
    return AFS_OK;
}

/* Put a name before the text at `start`, as far as there is room. */
static char *prepend(const char *buffer, char *start, const char *name)
{
    size_t length = strlen(name);

    if (*start && length && name[length - 1] != '/' && start > buffer)
        *--start = '/';
    while (length && start > buffer)
        *--start = name[--length];
    return start;
}

const char *afsi_entry_location(struct afsi_copy *copy,
                                const struct afsi_entry *entry)
{
    const struct afsi_folder *folder = copy->folder;
    char *start = &copy->location[sizeof copy->location - 1];

    if (entry && entry->path)
        return afs_path_text(entry->path);
    if (entry)
        start = prepend(copy->location, start, entry->name);
    for (; folder && folder->item.entry; folder = folder->parent)
        start = prepend(copy->location, start, folder->item.entry->name);
    if (copy->top)
        return prepend(copy->location, start, copy->top);
    return *start ? start : "the source";
}

void afsi_entry_skip(struct afsi_copy *copy, struct afsi_entry *entry,
                     enum afs_severity severity, const char *why)
{
    entry->hidden = true;
    afsi_report(&copy->task.job, AFS_REPORT_SKIPPED, severity,
                afsi_entry_location(copy, entry), "left out: %s", why);
}

static bool is_cased(const struct afsi_copy *copy)
{
    return copy->task.info.features & AFS_HAS_CASED_NAMES;
}

int afsi_entries_claim(struct afsi_copy *copy)
{
    struct afsi_folder *folder = copy->folder;

    for (size_t i = 0; i < folder->count; i++) {
        struct afsi_entry *entry = &folder->entries[i];
        int rc;

        if (entry->hidden || !is_usable_name(copy, entry))
            continue;
        rc = afsi_claim(&folder->claims, entry->wanted, is_cased(copy));
        if (rc < 0)
            return rc;
        entry->claimed = rc;
    }
    return AFS_OK;
}

/*
 * Fit a name to the format, and number it if it is taken. The claim on the
 * unnumbered name stores the next number to try, so many clashing names take
 * linear time.
 */
static int fit_and_claim(struct afsi_copy *copy, const struct afsi_entry *entry,
                         char *name)
{
    struct afsi_table *claims = &copy->folder->claims;
    int rc = afs_name_fit(copy->task.fs, entry->wanted, name_flags(entry), 0,
                          name, AFS_NAME_BUFFER);
    uint32_t attempt;
    uint64_t key;

    if (rc < 0)
        return rc;
    key = afsi_name_key(name, is_cased(copy));
    attempt = afsi_table_get(claims, key);
    if (!attempt)
        return afsi_table_put(claims, key, 1);
    while (rc == 0) {
        rc = afs_name_fit(copy->task.fs, entry->wanted, name_flags(entry),
                          attempt++, name, AFS_NAME_BUFFER);
        if (rc == AFS_OK)
            rc = afsi_claim(claims, name, is_cased(copy));
    }
    return rc < 0 ? rc : afsi_table_put(claims, key, attempt);
}

static int has_same_name(void *context, const afs_path_t *path)
{
    return afsi_casecmp(afs_path_name(path), afs_path_name(context)) == 0;
}

/*
 * Whether a name leads to an object that is listed under another. On FAT it may
 * be a short alias, or differ in the case of an accented letter. Claims cannot
 * foresee that, and the copy would replace the wrong file.
 */
static bool is_anothers_name(afs_path_t *path)
{
    const char *p = afs_path_name(path);

    while (*p && (uint8_t)*p < '~')
        p++;
    return *p && afs_exists(path) > 0 &&
           afs_glob(path, has_same_name, path) == 0;
}

int afsi_entry_target(struct afsi_copy *copy, const struct afsi_entry *entry,
                      afs_path_t **target)
{
    bool fitted = !entry->claimed;
    char name[AFS_NAME_BUFFER];
    int rc;

    if (copy->single) {
        *target = afs_path_keep(copy->single);
        return AFS_OK;
    }
    for (;; fitted = true) {
        rc = fitted ? fit_and_claim(copy, entry, name) : AFS_OK;
        if (rc == AFS_OK)
            rc = afs_path_child(copy->folder->target,
                                fitted ? name : entry->wanted, target);
        if (rc != AFS_OK || !is_anothers_name(*target))
            break;
        afs_path_free(*target);
        *target = NULL;
    }
    if (rc == AFS_OK && (fitted || entry->respelled))
        afsi_report(&copy->task.job, AFS_REPORT_RENAMED, AFS_SEVERITY_NOTICE,
                    afs_path_text(*target), "renamed from %s",
                    afsi_entry_location(copy, entry));
    return rc;
}
