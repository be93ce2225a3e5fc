/* Opening and reading a source's files, and settling their attributes. */
#include "bulk/import.h"

#include "base/date.h"

int afsi_import_result(struct afsi_import *import,
                       const struct afsi_entry *entry, int rc)
{
    const struct afs_source *source = &import->source;
    const char *why;

    if (rc >= 0)
        return AFS_OK;
    why = source->explain ? source->explain(source->context) : NULL;
    afsi_explain("%s", why && rc != AFS_ERR_NOMEM ? why : afs_strerror(rc));
    return afsi_prefix_error(rc, afsi_entry_trail(&import->copy, entry));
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
    return rc < 0
               ? afsi_prefix_error(rc, afsi_entry_trail(&import->copy, entry))
               : rc;
}

void afsi_import_close(const struct afsi_import *import, void *handle)
{
    if (import->source.close)
        import->source.close(import->source.context, handle);
}

static void believe_sidecar(const struct afs_sidecar *said,
                            struct afs_attrs *attrs)
{
    *attrs = (struct afs_attrs){sizeof *attrs, said->set & AFS_ATTR_ALL,
                                said->load,    said->exec,
                                said->access,  said->date,
                                said->time};
}

static int believe_suffix(const struct afsi_suffix *suffix,
                          struct afsi_moment modified, struct afsi_item *item)
{
    afsi_suffix_addresses(suffix, modified, &item->attrs);
    if (suffix->scheme != AFS_SCHEME_SUFFIX_LXA)
        return AFS_OK;
    if (item->length < AFSI_LXA_SIZE)
        return afsi_fail(AFS_ERR_SIDECAR,
                         "it is too short to end with two addresses");
    item->length -= AFSI_LXA_SIZE;
    item->trailer = true;
    return AFS_OK;
}

/* A bit for each form that a scheme's export may write. */
static uint32_t forms_of(uint32_t scheme)
{
    return 1U << scheme |
           (scheme == AFS_SCHEME_SUFFIX_TYPE ? 1U << AFS_SCHEME_SUFFIX_MOS : 0);
}

/* Ask each scheme in turn, until one has something to say. */
static int find_attrs(struct afsi_import *import, struct afsi_item *item,
                      struct afsi_moment modified)
{
    const struct afsi_entry *entry = item->entry;
    const uint32_t *scheme = import->schemes;
    struct afsi_suffix suffix;
    int rc = AFS_OK;

    afsi_import_suffix(import, entry, &suffix);
    for (; *scheme && !item->attrs.set && rc == AFS_OK; scheme++) {
        if (*scheme == entry->said.scheme)
            believe_sidecar(&entry->said, &item->attrs);
        else if (forms_of(*scheme) >> suffix.scheme & 1)
            rc = believe_suffix(&suffix, modified, item);
        else if (*scheme == AFS_SCHEME_XATTR ||
                 *scheme == AFS_SCHEME_XATTR_BRIDGE)
            rc = afsi_xattrs_read(&import->source, item->handle, *scheme,
                                  &item->attrs);
    }
    if (rc == AFS_OK)
        return rc;
    if (rc != AFS_ERR_SIDECAR)
        return afsi_import_result(import, entry, rc);
    return afsi_prefix_error(rc, afsi_entry_trail(&import->copy, entry));
}

static int open_item(struct afsi_copy *copy, struct afsi_item *item)
{
    struct afsi_import *import = (struct afsi_import *)copy;
    struct afs_source_item opened;
    int rc = afsi_import_open(import, item->entry, &opened, &item->attrs);

    if (rc < 0)
        return rc;
    item->handle = opened.handle;
    item->length = opened.length;
    if (!item->entry)
        return AFS_OK;
    item->has_fork = item->entry->fork;
    if (opened.modified || opened.nanoseconds)
        item->date = afs_date_from_seconds(afsi_local_time(opened.modified),
                                           &item->time);
    rc = find_attrs(import, item,
                    (struct afsi_moment){opened.modified, opened.nanoseconds});
    if (rc < 0)
        afsi_import_close(import, item->handle);
    return rc;
}

static int open_fork(struct afsi_copy *copy, const struct afsi_item *file,
                     struct afsi_item *fork)
{
    struct afs_source_item opened;
    int rc = afsi_import_open((struct afsi_import *)copy, file->entry->fork,
                              &opened, &fork->attrs);

    fork->entry = file->entry->fork;
    fork->handle = opened.handle;
    fork->length = opened.length;
    return rc;
}

/* Few sidecars have a CRC, so a table would not earn its room. */
static void add_to_crcs(struct afsi_item *item, const uint8_t *p, size_t size)
{
    uint32_t xmodem = item->crc16;
    uint32_t zip = ~item->crc32;

    for (size_t i = 0; i < size; i++) {
        xmodem ^= (uint32_t)p[i] << 8;
        zip ^= p[i];
        for (int bit = 0; bit < 8; bit++) {
            xmodem = xmodem << 1 ^ (xmodem & 0x8000 ? 0x11021 : 0);
            zip = zip >> 1 ^ (zip & 1 ? 0xEDB88320 : 0);
        }
    }
    item->crc16 = xmodem;
    item->crc32 = ~zip;
}

/* Many sidecars give a length of 0 for want of a better. */
static void check_against_sidecar(struct afsi_copy *copy,
                                  const struct afsi_item *item)
{
    const struct afs_sidecar *said = &item->entry->said;
    const char *wrong = NULL;

    if ((said->set & AFS_SIDECAR_CRC16 && said->crc16 != item->crc16) ||
        (said->set & AFS_SIDECAR_CRC32 && said->crc32 != item->crc32))
        wrong = "CRC";
    if (said->length && said->length != item->length)
        wrong = "length";
    if (wrong)
        afsi_report(&copy->task.job, AFS_REPORT_METADATA, AFS_SEVERITY_NOTICE,
                    afsi_entry_trail(copy, item->entry),
                    "its sidecar gives another %s", wrong);
}

static int read_item(struct afsi_copy *copy, struct afsi_item *item,
                     uint64_t offset, size_t size)
{
    struct afsi_import *import = (struct afsi_import *)copy;
    const struct afs_source *source = &import->source;
    const bool last = offset + size == item->length;
    uint8_t trailer[AFSI_LXA_SIZE] = {0};
    int rc = AFS_OK;

    if (size)
        rc = source->read(source->context, item->handle, offset,
                          copy->task.buffer, size);
    if (rc >= 0 && last && item->trailer) {
        rc = source->read(source->context, item->handle, item->length, trailer,
                          sizeof trailer);
        item->attrs.load = get_le32(trailer);
        item->attrs.exec = get_le32(trailer + 4);
    }
    if (rc < 0)
        return afsi_import_result(import, item->entry, rc);
    if (item->entry->said.set & (AFS_SIDECAR_CRC16 | AFS_SIDECAR_CRC32))
        add_to_crcs(item, copy->task.buffer, size);
    if (last)
        check_against_sidecar(copy, item);
    return AFS_OK;
}

static void close_item(struct afsi_copy *copy, struct afsi_item *item)
{
    afsi_import_close((struct afsi_import *)copy, item->handle);
}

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
        afsi_import_list, open_item, open_fork, read_item, close_item};
    import->copy.flags = ours.flags;
    import->naming = ours.naming;
    import->schemes = ours.schemes ? ours.schemes : every_scheme;
    for (const uint32_t *scheme = import->schemes; *scheme; scheme++) {
        rc = afsi_check_scheme(*scheme);
        if (rc < 0)
            return rc;
        import->scheme_set |= forms_of(*scheme);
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
