/* Where a disc's bytes lie in its image. See layout.h. */
#include "io/layout.h"

#include "base/bytes.h"

enum { SECTOR = 256, TRACKS = 80 };

/* Where a byte lies once the gaps are in, counted from the end of the header.
 */
static uint64_t spread(const struct afsi_layout *layout, uint64_t offset)
{
    if (layout->spacing == AFS_LAYOUT_HALF_SECTORS)
        return offset + offset / SECTOR * SECTOR;
    return layout->spacing == AFS_LAYOUT_SPARE_BYTES ? 2 * offset : offset;
}

static uint64_t reorder(enum afs_track_order order, uint64_t offset)
{
    uint64_t track = offset / AFSI_TRACK;

    if (order == AFS_TRACKS_INTERLEAVED)
        track = track % TRACKS * 2 + track / TRACKS;
    else
        track = track % 2 * TRACKS + track / 2;
    return track * AFSI_TRACK + offset % AFSI_TRACK;
}

struct afsi_stretch afsi_layout_locate(const struct afsi_layout *layout,
                                       uint64_t offset, uint64_t size)
{
    const bool reordered =
        layout->order != AFS_TRACKS_LINEAR && offset < AFSI_FLOPPY;

    if (reordered || afsi_layout_has_gaps(layout))
        size = MIN(size, AFSI_TRACK - offset % AFSI_TRACK);
    if (reordered)
        offset = reorder(layout->order, offset);
    return (struct afsi_stretch){
        layout->offset + spread(layout, offset),
        spread(layout, offset + size - 1) + 1 - spread(layout, offset), size};
}

void afsi_layout_gather(const struct afsi_layout *layout, uint64_t offset,
                        const uint8_t *stretch, uint8_t *to, size_t size)
{
    const uint64_t first = spread(layout, offset);

    for (size_t i = 0; i < size; i++)
        to[i] = stretch[spread(layout, offset + i) - first];
}

uint64_t afsi_layout_disc_size(const struct afsi_layout *layout,
                               uint64_t image_size)
{
    const uint64_t size = image_size - MIN(image_size, layout->offset);

    if (layout->spacing == AFS_LAYOUT_HALF_SECTORS)
        return size / (2 * SECTOR) * SECTOR + MIN(size % (2 * SECTOR), SECTOR);
    return layout->spacing == AFS_LAYOUT_SPARE_BYTES ? DIV_UP(size, 2) : size;
}

uint64_t afsi_layout_image_size(const struct afsi_layout *layout,
                                uint64_t disc_size)
{
    return layout->offset + spread(layout, disc_size);
}
