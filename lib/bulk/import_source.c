/*
 * What listing and reading a source both need: calling its callbacks,
 * explaining their failures, and finding the suffix of an entry's name.
 */
#include "bulk/import.h"

int afsi_import_result(struct afsi_import *import,
                       const struct afsi_entry *entry, int rc)
{
    const struct afs_source *source = &import->source;
    const char *why;

    if (rc >= 0)
        return AFS_OK;
    why = source->explain ? source->explain(source->context) : NULL;
    afsi_explain("%s", why && rc != AFS_ERR_NOMEM ? why : afs_strerror(rc));
    return afsi_prefix_error(rc, afsi_entry_location(&import->copy, entry));
}

int afsi_import_open(struct afsi_import *import, const struct afsi_entry *entry,
                     struct afs_source_item *item, struct afs_attrs *attrs)
{
    const struct afs_source *source = &import->source;
    int rc;

    *attrs = (struct afs_attrs)AFS_ATTRS_INIT;
    *item =
        (struct afs_source_item){.struct_size = sizeof *item, .attrs = attrs};
    if (entry)
        rc = source->open(source->context, import->copy.folder->item.handle,
                          entry->name, entry->key, item);
    else
        rc = source->open(source->context, NULL, NULL, 0, item);
    if (rc < 0)
        return afsi_import_result(import, entry, rc);
    rc = afsi_known_flags(attrs->set, AFS_ATTR_ALL | AFS_ATTR_COPIED);
    if (rc < 0)
        afsi_import_close(import, item->handle);
    attrs->set &= AFS_ATTR_ALL;
    return rc < 0 ? afsi_prefix_error(rc,
                                      afsi_entry_location(&import->copy, entry))
                  : rc;
}

void afsi_import_close(const struct afsi_import *import, void *handle)
{
    if (import->source.close)
        import->source.close(import->source.context, handle);
}

void afsi_import_suffix(const struct afsi_import *import,
                        const struct afsi_entry *entry,
                        struct afsi_suffix *suffix)
{
    afsi_suffix_parse(entry->name, suffix);
    /* To the bridge, a comma is a character like any other. */
    if (entry->directory || !afsi_import_uses(import, suffix->scheme) ||
        entry->metadata.scheme > AFS_SCHEME_INF)
        *suffix = (struct afsi_suffix){.stem = strlen(entry->name)};
}
