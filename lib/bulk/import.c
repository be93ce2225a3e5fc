/* Setting up an import from its options, and afs_import_source(). */
#include "bulk/import.h"

int afsi_import_init(struct afsi_import *import,
                     const struct afs_import_options *options,
                     uint32_t conflict)
{
    static const uint32_t every_scheme[] = {
        AFS_SCHEME_INF,          AFS_SCHEME_BRIDGE,
        AFS_SCHEME_BRIDGE_COLON, AFS_SCHEME_XATTR,
        AFS_SCHEME_XATTR_BRIDGE, AFS_SCHEME_SUFFIX_TYPE,
        AFS_SCHEME_SUFFIX_MOS,   AFS_SCHEME_SUFFIX_ADDRESSES,
        AFS_SCHEME_SUFFIX_LXA,   0};
    struct afs_import_options ours;
    int rc = afsi_struct_in(&ours, sizeof ours, options);

    if (rc < 0)
        return rc;
    memset(import, 0, sizeof *import);
    import->copy.task.conflict = ours.conflict ? ours.conflict : conflict;
    import->copy.task.exclude = ours.exclude;
    import->copy.origin = (struct afsi_origin){
        afsi_import_list, afsi_import_open_item, afsi_import_open_fork,
        afsi_import_read_item, afsi_import_close_item};
    import->copy.flags = ours.flags;
    import->naming = ours.naming;
    import->schemes = ours.schemes ? ours.schemes : every_scheme;
    for (const uint32_t *scheme = import->schemes; *scheme; scheme++) {
        rc = afsi_check_scheme(*scheme);
        if (rc < 0)
            return rc;
        import->scheme_set |= afsi_scheme_forms(*scheme);
    }
    return afsi_check_naming(ours.naming);
}

int afs_import_source(const afs_path_t *target, const struct afs_source *source,
                      const struct afs_import_options *options,
                      const struct afs_job *job)
{
    struct afsi_import import;
    int rc = afsi_import_init(&import, options, AFS_CONFLICT_ERROR);

    if (rc == AFS_OK)
        rc = afsi_struct_in(&import.source, sizeof import.source, source);
    if (rc == AFS_OK)
        rc = afsi_known_flags(import.source.flags, 0);
    if (rc < 0)
        return rc;
    if (!import.source.open || !import.source.list || !import.source.read)
        return afsi_fail(AFS_ERR_INVALID, "a source needs open, list and read");
    return afsi_copy_tree(&import.copy, target, job);
}
