/*
 * Where a disc's bytes lie in its image.
 *
 * A format counts bytes from the start of the disc. The image may hold a
 * floppy's tracks in another order, start with a header, and have spare bytes
 * between the disc's own. All that is undone here, above the write buffer and
 * the journal, which count bytes as they lie in the image.
 */
#ifndef AFSI_LAYOUT_H
#define AFSI_LAYOUT_H

#include <afs/acorn.h>
#include <afs/volume.h>

#include <stdbool.h>

enum { AFSI_TRACK = 4096, AFSI_FLOPPY = 160 * AFSI_TRACK };

/* All zeros is a plain image. */
struct afsi_layout {
    uint64_t offset;         /* the length of the header */
    enum afs_layout spacing; /* AFS_LAYOUT_DETECT counts as plain */
    enum afs_track_order order;
};

/* Whether there are spare bytes between the disc's own. */
static inline bool afsi_layout_has_gaps(const struct afsi_layout *layout)
{
    return layout->spacing > AFS_LAYOUT_PLAIN;
}

static inline bool afsi_layout_is_plain(const struct afsi_layout *layout)
{
    return !layout->offset && !afsi_layout_has_gaps(layout) &&
           layout->order == AFS_TRACKS_LINEAR;
}

/* Some bytes of the disc, and the stretch of the image that holds them. */
struct afsi_stretch {
    uint64_t start; /* in the image */
    uint64_t span;  /* with any gaps; at most 2 * AFSI_TRACK if there are any */
    uint64_t size;  /* how many of the disc's bytes that is */
};

/* The first stretch of so many bytes, which is not empty. */
struct afsi_stretch afsi_layout_locate(const struct afsi_layout *layout,
                                       uint64_t offset, uint64_t size);

/* Pick the disc's bytes out of a stretch that was located from `offset`. */
void afsi_layout_gather(const struct afsi_layout *layout, uint64_t offset,
                        const uint8_t *stretch, uint8_t *to, size_t size);

/* The length of the disc in an image of this length, and the reverse. */
uint64_t afsi_layout_disc_size(const struct afsi_layout *layout,
                               uint64_t image_size);
uint64_t afsi_layout_image_size(const struct afsi_layout *layout,
                                uint64_t disc_size);

#endif
