/* The text of each thread's last error. */
#include "base/fail.h"

#include "base/text.h"

#include <stdarg.h>
#include <string.h>

/* Bare metal often has neither threads nor storage for them. */
#ifdef AFSI_NO_THREADS
static char last_error[AFSI_MESSAGE_SIZE];
#else
static _Thread_local char last_error[AFSI_MESSAGE_SIZE];
#endif

const char *afs_last_error(void)
{
    return last_error;
}

void afsi_explain(const char *format, ...)
{
    const struct afsi_escaping how = {.utf8 = true};
    char raw[AFSI_MESSAGE_SIZE];
    va_list args;

    va_start(args, format);
    vsnprintf(raw, sizeof raw, format, args);
    va_end(args);
    afsi_escape(raw, &how, last_error, sizeof last_error);
}

int afsi_prefix_error(int rc, const char *subject)
{
    /* A very long path loses its start, so that the reason still fits. */
    const size_t most = AFSI_MESSAGE_SIZE / 2;
    size_t length;

    if (rc >= 0)
        return rc;
    length = strlen(subject);
    if (length > most)
        afsi_explain("...%s: %s", subject + length - most, last_error);
    else
        afsi_explain("%s: %s", subject, last_error);
    return rc;
}

int afsi_known_flags(uint32_t flags, uint32_t known)
{
    if (flags & ~known)
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "flags 0x%" PRIX32 " are unknown to this libafs",
                         flags & ~known);
    return AFS_OK;
}

void afsi_error_save(struct afsi_saved_error *saved)
{
    memcpy(saved->text, last_error, sizeof last_error);
}

void afsi_error_restore(const struct afsi_saved_error *saved)
{
    memcpy(last_error, saved->text, sizeof last_error);
}
