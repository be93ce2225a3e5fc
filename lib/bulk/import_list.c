/*
 * Listing one folder of an import.
 *
 * The entries are sorted. Then each sidecar and resource fork is attached to
 * the file that owns it and hidden, and junk is left out. Last, each entry that
 * remains gets the name that it wants on the volume.
 */
#include "base/text.h"
#include "bulk/import.h"

/* Enough for a long line in UTF-16, after some blank ones. */
enum { MAX_SIDECAR = 4 * AFS_SIDECAR_BUFFER };

static int add_entry(void *list, const char *name, uint32_t kind, uint64_t key)
{
    struct afsi_entry *entry = afsi_entry_add(list, name ? name : "");

    if (!entry)
        return AFS_ERR_NOMEM;
    entry->key = key;
    entry->directory = kind == AFS_SOURCE_FOLDER;
    entry->special = kind > AFS_SOURCE_FOLDER || !*entry->name;
    return AFS_OK;
}

static int compare_entries(const void *a, const void *b)
{
    const struct afsi_entry *x = a;
    const struct afsi_entry *y = b;
    int order = afsi_casecmp(x->name, y->name);

    if (!order)
        order = strcmp(x->name, y->name);
    return order ? order : (x->key > y->key) - (x->key < y->key);
}

/* The first entry that does not come before a name. */
static size_t lower_bound(const struct afsi_folder *folder, const char *name,
                          bool cased)
{
    size_t low = 0;

    for (size_t high = folder->count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        int order = afsi_casecmp(folder->entries[middle].name, name);

        if (!order && cased)
            order = strcmp(folder->entries[middle].name, name);
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/*
 * Find the entry named by the first `length` bytes of a companion's name. An
 * exact match is preferred to one that differs in case.
 */
static struct afsi_entry *find_owner(const struct afsi_folder *folder,
                                     const char *companion, size_t length)
{
    char name[AFS_NAME_BUFFER];
    size_t i;

    if (!length || length >= sizeof name)
        return NULL;
    memcpy(name, companion, length);
    name[length] = '\0';
    /* The companion itself comes later, so neither search runs off the end. */
    i = lower_bound(folder, name, true);
    if (strcmp(folder->entries[i].name, name) != 0)
        i = lower_bound(folder, name, false);
    return afsi_casecmp(folder->entries[i].name, name) ? NULL
                                                       : &folder->entries[i];
}

static size_t sidecar_stem(const char *name)
{
    return afsi_stem_before(name, AFSI_INF) +
           afsi_stem_before(name, AFSI_COLON_INF);
}

bool afsi_may_have_fork(const char *name)
{
    return !sidecar_stem(name) && !afsi_stem_before(name, AFSI_FORK);
}

/*
 * Leave a sidecar's first MAX_SIDECAR bytes in the task's buffer. The rest is
 * read too, since an archive can test a member's CRC only at its end.
 */
static int read_to_end(const struct afsi_import *import,
                       const struct afs_source_item *item)
{
    const struct afs_source *source = &import->source;
    uint8_t *buffer = import->copy.task.buffer;
    int rc = AFS_OK;

    for (uint64_t at = 0; at < item->length && rc >= 0;) {
        const size_t kept = at ? MAX_SIDECAR : 0;
        const size_t size = (size_t)MIN(item->length - at, AFSI_CHUNK - kept);

        rc = source->read(source->context, item->handle, at, buffer + kept,
                          size);
        at += size;
    }
    return rc;
}

/* Returns the parser's result, unless the sidecar cannot be read at all. */
static int parse_sidecar(struct afsi_import *import,
                         const struct afsi_entry *sidecar, uint32_t scheme,
                         struct afsi_entry *owner, char *name)
{
    const uint8_t *buffer = import->copy.task.buffer;
    struct afs_source_item item;
    struct afs_attrs unused;
    size_t size;
    int rc = afsi_import_open(import, sidecar, &item, &unused);

    if (rc < 0)
        return rc;
    size = (size_t)MIN(item.length, MAX_SIDECAR);
    rc = afsi_import_result(import, sidecar, read_to_end(import, &item));
    afsi_import_close(import, item.handle);
    if (rc < 0)
        return rc;
    owner->metadata.struct_size = sizeof owner->metadata;
    rc = afs_sidecar_parse(buffer, size, scheme, owner->name, &owner->metadata,
                           name, AFS_NAME_BUFFER);
    if (rc < 0)
        afsi_explain("%s: bad sidecar: %s",
                     afsi_entry_location(&import->copy, sidecar),
                     afs_last_error());
    return rc;
}

/*
 * A name ends as a sidecar's does, but no file owns it. Leave it out if it
 * parses as a sidecar; otherwise it is ordinary data.
 */
static int skip_if_orphan_sidecar(struct afsi_import *import,
                                  struct afsi_entry *entry)
{
    struct afsi_entry no_owner = {0};
    char name[AFS_NAME_BUFFER] = "";
    int rc = parse_sidecar(import, entry, AFS_SCHEME_DEFAULT, &no_owner, name);

    if (rc == AFS_OK && (no_owner.metadata.set || !*name))
        afsi_entry_skip(&import->copy, entry, AFS_SEVERITY_NOTICE,
                        "it is the sidecar of a file that is not there");
    return rc == AFS_ERR_SIDECAR ? AFS_OK : rc;
}

/* Hide an entry if it is another's sidecar or resource fork. */
static int attach_to_owner(struct afsi_import *import, struct afsi_entry *entry)
{
    struct afsi_copy *copy = &import->copy;
    const size_t stem = sidecar_stem(entry->name);
    struct afsi_entry *owner = find_owner(copy->folder, entry->name, stem);

    if (owner && owner->sidecar) {
        afsi_entry_skip(copy, entry, AFS_SEVERITY_NOTICE,
                        "its file has another sidecar");
    } else if (owner) {
        owner->sidecar = entry;
        entry->hidden = true;
    } else if (stem && !import->lone) {
        return skip_if_orphan_sidecar(import, entry);
    } else if (copy->task.info.features & AFS_HAS_FORKS) {
        owner = find_owner(copy->folder, entry->name,
                           afsi_stem_before(entry->name, AFSI_FORK));
        if (owner && !owner->directory && !owner->special && !owner->fork &&
            afsi_may_have_fork(owner->name)) {
            owner->fork = entry;
            entry->hidden = true;
        }
    }
    return AFS_OK;
}

static int classify(struct afsi_import *import, struct afsi_entry *entry)
{
    struct afsi_copy *copy = &import->copy;
    const bool filtering = !(copy->flags & AFS_COPY_EVERYTHING);

    if (entry->special)
        afsi_entry_skip(copy, entry, AFS_SEVERITY_NOTICE,
                        "it is neither a file nor a folder");
    else if (filtering && !import->lone && afsi_is_junk(entry->name))
        afsi_entry_skip(copy, entry, AFS_SEVERITY_DETAIL,
                        "it is the host's own housekeeping");
    /* Whatever its name, a file with a sidecar of its own is data. */
    else if (filtering && !entry->directory && !entry->sidecar)
        return attach_to_owner(import, entry);
    return AFS_OK;
}

static int read_sidecar(struct afsi_import *import, struct afsi_entry *entry,
                        char *name)
{
    const bool colon = afsi_stem_before(entry->sidecar->name, AFSI_COLON_INF);
    const bool inf = !colon && afsi_import_uses(import, AFS_SCHEME_INF);
    const bool bridge = afsi_import_uses(import, colon ? AFS_SCHEME_BRIDGE_COLON
                                                       : AFS_SCHEME_BRIDGE);
    uint32_t scheme = inf ? AFS_SCHEME_INF : AFS_SCHEME_BRIDGE;
    int rc;

    if (!inf && !bridge)
        return AFS_OK;
    if (inf && bridge)
        scheme = AFS_SCHEME_DEFAULT;
    rc = parse_sidecar(import, entry->sidecar, scheme, entry, name);
    if (colon)
        entry->metadata.scheme = AFS_SCHEME_BRIDGE_COLON;
    return rc;
}

/* A sidecar may give a DFS directory or a whole path before the name. */
static const char *leaf_of(const char *name, const char *host, bool dotted)
{
    const char *dot = strrchr(name, '.');

    /*
     * On a volume whose names may hold dots, only a leading "$." shows a path,
     * and not even that if the host name starts with "$" too.
     */
    if (!dotted && (strncmp(name, "$.", 2) != 0 || *host == '$'))
        return name;
    if (dot && dot[1] && !afsi_casecmp(dot + 1, host))
        return dot + 1;
    if (name[0] == ':' && afsi_is_digit(name[1]) && name[2] == '.' && name[3])
        name += 3;
    return !strncmp(name, "$.", 2) && name[2] ? name + 2 : name;
}

static int want_host_name(struct afsi_import *import, struct afsi_entry *entry)
{
    const bool dotted = import->copy.task.dotted;
    const uint32_t scheme =
        entry->metadata.scheme ? entry->metadata.scheme : *import->schemes;
    char stem[AFS_NAME_BUFFER];
    char name[AFS_NAME_BUFFER];
    struct afsi_suffix suffix;
    int rc;

    afsi_import_suffix(import, entry, &suffix);
    suffix.stem = MIN(suffix.stem, sizeof stem - 1);
    memcpy(stem, entry->name, suffix.stem);
    stem[suffix.stem] = '\0';
    rc = afsi_name_from_host(dotted ? leaf_of(stem, "", true) : stem, dotted,
                             afsi_naming_for(import->naming, scheme), name,
                             sizeof name);
    entry->respelled = strcmp(name, stem) != 0;
    return rc < 0 ? rc : afsi_entry_want(&import->copy, entry, name);
}

/* Patterns are matched as the volume would match them. */
static int apply_excludes(struct afsi_copy *copy, struct afsi_entry *entry,
                          const char *name)
{
    afs_path_t *path;
    int rc;

    if (!copy->task.exclude || !*copy->task.exclude || copy->single)
        return AFS_OK;
    rc = afs_path_child(copy->folder->target, name, &path);
    if (rc == AFS_OK && afsi_task_excludes(&copy->task, path))
        afsi_entry_skip(copy, entry, AFS_SEVERITY_DETAIL, "it is excluded");
    afs_path_free(path);
    return rc;
}

static int choose_name(struct afsi_import *import, struct afsi_entry *entry)
{
    struct afsi_copy *copy = &import->copy;
    char name[AFS_NAME_BUFFER];
    int rc = apply_excludes(copy, entry, entry->name);

    *name = '\0';
    if (rc == AFS_OK && !entry->hidden && entry->sidecar)
        rc = read_sidecar(import, entry, name);
    if (rc < 0 || entry->hidden)
        return rc;
    if (*name)
        rc = afsi_entry_want(copy, entry,
                             leaf_of(name, entry->name, copy->task.dotted));
    else
        rc = want_host_name(import, entry);
    return rc < 0 ? rc : apply_excludes(copy, entry, entry->wanted);
}

int afsi_import_list(struct afsi_copy *copy)
{
    struct afsi_import *import = (struct afsi_import *)copy;
    struct afsi_folder *folder = copy->folder;
    int rc = afsi_import_result(import, NULL,
                                import->source.list(import->source.context,
                                                    folder->item.handle,
                                                    add_entry, copy));

    if (rc < 0 || !folder->count)
        return rc;
    qsort(folder->entries, folder->count, sizeof *folder->entries,
          compare_entries);
    /* Backwards, so that X.inf.inf is paired before X.inf is judged. */
    for (size_t i = folder->count; i > 0 && rc == AFS_OK; i--)
        rc = classify(import, &folder->entries[i - 1]);
    for (size_t i = 0; i < folder->count && rc == AFS_OK; i++)
        if (!folder->entries[i].hidden)
            rc = choose_name(import, &folder->entries[i]);
    return rc;
}
