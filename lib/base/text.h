/* Characters, with no regard to the locale. */
#ifndef AFSI_TEXT_H
#define AFSI_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline int afsi_upper(int c)
{
    return c >= 'a' && c <= 'z' ? c - ('a' - 'A') : c;
}

static inline bool afsi_is_letter(int c)
{
    return afsi_upper(c) >= 'A' && afsi_upper(c) <= 'Z';
}

static inline bool afsi_is_digit(int c)
{
    return c >= '0' && c <= '9';
}

/* The value of a hex digit, or -1. */
int afsi_hex_value(int c);

/* As strcmp(), with a to z taken as A to Z. */
int afsi_casecmp(const char *a, const char *b);

/* Decode one character. Returns its length, or 0 if it is not UTF-8. */
size_t afsi_utf8_decode(const char *text, uint32_t *code);

/* Encode one character into at most 4 bytes. Returns their number. */
size_t afsi_utf8_encode(uint32_t code, char *text);

/* How afsi_escape() treats bytes that print. */
struct afsi_escaping {
    bool utf8;          /* let valid UTF-8 through */
    bool reversible;    /* escape a quote that would read as an escape */
    const char *always; /* separators; may be NULL */
};

/* Write unprintable bytes as "XX". The result is as from snprintf(). */
size_t afsi_escape(const char *raw, const struct afsi_escaping *how, char *text,
                   size_t size);

/* The byte that an escape at `text` stands for, or 0 if none starts there. */
int afsi_unescape(const char *text);

enum { AFSI_ESCAPE_LENGTH = 4 };

#endif
