/* One run of one command: its volume, and its single transaction. */
#ifndef AFSTOOL_SESSION_H
#define AFSTOOL_SESSION_H

#include "command.h"
#include "message.h"

#include <afs/afs.h>

struct session {
    const struct command *command;
    const struct args *args;
    const char *image;
    const char *const *operands; /* after the image, ended by NULL */
    size_t operand_count;
    afs_t *fs;
    struct afs_info info; /* as it was on opening, without its strings */
    bool writes;
    bool dry_run;
    bool verbose;
    bool quiet;
};

/* Open the image, run the command, and commit if all went well. */
int session_run(const struct command *command, const struct args *args,
                const char *const *operands, size_t count);

/* For a command that OPENS_ITSELF. Neither prints an error of the library. */
int session_open(struct session *session, const char *format, const char *user);
int session_create(struct session *session,
                   const struct afs_create_options *options);

/* Open a further image, for reading. */
int open_source(const struct args *args, const char *image, afs_t **fs);

/* Print what opening found amiss, and describe the volume. */
int session_inspect(struct session *session);

/* Whether the volume is an ADFS disc that has no file server partition. */
bool session_is_plain_adfs(const struct session *session);

/* A job with a progress bar, which Ctrl-C cancels. */
struct afs_job session_job(void (*report)(void *, const struct afs_report *),
                           void *context);

/* A report callback whose context is the session. */
void session_warn_of_notice(void *context, const struct afs_report *report);

/* Commit now, for a command that must know the result. It explains errors. */
int session_commit(struct session *session);

/* Whether to say what is done: with --verbose, or in a dry run. */
bool session_is_verbose(const struct session *session);

/* Say what was done to an object, if session_is_verbose(). */
void session_print_action(const struct session *session, const char *verb,
                          const afs_path_t *path);

/* Call `act` with a path, or the root if `text` is NULL. Errors are explained.
 */
typedef int path_action(const struct session *session, const afs_path_t *path);
int with_path(const struct session *session, const char *text,
              path_action *act);

/* Call `visit` for each match of a pattern. All errors are explained. */
int each_match(afs_t *fs, const char *pattern, afs_glob_fn visit,
               void *context);

/* The same for the first `count` operands, stopping at an error. */
int each_operand(const struct session *session, size_t count, afs_glob_fn visit,
                 void *context);

#endif
