/* Writing a journal: its records in ascending order, and then its header. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "io/journal.h"
#include "io/journal_layout.h"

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
    return rc == AFS_OK ? rc : afsi_prefix_error(rc, "journal");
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

/* Whether so many more bytes would leave room for the records still to come. */
static bool has_room(const struct afsi_journal_writer *writer, size_t size)
{
    const uint64_t used = AFSI_BLOCK + writer->written + writer->queued;

    return writer->device->resizable || used + size <= writer->device->size / 2;
}

int afsi_journal_growth(struct afsi_journal_writer *writer, uint64_t first,
                        uint32_t count, const uint8_t *bytes)
{
    const size_t size = (size_t)count * AFSI_BLOCK;
    int rc;

    if (!has_room(writer, size))
        return append_record(writer, KIND_BARE_GROWTH, first, count);
    rc = append_record(writer, KIND_GROWTH, first, count);
    return rc < 0 ? rc : append(writer, bytes, size);
}

static uint32_t flags_of(const struct afsi_journal_facts *facts)
{
    const struct afsi_descriptor_change *change = &facts->descriptor;

    return (change->wanted ? FLAG_CHANGES_DESCRIPTOR : 0U) |
           (change->before.present ? FLAG_HAD_DESCRIPTOR : 0U) |
           (change->name == AFSI_DESCRIPTOR_LONG ? FLAG_LONG_DESCRIPTOR_NAME
                                                 : 0U) |
           (facts->new_image ? FLAG_NEW_IMAGE : 0U) |
           (facts->kept ? FLAG_KEPT : 0U);
}

static void put_descriptor(uint8_t *to, const struct afsi_descriptor *from)
{
    to[0] = (uint8_t)from->size;
    memcpy(to + 1, from->raw, sizeof from->raw);
}

int afsi_journal_mark(struct afsi_journal_writer *writer, bool committed)
{
    int rc;

    writer->header[HEAD_COMMITTED] = committed;
    rc = afsi_device_write(writer->device, 0, writer->header, AFSI_BLOCK);
    return rc < 0 ? rc : afsi_device_sync(writer->device);
}

int afsi_journal_finish(struct afsi_journal_writer *writer,
                        const struct afsi_journal_facts *facts)
{
    static const uint8_t magic[] = JOURNAL_MAGIC;
    uint8_t *header = writer->header;
    int rc;

    memcpy(header + HEAD_MAGIC, magic, MAGIC_SIZE);
    put_le32(header + HEAD_VERSION, JOURNAL_VERSION);
    put_le32(header + HEAD_FLAGS, flags_of(facts));
    put_le64(header + HEAD_OLD_SIZE, facts->old_size);
    put_le64(header + HEAD_NEW_SIZE, facts->new_size);
    put_le64(header + HEAD_IMAGE_SUM, facts->image_checksum);
    put_le64(header + HEAD_LENGTH, writer->written + writer->queued);
    put_le64(header + HEAD_BODY_SUM, afsi_checksum_value(&writer->body));
    put_le64(header + HEAD_WITNESS, afsi_checksum_value(&writer->witness));
    put_descriptor(header + HEAD_OLD_DSC, &facts->descriptor.before);
    put_descriptor(header + HEAD_NEW_DSC, &facts->descriptor.after);
    put_le64(header + HEAD_SUM, header_sum(header));

    while (writer->queued % AFSI_BLOCK)
        writer->queue[writer->queued++] = 0;
    rc = drain(writer);
    return rc < 0 ? rc : afsi_journal_mark(writer, false);
}
