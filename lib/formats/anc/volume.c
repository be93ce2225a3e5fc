/* Making an empty volume, and writing changes to the store. */
#include "formats/anc/volume.h"

#include "formats/anc/variant.h"

enum { COMMIT_STEP = 256 };

/* The author's tool takes no image but one of 64K. */
static uint64_t usual_size(const struct afsi_store *store,
                           enum anc_variant variant)
{
    return variant == ANC_AUTHORS && afsi_store_can_grow(store) ? LARGEST_IMAGE
                                                                : VOL_SIZE;
}

static int write_empty_volume(struct afsi_store *store,
                              enum anc_variant variant)
{
    struct anc *anc = afsi_alloc(1, sizeof *anc);
    int rc;

    if (!anc)
        return AFS_ERR_NOMEM;
    anc->variant = variant;
    anc->store = store;
    anc->image[VOL_MAGIC] = MAGIC;
    anc->image[VOL_VERSION] = VERSION_1;
    rc = afsi_anc_commit(anc, afsi_store_zero(store, 0, VOL_SIZE));
    free(anc);
    return rc;
}

int afsi_anc_create(struct afsi_store *store,
                    const struct afs_create_options *options,
                    enum anc_variant variant)
{
    uint64_t size =
        options->capacity ? options->capacity : usual_size(store, variant);
    int rc = AFS_OK;

    if (options->cylinders || options->heads || options->sectors_per_track ||
        options->flags & AFS_CREATE_MBR)
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "an ANC disc has no geometry or partition table");
    if (size < VOL_SIZE || size > LARGEST_IMAGE)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "an ANC disc always has %d bytes (64K will do)",
                         VOL_SIZE);
    if (afsi_store_size(store) < size)
        rc = afsi_store_resize(store, size);
    return rc < 0 ? rc : write_empty_volume(store, variant);
}

bool afsi_anc_has_header(const struct anc *anc)
{
    return anc->image[VOL_MAGIC] == MAGIC &&
           anc->image[VOL_VERSION] == VERSION_1;
}

bool afsi_anc_is_in_image(struct anc *anc, unsigned cluster)
{
    return afsi_store_holds(
        anc->store, 0,
        data_offset(anc, cluster) +
            MIN(fill_of(anc, cluster), room_of(anc, cluster)));
}

bool afsi_anc_is_cut_short(struct anc *anc)
{
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) != USED_EMPTY && !afsi_anc_is_in_image(anc, c))
            return true;
    return false;
}

int afsi_anc_commit(struct anc *anc, int rc)
{
    size_t end;

    /*
     * A short image is brought to full size if it can grow. If it cannot, it
     * will do for as long as the files fit in it.
     */
    if (rc == AFS_OK && afsi_store_size(anc->store) < VOL_SIZE &&
        (afsi_store_can_grow(anc->store) || afsi_anc_is_cut_short(anc)))
        rc =
            afsi_store_resize(anc->store, usual_size(anc->store, anc->variant));
    afsi_anc_mark_variant(anc);
    end = (size_t)MIN(afsi_store_size(anc->store), VOL_SIZE);
    for (size_t at = 0; at < end && rc == AFS_OK; at += COMMIT_STEP) {
        size_t size = MIN(COMMIT_STEP, end - at);

        if (memcmp(anc->stored + at, anc->image + at, size) == 0)
            continue;
        memcpy(anc->stored + at, anc->image + at, size);
        rc = afsi_store_write(anc->store, at, anc->image + at, size);
    }
    return rc;
}
