/* Giving a store its host files: an image that exists, or a draft of one. */
#include "base/fail.h"
#include "base/memory.h"
#include "io/host.h"
#include "io/journal.h"
#include "io/transaction.h"

#include <afs/create.h>

#include <string.h>

/* Resolved, so that every route to an image finds the same journal. */
static int name_files(struct afsi_files *files, const char *name)
{
    const int rc = afsi_host_resolve(name, &files->image);

    if (rc < 0)
        return rc;
    files->journal = afsi_join(files->image, strlen(files->image), "-journal");
    files->undo = afsi_join(files->image, strlen(files->image), "-undo");
    return files->journal && files->undo ? AFS_OK : AFS_ERR_NOMEM;
}

/* Recovery deletes a journal that says nothing, so a mistyped name must fail.
 */
static int require_journal_or_nothing(const char *name)
{
    struct afsi_device *file;
    int rc = afsi_host_open(name, AFSI_HOST_READ, NULL, &file);

    if (rc != AFS_OK)
        return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
    rc = file->is_drive ? 0 : afsi_journal_resembles(file);
    afsi_device_close(file);
    if (rc == 0)
        return afsi_fail(AFS_ERR_EXISTS, "%s exists, and is not a journal",
                         name);
    return rc < 0 ? rc : AFS_OK;
}

static int use_named_journal(struct afsi_files *files, const char *name)
{
    struct afsi_host_entry usual;
    char *resolved = NULL;
    int rc = afsi_host_probe(files->journal, &usual);

    if (rc == AFS_OK)
        rc = afsi_host_resolve(name, &resolved);
    if (rc == AFS_OK && usual.size && strcmp(resolved, files->journal) != 0)
        rc = afsi_fail(AFS_ERR_JOURNAL,
                       "%s is waiting to be replayed; name that journal",
                       files->journal);
    free(files->journal);
    free(files->undo);
    files->journal = resolved;
    files->undo =
        rc != AFS_OK ? NULL : afsi_join(resolved, strlen(resolved), "-undo");
    if (rc == AFS_OK && !files->undo)
        rc = AFS_ERR_NOMEM;
    return rc != AFS_OK ? rc : require_journal_or_nothing(resolved);
}

/* Beside a block device is /dev, which a power cut empties. */
static int open_to_write(struct afsi_store *store, const char *name,
                         bool journal_named)
{
    int rc = afsi_host_open(name, AFSI_HOST_WRITE, NULL, &store->device);

    if (rc < 0)
        return rc;
    if (store->device->is_drive && !journal_named &&
        !store->options.no_journal) {
        afsi_device_close(store->device);
        store->device = NULL;
        return afsi_fail(AFS_ERR_NEEDS_JOURNAL,
                         "%s is a block device, so no journal can lie beside "
                         "it; name a file for one, or do without",
                         name);
    }
    return store->options.no_lock ? AFS_OK : afsi_host_lock(store->device);
}

int afsi_store_attach_file(struct afsi_store *store, const char *name,
                           const char *journal, uint32_t open_flags)
{
    const bool write = !(open_flags & (AFS_OPEN_READ_ONLY | AFS_OPEN_DRY_RUN));
    int rc = AFS_OK;

    store->options = (struct afsi_file_options){
        .no_journal = open_flags & AFS_OPEN_NO_JOURNAL,
        .keep_undo = open_flags & AFS_OPEN_KEEP_UNDO,
        .no_lock = open_flags & AFS_OPEN_NO_LOCK,
        .delay_commits = open_flags & AFS_OPEN_DELAY_WRITERS};
    if (write)
        rc = open_to_write(store, name, journal != NULL);
    if (!write || ((rc == AFS_ERR_READ_ONLY || rc == AFS_ERR_NEEDS_JOURNAL) &&
                   !(open_flags & AFS_OPEN_MUST_WRITE)))
        rc = afsi_host_open(name, AFSI_HOST_READ, NULL, &store->device);
    if (rc == AFS_OK)
        rc = name_files(&store->files, name);
    return rc == AFS_OK && journal ? use_named_journal(&store->files, journal)
                                   : rc;
}

/* Lock any file that a new image is to replace. */
static int hold_replaced(struct afsi_store *store, uint32_t create_flags)
{
    struct afsi_files *files = &store->files;
    int rc =
        afsi_host_open(files->image, AFSI_HOST_WRITE, NULL, &files->replaced);

    if (rc < 0)
        return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
    if (files->replaced->is_drive)
        rc = afsi_fail(AFS_ERR_EXISTS, "%s is a device, not a file",
                       files->image);
    else if (files->replaced->size && !(create_flags & AFS_CREATE_REPLACE))
        rc = afsi_fail(AFS_ERR_EXISTS, "%s exists already", files->image);
    else if (!store->options.no_lock)
        rc = afsi_host_lock(files->replaced);
    if (rc < 0) {
        afsi_device_close(files->replaced);
        files->replaced = NULL;
    }
    return rc;
}

int afsi_store_attach_draft(struct afsi_store *store, const char *name,
                            uint32_t create_flags)
{
    struct afsi_files *files = &store->files;
    char *draft;
    int rc = name_files(files, name);

    store->options.no_lock = create_flags & AFS_CREATE_NO_LOCK;
    if (rc == AFS_OK)
        rc = hold_replaced(store, create_flags);
    if (rc < 0)
        return rc;
    if (create_flags & AFS_CREATE_DRY_RUN)
        return afsi_heap_device(&store->device);
    draft = afsi_join(files->image, strlen(files->image), ".afs-new");
    if (!draft)
        return AFS_ERR_NOMEM;
    rc = afsi_host_open(draft, AFSI_HOST_CREATE, files->image, &store->device);
    if (rc == AFS_OK && !store->options.no_lock)
        rc = afsi_host_lock(store->device);
    /* The draft is ours to delete on closing, unless another has locked it. */
    if (rc < 0 && rc != AFS_ERR_NO_LOCKS) {
        free(draft);
        return rc;
    }
    files->draft = draft;
    return rc < 0 ? rc : afsi_device_resize(store->device, 0);
}

/* If the draft never takes its place, the old image must still be whole. */
static int recover_replaced(const struct afsi_files *files)
{
    struct afsi_store old = {
        .device = files->replaced, .files = *files, .writable = true};
    const int rc = afsi_store_recover(&old);

    afsi_device_close(old.journal);
    return rc == AFS_ERR_JOURNAL ? AFS_OK : rc;
}

int afsi_draft_prepare(struct afsi_store *store)
{
    const struct afsi_files *files = &store->files;
    int rc = files->replaced ? AFS_OK : hold_replaced(store, 0);

    if (rc == AFS_OK && files->replaced)
        rc = recover_replaced(files);
    return rc < 0 ? rc : afsi_host_remove(files->journal);
}

int afsi_draft_publish(struct afsi_store *store)
{
    struct afsi_files *files = &store->files;
    const int rc =
        afsi_host_rename(store->device, files->image, files->replaced);

    if (rc < 0)
        return rc;
    afsi_device_close(files->replaced);
    free(files->draft);
    files->replaced = NULL;
    files->draft = NULL;
    afsi_store_sync_name(store, files->image);
    return AFS_OK;
}

static void close_files(struct afsi_files *files)
{
    if (files->draft) {
        struct afsi_saved_error saved;

        afsi_error_save(&saved);
        afsi_host_remove(files->draft);
        afsi_error_restore(&saved);
    }
    afsi_device_close(files->replaced);
    free(files->draft);
    free(files->undo);
    free(files->journal);
    free(files->image);
}

void afsi_store_close(struct afsi_store *store)
{
    afsi_buffer_clear(&store->buffer);
    afsi_watch_clear(&store->watch);
    free(store->unfinished);
    free(store->bad.listed.at);
    free(store->bad.rewritten.at);
    free(store->name_hint);
    close_files(&store->files);
    afsi_device_close(store->journal);
    afsi_device_close(store->device);
    *store = (struct afsi_store){0};
}
