/* Upper and lower case beyond ASCII, which FAT's names do not tell apart. */
#ifndef AFSI_FAT_LETTERS_H
#define AFSI_FAT_LETTERS_H

#include <stdbool.h>
#include <stdint.h>

/* Take a character of UTF-8. A byte that is not UTF-8 matches only itself. */
uint32_t afsi_fat_next_character(const char **text);

/* The lower case of a common Latin, Greek or Cyrillic letter; else `code`. */
uint32_t afsi_fat_lower(uint32_t code);

/* Whether two names differ in nothing but the case of those letters. */
bool afsi_fat_same_letters(const char *a, const char *b);

#endif
