/* All that differs between POSIX and Windows, apart from the mount. */
#ifndef AFSTOOL_PLATFORM_H
#define AFSTOOL_PLATFORM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Make the standard streams safe and binary, and the arguments UTF-8. */
bool platform_start(int *argc, char ***argv);

/* From now on, a request to stop only makes platform_interrupted() true. */
void platform_catch_interrupts(void);
bool platform_interrupted(void);

/* The width of the terminal, or 0 if the stream is not one. */
unsigned platform_columns(FILE *stream);

/* Whether the terminal takes UTF-8. */
bool platform_has_utf8(void);

uint64_t platform_milliseconds(void);
void platform_sleep(unsigned milliseconds);

/* Whether a name is that of an ordinary file, and not of a pipe or folder. */
bool platform_is_file(const char *name);

/* Open a host file to read its bytes. NULL, with errno, on failure. */
FILE *platform_open(const char *name);

/*
 * Unmounting does not wait for the mount's last commit. So a mount marks its
 * image while it has changes to commit, and other commands look for the mark.
 */
void platform_mark_pending(FILE *image, bool pending);
bool platform_is_pending(const char *image);

#endif
