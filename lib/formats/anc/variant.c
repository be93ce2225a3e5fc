/*
 * Telling the author's layout from the v1 layout. They have the same header, so
 * we go by the files, then by a mark of our own, then by the other clusters,
 * and last by the image's size. The files come before the mark because other
 * tools do not keep it up to date.
 */
#include "formats/anc/variant.h"

/* The mark ends the last cluster, while that holds no data there. */
enum { MARK_SIZE = 4, VOL_MARK = VOL_SIZE - MARK_SIZE };

static const char *const marks[] = {[ANC_AUTHORS] = "AN17", [ANC_V1] = "AN19"};

/* How well a first cluster suits a layout. */
enum fit { FITS_NOT, FITS_IF_DAMAGED, FITS_EXACTLY };

/* Whether a field has no control code, and only zeros after its text. */
static bool is_padded_text(const uint8_t *field, size_t size)
{
    size_t length = 0;

    while (length < size && field[length] >= ' ')
        length++;
    return all_zero(field + length, size - length);
}

bool afsi_anc_has_name_fields(const uint8_t *cluster, enum anc_variant variant)
{
    return is_padded_text(cluster, stem_size(variant)) &&
           is_padded_text(cluster + stem_size(variant), MAX_EXT);
}

static enum fit fit_of(struct anc *anc, unsigned c, enum anc_variant variant)
{
    const uint8_t *link = cluster_of(anc, c) + first_link(variant);
    const unsigned next = link[LINK_NEXT];
    const unsigned fill = get_be16(link + LINK_FILL);
    const unsigned room = first_room(variant);
    const bool continues =
        next && next <= CLUSTERS && use_of(anc, next) == USED_CONTINUATION;

    if (!afsi_anc_has_name_fields(cluster_of(anc, c), variant))
        return FITS_NOT;
    if (fill > room)
        return continues || !next ? FITS_IF_DAMAGED : FITS_NOT;
    /* A cluster that links on need not be full: a repair makes such files. */
    if ((continues || !next) && all_zero(link + LINK_DATA + fill, room - fill))
        return FITS_EXACTLY;
    return FITS_IF_DAMAGED;
}

/* A vote is 1 for the author's layout, -1 for v1, or 0. */
static int vote_as_file(struct anc *anc, unsigned c)
{
    const enum fit authors = fit_of(anc, c, ANC_AUTHORS);
    const enum fit v1 = fit_of(anc, c, ANC_V1);

    return (authors > v1) - (authors < v1);
}

static int vote_as_continuation(struct anc *anc, unsigned c)
{
    const unsigned fill = get_be16(cluster_of(anc, c) + LINK_FILL);

    if (!cluster_of(anc, c)[LINK_NEXT])
        return 0;
    return (fill == LATER_ROOM) - (fill == usable(ANC_V1, LATER_ROOM));
}

static enum anc_variant winner(int votes)
{
    return votes > 0 ? ANC_AUTHORS : votes < 0 ? ANC_V1 : ANC_EITHER;
}

static enum anc_variant by_files(struct anc *anc)
{
    int votes = 0;

    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) == USED_FILE)
            votes += vote_as_file(anc, c);
    return winner(votes);
}

static bool has_mark(const struct anc *anc, enum anc_variant variant)
{
    return memcmp(anc->image + VOL_MARK, marks[variant], MARK_SIZE) == 0;
}

/* These decide when the first clusters, or their block info, are lost. */
static enum anc_variant by_other_clusters(struct anc *anc)
{
    int votes = 0;

    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) != USED_FILE)
            votes += vote_as_continuation(anc, c) + vote_as_file(anc, c);
    return winner(votes);
}

enum anc_variant afsi_anc_find_variant(struct anc *anc)
{
    enum anc_variant variant = by_files(anc);

    if (variant == ANC_EITHER)
        variant = winner(has_mark(anc, ANC_AUTHORS) - has_mark(anc, ANC_V1));
    if (variant == ANC_EITHER)
        variant = by_other_clusters(anc);
    /* The author's tool makes images of one size only. */
    if (variant == ANC_EITHER && afsi_store_size(anc->store) != LARGEST_IMAGE)
        return ANC_V1;
    return variant;
}

void afsi_anc_mark_variant(struct anc *anc)
{
    const bool has_room =
        use_of(anc, CLUSTERS) == USED_EMPTY ||
        fill_of(anc, CLUSTERS) + MARK_SIZE <= room_of(anc, CLUSTERS);

    if (has_room && afsi_anc_find_variant(anc) != anc->variant)
        memcpy(anc->image + VOL_MARK, marks[anc->variant], MARK_SIZE);
}
