/* Every object on a sound disc: where it is, and where it is to go. */
#ifndef AFSI_ACORN_LAYOUT_H
#define AFSI_ACORN_LAYOUT_H

#include "formats/acorn/dir.h"

struct item {
    uint32_t sin;
    uint32_t new_sin;
    uint32_t length;
    uint32_t parent;      /* an index; the root is its own */
    uint32_t first_child; /* its entries' items follow one another from here */
    uint32_t first_extent;
    uint32_t extent_count;
    uint32_t first_part; /* of its new place, or 0 */
    bool is_dir;
    bool moves;
};

/* Part of an object's new place. */
struct part {
    struct extent extent; /* the start is 0 until it is placed */
    uint32_t next;        /* the object's next part, or 0 */
    uint32_t same_size;   /* the next that waits with this count, or 0 */
};

struct layout {
    struct disc *disc;
    struct afsi_job *job;
    AFSI_ARRAY(struct item) items;
    AFSI_ARRAY(struct extent) extents; /* the old ones */
    AFSI_ARRAY(struct part) parts;     /* the first is not used */
    struct dir dir;
    bool for_filestore; /* the root has a parent slot, as a FileStore's has */
};

/* Give a new place to each item that moves, from the disc's free space. */
int afsi_layout_pack(struct layout *layout);

#endif
