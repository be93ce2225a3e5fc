/* A disc and its journal, on devices that can fail and lose power. */
#ifndef TESTS_SIM_H
#define TESTS_SIM_H

#include "support/support.h"

enum sim_trouble {
    SIM_POWER_CUT,  /* counts writes and syncs; then nothing works */
    SIM_FAULT_ONCE, /* counts reads too */
    SIM_FAULT_STAYS
};

struct sim_store {
    struct sim *sim;
    uint8_t *live;   /* what a read sees */
    uint8_t *stable; /* what a power cut is sure to leave */
    size_t size;
    size_t stable_size;
    size_t touched; /* nothing from here on was ever written */
    struct sim_write *unsynced;
    size_t unsynced_count;
};

struct sim {
    struct sim_store image;
    struct sim_store journal;
    size_t room;
    enum sim_trouble trouble;
    long countdown; /* negative for no trouble */
    bool struck;
    bool lying; /* syncs do nothing, to show that the tests can tell */
    uint64_t bytes_written;
    uint64_t seed;
};

/* Release it with sim_free(). The image can grow to `room` bytes. */
struct sim *sim_new(size_t room);
void sim_free(void *thing);
/* Start again from this image, with no journal and no trouble. */
void sim_load(struct sim *sim, const uint8_t *bytes, size_t size);
/* Let n operations succeed, and the next fail. */
void sim_arm(struct sim *sim, enum sim_trouble trouble, long n);
/* End the trouble, and say whether it struck. */
bool sim_disarm(struct sim *sim);
/* Drop, reorder and tear the writes that were not synced. */
void sim_reboot(struct sim *sim);

struct afs_device sim_device(struct sim_store *store);
/* Open it with its journal. */
int sim_open(struct sim *sim, uint32_t flags, afs_t **fs);

#endif
