/* Signs of damage, which both reading and repair look for. */
#ifndef AFSI_ANC_DAMAGE_H
#define AFSI_ANC_DAMAGE_H

#include "formats/anc/volume.h"

/* Whether any cluster in use links to this one. */
bool afsi_anc_is_linked_to(struct anc *anc, unsigned cluster);

/* Whether a cluster's block info is among a whole sector's worth of zeros. */
bool afsi_anc_info_is_wiped(struct anc *anc, unsigned cluster);

/*
 * What a cluster really is, as an enum anc_use. The block info is believed
 * unless the bytes and links contradict it. `wiped` is the result of
 * afsi_anc_info_is_wiped() from before any block info was changed.
 */
unsigned afsi_anc_true_use(struct anc *anc, unsigned c, bool wiped);

/* Whether a directory is its own ancestor. */
bool afsi_anc_is_inside_itself(struct anc *anc, unsigned object);

/*
 * Fail if damage has left an object in no directory. We cannot tell which one
 * it was in, so any listing may be incomplete.
 */
int afsi_anc_require_all_placed(struct anc *anc);

/*
 * Whether a file may have lost the link to more data. Its last cluster is then
 * full or wiped, and what followed is usually left with no link to it.
 */
bool afsi_anc_may_have_lost_its_end(struct anc *anc, unsigned last);

/*
 * When the author's tool stores a file again, it leaves the old continuations
 * marked as used. If those from `cluster` on only repeat a file that is still
 * there, nothing has been lost, and this returns that file. Otherwise 0.
 */
unsigned afsi_anc_twin_of_leftover(struct anc *anc, unsigned cluster);

#endif
