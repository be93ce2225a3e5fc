/*
 * The store as the core sees it: attaching it to storage, savepoints, flushing
 * and recovery. A format sees only store.h.
 */
#ifndef AFSI_TRANSACTION_H
#define AFSI_TRANSACTION_H

#include "io/bad.h"
#include "io/buffer.h"
#include "io/descriptor.h"
#include "io/device.h"
#include "io/layout.h"
#include "io/store.h"
#include "io/watch.h"

/* What a transaction changes besides blocks. A savepoint restores it all. */
struct afsi_pending {
    uint64_t size;
    struct afsi_descriptor descriptor;
    bool has_descriptor; /* that one stands in for the file's */
    bool drop_journal;   /* repair has given up on a journal that did not fit */
    bool changed;        /* there is something for a flush to do */
    bool pretends_to_grow; /* a rescue has room, even on a device of fixed size
                            */
};

struct afsi_savepoint {
    struct afsi_mark outer;
    struct afsi_pending pending;
    uint64_t released;
    bool distrust;
};

/* Host files. All are NULL for memory and callbacks. */
struct afsi_files {
    char *image;
    char *journal;
    char *undo;  /* where a flush's journal is kept, if it is */
    char *draft; /* a new image's name until its first flush */
    struct afsi_device *replaced; /* locked until the draft takes its place */
};

/* How the caller asked for a file to be treated. */
struct afsi_file_options {
    bool no_journal;    /* a failed flush is undone from memory */
    bool keep_undo;     /* the last flush can be taken back */
    bool no_lock;       /* the caller vouches that there is no other writer */
    bool delay_commits; /* other handles' flushes wait for this reader */
};

/* All zeros, then one of the attach functions, then afsi_store_recover(). */
struct afsi_store {
    struct afsi_device *device;
    struct afsi_device *journal; /* for a file, only while it exists */
    struct afsi_files files;
    struct afsi_file_options options;
    uint64_t length; /* of the image, as the last commit left it */
    struct afsi_buffer buffer;
    struct afsi_pending pending;
    struct afsi_watch watch;
    struct afsi_flush *unfinished; /* a flush yet to be undone or completed */
    struct afsi_bad_sectors bad;
    struct afsi_layout layout;
    char *name_hint; /* stands in for the file's name */
    bool layout_stated;
    bool order_stated;
    bool writable;
    bool recovered;            /* opening undid a flush */
    const char *stale_journal; /* why a journal was not replayed */
    const char *warning; /* what the user should know about the last flush */
};

/* Whether it is a new image that does not have its name yet, or never will. */
static inline bool afsi_store_is_draft(const struct afsi_store *store)
{
    return store->files.draft ||
           (store->files.image && !store->device->ops->stamp);
}

/* Whether a map file or a failed read has marked any bytes as bad. */
static inline bool afsi_store_has_bad_ranges(const struct afsi_store *store)
{
    return store->bad.listed.count || store->device->unreadable.count;
}

/* raw.c. Offsets and sizes are in the image, whatever its layout. */
int afsi_raw_read(struct afsi_store *store, uint64_t offset, uint8_t *to,
                  size_t size, bool before);
/* The context is the store. The image must be long enough already. */
int afsi_raw_write(void *context, uint64_t offset, const void *data,
                   size_t size);
int afsi_raw_resize(struct afsi_store *store, uint64_t size);
/* Of the whole image, with what is buffered. */
int afsi_raw_checksum(struct afsi_store *store, uint64_t *checksum);
void afsi_store_save(struct afsi_store *store, struct afsi_savepoint *point);
void afsi_store_keep(struct afsi_store *store,
                     const struct afsi_savepoint *point);
void afsi_store_undo(struct afsi_store *store,
                     const struct afsi_savepoint *point);
/* Drop all that is buffered, and take the image to be this long. */
void afsi_store_reset(struct afsi_store *store, uint64_t length);
bool afsi_store_is_dirty(const struct afsi_store *store);
/* Why a journal stands in the way of writing, or NULL. */
const char *afsi_store_stale_journal(const struct afsi_store *store);

/* recover.c */
struct afsi_journal_facts;
/* Start afresh from the device, and deal with any flush that was cut short. */
int afsi_store_recover(struct afsi_store *store);
/* Put back the old state. `blocks` is false if none was overwritten. */
int afsi_store_roll_back(struct afsi_store *store,
                         const struct afsi_journal_facts *facts, bool blocks);
/* Do what remains after a commit: the cut, or a new image's descriptor. */
int afsi_store_roll_forward(struct afsi_store *store,
                            const struct afsi_journal_facts *facts);
/* Delete the journal file, or blank the header on the journal's device. */
int afsi_store_retire_journal(struct afsi_store *store);
/* Sync a change of name that cannot be taken back. A failure is a warning. */
void afsi_store_sync_name(struct afsi_store *store, const char *name);

/* files.c */
int afsi_store_attach_file(struct afsi_store *store, const char *name,
                           const char *journal, uint32_t open_flags);
int afsi_store_attach_draft(struct afsi_store *store, const char *name,
                            uint32_t create_flags);
/* Lock any image that the draft will replace, and free its journal's name. */
int afsi_draft_prepare(struct afsi_store *store);
/* Give the draft the image's name. */
int afsi_draft_publish(struct afsi_store *store);
void afsi_store_close(struct afsi_store *store);

/* flush.c */
int afsi_store_flush(struct afsi_store *store);
/* Undo or complete an earlier flush that met a fault, if there is one. */
int afsi_store_finish_flush(struct afsi_store *store);

/* undo.c */
/* Put back, and commit, what the flush that kept its journal overwrote. */
int afsi_store_take_back(struct afsi_store *store);

#endif
