/*
 * Telling damaged records of Passwords from unusual ones.
 *
 * Records have no checksum, and they run across sectors. One that is in use is
 * garbled if nobody could type its name. A sector with several such names is
 * noise, and a blank one that cuts a record in two was wiped. No record that
 * touches either is believed: noise in its last byte could make it a system
 * user's, and zeros could take its password away.
 */
#include "formats/acorn/upkeep/check_records.h"
#include "formats/acorn/passwords.h"

enum { NOISY_NAMES = 3 };

struct records {
    uint8_t *raw;
    uint32_t size;   /* of the whole records */
    uint32_t length; /* of the file, as far as the server reads it */
};

static bool has_garbled_name(const uint8_t *record)
{
    size_t n = 0;

    while (n < USER_NAME_SIZE && record[n] >= ' ' && record[n] <= '~')
        n++;
    return !n || (n < USER_NAME_SIZE && record[n] && record[n] != '\r');
}

static bool is_garbled(const uint8_t *record)
{
    return record[USER_FLAGS] & USER_IN_USE && has_garbled_name(record);
}

/* These take the offset of a sector. */
static uint32_t first_record(uint32_t sector)
{
    return sector - sector % USER_SIZE;
}

static uint32_t end_of_records(const struct records *records, uint32_t sector)
{
    return MIN(first_record(sector + SECTOR + USER_SIZE - 1), records->size);
}

static bool is_blank(const struct records *records, uint32_t sector)
{
    return all_zero(records->raw + sector,
                    MIN(records->length - sector, SECTOR));
}

static bool is_damaged(const struct records *records, uint32_t sector)
{
    const uint32_t end = end_of_records(records, sector);
    const bool blank = is_blank(records, sector);
    uint32_t names = 0;
    bool in_use = false;

    for (uint32_t at = first_record(sector); at < end; at += USER_SIZE) {
        const uint8_t *record = records->raw + at;

        if (all_zero(record, USER_SIZE))
            continue;
        if (blank && (at < sector ? !has_garbled_name(record)
                                  : record[USER_FLAGS] & USER_IN_USE))
            return true;
        names += has_garbled_name(record);
        in_use |= at >= sector && at + USER_SIZE <= sector + SECTOR &&
                  is_garbled(record);
    }
    return in_use && names >= NOISY_NAMES;
}

static int clear(struct disc *disc, struct afsi_job *job, struct object *file,
                 struct records *records, uint32_t at, uint32_t end)
{
    afsi_lost_bytes(job, AFS_REPORT_PASSWORDS, "$." PASSWORDS, at, end - at,
                    "hold wiped or garbled accounts");
    memset(records->raw + at, 0, end - at);
    return job->repairing
               ? afsi_object_write(disc, file, at, records->raw + at, end - at)
               : AFS_OK;
}

int afsi_records_check(struct disc *disc, struct afsi_job *job,
                       struct object *file)
{
    const uint32_t length = MIN(file->length, UINT16_MAX);
    struct records records = {afsi_alloc(length + 1, 1), first_record(length),
                              length};
    const uint64_t damage = job->damage;
    bool found;
    int rc = records.raw ? afsi_object_read(disc, file, 0, records.raw, length)
                         : AFS_ERR_NOMEM;

    found = rc == AFS_OK && is_blank(&records, 0);
    for (uint32_t at = 0; at < records.size && rc == AFS_OK; at += SECTOR)
        if (is_damaged(&records, at))
            rc = clear(disc, job, file, &records, first_record(at),
                       end_of_records(&records, at));
    for (uint32_t at = 0; at < records.size && rc == AFS_OK; at += USER_SIZE)
        if (is_garbled(records.raw + at))
            rc = clear(disc, job, file, &records, at, at + USER_SIZE);
    free(records.raw);
    return rc < 0 ? rc : found || job->damage != damage;
}
