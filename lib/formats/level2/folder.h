/*
 * Directories. Their bytes are Level 3's, and acorn/dir.h parses and edits
 * them. A Level 2 client can also ask for one that is larger than Level 3
 * allows, and those are dealt with here.
 */
#ifndef AFSI_LEVEL2_FOLDER_H
#define AFSI_LEVEL2_FOLDER_H

#include "formats/acorn/dir.h"
#include "formats/level2/chain.h"

enum {
    L2_GROWN_SECTORS = 25, /* the server grows a directory no further */
    L2_GROWN_ENTRIES = (L2_GROWN_SECTORS * SECTOR - DIR_MIN_SIZE) / ENT_SIZE,
    L2_FOLDER_SIZE = 0x10000, /* a link has 16 bits */
    L2_FOLDER_ENTRIES = (L2_FOLDER_SIZE - DIR_MIN_SIZE) / ENT_SIZE
};

struct l2_folder {
    uint32_t sin; /* 0 if nothing is loaded */
    uint32_t size;
    unsigned faults; /* those of acorn/faults.h */
    uint32_t count;  /* the slots that surely are entries */
    uint32_t total;  /* those, and slots that may be */
    uint16_t slots[L2_FOLDER_ENTRIES];
    struct l2_chain chain;
    struct dir dir; /* the same, unless it is too large for that */
    uint8_t raw[L2_FOLDER_SIZE];
};

/*
 * Read whatever the chain at a SIN holds. Damage sets faults, and is no error.
 * The result is disc->folder, and lasts until the next call here.
 */
int afsi_l2_folder_load(struct level2 *disc, uint32_t sin,
                        struct l2_folder **out);
/* Drop what is loaded, since the map has changed under it. */
void afsi_l2_folder_forget(struct level2 *disc);

int afsi_l2_folder_list(struct level2 *disc, uint32_t sin, afsi_entry_fn visit,
                        void *context);
int afsi_l2_folder_lookup(struct level2 *disc, uint32_t sin, const char *name,
                          struct afsi_node *node);

/* These three leave the map to be saved. */
int afsi_l2_folder_insert(struct level2 *disc, uint32_t sin,
                          const uint8_t entry[ENT_SIZE]);
int afsi_l2_folder_remove(struct level2 *disc, uint32_t sin, uint32_t slot);
int afsi_l2_folder_patch(struct level2 *disc, uint32_t sin, uint32_t offset,
                         const uint8_t *bytes, uint32_t size);

/* The size of the smallest usual directory that has so many slots. */
uint32_t afsi_l2_folder_size(uint32_t count);
/*
 * Lay out a directory as DSCMGR does, in `size` bytes that have room for the
 * entries. It sorts them.
 */
void afsi_l2_folder_build(uint8_t *raw, uint32_t size, const uint8_t *padded,
                          uint8_t *entries, uint32_t count);
int afsi_l2_folder_create(struct level2 *disc, const char *name,
                          enum l2_placing placing, uint32_t *sin);

#endif
