/* Saving one object on the host, with its sidecar and resource fork. */
#include "base/date.h"
#include "bulk/damage.h"
#include "bulk/export.h"

/* What became of a host file that did not fail. */
enum { MADE, REPLACED, LEFT };

/* What goes into a host file: a file or fork, then some bytes. */
struct contents {
    const afs_path_t *path; /* may be NULL */
    uint64_t length;
    const void *tail;
    size_t tail_size;
    const struct afsi_object *attrs_from; /* may be NULL */
};

/* Read it all, and write it too unless there is no handle. */
static int copy_contents(struct afsi_export *export,
                         const struct contents *contents, afsi_handle file)
{
    const bool writing = file != AFSI_NO_HANDLE;
    uint8_t *buffer = export->task.buffer;
    int rc = AFS_OK;

    for (uint64_t at = 0; at < contents->length && rc == AFS_OK;
         at += AFSI_CHUNK) {
        const bool last = contents->length - at <= AFSI_CHUNK;
        size_t size = last ? (size_t)(contents->length - at) : AFSI_CHUNK;

        rc = export->salvaging
                 ? afsi_read_past_bad_sectors(contents->path, at, buffer, size,
                                              NULL)
                 : afs_read_at(contents->path, at, buffer, size, &size);
        if (rc == AFS_OK && writing && (last || !all_zero(buffer, size)))
            rc = afsi_hostfs_write(file, at, buffer, size);
        if (rc == AFS_OK && !last)
            rc = afsi_task_progress(&export->task);
    }
    if (rc == AFS_OK && writing)
        rc = afsi_hostfs_write(file, contents->length, contents->tail,
                               contents->tail_size);
    return rc;
}

/* Something has the name. Returns REPLACED once it is gone, or LEFT. */
static int resolve_conflict(struct afsi_export *export, afsi_handle folder,
                            const struct contents *contents)
{
    int rc;

    if (export->task.conflict == AFS_CONFLICT_SKIP)
        return LEFT;
    if (export->task.conflict == AFS_CONFLICT_ERROR)
        return afsi_fail(AFS_ERR_CONFLICT,
                         "it exists already: choose to skip or overwrite");
    if (afsi_hostfs_kind(folder, export->name, false) != AFS_SOURCE_FILE)
        return afsi_fail(AFS_ERR_HOST,
                         "a symlink, folder or device is in the way");
    /* Read it all first, so that a damaged file never replaces a good one. */
    rc = copy_contents(export, contents, AFSI_NO_HANDLE);
    if (rc == AFS_OK && !export->dry_run)
        rc = afsi_hostfs_delete(folder, export->name);
    return rc < 0 ? rc : REPLACED;
}

static int dry_run_file(struct afsi_export *export, afsi_handle folder,
                        const struct contents *contents)
{
    if (folder != AFSI_NO_HANDLE &&
        afsi_hostfs_kind(folder, export->name, false) >= 0)
        return resolve_conflict(export, folder, contents);
    return copy_contents(export, contents, AFSI_NO_HANDLE);
}

/* A file that is not whole is removed, so that it cannot pass for good. */
static int fill_and_close(struct afsi_export *export, afsi_handle folder,
                          afsi_handle file, const struct contents *contents)
{
    int rc = copy_contents(export, contents, file);
    int attrs_result = AFS_OK;
    int closed;

    if (rc == AFS_OK && contents->attrs_from)
        attrs_result =
            afsi_export_set_attrs(export, file, contents->attrs_from);
    closed = afsi_hostfs_close(file);
    if (rc == AFS_OK && closed == AFS_OK)
        return attrs_result;
    afsi_hostfs_delete(folder, export->name);
    return rc < 0 ? rc : closed;
}

static int write_file(struct afsi_export *export, afsi_handle folder,
                      const struct contents *contents)
{
    afsi_handle file;
    int outcome = MADE;
    int rc = afsi_hostfs_create(folder, export->name, &file);

    if (rc == AFS_ERR_EXISTS) {
        outcome = resolve_conflict(export, folder, contents);
        if (outcome != REPLACED)
            return outcome;
        rc = afsi_hostfs_create(folder, export->name, &file);
    }
    if (rc == AFS_OK)
        rc = fill_and_close(export, folder, file, contents);
    return rc < 0 ? rc : outcome;
}

/* Make the host file whose name is the object's with this ending. */
static int save(struct afsi_export *export, afsi_handle folder,
                const char *ending, const struct contents *contents)
{
    char *end = export->name + strlen(export->name);
    int rc;

    memcpy(end, ending, strlen(ending) + 1);
    rc = export->dry_run ? dry_run_file(export, folder, contents)
                         : write_file(export, folder, contents);
    if (rc == AFS_ERR_HOST || rc == AFS_ERR_CONFLICT || rc == AFS_ERR_EXISTS)
        afsi_explain("host file %s: %s", export->name, afs_last_error());
    *end = '\0';
    return rc;
}

static int save_sidecar(struct afsi_export *export, afsi_handle folder,
                        const struct afsi_object *object)
{
    const struct afs_attrs *attrs = &object->attrs;
    const bool directory = object->stat.access & AFS_ACCESS_DIRECTORY;
    const char *ending = afsi_export_sidecar_ending(export);
    char *text = (char *)export->task.buffer;
    const struct afs_sidecar sidecar = {
        .struct_size = sizeof sidecar,
        .set = attrs->set | AFS_SIDECAR_LENGTH,
        .scheme = MIN(export->scheme, AFS_SCHEME_BRIDGE),
        .load = attrs->load,
        .exec = attrs->exec,
        .access = attrs->access,
        .date = attrs->date,
        .time = attrs->time,
        .owner = export->owner,
        .length = directory ? 0 : object->stat.length};
    int length;

    if (!ending)
        return AFS_OK;
    length = afs_sidecar_format(&sidecar, afs_path_name(object->path), text,
                                AFS_SIDECAR_BUFFER);
    if (length < 0)
        return length;
    return save(export, folder, ending,
                &(struct contents){.tail = text, .tail_size = (size_t)length});
}

static int save_fork(struct afsi_export *export, afsi_handle folder,
                     const struct afsi_object *object)
{
    afs_path_t *fork;
    int rc = afs_path_resource_fork(object->path, &fork);

    if (rc == AFS_OK)
        rc = save(export, folder, AFSI_FORK,
                  &(struct contents){.path = fork,
                                     .length = object->stat.resource_length});
    afs_path_free(fork);
    return rc;
}

/* Compare the object with what an import would make of its host file. */
static void report_lost_attrs(struct afsi_export *export,
                              const struct afsi_object *object)
{
    const uint32_t scheme = export->scheme;
    const uint32_t layout =
        scheme == AFS_SCHEME_XATTR ? AFS_LAYOUT_OSFILE : AFS_LAYOUT_BRIDGE;
    struct afs_attrs kept = object->attrs;

    if (scheme == AFS_SCHEME_NONE || scheme == AFS_SCHEME_INF)
        return;
    if (scheme < AFS_SCHEME_SUFFIX_TYPE)
        kept.access =
            afs_access_unpack(afs_access_pack(kept.access, layout), layout);
    else if (object->stat.access & AFS_ACCESS_DIRECTORY)
        kept.access = 0;
    else
        kept.access = AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE;
    kept.date =
        afs_date_from_seconds(afsi_local_time(object->modified.seconds), NULL);
    afsi_task_compare(&export->task, object->path, &object->attrs, &kept);
}

int afsi_export_directory(struct afsi_export *export, afsi_handle parent,
                          const struct afsi_object *object)
{
    int rc = save_sidecar(export, parent, object);

    if (rc < 0 && rc != AFS_ERR_CONFLICT)
        return rc;
    report_lost_attrs(export, object);
    return AFS_OK;
}

int afsi_export_file(struct afsi_export *export, afsi_handle folder,
                     const struct afsi_object *object)
{
    uint8_t trailer[AFSI_LXA_SIZE];
    const struct contents contents = {
        object->path, object->stat.length, trailer,
        export->scheme == AFS_SCHEME_SUFFIX_LXA ? sizeof trailer : 0, object};
    int outcome;
    int rc;

    put_le32(trailer, object->attrs.load);
    put_le32(trailer + 4, object->attrs.exec);
    outcome = save(export, folder, "", &contents);
    export->was_skipped = outcome == LEFT;
    if (outcome == LEFT)
        afsi_report(&export->task.job, AFS_REPORT_SKIPPED, AFS_SEVERITY_DETAIL,
                    afs_path_text(object->path), "left out: it exists already");
    if (outcome < 0 || outcome == LEFT)
        return MIN(outcome, AFS_OK);
    rc = save_sidecar(export, folder, object);
    if (rc >= 0 && rc != LEFT && object->stat.resource_length)
        rc = save_fork(export, folder, object);
    if (rc == LEFT)
        rc = afsi_fail(AFS_ERR_CONFLICT,
                       "another file's sidecar or fork is in the way of %s",
                       export->name);
    if (rc < 0)
        return rc;
    report_lost_attrs(export, object);
    afsi_task_stored(&export->task, object->path, outcome == REPLACED);
    return AFS_OK;
}

int afsi_export_part(struct afsi_export *export, afsi_handle folder,
                     const afs_path_t *path, uint64_t length)
{
    int rc = save(export, folder, "",
                  &(struct contents){.path = path, .length = length});

    return rc < 0 ? rc : rc != LEFT;
}

static int export_one(struct afsi_export *export, const afs_path_t *source,
                      const char *file)
{
    struct afsi_object object = {.path = source};
    int rc = afsi_export_describe(export, &object);

    if (rc < 0)
        return rc;
    if (object.stat.access & AFS_ACCESS_DIRECTORY)
        return afsi_fail(AFS_ERR_ISDIR, "%s: it is a directory",
                         afs_path_text(source));
    if (strlen(file) + sizeof object.suffix + sizeof AFSI_FORK >
        sizeof export->name)
        return afsi_fail(AFS_ERR_HOST, "the host's name for it is too long");
    snprintf(export->name, sizeof export->name, "%s%s", file, object.suffix);
    return afsi_export_file(export, AFSI_ANYWHERE, &object);
}

int afs_export_file(const afs_path_t *source, const char *file,
                    const struct afs_export_options *options,
                    const struct afs_job *job, char **written)
{
    struct afsi_export export;
    int rc = afsi_export_begin(&export, source, options, job,
                               AFS_CONFLICT_OVERWRITE);

    if (written)
        *written = NULL;
    if (rc == AFS_OK)
        rc = file ? export_one(&export, source, file) : afsi_null_argument();
    if (rc == AFS_OK)
        rc = afsi_require_reliable_source(export.task.fs);
    if (rc == AFS_OK && written && !(*written = afsi_strdup(export.name)))
        rc = AFS_ERR_NOMEM;
    return afsi_task_end(&export.task, rc);
}
