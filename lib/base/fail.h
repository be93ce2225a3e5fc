/* Recording why a call failed. */
#ifndef AFSI_FAIL_H
#define AFSI_FAIL_H

#include <afs/error.h>

#include <inttypes.h>
#include <stdio.h>

#if defined(__MINGW32__)
#define AFSI_PRINTF(f, a) __attribute__((format(__MINGW_PRINTF_FORMAT, f, a)))
#elif defined(__GNUC__)
#define AFSI_PRINTF(f, a) __attribute__((format(printf, f, a)))
#else
#define AFSI_PRINTF(f, a)
#endif

enum { AFSI_MESSAGE_SIZE = 1024 };

/*
 * Set the text of afs_last_error(). Arguments may be raw bytes from a disc,
 * or the old text itself; what would not print is escaped.
 */
void afsi_explain(const char *format, ...) AFSI_PRINTF(1, 2);

/* Describe an error once, where it is found: return afsi_fail(code, ...). */
#define afsi_fail(code, ...) (afsi_explain(__VA_ARGS__), (code))

/* If rc is an error, put "subject: " before its text. Returns rc. */
int afsi_prefix_error(int rc, const char *subject);

/* The error text, kept safe while cleaning up, which may fail too. */
struct afsi_saved_error {
    char text[AFSI_MESSAGE_SIZE];
};

void afsi_error_save(struct afsi_saved_error *saved);
void afsi_error_restore(const struct afsi_saved_error *saved);

/* The error for a required argument that is NULL. */
#define afsi_null_argument() afsi_fail(AFS_ERR_INVALID, "an argument is NULL")

/* The error for a host file's name, in a build that has none. */
#define afsi_no_host_files()                                                   \
    afsi_fail(AFS_ERR_UNSUPPORTED, "this libafs was built without host files")

/* Refuse flags that a later release may give a meaning. */
int afsi_known_flags(uint32_t flags, uint32_t known);

#endif
