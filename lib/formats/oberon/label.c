/* Reading and writing the label in sector 0. */
#include "formats/oberon/label.h"

int afsi_oberon_keep_title(struct oberon *o, const char *title)
{
    size_t length = strlen(title);

    if (length > LONGEST_TITLE)
        return afsi_fail(AFS_ERR_DISC_NAME, "a title may have at most %d bytes",
                         LONGEST_TITLE);
    memset(o->title, 0, sizeof o->title);
    memcpy(o->title, title, length);
    return AFS_OK;
}

int afsi_oberon_store_label(struct oberon *o)
{
    uint8_t label[LABEL_SIZE];

    memcpy(label + LABEL_MAGIC, LABEL_TEXT, sizeof LABEL_TEXT - 1);
    put_le64(label + LABEL_SECTORS, o->shape.sectors);
    put_le64(label + LABEL_GUARD, ~o->shape.sectors);
    put_le64(label + LABEL_CHAIN, o->chain);
    memcpy(label + LABEL_TITLE, o->title, sizeof o->title);
    return afsi_store_write(o->store, 0, label, sizeof label);
}

int afsi_oberon_set_title(struct afsi_volume *vol, const char *title)
{
    struct oberon *o = vol->state;
    int rc = o->from_oxfstool ? refuse_oxfstool(o)
             : o->label == LABEL_GOOD
                 ? afsi_oberon_keep_title(o, title)
                 : afsi_fail(AFS_ERR_UNSUPPORTED,
                             "this disc has no label to hold a title");

    return rc < 0 ? rc : afsi_oberon_store_label(o);
}

void afsi_oberon_decode_label(struct oberon *o, const uint8_t *label)
{
    uint64_t sectors = get_le64(label + LABEL_SECTORS);

    memcpy(o->title, label + LABEL_TITLE, LONGEST_TITLE);
    o->label = LABEL_BAD;
    if (sectors != ~get_le64(label + LABEL_GUARD) || sectors < MIN_SECTORS)
        return;
    if (sectors > o->shape.sectors) {
        o->promised_sectors = sectors;
        return;
    }
    o->label = LABEL_GOOD;
    o->shape.sectors = sectors;
    o->shape.has_bitmaps = true;
    o->chain = get_le64(label + LABEL_CHAIN);
}
