/* The progress bar, which appears on stderr only if that is a terminal. */
#ifndef AFSTOOL_PROGRESS_H
#define AFSTOOL_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

/* Allow the bar. */
void progress_start(const char *label);
bool progress_is_shown(void);

/* The callback for struct afs_job. It cancels after Ctrl-C. */
int progress_update(void *context, uint64_t done, uint64_t total);

/* Take the bar off the screen, to make way for other text. */
void progress_clear(void);

#endif
