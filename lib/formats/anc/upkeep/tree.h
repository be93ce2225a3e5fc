/* The steps of a repair that mend directories and names. */
#ifndef AFSI_ANC_TREE_H
#define AFSI_ANC_TREE_H

#include "formats/anc/upkeep/scan.h"

/* Link under /Lost each object that the root does not lead to. */
void afsi_anc_mend_tree(struct anc_scan *scan);

/* Name each object that has no name, or the same one as another. */
void afsi_anc_mend_names(struct anc_scan *scan);

#endif
