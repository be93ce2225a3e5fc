/* Printing warnings and errors, and noticing when output is lost. */
#include "message.h"

#include "progress.h"

#include <afs/afs.h>

#include <errno.h>
#include <stdarg.h>
#include <string.h>

enum { MESSAGE_SIZE = 4096 };

/* Paths in it are escaped already, and their quotes must stay as they are. */
static void print_escaped(char *text)
{
    static char escaped[4 * MESSAGE_SIZE];

    for (char *quote; text; text = quote ? quote + 1 : NULL) {
        quote = strchr(text, '"');
        if (quote)
            *quote = '\0';
        afs_escape(text, escaped, sizeof escaped);
        fprintf(stderr, "%s%s", escaped, quote ? "\"" : "\n");
    }
}

static void print_line(char *text)
{
    progress_clear();
    /* Keep the two streams in order where they share a file. */
    fflush(stdout);
    fputs("afstool: ", stderr);
    print_escaped(text);
}

#define PRINT_FORMATTED(format)                                                \
    do {                                                                       \
        char text[MESSAGE_SIZE];                                               \
        va_list args;                                                          \
                                                                               \
        va_start(args, format);                                                \
        vsnprintf(text, sizeof text, format, args);                            \
        va_end(args);                                                          \
        print_line(text);                                                      \
    } while (0)

void warn(const char *format, ...)
{
    PRINT_FORMATTED(format);
}

int fail(const char *format, ...)
{
    PRINT_FORMATTED(format);
    return FAILED;
}

int bad_usage(const char *format, ...)
{
    PRINT_FORMATTED(format);
    return BAD_USAGE;
}

int out_of_memory(void)
{
    return fail("out of memory");
}

int cancelled(void)
{
    return fail("cancelled; the disc is as it was");
}

/* The option that would cure an error, which the library cannot know. */
static const char *hint_for(int rc)
{
    switch (rc) {
    case AFS_ERR_NEEDS_JOURNAL:
        return " (--journal FILE, or --no-journal)";
    case AFS_ERR_NO_LOCKS:
        return " (--no-lock)";
    case AFS_ERR_UNCERTAIN:
        return " (--format, --track-order)";
    case AFS_ERR_CHANGED:
        return "; close that program, and try again";
    default:
        return "";
    }
}

int explain(int rc)
{
    if (rc >= 0 || rc == FAILED || rc == BAD_USAGE)
        return rc;
    return rc == AFS_ERR_CANCELLED
               ? cancelled()
               : fail("%s%s", afs_last_error(), hint_for(rc));
}

int check_output(void)
{
    static bool told;
    const int error = errno;

    if (!ferror(stdout))
        return AFS_OK;
    /* A reader that has seen enough, such as head(1), needs no message. */
    if (!told && error != EPIPE)
        warn("cannot write the output: %s", strerror(error));
    told = true;
    return FAILED;
}

int finish_output(void)
{
    fflush(stdout);
    return check_output();
}

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
