/* Reading a directory, which has the mark "Hugo" at each end. */
#include "formats/adfs/dir.h"
#include "base/text.h"

const struct afsi_names afsi_adfs_names = ADFS_NAME_RULES;

static const uint8_t hugo[] = {'H', 'u', 'g', 'o'};

const uint16_t afsi_adfs_attributes[8] = {
    AFS_ACCESS_OWNER_READ,   AFS_ACCESS_OWNER_WRITE,   AFS_ACCESS_LOCKED,
    AFS_ACCESS_DIRECTORY,    AFS_ACCESS_OWNER_EXECUTE, AFS_ACCESS_PUBLIC_READ,
    AFS_ACCESS_PUBLIC_WRITE, AFS_ACCESS_PUBLIC_EXECUTE};

void afsi_adfs_put_text(uint8_t *raw, size_t size, const char *text)
{
    const size_t length = strlen(text);

    for (size_t i = 0; i < size; i++)
        raw[i] = i < length ? (uint8_t)text[i] : i == length ? '\r' : 0;
}

void afsi_adfs_dir_blank(uint8_t raw[DIR_SIZE], const char *name,
                         uint32_t parent)
{
    memset(raw, 0, DIR_SIZE);
    memcpy(raw + DIR_SEQUENCE + 1, hugo, sizeof hugo);
    memcpy(raw + DIR_TAIL + 1, hugo, sizeof hugo);
    afsi_adfs_put_text(raw + DIR_NAME, ENTRY_NAME_SIZE, name);
    afsi_adfs_put_text(raw + DIR_TITLE, DIR_TITLE_SIZE, name);
    put_le24(raw + DIR_PARENT, parent);
}

void afsi_adfs_dir_blank_root(uint8_t raw[DIR_SIZE])
{
    afsi_adfs_dir_blank(raw, "$", ROOT_SECTOR);
}

void afsi_adfs_dir_filestore_root(uint8_t raw[DIR_SIZE])
{
    afsi_adfs_dir_blank_root(raw);
    /* The parent is one byte late, and all that follows it two. */
    memmove(raw + DIR_TITLE + 2, raw + DIR_TITLE, DIR_SIZE - DIR_TITLE - 2);
    memset(raw + DIR_PARENT, 0, DIR_TITLE + 2 - DIR_PARENT);
    raw[DIR_PARENT + 1] = ROOT_SECTOR;
}

static bool is_whole(const uint8_t raw[DIR_SIZE])
{
    return memcmp(raw + 1, hugo, sizeof hugo) == 0 &&
           memcmp(raw, raw + DIR_TAIL, 1 + sizeof hugo) == 0;
}

bool afsi_adfs_dir_has_mark(const uint8_t raw[DIR_SIZE])
{
    return memcmp(raw + 1, hugo, sizeof hugo) == 0 ||
           memcmp(raw + DIR_TAIL + 1, hugo, sizeof hugo) == 0;
}

int afsi_adfs_dir_read(struct afsi_store *store, uint64_t sector,
                       uint8_t raw[DIR_SIZE])
{
    uint8_t token[DIR_SIZE];
    int rc = afsi_store_read(store, bytes_in(sector), raw, DIR_SIZE);

    if (rc < 0 || is_whole(raw))
        return rc;
    afsi_adfs_dir_filestore_root(token);
    if (sector != ROOT_SECTOR || memcmp(raw, token, DIR_SIZE) != 0)
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "broken ADFS directory at sector %" PRIu64, sector);
    afsi_adfs_dir_blank_root(raw);
    return AFS_OK;
}

uint32_t afsi_adfs_dir_count(const uint8_t raw[DIR_SIZE])
{
    uint32_t count = 0;

    while (count < DIR_MAX_ENTRIES && raw[entry_offset(count)])
        count++;
    return count;
}

bool afsi_adfs_dir_looks_cut(const uint8_t raw[DIR_SIZE])
{
    const size_t end = entry_offset(afsi_adfs_dir_count(raw));
    const size_t sector = end - end % SECTOR;

    return sector && end - ENTRY_SIZE + ENTRY_START >= sector &&
           end - ENTRY_SIZE < sector && all_zero(raw + sector, SECTOR);
}

void afsi_adfs_text(const uint8_t *raw, size_t size, char *text)
{
    size_t n = 0;

    for (; n < size && (raw[n] & 0x7F) >= ' '; n++)
        text[n] = (char)(raw[n] & 0x7F);
    text[n] = '\0';
}

bool afsi_adfs_dir_entry(const uint8_t raw[DIR_SIZE], uint32_t index,
                         char name[ENTRY_NAME_SIZE + 1], struct afsi_node *node)
{
    const size_t at = entry_offset(index);
    const uint8_t *entry = raw + at;

    if (index >= DIR_MAX_ENTRIES || entry[0] == 0)
        return false;
    afsi_adfs_text(entry + ENTRY_NAME, ENTRY_NAME_SIZE, name);
    if (!*name)
        memcpy(name, " ", 2);
    *node = (struct afsi_node){.id = get_le24(entry + ENTRY_START),
                               .slot = at,
                               .length = get_le32(entry + ENTRY_LENGTH),
                               .meta.load = get_le32(entry + ENTRY_LOAD),
                               .meta.exec = get_le32(entry + ENTRY_EXEC)};
    for (size_t i = 0; i < COUNT_OF(afsi_adfs_attributes); i++)
        if (entry[ENTRY_NAME + i] & 0x80)
            node->meta.access |= afsi_adfs_attributes[i];
    if (afsi_is_dir(node))
        node->length = DIR_SIZE;
    return true;
}

static int fold(char c)
{
    return c >= '`' ? c & 0x5F : c;
}

int afsi_adfs_compare(const char *a, const char *b)
{
    while (*a && fold(*a) == fold(*b)) {
        a++;
        b++;
    }
    return fold(*a) - fold(*b);
}

int afsi_adfs_dir_find(const uint8_t raw[DIR_SIZE], const char *wanted)
{
    char name[ENTRY_NAME_SIZE + 1];
    struct afsi_node node;
    int alike = -1;

    for (uint32_t i = 0; afsi_adfs_dir_entry(raw, i, name, &node); i++) {
        if (afsi_casecmp(name, wanted) == 0)
            return (int)i;
        if (afsi_adfs_compare(name, wanted) == 0)
            alike = (int)i;
    }
    return alike;
}
