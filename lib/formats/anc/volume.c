/* Making, recognising and storing a whole volume. */
#include "formats/anc/anc.h"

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

bool afsi_anc_holds(struct anc *anc, unsigned cluster)
{
    size_t data = (size_t)(link_of(anc, cluster) - anc->image) + LINK_DATA;

    return afsi_store_holds(
        anc->store, 0,
        data + MIN(fill_of(anc, cluster), room_of(anc, cluster)));
}

static bool is_cut_short(struct anc *anc)
{
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) != USED_EMPTY && !afsi_anc_holds(anc, c))
            return true;
    return false;
}

/* True if, counting from 0, there is just one link to each continuation. */
static bool counts_from_zero(struct anc *anc)
{
    unsigned links[UINT8_MAX + 1] = {0};
    bool any = false;

    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) != USED_EMPTY)
            links[link_of(anc, c)[LINK_NEXT]]++;
    for (unsigned id = 1; id <= UINT8_MAX; id++) {
        if (links[id] !=
            (id < CLUSTERS && use_of(anc, id + 1) == USED_CONTINUATION))
            return false;
        any |= links[id] != 0;
    }
    return any && use_of(anc, 1) != USED_CONTINUATION;
}

int afsi_anc_open(struct afsi_volume *vol)
{
    struct anc *anc;
    int rc;

    if (afsi_store_size(vol->store) < VOL_DATA)
        return AFS_ERR_UNKNOWN_FORMAT;
    vol->state = anc = afsi_alloc(1, sizeof *anc);
    if (!anc)
        return AFS_ERR_NOMEM;
    anc->store = vol->store;
    rc = afsi_store_read(vol->store, 0, anc->image, VOL_SIZE);
    if (rc == AFS_OK)
        rc = afsi_anc_recognise(vol);
    if (rc < 0)
        return rc;
    memcpy(anc->stored, anc->image, VOL_SIZE);
    anc->from_zero = counts_from_zero(anc);
    if (!afsi_anc_has_header(anc))
        vol->warning = "the header is damaged";
    /* Lengthening the image would pass off zeros as the missing bytes. */
    if (is_cut_short(anc))
        vol->warning = "the image has been cut short";
    vol->needs_repair = vol->warning != NULL;
    return AFS_OK;
}

int afsi_anc_commit(struct anc *anc, int rc)
{
    size_t end;

    /* An image that ends early, and cannot grow, serves while the files fit. */
    if (rc == AFS_OK && afsi_store_size(anc->store) < VOL_SIZE &&
        (afsi_store_can_grow(anc->store) || is_cut_short(anc)))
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
