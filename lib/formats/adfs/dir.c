/* Reading a directory, which has the mark "Hugo" at each end. */
#include "formats/adfs/dir.h"

const struct afsi_names afsi_adfs_names = ADFS_NAME_RULES;

static const uint8_t hugo[] = {'H', 'u', 'g', 'o'};

int afsi_adfs_dir_read(struct afsi_store *store, uint64_t sector,
                       uint8_t raw[DIR_SIZE])
{
    int rc = afsi_store_read(store, sector * SECTOR, raw, DIR_SIZE);

    if (rc == AFS_OK && (memcmp(raw + 1, hugo, sizeof hugo) != 0 ||
                         memcmp(raw, raw + DIR_TAIL, 1 + sizeof hugo) != 0))
        return afsi_fail(AFS_ERR_BROKEN_DIR,
                         "broken ADFS directory at sector %" PRIu64, sector);
    return rc;
}

void afsi_adfs_dir_blank_root(uint8_t raw[DIR_SIZE])
{
    memset(raw, 0, DIR_SIZE);
    memcpy(raw + DIR_SEQUENCE + 1, hugo, sizeof hugo);
    memcpy(raw + DIR_TAIL + 1, hugo, sizeof hugo);
    raw[DIR_NAME] = raw[DIR_TITLE] = '$';
    raw[DIR_NAME + 1] = raw[DIR_TITLE + 1] = '\r';
    put_le24(raw + DIR_PARENT, ROOT_SECTOR);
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
    static const uint16_t attributes[] = {
        AFS_ACCESS_OWNER_READ,    AFS_ACCESS_OWNER_WRITE,
        AFS_ACCESS_LOCKED,        AFS_ACCESS_DIRECTORY,
        AFS_ACCESS_OWNER_EXECUTE, AFS_ACCESS_PUBLIC_READ,
        AFS_ACCESS_PUBLIC_WRITE,  AFS_ACCESS_PUBLIC_EXECUTE};
    const uint32_t at = DIR_ENTRIES + index * ENTRY_SIZE;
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
    for (size_t i = 0; i < COUNT_OF(attributes); i++)
        if (entry[ENTRY_NAME + i] & 0x80)
            node->meta.access |= attributes[i];
    if (afsi_is_dir(node))
        node->length = DIR_SIZE;
    return true;
}
