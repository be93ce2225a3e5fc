/* The commands that read and write one file's bytes: cat and put. */
#include "attrs.h"
#include "platform.h"
#include "transfer.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    CAT_CHUNK = 256 * 1024,
    /* Any Acorn file fits, and so is one save under the server's rules. */
    PUT_CHUNK = 16 * 1024 * 1024
};

/* The file itself, or its resource fork if that was asked for. */
static int choose_fork(const struct session *session, const afs_path_t *file,
                       afs_path_t **fork)
{
    if (has_option(session->args, OPT_RESOURCE_FORK))
        return afs_path_resource_fork(file, fork);
    *fork = afs_path_keep(file);
    return AFS_OK;
}

/* After a failure, ever smaller reads get all that comes before the damage. */
static int print_contents(const afs_path_t *path)
{
    static char chunk[CAT_CHUNK];
    size_t step = sizeof chunk;

    for (uint64_t at = 0;;) {
        size_t size;
        int rc = afs_read_at(path, at, chunk, step, &size);

        if (rc < 0 && (step == 1 || rc == AFS_ERR_CHANGED))
            return rc;
        if (fwrite(chunk, 1, size, stdout) < size)
            return check_output();
        if (rc == AFS_OK && size < step)
            return AFS_OK;
        at += size;
        if (rc < 0)
            step /= 2;
    }
}

struct printing {
    const struct session *session;
    bool incomplete;
};

static int cat_match(void *context, const afs_path_t *path)
{
    struct printing *printing = context;
    afs_path_t *fork;
    int rc = choose_fork(printing->session, path, &fork);

    if (explain(rc < 0 ? rc : print_contents(fork)) < 0)
        printing->incomplete = true;
    afs_path_free(fork);
    return check_output();
}

static int run_cat(struct session *session)
{
    struct printing printing = {session, false};

    for (size_t i = 0; i < session->operand_count && !ferror(stdout); i++)
        if (each_match(session->fs, session->operands[i], cat_match,
                       &printing) < 0)
            printing.incomplete = true;
    return printing.incomplete ? FAILED : AFS_OK;
}

const struct command cat_command = {
    .name = "cat",
    .operands = "PATH...",
    .summary = "Write files to standard output",
    .options = {(const struct option_use[]){
        {OPT_RESOURCE_FORK, "read the resource fork"}, {0}}},
    .traits = PRINTS_CONTENTS,
    .run = run_cat};

static int copy_stream(const afs_path_t *path, FILE *stream, const char *name,
                       char *chunk)
{
    size_t size = PUT_CHUNK;
    int rc = AFS_OK;

    for (uint64_t at = 0; rc == AFS_OK && size == PUT_CHUNK; at += size) {
        size = fread(chunk, 1, PUT_CHUNK, stream);
        if (platform_interrupted())
            rc = cancelled();
        else if (ferror(stream))
            rc = fail("cannot read %s: %s", name, strerror(errno));
        else if (at)
            rc = afs_write_at(path, at, chunk, size);
        else
            rc = afs_write_bytes(path, chunk, size, NULL);
    }
    return rc;
}

/* Only the bytes: a pipe or a fork has no attributes of its own. */
static int put_stream(const struct session *session, const afs_path_t *path,
                      const char *name)
{
    const bool piped = strcmp(name, "-") == 0;
    FILE *stream = piped ? stdin : platform_open(name);
    afs_path_t *fork = NULL;
    char *chunk;
    int rc;

    if (!stream)
        return fail("cannot open %s: %s", name, strerror(errno));
    chunk = malloc(PUT_CHUNK);
    rc = chunk ? choose_fork(session, path, &fork) : out_of_memory();
    if (rc == AFS_OK)
        rc = copy_stream(fork, stream, piped ? "standard input" : name, chunk);
    rc = explain(rc);
    afs_path_free(fork);
    free(chunk);
    if (!piped)
        fclose(stream);
    return rc;
}

/* With --force, a locked file that is in the way is unlocked. */
static int unlock_if_forced(const struct session *session,
                            const afs_path_t *path)
{
    if (!has_option(session->args, OPT_FORCE) || afs_is_file(path) <= 0)
        return AFS_OK;
    return afs_unlock(path);
}

static bool has_attributes(const struct session *session, const char *name)
{
    return strcmp(name, "-") != 0 && platform_is_file(name) &&
           !has_option(session->args, OPT_RESOURCE_FORK);
}

static int put(const struct session *session, const afs_path_t *path)
{
    const char *name = session->operands[0];
    struct afs_attrs attrs;
    int rc = attrs_from_options(session->args, &attrs);

    if (rc == AFS_OK)
        rc = unlock_if_forced(session, path);
    if (rc == AFS_OK)
        rc = has_attributes(session, name)
                 ? import_one_file(session, path, name)
                 : put_stream(session, path, name);
    if (rc == AFS_OK && attrs.set)
        rc = afs_set_attrs(path, &attrs);
    if (rc == AFS_OK)
        session_print_action(session, "wrote", path);
    return rc;
}

static int run_put(struct session *session)
{
    return with_path(session, session->operands[1], put);
}

const struct command put_command = {
    .name = "put",
    .operands = "HOSTFILE PATH",
    .summary = "Store one host file, or standard input",
    .details = "HOSTFILE may be -. Attributes come from the options, and "
               "failing that from the file's sidecar or its like. A file at "
               "PATH is replaced; a directory is not.",
    .traits = WRITES,
    .options = {attribute_options,
                (const struct option_use[]){
                    {OPT_META,
                     "believe only these schemes, in the order given"},
                    {OPT_FORCE, "replace a file even if it is locked"},
                    {OPT_RESOURCE_FORK, "write the resource fork"},
                    {0}}},
    .run = run_put};
