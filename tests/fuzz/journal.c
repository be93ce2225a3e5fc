/*
 * Recovery from a damaged journal. The input is a list of changes to a real
 * one and its image. The checksums are usually put right again, so that the
 * parser behind them is reached.
 */
#include "fuzz.h"

#include "base/bytes.h"
#include "io/checksum.h"

enum { SECTOR = AFS_DEVICE_SECTOR, ROOM = 131072, JOURNAL_ROOM = 16384 };

struct store {
    uint8_t bytes[ROOM];
    size_t size;
    long writes_left;
};

static struct store image;
static struct store journal;
static struct store crashed[2];

static int read_store(void *context, uint64_t sector, uint32_t count,
                      void *data)
{
    const struct store *store = context;

    require((sector + count) * SECTOR <= store->size);
    memcpy(data, store->bytes + sector * SECTOR, (size_t)count * SECTOR);
    return 0;
}

static int write_store(void *context, uint64_t sector, uint32_t count,
                       const void *data)
{
    struct store *store = context;

    require((sector + count) * SECTOR <= store->size);
    if (store->writes_left-- <= 0)
        return -1;
    memcpy(store->bytes + sector * SECTOR, data, (size_t)count * SECTOR);
    return 0;
}

static int open_stores(uint32_t flags, afs_t **fs)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct afs_device devices[2] = {AFS_DEVICE_INIT, AFS_DEVICE_INIT};

    for (size_t i = 0; i < 2; i++) {
        devices[i].context = i ? &journal : &image;
        devices[i].sectors = (i ? journal.size : image.size) / SECTOR;
        devices[i].read = read_store;
        devices[i].write = write_store;
    }
    options.flags = flags;
    options.journal = &devices[1];
    return afs_open_device(&devices[0], &options, fs);
}

/* Let a flush write all of the image, but not retire its journal. */
static void crash(void)
{
    static const uint8_t bytes[700] = {1};
    struct sample samples[MAX_SAMPLES];
    size_t count = make_samples("acorn", samples);
    afs_path_t *paths[2];
    afs_t *fs;

    image.size = samples[0].size;
    memcpy(image.bytes, samples[0].bytes, image.size);
    while (count)
        free(samples[--count].bytes);
    journal.size = JOURNAL_ROOM;
    image.writes_left = 1000;
    journal.writes_left = 2;
    require(open_stores(0, &fs) == AFS_OK);
    require(afs_path_new(fs, "DA.LARGE", &paths[0]) == AFS_OK);
    require(afs_path_new(fs, "NEW", &paths[1]) == AFS_OK);
    require(afs_write_bytes(paths[1], bytes, sizeof bytes, NULL) == AFS_OK);
    require(afs_unlink(paths[0]) == AFS_OK);
    require(afs_close(fs) == AFS_ERR_IO);
    afs_path_free(paths[0]);
    afs_path_free(paths[1]);
    require(memcmp(journal.bytes, "AFSJRNL", 7) == 0);
    crashed[0] = image;
    crashed[1] = journal;
}

static void put_sum(size_t at, const uint8_t *bytes, size_t size)
{
    struct afsi_checksum sum = {{0}};

    afsi_checksum_add(&sum, bytes, size - size % AFSI_CHECKSUM_STRIDE);
    put_le64(journal.bytes + at, afsi_checksum_value(&sum));
}

struct outcome {
    int opened;
    int checked;
    uint32_t state;
};

static struct outcome try_open(uint32_t flags)
{
    struct afs_info info = AFS_INFO_INIT;
    struct outcome outcome = {0};
    afs_t *fs;

    outcome.opened = open_stores(flags, &fs);
    if (fs) {
        require(afs_get_info(fs, &info) == AFS_OK);
        outcome.state = info.state & ~(uint32_t)AFS_STATE_WRITABLE;
        outcome.checked = afs_check(fs, NULL);
    }
    afs_discard(fs);
    return outcome;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct outcome reader;
    struct outcome writer;

    if (!crashed[0].size)
        crash();
    image = crashed[0];
    journal = crashed[1];
    for (size_t i = 1; i + 4 <= size; i += 4) {
        const size_t at = get_le24(data + i) >> 2;

        if (data[i] % 4 == 0)
            image.bytes[at % image.size] = data[i + 3];
        else
            journal.bytes[at % (data[i] % 4 == 1 ? 320 : 4096)] = data[i + 3];
    }
    if (size && data[0] % 8) {
        put_sum(
            32, journal.bytes + SECTOR,
            (size_t)MIN(get_le64(journal.bytes + 24), JOURNAL_ROOM - SECTOR));
        put_sum(248, journal.bytes, 224);
    }
    if (size && data[0] >= 240)
        journal.size = (size_t)(data[0] - 240) * SECTOR;
    /* A reader must see what a writer's recovery will leave, and not write. */
    image.writes_left = journal.writes_left = 0;
    reader = try_open(AFS_OPEN_READ_ONLY);
    require(image.writes_left == 0 && journal.writes_left == 0);
    image.writes_left = journal.writes_left = 1000;
    writer = try_open(0);
    require(memcmp(&reader, &writer, sizeof reader) == 0);
    return 0;
}
