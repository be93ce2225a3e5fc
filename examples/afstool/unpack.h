/* Images that are compressed, or come on standard input. They are only read. */
#ifndef AFSTOOL_UNPACK_H
#define AFSTOOL_UNPACK_H

#include <stdbool.h>
#include <stddef.h>

struct unpacked {
    unsigned char *bytes;
    size_t size;
    char *name; /* its own, whose ending may be a hint; or NULL */
};

/* Whether an image's name stands for standard input. */
bool is_standard_input(const char *image);

/* Whether a file starts as a .gz, .xz or .zip does. */
bool is_packed_file(const char *image);

/* Bring it into memory, where it stays until unpack_release(). */
int unpack(const char *image, const struct unpacked **result);
void unpack_release(void);

#endif
