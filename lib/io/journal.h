/* Writing and reading the rollback journal. doc/journal.md gives the bytes. */
#ifndef AFSI_JOURNAL_H
#define AFSI_JOURNAL_H

#include "io/buffer.h"
#include "io/checksum.h"
#include "io/descriptor.h"
#include "io/device.h"

/* The most blocks in one record, and so in one transfer. */
enum { AFSI_RUN_BLOCKS = 1024, AFSI_RUN_BYTES = AFSI_RUN_BLOCKS * AFSI_BLOCK };

/* What the header says, besides the checksums. */
struct afsi_journal_facts {
    uint64_t old_size;
    uint64_t new_size;
    uint64_t image_checksum; /* as the flush leaves it, if it is `kept` */
    bool kept;      /* after the commit, so that the flush can be taken back */
    bool new_image; /* the flush renames a whole new image into place */
    struct afsi_descriptor_change descriptor;
};

/* A journal being written. Set `device`, and zero the rest. */
struct afsi_journal_writer {
    struct afsi_device *device;
    uint8_t *queue; /* the body's bytes that are not yet written */
    size_t queued;
    size_t capacity;
    uint64_t written;
    struct afsi_checksum body;
    struct afsi_checksum witness;
    uint8_t header[AFSI_BLOCK];
};

/* Record blocks that will be overwritten. */
int afsi_journal_change(struct afsi_journal_writer *writer, uint64_t first,
                        uint32_t count, const uint8_t *before,
                        const uint8_t *after);

/* Record what blocks must hold for the journal to fit the image. */
int afsi_journal_witness(struct afsi_journal_writer *writer, uint64_t first,
                         uint32_t count, const uint8_t *bytes);

/*
 * Record blocks that will be written past the old end, so that recovery can
 * tell them from another program's before it cuts them off.
 */
int afsi_journal_growth(struct afsi_journal_writer *writer, uint64_t first,
                        uint32_t count, const uint8_t *bytes);

/* Write the rest of the body, and the header, and sync. */
int afsi_journal_finish(struct afsi_journal_writer *writer,
                        const struct afsi_journal_facts *facts);

/* Write the header again, with or without the mark of a commit, and sync. */
int afsi_journal_mark(struct afsi_journal_writer *writer, bool committed);

enum afsi_journal_state {
    AFSI_JOURNAL_VOID,      /* absent, retired, or never finished */
    AFSI_JOURNAL_UNUSED,    /* whole, but the image was not yet touched */
    AFSI_JOURNAL_HOT,       /* whole, and the image needs rolling back */
    AFSI_JOURNAL_COMMITTED, /* the flush happened, but has work left to do */
    AFSI_JOURNAL_STALE,   /* the image is not as the flush could have left it */
    AFSI_JOURNAL_FOREIGN, /* a later version */
};

/*
 * Returns one of enum afsi_journal_state, or an error. It never writes. Where
 * the image must keep the length that it has, the facts give that length.
 */
int afsi_journal_examine(struct afsi_device *journal, struct afsi_device *image,
                         struct afsi_journal_facts *facts);

/* 1 if a file is empty or starts as a journal does, 0 if not, or an error. */
int afsi_journal_resembles(struct afsi_device *file);

/* Receives old contents. */
typedef int (*afsi_restore_fn)(void *context, uint64_t offset, const void *data,
                               size_t size);

/* Pass on the old contents in a whole journal, as far as the offset `end`. */
int afsi_journal_replay(struct afsi_device *journal, uint64_t end,
                        afsi_restore_fn restore, void *context);

#endif
