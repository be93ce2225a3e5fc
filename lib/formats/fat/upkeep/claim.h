/*
 * Claims: deciding which object owns each cluster.
 *
 * 1. An object's chain is followed into scan->chain until it ends or meets a
 *    fault. Meanwhile fat.seen marks its clusters, so that a loop is noticed.
 * 2. Links are read from the FAT as it was found, never from the one that is
 *    being mended. So mending one chain cannot change another's course.
 * 3. Committing the claim makes the object the owner of each cluster that has
 *    none yet, and clears fat.seen.
 * 4. The first owner keeps a cluster. A file that comes to it later is given a
 *    copy by the repair; a directory that comes to it later ends there.
 */
#ifndef AFSI_FAT_CLAIM_H
#define AFSI_FAT_CLAIM_H

#include "formats/fat/upkeep/scan.h"

/* Why a chain can go no further. */
struct fat_chain_fault {
    enum afs_report_code code; /* 0 if it can */
    const char *what;
};

/* The fault of a chain that needs bytes which the image lacks. */
static inline struct fat_chain_fault fat_past_the_image(void)
{
    return (struct fat_chain_fault){AFS_REPORT_SHORT_IMAGE,
                                    "leads past the end of the image"};
}

/*
 * Which FAT to follow for a chain that should have from `least` to `most`
 * clusters. It is scan->found, unless the chain is sound only in scan->other.
 */
const uint16_t *afsi_fat_choose_links(struct fat_scan *scan, uint32_t first,
                                      size_t least, size_t most);

/* Whether a file's chain is sound in both FATs, so that either may be right. */
bool afsi_fat_has_rival(struct fat_scan *scan, uint32_t first, size_t count);

/* What would stop a chain at this link, be it a file's or a directory's. */
struct fat_chain_fault afsi_fat_link_fault(const struct fat *fat,
                                           uint32_t link);

/* Add a cluster to scan->chain. */
int afsi_fat_take_cluster(struct fat_scan *scan, uint32_t cluster);

/* The last cluster of scan->chain, or 0 if it is empty. */
uint32_t afsi_fat_last_taken(const struct fat_scan *scan);

/*
 * Give scan->chain to an object, and link it so in the FAT. If the object needs
 * copies, its clusters are listed for the repair to link instead.
 */
int afsi_fat_commit_claim(struct fat_scan *scan, uint32_t index,
                          const uint16_t *links);

#endif
