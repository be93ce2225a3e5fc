/* Opening and reading one item of an import, and finding its attributes. */
#include "base/date.h"
#include "bulk/import.h"

static void attrs_from_sidecar(const struct afs_sidecar *metadata,
                               struct afs_attrs *attrs)
{
    *attrs = (struct afs_attrs){sizeof *attrs,    metadata->set & AFS_ATTR_ALL,
                                metadata->load,   metadata->exec,
                                metadata->access, metadata->date,
                                metadata->time};
}

static int attrs_from_suffix(const struct afsi_suffix *suffix,
                             struct afsi_moment modified,
                             struct afsi_item *item)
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
        if (*scheme == entry->metadata.scheme)
            attrs_from_sidecar(&entry->metadata, &item->attrs);
        else if (afsi_scheme_forms(*scheme) >> suffix.scheme & 1)
            rc = attrs_from_suffix(&suffix, modified, item);
        else if (*scheme == AFS_SCHEME_XATTR ||
                 *scheme == AFS_SCHEME_XATTR_BRIDGE)
            rc = afsi_xattrs_read(&import->source, item->handle, *scheme,
                                  &item->attrs);
    }
    if (rc == AFS_OK)
        return rc;
    if (rc != AFS_ERR_SIDECAR)
        return afsi_import_result(import, entry, rc);
    return afsi_prefix_error(rc, afsi_entry_location(&import->copy, entry));
}

int afsi_import_open_item(struct afsi_copy *copy, struct afsi_item *item)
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

int afsi_import_open_fork(struct afsi_copy *copy, const struct afsi_item *file,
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

/*
 * This goes bit by bit: few sidecars have a CRC, so tables are not worth their
 * size.
 */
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

/* A length of 0 is ignored, since many sidecars use it to mean unknown. */
static void check_against_sidecar(struct afsi_copy *copy,
                                  const struct afsi_item *item)
{
    const struct afs_sidecar *metadata = &item->entry->metadata;
    const char *wrong = NULL;

    if ((metadata->set & AFS_SIDECAR_CRC16 && metadata->crc16 != item->crc16) ||
        (metadata->set & AFS_SIDECAR_CRC32 && metadata->crc32 != item->crc32))
        wrong = "CRC";
    if (metadata->length && metadata->length != item->length)
        wrong = "length";
    if (wrong)
        afsi_report(&copy->task.job, AFS_REPORT_METADATA, AFS_SEVERITY_NOTICE,
                    afsi_entry_location(copy, item->entry),
                    "its sidecar gives another %s", wrong);
}

int afsi_import_read_item(struct afsi_copy *copy, struct afsi_item *item,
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
    if (item->entry->metadata.set & (AFS_SIDECAR_CRC16 | AFS_SIDECAR_CRC32))
        add_to_crcs(item, copy->task.buffer, size);
    if (last)
        check_against_sidecar(copy, item);
    return AFS_OK;
}

void afsi_import_close_item(struct afsi_copy *copy, struct afsi_item *item)
{
    afsi_import_close((struct afsi_import *)copy, item->handle);
}
