#include "support/sim.h"

enum { SECTOR = AFS_DEVICE_SECTOR };

/* One sector of one write. The arrays never grow, so no test counts them. */
struct sim_write {
    size_t offset;
    uint8_t bytes[SECTOR];
};

static size_t room_of(const struct sim_store *store)
{
    return store == &store->sim->image ? store->sim->room
                                       : 3 * store->sim->room;
}

static void start_store(struct sim *sim, struct sim_store *store)
{
    store->sim = sim;
    store->live = calloc(room_of(store), 1);
    store->stable = calloc(room_of(store), 1);
    store->unsynced =
        calloc(2 * room_of(store) / SECTOR, sizeof *store->unsynced);
    ck_assert(store->live && store->stable && store->unsynced);
}

struct sim *sim_new(size_t room)
{
    struct sim *sim = calloc(1, sizeof *sim);

    if (!sim)
        abort();
    sim->room = room + SECTOR;
    sim->countdown = -1;
    start_store(sim, &sim->image);
    start_store(sim, &sim->journal);
    return sim;
}

void sim_free(void *thing)
{
    struct sim *sim = thing;
    struct sim_store *stores[] = {&sim->image, &sim->journal};

    for (size_t i = 0; i < 2; i++) {
        free(stores[i]->live);
        free(stores[i]->stable);
        free(stores[i]->unsynced);
    }
    free(sim);
}

static void load_store(struct sim_store *store, const uint8_t *bytes,
                       size_t size)
{
    if (store->touched > size) {
        memset(store->live + size, 0, store->touched - size);
        memset(store->stable + size, 0, store->touched - size);
    }
    memcpy(store->live, bytes, size);
    memcpy(store->stable, bytes, size);
    store->size = (size + SECTOR - 1) / SECTOR * SECTOR;
    store->stable_size = store->touched = store->size;
    store->unsynced_count = 0;
}

void sim_load(struct sim *sim, const uint8_t *bytes, size_t size)
{
    load_store(&sim->image, bytes, size);
    load_store(&sim->journal, bytes, 0);
    sim_disarm(sim);
}

void sim_arm(struct sim *sim, enum sim_trouble trouble, long n)
{
    sim->trouble = trouble;
    sim->countdown = n;
    sim->struck = false;
}

bool sim_disarm(struct sim *sim)
{
    bool struck = sim->struck;

    sim->countdown = -1;
    sim->struck = false;
    return struck;
}

static bool is_dead(const struct sim *sim)
{
    return sim->struck && sim->trouble != SIM_FAULT_ONCE;
}

static bool fails(struct sim *sim)
{
    if (is_dead(sim))
        return true;
    if (sim->countdown < 0 || sim->countdown-- > 0)
        return false;
    sim->struck = true;
    return true;
}

static void require_inside(const struct sim_store *store, uint64_t sector,
                           uint32_t count)
{
    if (!count || (sector + count) * SECTOR > store->size)
        ck_abort_msg("a transfer at sector %" PRIu64 " is outside the device",
                     sector);
}

static int sim_read(void *context, uint64_t sector, uint32_t count, void *data)
{
    struct sim_store *store = context;

    require_inside(store, sector, count);
    if (store->sim->trouble == SIM_POWER_CUT ? is_dead(store->sim)
                                             : fails(store->sim))
        return -1;
    memcpy(data, store->live + sector * SECTOR, (size_t)count * SECTOR);
    return 0;
}

/* The write that fails first gets part of the way. */
static int sim_write(void *context, uint64_t sector, uint32_t count,
                     const void *data)
{
    struct sim_store *store = context;
    struct sim *sim = store->sim;
    bool failed;

    require_inside(store, sector, count);
    if (is_dead(sim))
        return -1;
    failed = fails(sim);
    if (failed)
        count = random_below(&sim->seed, count + 1);
    if (store->unsynced_count + count > 2 * room_of(store) / SECTOR)
        ck_abort_msg("too many writes with no sync");
    for (size_t i = 0; i < count; i++) {
        struct sim_write *write = &store->unsynced[store->unsynced_count++];

        write->offset = (size_t)(sector + i) * SECTOR;
        memcpy(write->bytes, (const uint8_t *)data + i * SECTOR, SECTOR);
        memcpy(store->live + write->offset, write->bytes, SECTOR);
    }
    sim->bytes_written += (uint64_t)count * SECTOR;
    return failed ? -1 : 0;
}

static int sim_sync(void *context)
{
    struct sim_store *store = context;

    if (fails(store->sim))
        return -1;
    if (store->sim->lying)
        return 0;
    for (size_t i = 0; i < store->unsynced_count; i++)
        memcpy(store->stable + store->unsynced[i].offset,
               store->live + store->unsynced[i].offset, SECTOR);
    if (store->stable_size > store->size)
        memset(store->stable + store->size, 0,
               store->stable_size - store->size);
    store->stable_size = store->size;
    store->unsynced_count = 0;
    return 0;
}

static int sim_resize(void *context, uint64_t sectors)
{
    struct sim_store *store = context;
    size_t size = (size_t)sectors * SECTOR;

    if (fails(store->sim) || sectors > room_of(store) / SECTOR)
        return -1;
    if (size < store->size)
        memset(store->live + size, 0, store->size - size);
    store->size = size;
    store->touched = size > store->touched ? size : store->touched;
    return 0;
}

static void reboot_store(struct sim_store *store, uint64_t *seed)
{
    /* From "nothing got there" to "nearly all did". */
    const uint32_t luck = random_below(seed, 5) * 25;

    for (size_t left = store->unsynced_count; left; left--) {
        struct sim_write *write =
            &store->unsynced[random_below(seed, (uint32_t)left)];
        size_t from = 0;
        size_t to = random_below(seed, 100) < luck ? SECTOR : 0;

        if (random_below(seed, 16) == 0) {
            from = random_below(seed, SECTOR);
            to = from + random_below(seed, (uint32_t)(SECTOR - from) + 1);
        }
        memcpy(store->stable + write->offset + from, write->bytes + from,
               to - from);
        *write = store->unsynced[left - 1];
    }
    if (random_below(seed, 2))
        store->size = store->stable_size;
    store->stable_size = store->size;
    store->unsynced_count = 0;
    memset(store->stable + store->size, 0, store->touched - store->size);
    memcpy(store->live, store->stable, store->touched);
}

void sim_reboot(struct sim *sim)
{
    reboot_store(&sim->image, &sim->seed);
    reboot_store(&sim->journal, &sim->seed);
    sim_disarm(sim);
}

struct afs_device sim_device(struct sim_store *store)
{
    struct afs_device device = AFS_DEVICE_INIT;

    device.sectors = store->size / SECTOR;
    device.context = store;
    device.read = sim_read;
    device.write = sim_write;
    device.sync = sim_sync;
    device.resize = sim_resize;
    return device;
}

int sim_open(struct sim *sim, uint32_t flags, afs_t **fs)
{
    const struct afs_device image = sim_device(&sim->image);
    const struct afs_device journal = sim_device(&sim->journal);
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;

    options.flags = flags;
    options.journal = &journal;
    return afs_open_device(&image, &options, fs);
}
