/* Sets of numbers, as bits in the order of get_bit(). Ranges are [from, end).
 */
#ifndef AFSI_BITS_H
#define AFSI_BITS_H

#include <stdbool.h>
#include <stdint.h>

/* An empty set, to free(), with the spare bytes that the calls below read. */
uint8_t *afsi_bits_new(uint32_t count);

/* The first bit with that value, or `end`. */
uint32_t afsi_bits_find(const uint8_t *bits, uint32_t from, uint32_t end,
                        bool value);
void afsi_bits_fill(uint8_t *bits, uint32_t from, uint32_t end, bool value);
uint32_t afsi_bits_count(const uint8_t *bits, uint32_t from, uint32_t end);

/* Copy the first `count` bits of `bytes` to clear ones, starting at `from`. */
void afsi_bits_import(uint8_t *bits, uint32_t from, const uint8_t *bytes,
                      uint32_t count);
/* The reverse. The rest of the last byte is cleared. */
void afsi_bits_export(const uint8_t *bits, uint32_t from, uint8_t *bytes,
                      uint32_t count);

#endif
