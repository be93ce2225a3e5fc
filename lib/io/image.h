/* A store's inside: its device, its companion files, and its transactions. */
#ifndef AFSI_IMAGE_H
#define AFSI_IMAGE_H

#include "io/buffer.h"
#include "io/device.h"
#include "io/store.h"

struct afsi_descriptor {
    bool present;
    uint8_t raw[AFSI_DESCRIPTOR_SIZE];
};

/* What a transaction changes besides blocks. */
struct afsi_pending {
    uint64_t size;
    struct afsi_descriptor descriptor; /* present if it is to be written */
    bool drop_journal;                 /* repair has given up on a misfit */
};

struct afsi_savepoint {
    struct afsi_mark outer;
    struct afsi_pending pending;
};

/* Host files. All are NULL for memory and callbacks. */
struct afsi_files {
    char *image;
    char *journal;
    char *descriptor;
    char *draft;                  /* a new image's name until its first flush */
    struct afsi_device *replaced; /* locked until the draft takes its place */
};

/* All zeros, then one of the attach functions, then afsi_store_recover(). */
struct afsi_store {
    struct afsi_device *device;
    struct afsi_device *journal; /* for a file, only while it exists */
    struct afsi_files files;
    struct afsi_buffer buffer;
    struct afsi_pending pending;
    struct afsi_flush *unsettled; /* a failed flush, yet to be undone */
    enum afs_track_order order;
    bool order_stated;
    bool writable;
    bool no_journal_file;
    bool recovered;      /* opening undid a flush */
    const char *misfit;  /* why a journal was not replayed */
    const char *warning; /* what went wrong after a flush had committed */
};

/* files.c */
int afsi_store_attach_file(struct afsi_store *store, const char *name,
                           uint32_t open_flags);
int afsi_store_attach_draft(struct afsi_store *store, const char *name,
                            uint32_t create_flags);
int afsi_files_publish(struct afsi_store *store);
/* Set store->journal if there is such a file, or make one. */
int afsi_files_open_journal(struct afsi_store *store, bool create);
int afsi_files_read_descriptor(struct afsi_store *store,
                               struct afsi_descriptor *descriptor);
int afsi_files_write_descriptor(struct afsi_store *store,
                                const struct afsi_descriptor *descriptor);
void afsi_files_close(struct afsi_files *files);

/* store.c */
void afsi_store_save(struct afsi_store *store, struct afsi_savepoint *point);
void afsi_store_keep(struct afsi_store *store,
                     const struct afsi_savepoint *point);
void afsi_store_undo(struct afsi_store *store,
                     const struct afsi_savepoint *point);
/* Drop all that is buffered. */
void afsi_store_reset(struct afsi_store *store);
bool afsi_store_is_dirty(const struct afsi_store *store);
/* Why a journal stands in the way of writing, or NULL. */
const char *afsi_store_misfit(const struct afsi_store *store);
void afsi_store_close(struct afsi_store *store);

/* flush.c */
int afsi_store_flush(struct afsi_store *store);
/* Start afresh from the device, and undo any flush that was cut short. */
int afsi_store_recover(struct afsi_store *store);

#endif
