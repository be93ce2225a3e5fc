/* The map files of GNU ddrescue, which say what a dump has failed to copy. */
#ifndef AFSI_DDRESCUE_H
#define AFSI_DDRESCUE_H

#include "base/ranges.h"

/* Add to `bad` the bytes that the text does not mark as finished. */
int afsi_ddrescue_parse(const char *text, struct afsi_ranges *bad);

#endif
