/* The label in sector 0: the volume's size, title and chain of header pages. */
#ifndef AFSI_OBERON_LABEL_H
#define AFSI_OBERON_LABEL_H

#include "formats/oberon/state.h"

int afsi_oberon_store_label(struct oberon *o);

int afsi_oberon_set_title(struct afsi_volume *vol, const char *title);

/* Check a title and keep it in memory. Nothing is written. */
int afsi_oberon_keep_title(struct oberon *o, const char *title);
/* Take the volume's size from a label, or note that the label is bad. */
void afsi_oberon_decode_label(struct oberon *o, const uint8_t *label);

#endif
