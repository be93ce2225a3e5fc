/* What a command is, and the list of them. */
#ifndef AFSTOOL_COMMAND_H
#define AFSTOOL_COMMAND_H

#include "options.h"

#include <stdio.h>

struct session;

/* An option that a command takes. OPT_NONE ends a list. */
struct option_use {
    enum option_id id;
    const char *help;
};

enum command_trait {
    WRITES = 1 << 0,
    WRITES_GIVEN_ALL = 1 << 1, /* it only shows, without its last operand */
    SALVAGES = 1 << 2,         /* it takes a disc with no header */
    OPENS_ITSELF = 1 << 3,     /* `run` finds no volume open */
    SHOWS_PROGRESS = 1 << 4,   /* it has a progress bar */
    STAYS_OPEN = 1 << 5,       /* so no writer should wait for it to finish */
    PRINTS_CONTENTS = 1 << 6, /* so it fails if the image was read by a guess */
    KEEPS_UNDO = 1 << 7       /* its commit can be taken back */
};

enum { OWN_OPTION_LISTS = 3, OPTION_LISTS = OWN_OPTION_LISTS + 3 };

struct command {
    const char *name; /* one word, or two */
    /* After IMAGE. "[X]" is optional, and "X..." may be repeated. */
    const char *operands;
    const char *summary;
    const char *details; /* or NULL */
    unsigned traits;
    const struct option_use *options[OWN_OPTION_LISTS];
    /* Options of which only one may be given, ended by OPT_NONE; or NULL. */
    const enum option_id *rivals;
    int (*run)(struct session *session);
};

/* In the order of the help, ended by NULL. */
extern const struct command *const commands[];

/* Whether a command's first word is `word`, and it has a second. */
bool command_in_group(const struct command *command, const char *word);

/* The command that the words start with, or NULL; `used` counts its words. */
const struct command *command_find(const char *const *words, size_t count,
                                   size_t *used);

/* Its own options, then the shared ones, then NULL. The first mention wins. */
void command_option_lists(const struct command *command,
                          const struct option_use *lists[OPTION_LISTS]);

/* How a command takes an option; NULL if it does not. */
const struct option_use *command_option(const struct command *command,
                                        enum option_id id);

/* How many operands may follow IMAGE. */
void command_arity(const struct command *command, size_t *least, size_t *most);

/* Print the help for all commands, or only for those of a group. */
void help_overview(const char *group);
void help_command(const struct command *command);
void help_synopsis(const struct command *command, FILE *stream);

extern const struct command init_command, partition_command, info_command,
    title_command, map_command, ls_command, stat_command, cat_command,
    put_command, mkdir_command, rm_command, mv_command, access_command,
    lock_command, unlock_command, set_command, user_list_command,
    user_add_command, user_del_command, user_passwd_command, user_quota_command,
    user_priv_command, user_boot_command, check_command, repair_command,
    rescue_command, compact_command, resize_command, import_command,
    export_command, merge_command, emplace_command, mount_command,
    convert_command, undo_command;

#endif
