/* One directory entry, and the names in it. */
#include "formats/acorn/disc.h"

enum { TOP_BIT = 0x80 };

void afsi_name_pad(uint8_t padded[NAME_SIZE], const char *name)
{
    for (size_t i = 0; i < NAME_SIZE; i++)
        padded[i] = *name ? (uint8_t)*name++ : ' ';
}

/* Some tools pad with zeros. A C string cannot hold one, but can its twin. */
void afsi_name_unpad(const uint8_t padded[NAME_SIZE], char name[NAME_SIZE + 1])
{
    size_t length = NAME_SIZE;

    while (length > 1 && (padded[length - 1] == ' ' || padded[length - 1] == 0))
        length--;
    for (size_t i = 0; i < length; i++)
        name[i] = (char)(padded[i] ? padded[i] : TOP_BIT);
    name[length] = '\0';
}

static int fold(uint8_t c)
{
    return c >= 'a' && c <= 'z' ? c - ('a' - 'A') : c & ~TOP_BIT;
}

int afsi_name_order(const uint8_t *a, const uint8_t *b)
{
    for (size_t i = 0; i < NAME_SIZE; i++)
        if (a[i] != b[i] && fold(a[i]) != fold(b[i]))
            return fold(a[i]) - fold(b[i]);
    return 0;
}

/* Whether some name that may be typed compares equal to it. */
bool afsi_name_can_be_opened(const uint8_t padded[NAME_SIZE])
{
    size_t length = NAME_SIZE;

    while (length > 1 && fold(padded[length - 1]) == ' ')
        length--;
    for (size_t i = 0; i < length; i++) {
        int c = fold(padded[i]);

        if (c <= ' ' || c > '~' || c == '.' || (c >= 'a' && c <= 'z') ||
            strchr(afsi_acorn_format.names.forbidden, c))
            return false;
    }
    return true;
}

void afsi_entry_set_meta(uint8_t *entry, const struct afsi_meta *meta)
{
    put_le32(entry + ENT_LOAD, meta->load);
    put_le32(entry + ENT_EXEC, meta->exec);
    entry[ENT_ACCESS] = (uint8_t)meta->access;
    put_le16(entry + ENT_DATE, afs_date_pack(meta->date));
}

void afsi_entry_build(uint8_t entry[ENT_SIZE], const char *name,
                      const struct afsi_meta *meta, uint32_t sin)
{
    put_le16(entry + ENT_NEXT, 0);
    afsi_name_pad(entry + ENT_NAME, name);
    afsi_entry_set_meta(entry, meta);
    put_le24(entry + ENT_SIN, sin);
}

void afsi_entry_node(const struct dir *dir, uint32_t slot,
                     struct afsi_node *node)
{
    const uint8_t *entry = dir->raw + slot;

    *node = (struct afsi_node){
        .id = get_le24(entry + ENT_SIN),
        .parent = dir->object.sin,
        .slot = slot,
        .meta = {.access = entry[ENT_ACCESS],
                 .load = get_le32(entry + ENT_LOAD),
                 .exec = get_le32(entry + ENT_EXEC),
                 .date = afs_date_unpack(get_le16(entry + ENT_DATE))}};
}
