/*
 * Results and messages. A function returns AFS_OK, an error of the library
 * that nobody has been told of yet, or one of the results below.
 */
#ifndef AFSTOOL_MESSAGE_H
#define AFSTOOL_MESSAGE_H

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>

#if defined(__MINGW_PRINTF_FORMAT)
#define PRINTF_LIKE __attribute__((format(__MINGW_PRINTF_FORMAT, 1, 2)))
#elif defined(__GNUC__)
#define PRINTF_LIKE __attribute__((format(printf, 1, 2)))
#else
#define PRINTF_LIKE
#endif

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum {
    FAILED = -1000,   /* the user has been told why; exit status 1 */
    BAD_USAGE = -1001 /* likewise; exit status 2 */
};

/* Each prints a line on stderr, with any control bytes escaped. */
PRINTF_LIKE void warn(const char *format, ...);
PRINTF_LIKE int fail(const char *format, ...);
PRINTF_LIKE int bad_usage(const char *format, ...);
int out_of_memory(void);
int cancelled(void);

/*
 * Print an error of the library and return FAILED; pass on any other result.
 * Call it before using the library again, which may replace the message.
 */
int explain(int rc);

/* FAILED once a write to stdout has failed. Call it straight after writing. */
int check_output(void);

/* Flush stdout, and check it. */
int finish_output(void);

/* The ending of a plural. */
const char *plural(uint64_t count);

#endif
