/*
 * Put a file that is dropped on an emulator's window onto its drive, through
 * sector callbacks.
 *
 * The drive has one user at a time. A file server keeps directories, bitmaps
 * and quotas in its memory for as long as it runs, and its next save writes
 * them back over anything that was changed behind it. Pausing the machine, or
 * saving its state, does not empty that memory. So a dropped file waits until
 * the server has been shut down and the machine is off, and libafs holds the
 * drive only while it stores the file.
 */
#include <afs/afs.h>

#include <inttypes.h>
#include <stdbool.h>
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

struct machine {
    struct drive drive;
    bool on; /* running or paused */
    /* A file that waits for the drive. A real emulator would keep a list. */
    const char *dropped_name;
    const char *dropped_text;
};

static struct afs_device device_for(struct drive *drive)
{
    struct afs_device device = AFS_DEVICE_INIT;

    device.sectors = SECTORS;
    device.context = drive;
    device.read = read_sectors;
    device.write = write_sectors;
    return device;
}

static int format_drive(struct drive *drive)
{
    const struct afs_device device = device_for(drive);
    afs_t *fs;
    int rc = afs_create_device(&device, NULL, &fs);

    if (rc == AFS_OK)
        rc = afs_flush(fs);
    afs_discard(fs);
    return rc;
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

/* Each visit opens the drive afresh, and so sees all that the server wrote. */
static int store_file(struct drive *drive, const char *name, const char *text)
{
    const struct afs_device device = device_for(drive);
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    afs_path_t *path = NULL;
    afs_t *fs;
    int rc = afs_open_device(&device, NULL, &fs);

    attrs.set = AFS_ATTR_LOAD | AFS_ATTR_EXEC;
    attrs.load = attrs.exec = 0xFFFF1900;
    if (rc == AFS_OK)
        rc = afs_path_new(fs, name, &path);
    if (rc == AFS_OK)
        rc = afs_write_bytes(path, text, strlen(text), &attrs);
    if (rc == AFS_OK)
        rc = afs_flush(fs);
    if (rc == AFS_OK)
        rc = afs_list_extents(path, show_extent, drive);
    afs_path_free(path);
    afs_discard(fs);
    return rc;
}

/* Store the file that waits, if the drive is free. After a failure it stays. */
static int deliver(struct machine *machine)
{
    int rc;

    if (!machine->dropped_name)
        return AFS_OK;
    if (machine->on) {
        printf("%s waits until the machine is off\n", machine->dropped_name);
        return AFS_OK;
    }
    rc = store_file(&machine->drive, machine->dropped_name,
                    machine->dropped_text);
    if (rc == AFS_OK)
        machine->dropped_name = NULL;
    return rc;
}

static int drop_file(struct machine *machine, const char *name,
                     const char *text)
{
    machine->dropped_name = name;
    machine->dropped_text = text;
    return deliver(machine);
}

/* Shut the server down first. The machine's next start must be a cold one. */
static int switch_off(struct machine *machine)
{
    machine->on = false;
    puts("the machine is off");
    return deliver(machine);
}

int main(void)
{
    static struct machine machine;
    int rc = format_drive(&machine.drive);

    /* The machine starts, and from here its server has the drive. */
    machine.on = true;
    if (rc == AFS_OK)
        rc = drop_file(&machine, "Dropped", "from the host");
    if (rc == AFS_OK)
        rc = switch_off(&machine);
    if (rc < 0)
        fprintf(stderr, "emulator: %s (the server would say &%02X)\n",
                afs_last_error(), (unsigned)afs_server_error(rc));
    return rc < 0;
}
