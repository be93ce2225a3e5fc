/*
 * The command line. An option may come before the command, so it has the same
 * kind of value in every command that takes it.
 */
#ifndef AFSTOOL_OPTIONS_H
#define AFSTOOL_OPTIONS_H

#include "values.h"

#include <stdbool.h>

enum option_id {
    OPT_NONE,
    OPT_ACCESS,
    OPT_ALL,
    OPT_BAD_SECTORS,
    OPT_BOOT,
    OPT_COMPACT,
    OPT_CONFLICT,
    OPT_CYLINDERS,
    OPT_DATE,
    OPT_DELETED,
    OPT_DIRECTORY,
    OPT_DRIVE_STEP,
    OPT_DRY_RUN,
    OPT_EXCLUDE,
    OPT_EXEC,
    OPT_FILLER_IS_DATA,
    OPT_FIT_NAMES,
    OPT_FORCE,
    OPT_FOREGROUND,
    OPT_FORMAT,
    OPT_FROM,
    OPT_HEADS,
    OPT_HELP,
    OPT_JOURNAL,
    OPT_JSON,
    OPT_LAYOUT,
    OPT_LIBRARY,
    OPT_LIBRARY_PATH,
    OPT_LOAD,
    OPT_LOCKED,
    OPT_LONG,
    OPT_MAX,
    OPT_MBR,
    OPT_MEDIUM,
    OPT_META,
    OPT_NAME,
    OPT_NAMING,
    OPT_NO_DIRECTORY,
    OPT_NO_JOURNAL,
    OPT_NO_LOCK,
    OPT_NO_QUOTA,
    OPT_NO_UNZIP,
    OPT_OFFSET,
    OPT_OMIT,
    OPT_OPTIONS,
    OPT_OUTPUT,
    OPT_OWNER,
    OPT_PARENTS,
    OPT_PARTITION,
    OPT_PASSWORD,
    OPT_PASSWORDS,
    OPT_PATHS,
    OPT_QUIET,
    OPT_QUOTA,
    OPT_RATIO,
    OPT_READ_ONLY,
    OPT_RECURSIVE,
    OPT_RESOURCE_FORK,
    OPT_SECTORS,
    OPT_SECTORS_PER_CYLINDER,
    OPT_SECTORS_PER_TRACK,
    OPT_SHOW_PASSWORDS,
    OPT_SIZE,
    OPT_SOURCE_FORMAT,
    OPT_SOURCE_PARTITION,
    OPT_SOURCE_TRACK_ORDER,
    OPT_SYSTEM,
    OPT_TIME,
    OPT_TO_LAYOUT,
    OPT_TO_OFFSET,
    OPT_TO_TRACK_ORDER,
    OPT_TRACK_ORDER,
    OPT_TSV,
    OPT_USER,
    OPT_VERBOSE,
    OPT_VERSION,
    OPT_WIDTH,
    OPT_COUNT
};

struct option_spec {
    const char *name;
    const char *letters;          /* its short forms */
    const char *value;            /* as help shows it; NULL for a flag */
    value_parser *parse;          /* gives the value's number */
    const struct choice *choices; /* in place of `parse` */
};

extern const struct option_spec option_specs[OPT_COUNT];
extern const struct choice layouts[];

struct given {
    enum option_id id;
    const char *text;
    uint64_t number;
};

struct args {
    const char **words; /* all that is not an option */
    size_t word_count;
    struct given *options; /* in the order that they were typed */
    size_t option_count;
};

/* Split the command line, and check each value. Always call args_free(). */
int args_parse(struct args *args, int argc, char **argv);
void args_free(struct args *args);

/* Step through the uses of an option, starting from NULL. */
const struct given *option_next(const struct args *args, enum option_id id,
                                const struct given *after);

/* Of several uses, the last counts. One that is absent is NULL or 0. */
bool has_option(const struct args *args, enum option_id id);
const char *option_text(const struct args *args, enum option_id id);
uint64_t option_number(const struct args *args, enum option_id id);
uint32_t option_u32(const struct args *args, enum option_id id);

/* `flag` if the option was given, else 0. */
uint32_t option_flag(const struct args *args, enum option_id id, uint32_t flag);

/* BAD_USAGE if two options of a list, ended by OPT_NONE, were given. */
int at_most_one_of(const struct args *args, const enum option_id *ids);

#endif
