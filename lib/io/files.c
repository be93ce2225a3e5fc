/* An image file, and the journal and descriptor that lie beside it. */
#include "base/fail.h"
#include "base/memory.h"
#include "base/text.h"
#include "io/host.h"
#include "io/image.h"

#include <afs/create.h>

#include <string.h>

static char *joined(const char *stem, size_t length, const char *ending)
{
    char *name = afsi_alloc(length + strlen(ending) + 1, 1);

    if (name) {
        memcpy(name, stem, length);
        memcpy(name + length, ending, strlen(ending) + 1);
    }
    return name;
}

/* scsi0.dat has scsi0.dsc, and SCSI0.DAT has SCSI0.DSC. */
static char *descriptor_name(const char *image)
{
    const char *dot = strrchr(image, '.');

    if (!dot || strpbrk(dot, "/\\") || afsi_casecmp(dot, ".dsc") == 0)
        return joined(image, strlen(image), ".dsc");
    return joined(image, (size_t)(dot - image),
                  strcmp(dot, ".DAT") == 0 ? ".DSC" : ".dsc");
}

/* Resolved, so that every route to an image finds the same journal. */
static int name_files(struct afsi_files *files, const char *name)
{
    int rc = afsi_host_resolve(name, &files->image);

    if (rc < 0)
        return rc;
    files->journal = joined(files->image, strlen(files->image), "-journal");
    files->descriptor = descriptor_name(files->image);
    return files->journal && files->descriptor ? AFS_OK : AFS_ERR_NOMEM;
}

int afsi_store_attach_file(struct afsi_store *store, const char *name,
                           uint32_t open_flags)
{
    bool write = !(open_flags & (AFS_OPEN_READ_ONLY | AFS_OPEN_DRY_RUN));
    int rc = afsi_host_open(name, write ? AFSI_HOST_WRITE : AFSI_HOST_READ,
                            NULL, &store->device);

    if (rc == AFS_ERR_READ_ONLY && !(open_flags & AFS_OPEN_MUST_WRITE))
        rc = afsi_host_open(name, AFSI_HOST_READ, NULL, &store->device);
    if (rc == AFS_OK && store->device->writable)
        rc = afsi_host_lock(store->device);
    store->no_journal_file = open_flags & AFS_OPEN_NO_JOURNAL;
    return rc < 0 ? rc : name_files(&store->files, name);
}

/* Lock any file that a new image is to replace. */
static int hold_replaced(struct afsi_files *files, uint32_t create_flags)
{
    int rc =
        afsi_host_open(files->image, AFSI_HOST_WRITE, NULL, &files->replaced);

    if (rc < 0)
        return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
    if (!files->replaced->resizable)
        return afsi_fail(AFS_ERR_EXISTS, "%s is a device, not a file",
                         files->image);
    if (files->replaced->size && !(create_flags & AFS_CREATE_REPLACE))
        return afsi_fail(AFS_ERR_EXISTS, "%s exists already", files->image);
    return afsi_host_lock(files->replaced);
}

int afsi_store_attach_draft(struct afsi_store *store, const char *name,
                            uint32_t create_flags)
{
    struct afsi_files *files = &store->files;
    char *draft;
    int rc = name_files(files, name);

    if (rc == AFS_OK)
        rc = hold_replaced(files, create_flags);
    if (rc < 0)
        return rc;
    if (create_flags & AFS_CREATE_DRY_RUN)
        return afsi_heap_device(&store->device);
    draft = joined(files->image, strlen(files->image), ".afs-new");
    if (!draft)
        return AFS_ERR_NOMEM;
    rc = afsi_host_open(draft, AFSI_HOST_CREATE, files->image, &store->device);
    if (rc == AFS_OK)
        rc = afsi_host_lock(store->device);
    if (rc < 0) {
        free(draft);
        return rc;
    }
    files->draft = draft;
    return afsi_device_resize(store->device, 0);
}

int afsi_files_publish(struct afsi_store *store)
{
    struct afsi_files *files = &store->files;
    int rc = files->replaced ? AFS_OK : hold_replaced(files, 0);

    if (rc < 0) {
        afsi_device_close(files->replaced);
        files->replaced = NULL;
        return rc;
    }
    /* A journal under this name belongs to some earlier image. */
    rc = afsi_host_remove(files->journal);
    if (rc == AFS_OK)
        rc = afsi_host_rename(store->device, files->image, files->replaced);
    if (rc < 0)
        return rc;
    afsi_device_close(files->replaced);
    free(files->draft);
    files->replaced = NULL;
    files->draft = NULL;
    return AFS_OK;
}

int afsi_files_open_journal(struct afsi_store *store, bool create)
{
    int rc;

    afsi_device_close(store->journal);
    store->journal = NULL;
    rc = afsi_host_open(store->files.journal,
                        create ? AFSI_HOST_CREATE : AFSI_HOST_READ,
                        store->files.image, &store->journal);
    return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
}

int afsi_files_read_descriptor(struct afsi_store *store,
                               struct afsi_descriptor *descriptor)
{
    struct afsi_device *file;
    int rc;

    *descriptor = (struct afsi_descriptor){0};
    if (!store->files.descriptor)
        return AFS_OK;
    rc = afsi_host_open(store->files.descriptor, AFSI_HOST_READ, NULL, &file);
    if (rc < 0)
        return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
    descriptor->present = file->size == sizeof descriptor->raw;
    rc = afsi_device_read(file, 0, descriptor->raw, sizeof descriptor->raw);
    afsi_device_close(file);
    return rc;
}

int afsi_files_write_descriptor(struct afsi_store *store,
                                const struct afsi_descriptor *descriptor)
{
    const char *name = store->files.descriptor;
    struct afsi_device *file = NULL;
    int rc;

    if (!name)
        return AFS_OK;
    if (!descriptor->present)
        return afsi_host_remove(name);
    rc = afsi_host_open(name, AFSI_HOST_CREATE, NULL, &file);
    if (rc == AFS_OK)
        rc =
            afsi_device_write(file, 0, descriptor->raw, sizeof descriptor->raw);
    if (rc == AFS_OK)
        rc = afsi_device_resize(file, sizeof descriptor->raw);
    if (rc == AFS_OK)
        rc = afsi_device_sync(file);
    afsi_device_close(file);
    return rc;
}

void afsi_files_close(struct afsi_files *files)
{
    if (files->draft) {
        struct afsi_excuse excuse;

        afsi_excuse_keep(&excuse);
        afsi_host_remove(files->draft);
        afsi_excuse_restore(&excuse);
    }
    afsi_device_close(files->replaced);
    free(files->draft);
    free(files->descriptor);
    free(files->journal);
    free(files->image);
}
