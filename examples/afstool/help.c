/* The help, which is made from the same tables as the parser. */
#include "command.h"

#include <afs/afs.h>

#include <string.h>

enum { LINE_WIDTH = 79, OPTION_WIDTH = 26 };

/* Print from column `indent`, which has been reached, folding between words. */
static void print_folded(const char *text, int indent)
{
    int column = indent;

    for (; *text; text += strspn(text, " ")) {
        int length = (int)strcspn(text, " ");

        if (column > indent && column + 1 + length > LINE_WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length;
    }
    putchar('\n');
}

static void print_option(const struct option_use *use)
{
    const struct option_spec *spec = &option_specs[use->id];
    char words[128] = "";
    char text[512];
    int column = printf("%s", *spec->letters ? "  " : "      ");

    for (const char *letter = spec->letters; *letter; letter++)
        column += printf("-%c, ", *letter);
    column += printf("--%s", spec->name);
    if (spec->value)
        column += printf(" %s", spec->value);
    if (column + 2 > OPTION_WIDTH)
        printf("\n%*s", OPTION_WIDTH, "");
    else
        printf("%*s", OPTION_WIDTH - column, "");
    if (spec->choices)
        choice_list(spec->choices, words, sizeof words);
    snprintf(text, sizeof text, "%s%s%s", use->help, *words ? ": " : "", words);
    print_folded(text, OPTION_WIDTH);
}

void help_synopsis(const struct command *command, FILE *stream)
{
    fprintf(stream, "Usage: afstool %s [OPTION]... IMAGE%s%s\n", command->name,
            *command->operands ? " " : "", command->operands);
}

void help_command(const struct command *command)
{
    const struct option_use *lists[OPTION_LISTS];

    help_synopsis(command, stdout);
    printf("%s.\n", command->summary);
    if (command->details) {
        putchar('\n');
        print_folded(command->details, 0);
    }
    puts("\nOptions:");
    command_option_lists(command, lists);
    for (size_t i = 0; lists[i]; i++)
        for (const struct option_use *use = lists[i]; use->id; use++)
            if (command_option(command, use->id) == use)
                print_option(use);
}

void help_overview(const char *group)
{
    puts("Usage: afstool COMMAND [OPTION]... IMAGE [OPERAND]...\n"
         "Read and write Acorn Level 3 File Server discs, and others.\n"
         "\nCommands:");
    for (size_t i = 0; commands[i]; i++)
        if (!group || command_in_group(commands[i], group))
            printf("  %-13s%s\n", commands[i]->name, commands[i]->summary);
    printf("\nFormats:");
    for (size_t i = 0; afs_format_name(i); i++)
        printf(" %s", afs_format_name(i));
    puts("\n");
    print_folded("Options may stand anywhere, and -- ends them. A path starts "
                 "from the root, as in Games.Elite; * and # are wildcards. A "
                 "command that fails leaves the disc as it was. The exit "
                 "status is 0 for success, 1 for failure and 2 for bad usage.",
                 0);
    puts("\nSee also 'afstool COMMAND --help', 'afstool --version' and "
         "afstool(1).");
}
