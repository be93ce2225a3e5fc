/* Making an empty volume, and writing changes to the store. */
#include "formats/anc/volume.h"

enum { COMMIT_STEP = 256 };

int afsi_anc_create(struct afsi_store *store,
                    const struct afs_create_options *options)
{
    static const uint8_t header[] = {MAGIC, VERSION_1};
    uint64_t size = options->capacity ? options->capacity : VOL_SIZE;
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
    if (rc == AFS_OK)
        rc = afsi_store_zero(store, 0, VOL_SIZE);
    return rc < 0 ? rc : afsi_store_write(store, 0, header, sizeof header);
}

bool afsi_anc_has_header(const struct anc *anc)
{
    return anc->image[VOL_MAGIC] == MAGIC &&
           anc->image[VOL_VERSION] == VERSION_1;
}

bool afsi_anc_is_in_image(struct anc *anc, unsigned cluster)
{
    size_t data = (size_t)(link_of(anc, cluster) - anc->image) + LINK_DATA;

    return afsi_store_holds(
        anc->store, 0,
        data + MIN(fill_of(anc, cluster), room_of(anc, cluster)));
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
        rc = afsi_store_resize(anc->store, VOL_SIZE);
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
