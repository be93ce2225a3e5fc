/* Converting between the bytes of a directory entry and its fields. */
#include "formats/acorn/dir.h"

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

void afsi_entry_decode(const uint8_t *entry, struct afsi_node *node)
{
    *node = (struct afsi_node){
        .id = get_le24(entry + ENT_SIN),
        .meta = {.access = entry[ENT_ACCESS],
                 .load = get_le32(entry + ENT_LOAD),
                 .exec = get_le32(entry + ENT_EXEC),
                 .date = afs_date_unpack(get_le16(entry + ENT_DATE))}};
}

void afsi_entry_node(const struct dir *dir, uint32_t slot,
                     struct afsi_node *node)
{
    afsi_entry_decode(dir->raw + slot, node);
    node->parent = dir->object.sin;
    node->slot = slot;
}
