/* Sorting out a source's folder: files, their companions, and junk. */
#include "base/text.h"
#include "bulk/import.h"

/* Enough for a long line in UTF-16, after some blank ones. */
enum { MAX_SIDECAR = 4 * AFS_SIDECAR_BUFFER };

static int add(void *list, const char *name, uint32_t kind, uint64_t key)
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

/* The entry whose name is so much of another's: exactly, or in either case. */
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
static int parse(struct afsi_import *import, const struct afsi_entry *sidecar,
                 uint32_t scheme, struct afsi_entry *owner, char *name)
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
    owner->said.struct_size = sizeof owner->said;
    rc = afs_sidecar_parse(buffer, size, scheme, owner->name, &owner->said,
                           name, AFS_NAME_BUFFER);
    if (rc < 0)
        afsi_explain("%s: bad sidecar: %s",
                     afsi_entry_trail(&import->copy, sidecar),
                     afs_last_error());
    return rc;
}

/* With no file to describe, only its contents show that it is a sidecar. */
static int judge_orphan(struct afsi_import *import, struct afsi_entry *entry)
{
    struct afsi_entry nobody = {0};
    char name[AFS_NAME_BUFFER] = "";
    int rc = parse(import, entry, AFS_SCHEME_DEFAULT, &nobody, name);

    if (rc == AFS_OK && (nobody.said.set || !*name))
        afsi_entry_skip(&import->copy, entry, AFS_SEVERITY_NOTICE,
                        "it is the sidecar of a file that is not there");
    return rc == AFS_ERR_SIDECAR ? AFS_OK : rc;
}

/* Hide an entry if it is another's sidecar or resource fork. */
static int pair(struct afsi_import *import, struct afsi_entry *entry)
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
        return judge_orphan(import, entry);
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
    const bool fussy = !(copy->flags & AFS_COPY_EVERYTHING);

    if (entry->special)
        afsi_entry_skip(copy, entry, AFS_SEVERITY_NOTICE,
                        "it is neither a file nor a folder");
    else if (fussy && !import->lone && afsi_is_junk(entry->name))
        afsi_entry_skip(copy, entry, AFS_SEVERITY_DETAIL,
                        "it is the host's own housekeeping");
    /* Whatever its name, a file with a sidecar of its own is data. */
    else if (fussy && !entry->directory && !entry->sidecar)
        return pair(import, entry);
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
    rc = parse(import, entry->sidecar, scheme, entry, name);
    if (colon)
        entry->said.scheme = AFS_SCHEME_BRIDGE_COLON;
    return rc;
}

void afsi_import_suffix(const struct afsi_import *import,
                        const struct afsi_entry *entry,
                        struct afsi_suffix *suffix)
{
    afsi_suffix_parse(entry->name, suffix);
    /* To the bridge, a comma is a character like any other. */
    if (entry->directory || !afsi_import_uses(import, suffix->scheme) ||
        entry->said.scheme > AFS_SCHEME_INF)
        *suffix = (struct afsi_suffix){.stem = strlen(entry->name)};
}

/* A sidecar may give a DFS directory or a whole path before the name. */
static const char *leaf_of(const char *name, const char *host, bool dotted)
{
    const char *dot = strrchr(name, '.');

    /* Where "$.X" is a name like any other, the host name starts so too. */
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
        entry->said.scheme ? entry->said.scheme : *import->schemes;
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
    int rc =
        afsi_import_result(import, NULL,
                           import->source.list(import->source.context,
                                               folder->item.handle, add, copy));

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
