/*
 * Share a drive with an emulated machine, through sector callbacks.
 *
 * The emulator owns the sectors. It lends them to libafs, so that a file that
 * is dropped on its window can appear on the disc.
 */
#include <afs/afs.h>

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { SECTORS = 64 * 4 * 33 }; /* cylinders, heads, sectors a track */

struct drive {
    unsigned char sectors[SECTORS][AFS_DEVICE_SECTOR];
};

static int read_sectors(void *context, uint64_t sector, uint32_t count,
                        void *data)
{
    const struct drive *drive = context;

    memcpy(data, &drive->sectors[sector], (size_t)count * AFS_DEVICE_SECTOR);
    return 0;
}

static int write_sectors(void *context, uint64_t sector, uint32_t count,
                         const void *data)
{
    struct drive *drive = context;

    memcpy(&drive->sectors[sector], data, (size_t)count * AFS_DEVICE_SECTOR);
    return 0;
}

/* Call this while the machine is paused, and its server has let the disc go. */
static int drop_file(afs_t *fs, const afs_path_t *path, const char *text)
{
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    /* The machine may have written to the drive since we last looked. */
    int rc = afs_drop_caches(fs);

    attrs.set = AFS_ATTR_LOAD | AFS_ATTR_EXEC;
    attrs.load = attrs.exec = 0xFFFF1900;
    if (rc == AFS_OK)
        rc = afs_write_bytes(path, text, strlen(text), &attrs);
    /* It must see the whole change before it runs again. */
    return rc < 0 ? rc : afs_flush(fs);
}

/* Look at the file as the machine would: straight from the drive. */
static int show_extent(void *context, uint64_t start, uint64_t count)
{
    const struct drive *drive = context;

    (void)count;
    printf("sector %" PRIu64 " holds: %.*s\n", start, AFS_DEVICE_SECTOR,
           (const char *)drive->sectors[start]);
    return 0;
}

int main(void)
{
    static struct drive drive;
    struct afs_device device = AFS_DEVICE_INIT;
    afs_path_t *path = NULL;
    afs_t *fs;
    int rc;

    device.sectors = SECTORS;
    device.context = &drive;
    device.read = read_sectors;
    device.write = write_sectors;
    /* For a drive that has a disc on it already, use afs_open_device(). */
    rc = afs_create_device(&device, NULL, &fs);
    if (rc == AFS_OK)
        rc = afs_flush(fs);
    if (rc == AFS_OK)
        rc = afs_path_new(fs, "Dropped", &path);
    if (rc == AFS_OK)
        rc = drop_file(fs, path, "from the host");
    if (rc == AFS_OK)
        rc = afs_list_extents(path, show_extent, &drive);
    if (rc < 0)
        fprintf(stderr, "emulator: %s (the server would say &%02X)\n",
                afs_last_error(), (unsigned)afs_server_error(rc));
    afs_path_free(path);
    afs_discard(fs);
    return rc < 0;
}
