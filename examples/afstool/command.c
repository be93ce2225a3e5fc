/* The list of commands, and looking up a command and its options. */
#include "command.h"

#include <string.h>

const struct command *const commands[] = {
    &init_command,        &partition_command,  &info_command,
    &title_command,       &map_command,        &ls_command,
    &stat_command,        &cat_command,        &put_command,
    &mkdir_command,       &rm_command,         &mv_command,
    &access_command,      &lock_command,       &unlock_command,
    &set_command,         &import_command,     &export_command,
    &merge_command,       &emplace_command,    &mount_command,
    &user_list_command,   &user_add_command,   &user_del_command,
    &user_passwd_command, &user_quota_command, &user_priv_command,
    &user_boot_command,   &check_command,      &repair_command,
    &rescue_command,      &undo_command,       &compact_command,
    &resize_command,      &convert_command,    NULL};

static const struct option_use writing_options[] = {
    {OPT_DRY_RUN, "say what would be done, and change nothing"},
    {OPT_NO_JOURNAL, "keep no journal; a power cut may then do damage"},
    {OPT_NO_LOCK, "take no lock, where the host has none"},
    {OPT_NO_QUOTA, "do not hold the acting user to their quota"},
    {0}};

static const struct option_use common_options[] = {
    {OPT_FORMAT, "expect this format; adfs is a server disc's host side"},
    {OPT_TRACK_ORDER, "take a floppy's tracks to be in this order"},
    {OPT_OFFSET, "take the disc to start so far into the image"},
    {OPT_LAYOUT, "take its bytes to be spaced out in this way"},
    {OPT_PARTITION, "open this MBR partition, or side of a DFS floppy"},
    {OPT_BAD_SECTORS, "believe nothing that this ddrescue map lacks"},
    {OPT_FILLER_IS_DATA, "take Greaseweazle's bad-sector filler as data"},
    {OPT_JOURNAL, "keep the journal here, as a block device needs"},
    {OPT_USER, "act as this user, under the server's rules"},
    {OPT_VERBOSE, "say what is done"},
    {OPT_QUIET, "print no progress, notices or summary"},
    {OPT_HELP, "show this help"},
    {0}};

bool command_in_group(const struct command *command, const char *word)
{
    size_t length = strlen(word);

    return strncmp(command->name, word, length) == 0 &&
           command->name[length] == ' ';
}

const struct command *command_find(const char *const *words, size_t count,
                                   size_t *used)
{
    for (size_t i = 0; count && commands[i]; i++) {
        const char *space = strchr(commands[i]->name, ' ');

        *used = space ? 2 : 1;
        if (space ? count > 1 && command_in_group(commands[i], words[0]) &&
                        strcmp(space + 1, words[1]) == 0
                  : strcmp(commands[i]->name, words[0]) == 0)
            return commands[i];
    }
    return NULL;
}

void command_option_lists(const struct command *command,
                          const struct option_use *lists[OPTION_LISTS])
{
    size_t count = 0;

    for (size_t i = 0; i < OWN_OPTION_LISTS && command->options[i]; i++)
        lists[count++] = command->options[i];
    if (command->traits & (WRITES | WRITES_GIVEN_ALL))
        lists[count++] = writing_options;
    lists[count++] = common_options;
    lists[count] = NULL;
}

const struct option_use *command_option(const struct command *command,
                                        enum option_id id)
{
    const struct option_use *lists[OPTION_LISTS];

    command_option_lists(command, lists);
    for (size_t i = 0; lists[i]; i++)
        for (const struct option_use *use = lists[i]; use->id; use++)
            if (use->id == id)
                return use;
    return NULL;
}

void command_arity(const struct command *command, size_t *least, size_t *most)
{
    *least = *most = 0;
    for (const char *p = command->operands; *p; p += strspn(p, " ")) {
        *least += *p != '[';
        *most += 1;
        p += strcspn(p, " ");
    }
    if (strstr(command->operands, "..."))
        *most = SIZE_MAX;
}
