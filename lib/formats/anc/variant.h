/* Telling the author's layout from the v1 layout. */
#ifndef AFSI_ANC_VARIANT_H
#define AFSI_ANC_VARIANT_H

#include "formats/anc/state.h"

/* The layout that the image shows, whatever anc->variant is. */
enum anc_variant afsi_anc_find_variant(struct anc *anc);

/* Leave a mark in anc->image, if nothing else shows anc->variant. */
void afsi_anc_mark_variant(struct anc *anc);

/* Whether a cluster starts with a well-formed name, which may be empty. */
bool afsi_anc_has_name_fields(const uint8_t *cluster, enum anc_variant variant);

#endif
