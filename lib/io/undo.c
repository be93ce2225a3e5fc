/*
 * Taking back a flush. Its journal was kept, under another name, with a
 * checksum of the whole image as the flush left it. Putting the old blocks back
 * is an ordinary transaction.
 */
#include "base/fail.h"
#include "io/host.h"
#include "io/journal.h"
#include "io/transaction.h"

static int require_as_left(struct afsi_store *store,
                           const struct afsi_journal_facts *facts)
{
    uint64_t checksum;
    const int rc = afsi_raw_checksum(store, &checksum);

    if (rc < 0 ||
        (store->length == facts->new_size && checksum == facts->image_checksum))
        return rc;
    return afsi_fail(AFS_ERR_CHANGED,
                     "%s has changed since, so it cannot be put back as it was",
                     store->files.image);
}

static int put_back(struct afsi_store *store, struct afsi_device *kept)
{
    struct afsi_journal_facts facts;
    int rc = afsi_journal_examine(kept, store->device, &facts);

    if (rc < 0)
        return rc;
    if (rc == AFSI_JOURNAL_VOID || rc == AFSI_JOURNAL_FOREIGN || !facts.kept)
        return afsi_fail(AFS_ERR_JOURNAL,
                         "%s is damaged, or is from a later libafs",
                         store->files.undo);
    rc = require_as_left(store, &facts);
    if (rc == AFS_OK)
        rc = afsi_raw_resize(store, facts.old_size);
    if (rc == AFS_OK)
        rc = afsi_journal_replay(kept, facts.old_size, afsi_raw_write, store);
    store->pending.has_descriptor = facts.descriptor.wanted;
    store->pending.descriptor = facts.descriptor.before;
    return rc;
}

int afsi_store_take_back(struct afsi_store *store)
{
    struct afsi_device *kept;
    int rc = afsi_host_open(store->files.undo, AFSI_HOST_READ, NULL, &kept);

    if (rc == AFS_ERR_NOT_FOUND)
        afsi_explain("there is nothing to take back: %s does not exist",
                     store->files.undo);
    if (rc != AFS_OK)
        return rc;
    rc = put_back(store, kept);
    afsi_device_close(kept);
    if (rc == AFS_OK)
        rc = afsi_store_flush(store);
    /* If it cannot be removed it does no harm, since it no longer fits. */
    if (rc == AFS_OK && store->writable)
        afsi_host_remove(store->files.undo);
    return rc;
}
