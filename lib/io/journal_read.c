/* Reading a journal of any version, and judging whether it fits an image. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "io/journal.h"
#include "io/journal_layout.h"

enum { V1_DESCRIPTOR_SIZE = 22 };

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

static bool is_kind(uint32_t kind)
{
    return kind >= KIND_CHANGE && kind <= KIND_BARE_GROWTH;
}

/*
 * 1 with a record; 0 at the end, or at one that no flush would write. Growth
 * reads as a change from zeros.
 */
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
        !is_kind(reader->kind)) {
        reader->end = 0;
        return 0;
    }
    reader->offset = first * AFSI_BLOCK;
    reader->size = (size_t)count * AFSI_BLOCK;
    if (reader->kind == KIND_CHANGE)
        rc = take(reader, reader->bytes, 2 * reader->size);
    if (reader->kind == KIND_GROWTH) {
        memset(reader->bytes, 0, reader->size);
        rc = take(reader, reader->bytes + reader->size, reader->size);
    }
    return rc < 0 ? rc : 1;
}

/* How the image compares with what the journal says of it. */
struct comparison {
    bool touched;   /* some byte is not its old self */
    bool unwritten; /* some byte is not its new self */
    bool strange;   /* some byte is neither, or a witness has changed */
    bool
        foreign_tail; /* past the old end is data that no record accounts for */
    uint64_t tail_at; /* how far that has been searched */
    struct afsi_checksum witness;
};

/* Past the old end, the flush left only zeros between its records. */
static int search_tail(struct reader *reader, struct afsi_device *image,
                       uint64_t end, struct comparison *seen)
{
    end = MIN(end, image->size);
    while (seen->tail_at < end && !seen->foreign_tail) {
        const size_t step = (size_t)MIN(end - seen->tail_at, AFSI_RUN_BYTES);
        const int rc =
            afsi_device_read(image, seen->tail_at, reader->image, step);

        if (rc < 0)
            return rc;
        seen->foreign_tail = !all_zero(reader->image, step);
        seen->tail_at += step;
    }
    return AFS_OK;
}

static void compare_bytes(const struct reader *reader, struct comparison *seen)
{
    const uint8_t *before = reader->bytes;
    const uint8_t *after = reader->bytes + reader->size;

    for (size_t i = 0; i < reader->size; i++) {
        const bool is_old = reader->image[i] == before[i];
        const bool is_new = reader->image[i] == after[i];

        seen->touched |= !is_old;
        seen->unwritten |= !is_new;
        seen->strange |= !is_old && !is_new;
    }
}

static int compare_record(struct reader *reader, struct afsi_device *image,
                          struct comparison *seen)
{
    int rc = search_tail(reader, image, reader->offset, seen);

    seen->tail_at = MAX(seen->tail_at, reader->offset + reader->size);
    if (rc < 0 || reader->kind == KIND_BARE_GROWTH)
        return rc;
    if (reader->offset >= image->size) {
        seen->strange |= reader->kind != KIND_GROWTH;
        return AFS_OK;
    }
    rc = afsi_device_read(image, reader->offset, reader->image, reader->size);
    if (rc == AFS_OK && reader->kind == KIND_WITNESS)
        afsi_checksum_add(&seen->witness, reader->image, reader->size);
    else if (rc == AFS_OK)
        compare_bytes(reader, seen);
    return rc;
}

/* 1 if the body is whole, 0 if not, or an error. */
static int compare_body(struct reader *reader, struct afsi_device *image,
                        struct comparison *seen)
{
    const uint8_t *header = reader->header;
    int rc;

    while ((rc = next_record(reader)) > 0) {
        rc = compare_record(reader, image, seen);
        if (rc < 0)
            break;
    }
    if (rc == AFS_OK)
        rc = search_tail(reader, image, image->size, seen);
    if (rc < 0)
        return rc;
    seen->strange |=
        get_le64(header + HEAD_WITNESS) != afsi_checksum_value(&seen->witness);
    return reader->at == reader->end && get_le64(header + HEAD_BODY_SUM) ==
                                            afsi_checksum_value(&reader->sum);
}

static void get_descriptor(struct afsi_descriptor *to, const uint8_t *bytes,
                           uint32_t size)
{
    to->present = true;
    to->size = MIN(size, (uint32_t)sizeof to->raw);
    memcpy(to->raw, bytes, to->size);
}

static void get_facts(const uint8_t *header, struct afsi_journal_facts *facts)
{
    const uint32_t flags = get_le32(header + HEAD_FLAGS);
    struct afsi_descriptor_change *change = &facts->descriptor;

    facts->old_size = get_le64(header + HEAD_OLD_SIZE);
    facts->new_size = get_le64(header + HEAD_NEW_SIZE);
    facts->new_image = flags & FLAG_NEW_IMAGE;
    facts->kept = flags & FLAG_KEPT;
    facts->image_checksum = get_le64(header + HEAD_IMAGE_SUM);
    change->wanted = flags & FLAG_CHANGES_DESCRIPTOR;
    if (flags & FLAG_LONG_DESCRIPTOR_NAME)
        change->name = AFSI_DESCRIPTOR_LONG;
    get_descriptor(&change->after, header + HEAD_NEW_DSC + 1,
                   header[HEAD_NEW_DSC]);
    if (!(flags & FLAG_HAD_DESCRIPTOR))
        return;
    if (get_le32(header + HEAD_VERSION) == 1)
        get_descriptor(&change->before, header + HEAD_V1_DSC,
                       V1_DESCRIPTOR_SIZE);
    else
        get_descriptor(&change->before, header + HEAD_OLD_DSC + 1,
                       header[HEAD_OLD_DSC]);
}

/* The work that follows a commit is done only to the image that it left. */
static int judge_commit(const struct comparison *seen, uint64_t size,
                        const struct afsi_journal_facts *facts)
{
    const bool right_size = size == facts->new_size ||
                            (size == facts->old_size &&
                             size > facts->new_size && !facts->new_image);

    return right_size && !seen->strange && !seen->unwritten
               ? AFSI_JOURNAL_COMMITTED
               : AFSI_JOURNAL_VOID;
}

static int judge_rollback(const struct comparison *seen, uint64_t size,
                          struct afsi_journal_facts *facts)
{
    const bool we_grew =
        size > facts->old_size && facts->new_size > facts->old_size;

    if (!seen->touched && !we_grew) {
        facts->old_size = size;
        return AFSI_JOURNAL_UNUSED;
    }
    if (seen->strange || size < facts->old_size ||
        (we_grew && (seen->foreign_tail || size > facts->new_size)))
        return AFSI_JOURNAL_STALE;
    /* Any other growth is another program's, and stays. */
    if (!we_grew)
        facts->old_size = size;
    return AFSI_JOURNAL_HOT;
}

static int judge(struct reader *reader, struct afsi_device *image,
                 struct afsi_journal_facts *facts)
{
    const uint8_t *header = reader->header;
    const uint32_t version = get_le32(header + HEAD_VERSION);
    struct comparison seen = {0};
    int rc;

    if (memcmp(header + HEAD_MAGIC, JOURNAL_MAGIC, MAGIC_SIZE) != 0 ||
        get_le64(header + HEAD_SUM) != header_sum(header))
        return AFSI_JOURNAL_VOID;
    if (version < 1 || version > JOURNAL_VERSION)
        return AFSI_JOURNAL_FOREIGN;
    get_facts(header, facts);
    seen.tail_at = facts->new_image ? image->size : facts->old_size;
    rc = compare_body(reader, image, &seen);
    if (rc <= 0)
        return rc < 0 ? rc : AFSI_JOURNAL_VOID;
    /* Version 1 grew the image first, and witnessed all that it put there. */
    if (version == 1)
        facts->new_size =
            seen.strange || seen.foreign_tail ? facts->old_size : image->size;
    else if (facts->new_image || header[HEAD_COMMITTED])
        return judge_commit(&seen, image->size, facts);
    return judge_rollback(&seen, image->size, facts);
}

int afsi_journal_examine(struct afsi_device *journal, struct afsi_device *image,
                         struct afsi_journal_facts *facts)
{
    struct reader *reader;
    int rc = open_reader(journal, &reader);

    *facts = (struct afsi_journal_facts){0};
    if (rc == AFS_OK)
        rc = judge(reader, image, facts);
    free(reader);
    return rc;
}

/* The header is written last, so an unfinished journal starts with zeros. */
int afsi_journal_resembles(struct afsi_device *file)
{
    uint8_t start[AFSI_BLOCK + RECORD_SIZE];
    const int rc = afsi_device_read(file, 0, start, sizeof start);

    if (rc < 0)
        return rc;
    return file->size == 0 || memcmp(start, JOURNAL_MAGIC, MAGIC_SIZE) == 0 ||
           (all_zero(start, AFSI_BLOCK) &&
            is_kind(get_le32(start + AFSI_BLOCK + RECORD_KIND)));
}

int afsi_journal_replay(struct afsi_device *journal, uint64_t end,
                        afsi_restore_fn restore, void *context)
{
    struct reader *reader;
    int rc = open_reader(journal, &reader);

    while (rc >= 0 && (rc = next_record(reader)) > 0)
        if (reader->kind == KIND_CHANGE && reader->offset < end)
            rc = restore(context, reader->offset, reader->bytes,
                         (size_t)MIN(reader->size, end - reader->offset));
    free(reader);
    return rc;
}
