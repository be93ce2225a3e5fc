#include "io/journal.h"

#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"

/* The header, one block. Integers are little-endian. */
enum {                       /* bytes  meaning */
       HEAD_MAGIC = 0,       /*  8 */
       HEAD_VERSION = 8,     /*  4 */
       HEAD_FLAGS = 12,      /*  4 */
       HEAD_OLD_SIZE = 16,   /*  8   the image's length before the flush */
       HEAD_LENGTH = 24,     /*  8   of the body, which starts in block 1 */
       HEAD_BODY_SUM = 32,   /*  8 */
       HEAD_WITNESS = 40,    /*  8   checksum of all the witnessed blocks */
       HEAD_DESCRIPTOR = 48, /* 22   the old .dsc */
       HEAD_SUMMED = 224,
       HEAD_SUM =
           248 /*  8   of the first HEAD_SUMMED bytes, in every version */
};

/* A record. A change is followed by its old blocks, then its new ones. */
enum { RECORD_FIRST = 0, RECORD_COUNT = 8, RECORD_KIND = 12, RECORD_SIZE = 32 };

enum { JOURNAL_VERSION = 1 };
enum { FLAG_CHANGES_DESCRIPTOR = 1, FLAG_HAD_DESCRIPTOR = 2 };
enum { KIND_CHANGE = 1, KIND_WITNESS = 2 };

static const uint8_t magic[8] = {'A', 'F', 'S', 'J', 'R', 'N', 'L', 0x1A};

static uint64_t header_sum(const uint8_t *header)
{
    struct afsi_checksum sum = {{0}};

    afsi_checksum_add(&sum, header, HEAD_SUMMED);
    return afsi_checksum_value(&sum);
}

/* Write the whole blocks in the queue. */
static int drain(struct afsi_journal_writer *writer)
{
    size_t size = writer->queued / AFSI_BLOCK * AFSI_BLOCK;
    int rc;

    if (!size)
        return AFS_OK;
    rc = afsi_device_write(writer->device, AFSI_BLOCK + writer->written,
                           writer->queue, size);
    writer->written += size;
    writer->queued -= size;
    memmove(writer->queue, writer->queue + size, writer->queued);
    return rc == AFS_OK ? rc : afsi_blame(rc, "journal");
}

static int append(struct afsi_journal_writer *writer, const uint8_t *bytes,
                  size_t size)
{
    /* The extra block is for the padding at the end. */
    int rc = afsi_reserve(&writer->queue, &writer->capacity,
                          writer->queued + size + AFSI_BLOCK, 1);

    if (rc < 0)
        return rc;
    afsi_checksum_add(&writer->body, bytes, size);
    memcpy(writer->queue + writer->queued, bytes, size);
    writer->queued += size;
    return writer->queued >= AFSI_RUN_BYTES ? drain(writer) : AFS_OK;
}

static int append_record(struct afsi_journal_writer *writer, uint32_t kind,
                         uint64_t first, uint32_t count)
{
    uint8_t record[RECORD_SIZE] = {0};

    put_le64(record + RECORD_FIRST, first);
    put_le32(record + RECORD_COUNT, count);
    put_le32(record + RECORD_KIND, kind);
    return append(writer, record, sizeof record);
}

int afsi_journal_change(struct afsi_journal_writer *writer, uint64_t first,
                        uint32_t count, const uint8_t *before,
                        const uint8_t *after)
{
    size_t size = (size_t)count * AFSI_BLOCK;
    int rc = append_record(writer, KIND_CHANGE, first, count);

    if (rc == AFS_OK)
        rc = append(writer, before, size);
    return rc < 0 ? rc : append(writer, after, size);
}

int afsi_journal_witness(struct afsi_journal_writer *writer, uint64_t first,
                         uint32_t count, const uint8_t *bytes)
{
    afsi_checksum_add(&writer->witness, bytes, (size_t)count * AFSI_BLOCK);
    return append_record(writer, KIND_WITNESS, first, count);
}

int afsi_journal_finish(struct afsi_journal_writer *writer,
                        const struct afsi_journal_facts *facts)
{
    uint8_t *header = writer->header;
    int rc;

    memcpy(header + HEAD_MAGIC, magic, sizeof magic);
    put_le32(header + HEAD_VERSION, JOURNAL_VERSION);
    put_le32(header + HEAD_FLAGS,
             (facts->changes_descriptor ? FLAG_CHANGES_DESCRIPTOR : 0U) |
                 (facts->old_descriptor.present ? FLAG_HAD_DESCRIPTOR : 0U));
    put_le64(header + HEAD_OLD_SIZE, facts->old_size);
    put_le64(header + HEAD_LENGTH, writer->written + writer->queued);
    put_le64(header + HEAD_BODY_SUM, afsi_checksum_value(&writer->body));
    put_le64(header + HEAD_WITNESS, afsi_checksum_value(&writer->witness));
    memcpy(header + HEAD_DESCRIPTOR, facts->old_descriptor.raw,
           AFSI_DESCRIPTOR_SIZE);
    put_le64(header + HEAD_SUM, header_sum(header));

    while (writer->queued % AFSI_BLOCK)
        writer->queue[writer->queued++] = 0;
    rc = drain(writer);
    return rc < 0 ? rc
                  : afsi_device_write(writer->device, 0, header, AFSI_BLOCK);
}

struct reader {
    struct afsi_device *journal;
    uint8_t header[AFSI_BLOCK];
    uint64_t at;
    uint64_t end;
    struct afsi_checksum sum;
    /* The present record. */
    uint32_t kind;
    uint64_t offset;
    size_t size;
    uint8_t bytes[2 * AFSI_RUN_BYTES];
    uint8_t image[AFSI_RUN_BYTES];
};

static int open_reader(struct afsi_device *journal, struct reader **out)
{
    struct reader *reader = afsi_alloc(1, sizeof *reader);
    int rc;

    *out = reader;
    if (!reader)
        return AFS_ERR_NOMEM;
    rc = afsi_device_read(journal, 0, reader->header, AFSI_BLOCK);
    reader->journal = journal;
    reader->at = AFSI_BLOCK;
    reader->end = AFSI_BLOCK + get_le64(reader->header + HEAD_LENGTH);
    return rc;
}

static int take(struct reader *reader, uint8_t *bytes, size_t size)
{
    int rc = afsi_device_read(reader->journal, reader->at, bytes, size);

    if (rc == AFS_OK)
        afsi_checksum_add(&reader->sum, bytes, size);
    reader->at += size;
    return rc;
}

/* 1 with a record; 0 at the end, or at one that no flush would write. */
static int next_record(struct reader *reader)
{
    uint8_t record[RECORD_SIZE];
    uint64_t first;
    uint32_t count;
    int rc;

    if (reader->at >= reader->end || reader->end > reader->journal->size)
        return 0;
    rc = take(reader, record, sizeof record);
    if (rc < 0)
        return rc;
    first = get_le64(record + RECORD_FIRST);
    count = get_le32(record + RECORD_COUNT);
    reader->kind = get_le32(record + RECORD_KIND);
    /* Records ascend, so they cannot have us read the image many times. */
    if (count == 0 || count > AFSI_RUN_BLOCKS ||
        first > INT64_MAX / AFSI_BLOCK ||
        first * AFSI_BLOCK < reader->offset + reader->size ||
        (reader->kind != KIND_CHANGE && reader->kind != KIND_WITNESS)) {
        reader->end = 0;
        return 0;
    }
    reader->offset = first * AFSI_BLOCK;
    reader->size = (size_t)count * AFSI_BLOCK;
    if (reader->kind == KIND_CHANGE)
        rc = take(reader, reader->bytes, 2 * reader->size);
    return rc < 0 ? rc : 1;
}

struct comparison {
    bool touched; /* some byte is not its old self */
    bool strange; /* some byte is neither old nor new */
    struct afsi_checksum witness;
};

static int compare_record(struct reader *reader, struct afsi_device *image,
                          struct comparison *result)
{
    const uint8_t *before = reader->bytes;
    const uint8_t *after = reader->bytes + reader->size;
    int rc;

    if (reader->offset >= image->size) {
        result->strange = true;
        return AFS_OK;
    }
    rc = afsi_device_read(image, reader->offset, reader->image, reader->size);
    if (rc < 0)
        return rc;
    if (reader->kind == KIND_WITNESS) {
        afsi_checksum_add(&result->witness, reader->image, reader->size);
        return AFS_OK;
    }
    for (size_t i = 0; i < reader->size; i++) {
        if (reader->image[i] != before[i]) {
            result->touched = true;
            result->strange |= reader->image[i] != after[i];
        }
    }
    return AFS_OK;
}

static int judge(struct reader *reader, struct afsi_device *image)
{
    const uint8_t *header = reader->header;
    struct comparison seen = {0};
    int rc;

    if (memcmp(header + HEAD_MAGIC, magic, sizeof magic) != 0 ||
        get_le64(header + HEAD_SUM) != header_sum(header))
        return AFSI_JOURNAL_VOID;
    if (get_le32(header + HEAD_VERSION) != JOURNAL_VERSION)
        return AFSI_JOURNAL_FOREIGN;
    while ((rc = next_record(reader)) > 0) {
        rc = compare_record(reader, image, &seen);
        if (rc < 0)
            break;
    }
    if (rc < 0)
        return rc;
    if (reader->at != reader->end ||
        get_le64(header + HEAD_BODY_SUM) != afsi_checksum_value(&reader->sum))
        return AFSI_JOURNAL_VOID;
    if (!seen.touched)
        return AFSI_JOURNAL_UNUSED;
    if (seen.strange || image->size < get_le64(header + HEAD_OLD_SIZE) ||
        get_le64(header + HEAD_WITNESS) != afsi_checksum_value(&seen.witness))
        return AFSI_JOURNAL_MISFIT;
    return AFSI_JOURNAL_HOT;
}

int afsi_journal_examine(struct afsi_device *journal, struct afsi_device *image,
                         struct afsi_journal_facts *facts)
{
    struct reader *reader;
    int rc = open_reader(journal, &reader);

    if (rc == AFS_OK) {
        uint32_t flags = get_le32(reader->header + HEAD_FLAGS);

        facts->old_size = get_le64(reader->header + HEAD_OLD_SIZE);
        facts->changes_descriptor = flags & FLAG_CHANGES_DESCRIPTOR;
        facts->old_descriptor.present = flags & FLAG_HAD_DESCRIPTOR;
        memcpy(facts->old_descriptor.raw, reader->header + HEAD_DESCRIPTOR,
               AFSI_DESCRIPTOR_SIZE);
        rc = judge(reader, image);
    }
    free(reader);
    return rc;
}

int afsi_journal_replay(struct afsi_store *store, afsi_restore_fn restore)
{
    const uint64_t size = store->device->size;
    struct reader *reader;
    int rc = open_reader(store->journal, &reader);

    while (rc >= 0 && (rc = next_record(reader)) > 0)
        if (reader->kind == KIND_CHANGE && reader->offset < size)
            rc = restore(store, reader->offset, reader->bytes,
                         (size_t)MIN(reader->size, size - reader->offset));
    free(reader);
    return rc;
}
