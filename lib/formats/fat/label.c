/* The title: a slot in the root, and a copy in the boot sector. */
#include "formats/fat/label.h"

#include "formats/fat/edit.h"

/* *slot is the root's end if it has no label. */
static int find_label(struct fat *fat, struct fat_dir **root, size_t *slot)
{
    int rc = afsi_fat_dir(fat, ROOT_ID, root);

    for (*slot = 0; rc == AFS_OK && *slot < (*root)->end; ++*slot)
        if (afsi_fat_kind(fat, fat_slot(*root, *slot)) == SLOT_LABEL)
            break;
    return rc;
}

int afsi_fat_read_title(struct fat *fat)
{
    const uint8_t *copy = fat->boot + BPB_LABEL;
    struct fat_dir *root;
    size_t slot;
    int rc = find_label(fat, &root, &slot);

    fat->title[0] = '\0';
    if (rc == AFS_OK && slot < root->end)
        afsi_fat_label_text(fat_slot(root, slot), fat->title);
    else if (fat_has_extended_bpb(fat->boot) &&
             memcmp(copy, NO_LABEL, SHORT_NAME_SIZE) != 0)
        afsi_fat_label_text(copy, fat->title);
    return rc;
}

/* A NULL label removes the root's. */
static int put_in_root(struct fat *fat, const uint8_t *label)
{
    struct fat_dir *root;
    size_t slot;
    int rc = find_label(fat, &root, &slot);

    if (rc == AFS_OK && slot < root->end)
        rc = afsi_fat_erase_entry(fat, root, slot);
    return rc == AFS_OK && label ? afsi_fat_insert(fat, root, label, 1) : rc;
}

int afsi_fat_set_title(struct afsi_volume *vol, const char *title)
{
    struct fat *fat = vol->state;
    uint8_t label[SLOT_SIZE];
    int rc = afsi_fat_new_label(label, title, 0);

    if (rc == AFS_OK)
        rc = put_in_root(fat, *title ? label : NULL);
    if (rc == AFS_OK && fat_has_extended_bpb(fat->boot)) {
        afsi_fat_pad(fat->boot + BPB_LABEL, *title ? title : NO_LABEL);
        rc = afsi_store_write(fat->store, fat->shape.boot + BPB_LABEL,
                              fat->boot + BPB_LABEL, SHORT_NAME_SIZE);
    }
    return rc < 0 ? rc : afsi_fat_read_title(fat);
}

int afsi_fat_restore_label(struct fat *fat)
{
    uint8_t label[SLOT_SIZE];
    struct fat_dir *root;
    size_t slot;
    int rc = afsi_fat_read_title(fat);

    if (rc == AFS_OK)
        rc = find_label(fat, &root, &slot);
    if (rc != AFS_OK || slot < root->end || !*fat->title ||
        afsi_fat_new_label(label, fat->title, 0) < 0)
        return rc;
    rc = afsi_fat_insert(fat, root, label, 1);
    return rc == AFS_ERR_DIR_FULL ? AFS_OK : rc;
}
