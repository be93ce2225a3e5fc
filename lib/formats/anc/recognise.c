/*
 * Whether an image is an ANC volume, and one that we can read. Two bytes are a
 * weak signature, so the clusters must make sense too.
 *
 * There are two layouts of a file's first cluster. Ours is the one in the
 * format's description. Theirs is the one that its author's tool writes, with
 * shorter names, which we recognise only in order to refuse it.
 */
#include "formats/anc/recognise.h"

#include "formats/anc/object.h"

/* A first cluster as the tool of the format's author writes it. */
enum { THEIR_EXT = 17, THEIR_LINK = 20, THEIR_FIRST_DATA = 300 };

/* One bad sector of 512 bytes can spoil this many clusters. */
enum { SPOILT_BY_A_SECTOR = 3 };

/* How many clusters show each sign for or against the format. */
struct tally {
    unsigned valid;        /* the block info has a known value */
    unsigned agreeing;     /* in use, and the bytes are what the info says */
    unsigned disagreeing;  /* not marked empty, and they are not */
    unsigned files;        /* the bytes begin a file */
    unsigned marked_files; /* and the block info says so */
    unsigned filled_files; /* the bytes begin a file that is not empty */
    unsigned sensible;     /* they begin or continue a file */
    unsigned senseless;    /* they do neither, and are not zeros */
    unsigned ours;         /* a file that only the description's layout fits */
    unsigned theirs;       /* a file that only the author's layout fits */
    unsigned ambiguous; /* the same, unless it is one of ours with a bad link */
};

static bool is_continuation(struct anc *anc, unsigned cluster)
{
    return cluster && cluster <= CLUSTERS &&
           use_of(anc, cluster) == USED_CONTINUATION;
}

/* Either the link or the size may be damaged, but not both. */
static bool fits_our_layout(struct anc *anc, unsigned cluster)
{
    const uint8_t *raw = cluster_of(anc, cluster);
    const unsigned next = raw[FILE_LINK + LINK_NEXT];
    const unsigned fill = get_be16(raw + FILE_LINK + LINK_FILL);

    if (!afsi_anc_is_padded_text(raw + FILE_STEM, MAX_STEM) ||
        !afsi_anc_is_padded_text(raw + FILE_EXT, MAX_EXT))
        return false;
    if (!next)
        return fill <= FIRST_DATA + 1 && (fill || raw[FILE_EXT]);
    return fill == FIRST_DATA || fill == FIRST_DATA + 1 ||
           is_continuation(anc, next);
}

static bool fits_their_layout(struct anc *anc, unsigned cluster)
{
    const uint8_t *raw = cluster_of(anc, cluster);
    const unsigned next = raw[THEIR_LINK + LINK_NEXT];
    const unsigned fill = get_be16(raw + THEIR_LINK + LINK_FILL);

    return raw[FILE_STEM] && afsi_anc_is_padded_text(raw, THEIR_EXT) &&
           afsi_anc_is_padded_text(raw + THEIR_EXT, MAX_EXT) &&
           next <= CLUSTERS && fill <= THEIR_FIRST_DATA &&
           (fill || raw[THEIR_EXT]);
}

/*
 * One of our files with no extension and a bad link fits their layout too, with
 * the link as its size. Its data then runs on past that size.
 */
static bool may_be_damaged_instead(struct anc *anc, unsigned cluster)
{
    const uint8_t *link = cluster_of(anc, cluster) + THEIR_LINK;
    const unsigned fill = get_be16(link + LINK_FILL);

    return !cluster_of(anc, cluster)[THEIR_EXT] && fill <= UINT8_MAX &&
           !all_zero(link + LINK_DATA + fill, THEIR_FIRST_DATA - fill);
}

static void tally_cluster(struct anc *anc, unsigned c, struct tally *tally)
{
    const uint8_t *raw = cluster_of(anc, c);
    const unsigned use = use_of(anc, c);
    const bool file = afsi_anc_looks_like_file(anc, c);
    const bool later = afsi_anc_looks_like_continuation(anc, c);
    const bool agrees =
        use == USED_FILE ? file : use == USED_CONTINUATION && later;

    tally->valid += use <= USED_CONTINUATION;
    tally->agreeing += agrees;
    tally->disagreeing += use != USED_EMPTY && !agrees;
    tally->files += file;
    tally->marked_files += file && use == USED_FILE;
    tally->filled_files += file && get_be16(raw + FILE_LINK + LINK_FILL);
    tally->sensible += file || later;
    tally->senseless += !file && !later && !all_zero(raw, CLUSTER_SIZE);
    if (use != USED_FILE)
        return;
    if (fits_our_layout(anc, c))
        tally->ours++;
    else if (fits_their_layout(anc, c))
        ++*(may_be_damaged_instead(anc, c) ? &tally->ambiguous
                                           : &tally->theirs);
}

/* Whether there is any reason to take the image for an ANC volume. */
static bool is_possible(struct anc *anc, const struct tally *tally,
                        bool salvage)
{
    const uint64_t size = afsi_store_size(anc->store);
    const bool sized = size >= VOL_SIZE && size <= LARGEST_IMAGE;

    if (afsi_anc_has_header(anc))
        return tally->valid > CLUSTERS / 2 || tally->files ||
               (salvage && sized);
    return salvage && (sized ? tally->files
                             : tally->valid == CLUSTERS && tally->marked_files);
}

/* Whether enough of it makes sense that it is safe to change. */
static bool is_certain(struct anc *anc, const struct tally *tally)
{
    const bool fits = afsi_store_size(anc->store) <= LARGEST_IMAGE;

    if (!afsi_anc_has_header(anc))
        return (tally->marked_files && tally->agreeing > tally->disagreeing) ||
               (tally->filled_files && tally->sensible > 2 * tally->senseless);
    return tally->agreeing >= tally->disagreeing ||
           tally->sensible + (fits ? SPOILT_BY_A_SECTOR + 1U : 0U) >
               tally->senseless;
}

int afsi_anc_recognise(struct afsi_volume *vol)
{
    struct anc *anc = vol->state;
    struct tally tally = {0};

    for (unsigned c = 1; c <= CLUSTERS; c++)
        tally_cluster(anc, c, &tally);
    if (tally.theirs > tally.ours &&
        (afsi_anc_has_header(anc) || tally.valid == CLUSTERS))
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "this is an ANC disc in the layout of its author's "
                         "tool, with 17-byte names, which is not supported");
    if (!is_possible(anc, &tally, vol->salvage))
        return AFS_ERR_UNKNOWN_FORMAT;
    if ((tally.theirs || tally.ambiguous) && tally.theirs == tally.ours)
        vol->format_doubt = "this ANC disc may be in the layout of its "
                            "author's tool, which is not supported";
    if (is_certain(anc, &tally))
        return AFS_OK;
    vol->format_doubt = "the image has signs of an ANC disc, but most of its "
                        "clusters make no sense";
    /* With no header either, it is far more likely to be something else. */
    return afsi_anc_has_header(anc) || vol->format_stated
               ? AFS_OK
               : AFS_ERR_UNKNOWN_FORMAT;
}
