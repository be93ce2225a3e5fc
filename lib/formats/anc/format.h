/* ANC's second table. formats/format.h declares the first. */
#ifndef AFSI_ANC_FORMAT_H
#define AFSI_ANC_FORMAT_H

#include "formats/format.h"

/*
 * The layout of libafs 1.0. afsi_anc_format opens such a disc too, but only
 * this table allows its longer names, so it is to be tried first.
 */
extern const struct afsi_format afsi_anc_v1_format;

#endif
