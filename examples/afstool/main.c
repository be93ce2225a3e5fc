/* afstool: find the command, check its usage, and run it. */
#include "platform.h"
#include "session.h"

#include <string.h>

static bool is_group(const char *word)
{
    for (size_t i = 0; commands[i]; i++)
        if (command_in_group(commands[i], word))
            return true;
    return false;
}

static int check_usage(const struct command *command, const struct args *args,
                       const char *const *operands, size_t count)
{
    size_t least;
    size_t most;

    for (size_t i = 0; i < args->option_count; i++)
        if (!command_option(command, args->options[i].id))
            return bad_usage("%s has no option --%s", command->name,
                             option_specs[args->options[i].id].name);
    command_arity(command, &least, &most);
    if (count < 1 + least)
        return bad_usage("%s needs more operands", command->name);
    if (count - 1 > most)
        return bad_usage("unexpected operand '%s'", operands[1 + most]);
    return command->rivals ? at_most_one_of(args, command->rivals) : AFS_OK;
}

static int run(const struct command *command, const struct args *args,
               const char *const *operands, size_t count)
{
    int rc = check_usage(command, args, operands, count);

    if (rc == AFS_OK)
        rc = session_run(command, args, operands, count);
    if (rc == BAD_USAGE) {
        help_synopsis(command, stderr);
        fprintf(stderr, "Try 'afstool %s --help'.\n", command->name);
    }
    return rc;
}

static int suggest_help(int rc)
{
    if (rc == BAD_USAGE)
        fputs("Try 'afstool --help'.\n", stderr);
    return rc;
}

/* The words name no command, but they may ask for a list of them. */
static int run_none(const char *const *words, size_t count, bool help)
{
    if (count && !is_group(words[0]))
        return bad_usage("unknown command '%s'", words[0]);
    if (count > 1)
        return bad_usage("unknown command '%s %s'", words[0], words[1]);
    if (count && !help)
        return bad_usage("'%s' is only the first word of a command", words[0]);
    if (!help)
        return bad_usage("no command was given");
    help_overview(count ? words[0] : NULL);
    return AFS_OK;
}

static int dispatch(const struct args *args)
{
    const size_t asks = args->word_count && strcmp(args->words[0], "help") == 0;
    const bool help = asks || has_option(args, OPT_HELP);
    const char *const *words = args->words + asks;
    const size_t count = args->word_count - asks;
    size_t used;
    const struct command *command = command_find(words, count, &used);

    if (has_option(args, OPT_VERSION))
        printf("afstool (libafs) %s\n", afs_version());
    else if (!command)
        return suggest_help(run_none(words, count, help));
    else if (help)
        help_command(command);
    else
        return run(command, args, words + used, count - used);
    return AFS_OK;
}

int main(int argc, char **argv)
{
    struct args args;
    int rc;

    if (!platform_start(&argc, &argv))
        return 1;
    rc = suggest_help(args_parse(&args, argc, argv));
    if (rc == AFS_OK)
        rc = dispatch(&args);
    args_free(&args);
    if (finish_output() < 0 && rc == AFS_OK)
        rc = FAILED;
    return rc == AFS_OK ? 0 : rc == BAD_USAGE ? 2 : 1;
}
