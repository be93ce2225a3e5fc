/* Deciding whether an image is an Oberon volume. */
#ifndef AFSI_OBERON_RECOGNISE_H
#define AFSI_OBERON_RECOGNISE_H

#include "formats/oberon/geometry.h"

/* Find the root of an unlabelled volume, trying each way to read an address. */
int afsi_oberon_find_root(struct afsi_store *store, struct shape *shape,
                          bool *from_oxfstool);
/* Set vol->format_doubt if need be, or refuse an image that has no pages. */
int afsi_oberon_confirm_format(struct afsi_volume *vol, bool labelled);
/*
 * The mark of the page whose first HPAGE_HEADERS bytes these are; or 0 if it
 * is none, or says that it belongs elsewhere, as in an image within a file.
 */
uint32_t afsi_oberon_page_mark(const struct shape *shape, uint64_t sector,
                               const uint8_t *page);

#endif
