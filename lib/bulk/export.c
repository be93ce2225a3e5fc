/*
 * The options of an export, and the attributes and time that they give to each
 * object on the host.
 */
#include "bulk/export.h"

#include "base/date.h"

enum { NOON = 120000, MAX_OWNER = 0xFFFF };

int afsi_export_begin(struct afsi_export *export, const afs_path_t *source,
                      const struct afs_export_options *options,
                      const struct afs_job *job, uint32_t conflict)
{
    struct afs_export_options ours;
    int rc = afsi_struct_in(&ours, sizeof ours, options);

    export->task =
        (struct afsi_task){.conflict = ours.conflict ? ours.conflict : conflict,
                           .exclude = ours.exclude};
    if (rc == AFS_OK)
        rc = afsi_known_flags(ours.flags, 0);
    if (rc == AFS_OK)
        rc = afsi_check_naming(ours.naming);
    if (rc == AFS_OK)
        rc = afsi_check_scheme(ours.scheme);
    if (rc == AFS_OK && ours.owner > MAX_OWNER)
        rc = afsi_fail(AFS_ERR_INVALID, "an owner is at most %d", MAX_OWNER);
    if (rc == AFS_OK)
        rc = afsi_task_begin(&export->task, source, job);
    export->scheme = ours.scheme ? ours.scheme : AFS_SCHEME_INF;
    export->naming = afsi_naming_for(ours.naming, ours.scheme);
    export->salvaging = false;
    export->owner = ours.owner;
    export->dry_run = export->task.job.caller.flags & AFS_JOB_DRY_RUN;
    /* With no sidecar to explain it, AUTORUN.INF should stay itself. */
    if (!ours.naming && ours.scheme == AFS_SCHEME_NONE && !export->task.dotted)
        export->naming = AFS_NAMING_PLAIN;
    return rc;
}

/*
 * Convert local time to UTC. The zone's offset is looked up twice, in case
 * daylight saving starts or ends between the first guess and the answer.
 */
static int64_t to_universal(int64_t local)
{
    const int64_t guess = local - (afsi_local_time(local) - local);

    return local - (afsi_local_time(guess) - guess);
}

static bool is_for_bridge(uint32_t scheme)
{
    return scheme == AFS_SCHEME_BRIDGE || scheme == AFS_SCHEME_BRIDGE_COLON ||
           scheme == AFS_SCHEME_XATTR_BRIDGE;
}

int afsi_export_describe(const struct afsi_export *export,
                         struct afsi_object *object)
{
    const struct afs_info *volume = &export->task.info;
    const struct afs_stat *stat = &object->stat;
    int rc = afsi_attrs_of(object->path, volume, &object->stat, &object->attrs);

    if (rc < 0)
        return rc;
    /* Noon keeps its date when the files travel to another time zone. */
    object->modified.seconds = to_universal(afs_date_to_seconds(
        stat->date, volume->features & AFS_HAS_TIME ? stat->time : NOON));
    if (!(stat->access & AFS_ACCESS_DIRECTORY))
        object->stamped = afsi_suffix_format(export->scheme, &object->attrs,
                                             object->suffix, &object->modified);
    /* The bridge spells out the rights that Acorn's directories imply. */
    else if (is_for_bridge(export->scheme))
        object->attrs.access |= AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE |
                                AFS_ACCESS_PUBLIC_READ;
    return AFS_OK;
}

const char *afsi_export_sidecar_ending(const struct afsi_export *export)
{
    if (export->scheme == AFS_SCHEME_BRIDGE_COLON)
        return AFSI_COLON_INF;
    if (export->scheme == AFS_SCHEME_INF || export->scheme == AFS_SCHEME_BRIDGE)
        return AFSI_INF;
    return NULL;
}

int afsi_export_set_attrs(const struct afsi_export *export, afsi_handle handle,
                          const struct afsi_object *object)
{
    int rc;

    if (export->dry_run)
        return AFS_OK;
    rc = afsi_xattrs_write(handle, export->scheme, &object->attrs,
                           export->owner);
    if (rc == AFS_OK && (object->stamped || object->stat.date))
        rc = afsi_hostfs_set_time(handle, object->modified.seconds,
                                  object->modified.nanoseconds);
    return rc;
}
