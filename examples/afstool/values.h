/* Numbers, sizes, dates and the like, as they are typed. */
#ifndef AFSTOOL_VALUES_H
#define AFSTOOL_VALUES_H

#include <stddef.h>
#include <stdint.h>

/* A word that stands for a number. A NULL word ends a list. */
struct choice {
    const char *word;
    uint32_t number;
};

extern const struct choice boot_options[];

/* Each returns AFS_OK or BAD_USAGE. `what` starts the message. */
typedef int value_parser(const char *what, const char *text, uint64_t *value);

value_parser parse_count;   /* from 1 to 2^32 - 1 */
value_parser parse_byte;    /* decimal */
value_parser parse_word;    /* decimal, up to 65535 */
value_parser parse_size;    /* bytes */
value_parser parse_extent;  /* a size that is not 0 */
value_parser parse_address; /* hex, perhaps after & or 0x */
value_parser parse_access;
value_parser parse_date;   /* YYYYMMDD */
value_parser parse_time;   /* hhmmss */
value_parser parse_ratio;  /* A:B, with A in the high half */
value_parser parse_boot;   /* a word or a digit */
value_parser parse_format; /* for afs_format_name() */

int parse_choice(const char *what, const char *text,
                 const struct choice *choices, uint64_t *value);

/* The word for a number, or NULL. */
const char *choice_word(const struct choice *choices, uint32_t number);

/* Write the words with commas between them. */
const char *choice_list(const struct choice *choices, char *text, size_t size);

#endif
