/* The rollback journal's format. doc/journal.md gives the bytes. */
#ifndef AFSI_JOURNAL_H
#define AFSI_JOURNAL_H

#include "io/checksum.h"
#include "io/image.h"

/* The most blocks in one record, and so in one transfer. */
enum { AFSI_RUN_BLOCKS = 1024, AFSI_RUN_BYTES = AFSI_RUN_BLOCKS * AFSI_BLOCK };

/* What the header says, besides the checksums. */
struct afsi_journal_facts {
    uint64_t old_size;
    bool changes_descriptor;
    struct afsi_descriptor old_descriptor;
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

/* Write the rest of the body, and the header. It does not sync. */
int afsi_journal_finish(struct afsi_journal_writer *writer,
                        const struct afsi_journal_facts *facts);

enum afsi_journal_state {
    AFSI_JOURNAL_VOID,    /* absent, retired, or never finished */
    AFSI_JOURNAL_UNUSED,  /* whole, but no block was overwritten */
    AFSI_JOURNAL_HOT,     /* whole, and the image needs it */
    AFSI_JOURNAL_MISFIT,  /* the image is not as the flush could have left it */
    AFSI_JOURNAL_FOREIGN, /* a later version */
};

/* Returns one of enum afsi_journal_state, or an error. It never writes. */
int afsi_journal_examine(struct afsi_device *journal, struct afsi_device *image,
                         struct afsi_journal_facts *facts);

/* Receives old contents, which never lie past the end of the device. */
typedef int (*afsi_restore_fn)(struct afsi_store *store, uint64_t offset,
                               const void *data, size_t size);

/* Pass on the old contents in a journal that is whole. */
int afsi_journal_replay(struct afsi_store *store, afsi_restore_fn restore);

#endif
