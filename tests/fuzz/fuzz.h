/* What the libFuzzer targets share. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <afs/afs.h>

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define require(condition)                                                     \
    do {                                                                       \
        if (!(condition)) {                                                    \
            fprintf(stderr, "%s:%d: %s\nlast error: %s\n", __FILE__, __LINE__, \
                    #condition, afs_last_error());                             \
            abort();                                                           \
        }                                                                      \
    } while (0)

struct sample {
    uint8_t *bytes;
    size_t size;
};

enum { MAX_SAMPLES = 4 };

/* Sound discs of one format, with many kinds of object. Returns how many. */
size_t make_samples(const char *format, struct sample *samples);
/* Whether 256 bytes are zeros or the contents of one of those files. */
bool is_dull(const uint8_t *block);

#endif
