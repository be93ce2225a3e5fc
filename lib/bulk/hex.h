/* Hexadecimal, as sidecars, suffixes and extended attributes hold it. */
#ifndef AFSI_HEX_H
#define AFSI_HEX_H

#include <stddef.h>
#include <stdint.h>

/* The byte that two digits make, or -1. */
int afsi_hex_pair(const char *text);

/* Read the digits that start a text. Returns how many: 0 if they overflow. */
size_t afsi_scan_hex(const char *text, uint64_t *value);

/* The same for a text that must be one 32-bit number and no more. */
size_t afsi_hex_field(const char *text, uint32_t *value);

#endif
