/*
 * Importing a ZIP file through libzip. The archive's flat list of members is
 * presented to the library as a tree, in a struct afs_source.
 */
#include "archive.h"

#include "message.h"
#include "platform.h"

#include <stdlib.h>
#include <string.h>

bool is_zip_file(const char *name)
{
    FILE *file = platform_is_file(name) ? platform_open(name) : NULL;
    char magic[4];
    bool is_zip;

    if (!file)
        return false;
    is_zip = fread(magic, sizeof magic, 1, file) == 1 &&
             (memcmp(magic, "PK\3\4", sizeof magic) == 0 ||
              memcmp(magic, "PK\5\6", sizeof magic) == 0);
    fclose(file);
    return is_zip;
}

#ifdef HAVE_LIBZIP

#include <zip.h>

/* The type in a Unix mode, as an archive made there stores it. */
enum { UNIX_TYPE_SHIFT = 28, UNIX_SYMLINK = 0xA };

struct member {
    char *path; /* with a slash at the end for a folder */
    zip_uint64_t index;
};

/* Sorted by path, so all that lies in one folder is side by side. */
struct archive {
    zip_t *zip;
    struct member *members;
    size_t count;
    char problem[256];
};

/* A folder is a range of members, whether or not one of them is the folder. */
struct handle {
    size_t first;
    size_t end;
    size_t prefix; /* how much of their paths leads to it */
    uint64_t length;
    zip_file_t *file; /* from the first read on */
};

static int record_problem(struct archive *archive, const char *what)
{
    snprintf(archive->problem, sizeof archive->problem, "%s", what);
    return AFS_ERR_HOST;
}

static const char *explain_problem(void *context)
{
    return ((struct archive *)context)->problem;
}

/* Acorn's extra field, if the member has one that makes sense. */
static bool read_extra(zip_t *zip, zip_uint64_t index, zip_flags_t where,
                       struct afs_attrs *attrs)
{
    zip_uint16_t size;
    const zip_uint8_t *field = zip_file_extra_field_get_by_id(
        zip, index, AFS_ZIP_EXTRA_ID, 0, &size, where);

    return field && afs_zip_extra_parse(field, size, attrs) == AFS_OK;
}

/* Names from RISC OS are Latin-1, which libzip would take for code page 437. */
static zip_flags_t name_encoding(zip_t *zip, size_t count)
{
    struct afs_attrs attrs = AFS_ATTRS_INIT;

    for (size_t i = 0; i < count; i++)
        if (read_extra(zip, i, ZIP_FL_CENTRAL, &attrs))
            return ZIP_FL_ENC_RAW;
    return ZIP_FL_ENC_GUESS;
}

/* A copy without the parts that name nothing, as in "/./a//b". */
static char *tidy_path(const char *path)
{
    char *tidy = malloc(strlen(path) + 1);
    size_t used = 0;

    while (tidy && *path) {
        size_t length = strcspn(path, "/");
        const bool idle =
            length == 0 || (length == 1 && *path == '.' && path[1]);

        length += path[length] == '/';
        if (!idle) {
            memcpy(tidy + used, path, length);
            used += length;
        }
        path += length;
    }
    if (tidy)
        tidy[used] = '\0';
    return tidy;
}

static int compare_members(const void *first, const void *second)
{
    const struct member *a = first;
    const struct member *b = second;
    const int order = strcmp(a->path, b->path);

    return order ? order : (a->index > b->index) - (a->index < b->index);
}

static int index_members(struct archive *archive, const char *name)
{
    const size_t count = (size_t)zip_get_num_entries(archive->zip, 0);
    const zip_flags_t encoding = name_encoding(archive->zip, count);

    archive->members = calloc(count + 1, sizeof *archive->members);
    if (!archive->members)
        return out_of_memory();
    for (size_t i = 0; i < count; i++) {
        const char *path = zip_get_name(archive->zip, i, encoding);

        if (!path)
            return fail("%s: %s", name, zip_strerror(archive->zip));
        archive->members[i] = (struct member){tidy_path(path), i};
        if (!archive->members[archive->count++].path)
            return out_of_memory();
    }
    qsort(archive->members, count, sizeof *archive->members, compare_members);
    return AFS_OK;
}

/* The entry of a folder that starts at member `first`. */
static struct handle entry_at(const struct archive *archive,
                              const struct handle *folder, size_t first)
{
    const char *path = archive->members[first].path;
    const char *slash = strchr(path + folder->prefix, '/');
    struct handle entry = {.first = first, .end = first + 1};

    entry.prefix = slash ? (size_t)(slash + 1 - path) : 0;
    while (slash && entry.end < folder->end &&
           strncmp(archive->members[entry.end].path, path, entry.prefix) == 0)
        entry.end++;
    return entry;
}

static uint32_t kind_of(const struct archive *archive,
                        const struct handle *entry)
{
    zip_uint8_t system;
    zip_uint32_t bits;

    if (entry->prefix)
        return AFS_SOURCE_FOLDER;
    if (zip_file_get_external_attributes(archive->zip,
                                         archive->members[entry->first].index,
                                         0, &system, &bits) == 0 &&
        system == ZIP_OPSYS_UNIX && bits >> UNIX_TYPE_SHIFT == UNIX_SYMLINK)
        return AFS_SOURCE_OTHER;
    return AFS_SOURCE_FILE;
}

static int list_folder(void *context, void *handle, afs_source_add_fn add,
                       void *list)
{
    const struct archive *archive = context;
    const struct handle *folder = handle;
    int rc = AFS_OK;

    for (size_t at = folder->first; at < folder->end && rc >= 0;) {
        const struct handle entry = entry_at(archive, folder, at);
        char *name = archive->members[at].path + folder->prefix;
        char *end = name + strcspn(name, "/");
        const char ending = *end;

        /* The folder's own member has no name here. */
        *end = '\0';
        if (*name)
            rc = add(list, name, kind_of(archive, &entry), at);
        *end = ending;
        at = entry.end;
    }
    return rc < 0 ? rc : AFS_OK;
}

static int read_entry(void *context, void *handle, uint64_t offset, void *data,
                      size_t size)
{
    struct archive *archive = context;
    struct handle *entry = handle;
    zip_int64_t got;
    zip_int64_t beyond = 0;
    char surplus;

    if (!entry->file)
        entry->file = zip_fopen_index(archive->zip,
                                      archive->members[entry->first].index, 0);
    if (!entry->file)
        return record_problem(archive, zip_strerror(archive->zip));
    got = size ? zip_fread(entry->file, data, size) : 0;
    /* libzip tests the CRC only on meeting the end. */
    if (got >= 0 && offset + size == entry->length)
        beyond = zip_fread(entry->file, &surplus, 1);
    if (got < 0 || beyond < 0)
        return record_problem(archive, zip_file_strerror(entry->file));
    if ((size_t)got != size || beyond)
        return record_problem(archive, "it is not as long as the archive says");
    return AFS_OK;
}

/* An import never reads a file that is said to be empty, so test that here. */
static int require_empty(struct archive *archive, struct handle *entry,
                         const zip_stat_t *stat)
{
    const int rc = stat->comp_size ? read_entry(archive, entry, 0, NULL, 0) : 0;

    if (rc == AFS_OK && stat->crc)
        return record_problem(archive,
                              "the archive says that it is empty, but gives "
                              "the CRC of some data");
    return rc;
}

static int describe_entry(struct archive *archive, struct handle *entry,
                          struct afs_source_item *item)
{
    const struct member *member = &archive->members[entry->first];
    zip_stat_t stat;

    /* A folder that is only implied has nothing to tell. */
    if (entry->prefix && member->path[entry->prefix])
        return AFS_OK;
    if (zip_stat_index(archive->zip, member->index, 0, &stat) < 0)
        return record_problem(archive, zip_strerror(archive->zip));
    item->modified = stat.mtime;
    item->length = entry->length = entry->prefix ? 0 : stat.size;
    if (!read_extra(archive->zip, member->index, ZIP_FL_CENTRAL, item->attrs))
        read_extra(archive->zip, member->index, ZIP_FL_LOCAL, item->attrs);
    return entry->prefix || entry->length
               ? AFS_OK
               : require_empty(archive, entry, &stat);
}

static void close_entry(void *context, void *handle)
{
    struct handle *entry = handle;

    (void)context;
    if (entry->file)
        zip_fclose(entry->file);
    free(entry);
}

static int open_entry(void *context, void *folder, const char *name,
                      uint64_t key, struct afs_source_item *item)
{
    struct archive *archive = context;
    struct handle *entry = malloc(sizeof *entry);
    int rc = AFS_OK;

    if (!entry)
        return record_problem(archive, "out of memory");
    *entry = (struct handle){.end = archive->count};
    if (name) {
        *entry = entry_at(archive, folder, (size_t)key);
        rc = describe_entry(archive, entry, item);
    }
    if (rc < 0)
        close_entry(archive, entry);
    else
        item->handle = entry;
    return rc;
}

static int refuse_archive(const char *name, int code)
{
    zip_error_t error;

    zip_error_init_with_code(&error, code);
    warn("%s is a ZIP file that cannot be read: %s", name,
         zip_error_strerror(&error));
    zip_error_fini(&error);
    return FAILED;
}

int import_zip(const afs_path_t *target, const char *name,
               const struct afs_import_options *options,
               const struct afs_job *job)
{
    struct afs_source source = AFS_SOURCE_INIT;
    int code;
    struct archive archive = {.zip = zip_open(name, ZIP_RDONLY, &code)};
    int rc;

    if (!archive.zip)
        return refuse_archive(name, code);
    source.context = &archive;
    source.open = open_entry;
    source.list = list_folder;
    source.read = read_entry;
    source.close = close_entry;
    source.explain = explain_problem;
    rc = index_members(&archive, name);
    if (rc == AFS_OK)
        rc = explain(afs_import_source(target, &source, options, job));
    while (archive.count)
        free(archive.members[--archive.count].path);
    free(archive.members);
    zip_discard(archive.zip);
    return rc;
}

#else

int import_zip(const afs_path_t *target, const char *name,
               const struct afs_import_options *options,
               const struct afs_job *job)
{
    (void)target;
    (void)options;
    (void)job;
    return fail("%s is a ZIP file, and this afstool was built without libzip; "
                "unpack it first, or store it whole with --no-unzip",
                name);
}

#endif
