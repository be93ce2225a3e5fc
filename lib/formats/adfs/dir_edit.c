/* Changing a directory. ADFS needs its entries packed together, and sorted. */
#include "formats/adfs/dir_edit.h"

void afsi_adfs_entry_set_name(uint8_t *entry, const char *name)
{
    const size_t length = strlen(name);

    for (size_t i = 0; i < ENTRY_NAME_SIZE; i++)
        entry[i] = (uint8_t)((entry[i] & 0x80) | (i < length ? name[i] : '\r'));
}

void afsi_adfs_entry_set_meta(uint8_t *entry, const struct afsi_meta *meta)
{
    for (size_t i = 0; i < COUNT_OF(afsi_adfs_attributes); i++)
        entry[i] =
            (uint8_t)((entry[i] & 0x7F) |
                      (meta->access & afsi_adfs_attributes[i] ? 0x80 : 0));
    put_le32(entry + ENTRY_LOAD, meta->load);
    put_le32(entry + ENTRY_EXEC, meta->exec);
}

void afsi_adfs_entry_set_place(uint8_t *entry, uint32_t start, uint64_t length)
{
    put_le24(entry + ENTRY_START, start);
    put_le32(entry + ENTRY_LENGTH, (uint32_t)length);
}

static bool comes_before(const uint8_t *a, const uint8_t *b)
{
    char names[2][ENTRY_NAME_SIZE + 1];

    afsi_adfs_text(a, ENTRY_NAME_SIZE, names[0]);
    afsi_adfs_text(b, ENTRY_NAME_SIZE, names[1]);
    return afsi_adfs_compare(names[0], names[1]) < 0;
}

int afsi_adfs_dir_insert(uint8_t raw[DIR_SIZE], const uint8_t *entry)
{
    const uint32_t count = afsi_adfs_dir_count(raw);
    uint8_t *place = raw + entry_offset(count);
    char name[ENTRY_NAME_SIZE + 1];

    afsi_adfs_text(entry, ENTRY_NAME_SIZE, name);
    if (afsi_adfs_dir_find(raw, name) >= 0)
        return afsi_fail(AFS_ERR_EXISTS,
                         "ADFS would take this name for another that is there, "
                         "since it does not tell { | } from [ \\ ]");
    if (count == DIR_MAX_ENTRIES)
        return afsi_fail(AFS_ERR_DIR_FULL,
                         "an ADFS directory holds at most %d entries",
                         DIR_MAX_ENTRIES);
    place[ENTRY_SIZE] = 0;
    for (; place > raw + DIR_ENTRIES && comes_before(entry, place - ENTRY_SIZE);
         place -= ENTRY_SIZE)
        memcpy(place, place - ENTRY_SIZE, ENTRY_SIZE);
    memcpy(place, entry, ENTRY_SIZE);
    place[ENTRY_SEQUENCE] = raw[DIR_SEQUENCE];
    return AFS_OK;
}

void afsi_adfs_dir_delete(uint8_t raw[DIR_SIZE], size_t offset)
{
    const size_t last = entry_offset(afsi_adfs_dir_count(raw) - 1);

    memmove(raw + offset, raw + offset + ENTRY_SIZE, last - offset);
    memset(raw + last, 0, ENTRY_SIZE);
}

void afsi_adfs_dir_new_name(const uint8_t raw[DIR_SIZE], const char *wanted,
                            char name[ENTRY_NAME_SIZE + 1])
{
    uint32_t attempt = 0;

    do
        afsi_name_fit(&afsi_adfs_names, wanted, attempt++, name);
    while (afsi_adfs_dir_find(raw, name) >= 0);
}

/* The count is in binary-coded decimal, and goes from 99 back to 0. */
static uint8_t next_sequence(uint8_t sequence)
{
    const unsigned next = ((sequence >> 4U) * 10U + (sequence & 15U) + 1) % 100;

    return (uint8_t)(next / 10 << 4 | next % 10);
}

int afsi_adfs_dir_write(struct afsi_store *store, uint64_t sector,
                        uint8_t raw[DIR_SIZE])
{
    raw[DIR_SEQUENCE] = raw[DIR_TAIL] = next_sequence(raw[DIR_SEQUENCE]);
    raw[DIR_CHECK] = 0;
    return afsi_store_update(store, bytes_in(sector), raw, DIR_SIZE);
}

int afsi_adfs_dir_rehome(struct afsi_store *store, uint64_t sector,
                         const char *name, uint64_t parent)
{
    uint8_t raw[DIR_SIZE];
    int rc = afsi_adfs_dir_read(store, sector, raw);

    if (rc < 0)
        return rc;
    afsi_adfs_put_text(raw + DIR_NAME, ENTRY_NAME_SIZE, name);
    put_le24(raw + DIR_PARENT, (uint32_t)parent);
    return afsi_adfs_dir_write(store, sector, raw);
}
