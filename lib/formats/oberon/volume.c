/* Making a volume, and opening one. */
#include "formats/oberon/volume.h"

#include "formats/oberon/label.h"
#include "formats/oberon/node.h"
#include "formats/oberon/recognise.h"
#include "formats/oberon/space.h"

enum { USUAL_SIZE = 64 << 20 };

static int choose_size(struct afsi_store *store,
                       const struct afs_create_options *options, uint64_t *size)
{
    *size = options->capacity ? options->capacity : afsi_store_size(store);
    if (!*size)
        *size = USUAL_SIZE;
    if (options->cylinders || options->heads || options->sectors_per_track ||
        options->flags & AFS_CREATE_MBR)
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "an Oberon disc has no geometry or partition table");
    if (*size / SECTOR < MIN_SECTORS || *size / SECTOR > MAX_SECTORS)
        return afsi_fail(AFS_ERR_GEOMETRY, "an Oberon disc must have at least "
                                           "32 KiB, and less than 16 TiB");
    *size -= *size % SECTOR;
    return afsi_store_size(store) < *size ? afsi_store_resize(store, *size)
                                          : AFS_OK;
}

static int lay_out(struct oberon *o)
{
    const struct tree root = root_tree(&o->shape);
    int rc = afsi_store_zero(o->store, 0, SECTOR);

    o->work->sector = root.top;
    if (rc == AFS_OK)
        rc = afsi_oberon_store_label(o);
    if (rc == AFS_OK)
        rc = afsi_oberon_node_store(o, root.owner, o->work);
    return rc < 0 ? rc : afsi_oberon_store_map(o);
}

int afsi_oberon_create(struct afsi_store *store,
                       const struct afs_create_options *options)
{
    struct oberon *o;
    uint64_t size;
    int rc = choose_size(store, options, &size);

    if (rc < 0)
        return rc;
    o = afsi_alloc(1, sizeof *o);
    if (!o)
        return AFS_ERR_NOMEM;
    o->store = store;
    o->shape = (struct shape){size / SECTOR, STRIDE, 0, true};
    rc = afsi_oberon_keep_title(o, options->title ? options->title : "Oberon");
    if (rc == AFS_OK)
        rc = lay_out(o);
    free(o);
    return rc;
}

int afsi_oberon_open(struct afsi_volume *vol)
{
    struct shape shape = {afsi_store_size(vol->store) / SECTOR, STRIDE, 0,
                          false};
    uint8_t label[LABEL_SIZE];
    struct oberon *o;
    bool labelled;
    bool rootless;
    bool from_oxfstool = false;
    int rc = afsi_store_read(vol->store, 0, label, sizeof label);

    if (rc < 0)
        return rc;
    labelled = memcmp(label, LABEL_TEXT, sizeof LABEL_TEXT - 1) == 0;
    rc = labelled ? AFS_OK
                  : afsi_oberon_find_root(vol->store, &shape, &from_oxfstool);
    rootless = rc == AFS_ERR_UNKNOWN_FORMAT;
    if (rc < 0 &&
        !(rootless && vol->salvage && shape.sectors > root_of(&shape)))
        return rc;
    if (shape.sectors <= root_of(&shape))
        return afsi_fail(AFS_ERR_CORRUPT,
                         "this Oberon disc ends before its root directory");
    vol->state = o = afsi_alloc(1, sizeof *o);
    if (!o)
        return AFS_ERR_NOMEM;
    o->store = vol->store;
    o->shape = shape;
    o->from_oxfstool = from_oxfstool;
    vol->origin = offset_of(&shape, 0);
    o->label = rootless ? LABEL_BAD : LABEL_NONE;
    if (labelled)
        afsi_oberon_decode_label(o, label);
    if (o->shape.sectors > MAX_SECTORS)
        return afsi_fail(AFS_ERR_LIMIT,
                         "an Oberon disc must have less than 16 TiB");
    vol->needs_repair = o->label == LABEL_BAD;
    if (vol->needs_repair)
        vol->warning = o->promised_sectors ? "the image has been cut short"
                                           : "the label is damaged";
    return afsi_oberon_confirm_format(vol, labelled);
}
