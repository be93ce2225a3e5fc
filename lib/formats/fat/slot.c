/* Kinds of slot, and an entry's attributes and dates. */
#include "formats/fat/slot.h"

#include "base/date.h"

/*
 * A slot with one flaw is taken for a damaged entry. With more, it is taken for
 * bytes that never were an entry.
 */
enum { MAX_FLAWS = 1 };

static const struct {
    uint8_t attribute;
    uint16_t access;
} bits[] = {
    {ATTR_READ_ONLY, AFS_ACCESS_LOCKED},    {ATTR_HIDDEN, AFS_ACCESS_HIDDEN},
    {ATTR_SYSTEM, AFS_ACCESS_SYSTEM},       {ATTR_ARCHIVE, AFS_ACCESS_ARCHIVE},
    {ATTR_DIRECTORY, AFS_ACCESS_DIRECTORY},
};

size_t afsi_fat_dots(const uint8_t *slot)
{
    if (memcmp(slot, ".          ", SHORT_NAME_SIZE) == 0)
        return 1;
    return memcmp(slot, "..         ", SHORT_NAME_SIZE) == 0 ? 2 : 0;
}

unsigned afsi_fat_count_flaws(const struct fat *fat, const uint8_t *slot)
{
    const uint32_t cluster = fat_cluster_of(slot);
    unsigned flaws = afsi_fat_is_bad_name(slot);

    flaws += (slot[ENT_ATTRIBUTES] & ATTR_RESERVED) != 0;
    flaws += cluster && !fat_is_cluster(fat, cluster);
    flaws += get_le32(slot + ENT_LENGTH) >
             (uint64_t)fat->shape.end * fat->shape.cluster_size;
    return flaws;
}

/* Something with contents is no label, whatever its attributes say. */
static bool is_label(const uint8_t *slot)
{
    return slot[ENT_ATTRIBUTES] & ATTR_LABEL &&
           !(fat_cluster_of(slot) &&
             (fat_is_directory(slot) || get_le32(slot + ENT_LENGTH)));
}

enum fat_kind afsi_fat_kind(const struct fat *fat, const uint8_t *slot)
{
    if (slot[0] == MARK_END || slot[0] == MARK_DELETED)
        return SLOT_FREE;
    if (slot[ENT_ATTRIBUTES] == ATTR_LONG_NAME)
        return SLOT_LONG_NAME;
    if (afsi_fat_dots(slot))
        return SLOT_DOT;
    if (is_label(slot))
        return SLOT_LABEL;
    return afsi_fat_count_flaws(fat, slot) > MAX_FLAWS ? SLOT_RUBBISH
                                                       : SLOT_ENTRY;
}

struct afsi_meta afsi_fat_get_meta(const uint8_t *slot)
{
    const uint32_t date = get_le16(slot + ENT_DATE);
    const uint32_t time = get_le16(slot + ENT_TIME);
    struct afsi_meta meta = {
        .date = MAKE_DATE(FIRST_YEAR + (date >> 9), date >> 5 & 15, date & 31),
        .time = MAKE_TIME(time >> 11, time >> 5 & 63, (time & 31) * 2)};

    if (!fat_is_directory(slot))
        meta.access = AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE;
    for (size_t i = 0; i < COUNT_OF(bits); i++)
        if (slot[ENT_ATTRIBUTES] & bits[i].attribute)
            meta.access |= bits[i].access;
    return meta;
}

void afsi_fat_put_meta(uint8_t *slot, const struct afsi_meta *meta)
{
    const uint32_t date = MAX(meta->date, MAKE_DATE(FIRST_YEAR, 0, 0));
    const uint32_t time = meta->time;

    slot[ENT_ATTRIBUTES] &= ATTR_RESERVED;
    for (size_t i = 0; i < COUNT_OF(bits); i++)
        if (meta->access & bits[i].access)
            slot[ENT_ATTRIBUTES] |= bits[i].attribute;
    put_le16(slot + ENT_DATE, (DATE_YEAR(date) - FIRST_YEAR) << 9 |
                                  DATE_MONTH(date) << 5 | DATE_DAY(date));
    put_le16(slot + ENT_TIME, TIME_HOUR(time) << 11 | TIME_MINUTE(time) << 5 |
                                  TIME_SECOND(time) / 2);
}

void afsi_fat_new_entry(uint8_t *slot, const struct afsi_meta *meta)
{
    memset(slot, 0, SLOT_SIZE);
    afsi_fat_put_meta(slot, meta);
    put_le16(slot + ENT_CREATED_TIME, get_le16(slot + ENT_TIME));
    put_le16(slot + ENT_CREATED_DATE, get_le16(slot + ENT_DATE));
    put_le16(slot + ENT_READ_DATE, get_le16(slot + ENT_DATE));
}

void afsi_fat_new_dots(uint8_t *slots, const uint8_t *entry, uint32_t parent)
{
    uint8_t *up = slots + SLOT_SIZE;

    memcpy(slots, entry, SLOT_SIZE);
    slots[ENT_ATTRIBUTES] = ATTR_DIRECTORY;
    slots[ENT_CASE] = 0;
    memcpy(up, slots, SLOT_SIZE);
    afsi_fat_pad(slots, ".");
    afsi_fat_pad(up, "..");
    put_le16(up + ENT_CLUSTER, parent);
}

int afsi_fat_new_label(uint8_t *slot, const char *title, uint32_t date)
{
    const size_t length = strlen(title);

    afsi_fat_new_entry(slot, &(struct afsi_meta){.date = date});
    slot[ENT_ATTRIBUTES] = ATTR_LABEL;
    if (length > SHORT_NAME_SIZE)
        return afsi_fail(AFS_ERR_DISC_NAME,
                         "a FAT label has at most %d characters",
                         SHORT_NAME_SIZE);
    if (length && (title[0] == ' ' || title[length - 1] == ' '))
        return afsi_fail(AFS_ERR_DISC_NAME,
                         "a FAT label cannot start or end with a space");
    for (const char *p = title; *p; p++)
        if (*p < ' ' || *p > '~' || strchr(FAT_FORBIDDEN "./\\", *p))
            return afsi_fail(AFS_ERR_DISC_NAME,
                             "a FAT label must be printable ASCII, with none "
                             "of %s./\\",
                             FAT_FORBIDDEN);
    afsi_fat_pad(slot, title);
    return AFS_OK;
}
