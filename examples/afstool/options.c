/* The table of all options, and the parser of the command line. */
#include "options.h"

#include "message.h"

#include <afs/afs.h>

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

/* What getopt_long() returns for an operand, and adds to an option's id. */
enum { OPERAND = 1, LONG_OPTION = 0x100 };

static const struct choice media[] = {
    {"hard-disc", AFS_MEDIUM_HARD_DISC},
    {"floppy", AFS_MEDIUM_FLOPPY},
    {"filestore-floppy", AFS_MEDIUM_FILESTORE_FLOPPY},
    {"filestore-hard-disc", AFS_MEDIUM_FILESTORE_HARD_DISC},
    {NULL, 0}};

static const struct choice built_ins[] = {{"Syst", AFS_CREATE_OMIT_SYST},
                                          {"Boot", AFS_CREATE_OMIT_BOOT},
                                          {"Welcome", AFS_CREATE_OMIT_WELCOME},
                                          {NULL, 0}};

static const struct choice conflicts[] = {{"error", AFS_CONFLICT_ERROR},
                                          {"skip", AFS_CONFLICT_SKIP},
                                          {"overwrite", AFS_CONFLICT_OVERWRITE},
                                          {NULL, 0}};

static const struct choice schemes[] = {
    {"inf", AFS_SCHEME_INF},
    {"none", AFS_SCHEME_NONE},
    {"bridge", AFS_SCHEME_BRIDGE},
    {"bridge-colon", AFS_SCHEME_BRIDGE_COLON},
    {"xattr", AFS_SCHEME_XATTR},
    {"xattr-bridge", AFS_SCHEME_XATTR_BRIDGE},
    {"suffix-type", AFS_SCHEME_SUFFIX_TYPE},
    {"suffix-mos", AFS_SCHEME_SUFFIX_MOS},
    {"suffix-addresses", AFS_SCHEME_SUFFIX_ADDRESSES},
    {"suffix-lxa", AFS_SCHEME_SUFFIX_LXA},
    {NULL, 0}};

static const struct choice namings[] = {
    {"portable", AFS_NAMING_PORTABLE},
    {"plain", AFS_NAMING_PLAIN},
    {"b-em", AFS_NAMING_BEM},
    {"beeblink", AFS_NAMING_BEEBLINK},
    {"bridge", AFS_NAMING_BRIDGE},
    {"bridge-colon", AFS_NAMING_BRIDGE_COLON},
    {NULL, 0}};

static const struct choice track_orders[] = {
    {"linear", AFS_OPEN_TRACKS_LINEAR},
    {"interleaved", AFS_OPEN_TRACKS_INTERLEAVED},
    {"by-side", AFS_OPEN_TRACKS_BY_SIDE},
    {NULL, 0}};

const struct choice layouts[] = {{"plain", AFS_LAYOUT_PLAIN},
                                 {"half-sectors", AFS_LAYOUT_HALF_SECTORS},
                                 {"spare-bytes", AFS_LAYOUT_SPARE_BYTES},
                                 {NULL, 0}};

const struct option_spec option_specs[OPT_COUNT] = {
    [OPT_ACCESS] = {"access", "", "ACCESS", .parse = parse_access},
    [OPT_ALL] = {"all", .letters = ""},
    [OPT_BAD_SECTORS] = {"bad-sectors", "", .value = "MAPFILE"},
    [OPT_BOOT] = {"boot", "", "OPTION", .parse = parse_boot},
    [OPT_COMPACT] = {"compact", .letters = ""},
    [OPT_CONFLICT] = {"conflict", "", "POLICY", .choices = conflicts},
    [OPT_CYLINDERS] = {"cylinders", "", "N", .parse = parse_count},
    [OPT_DATE] = {"date", "", "YYYY-MM-DD", .parse = parse_date},
    [OPT_DELETED] = {"deleted", .letters = ""},
    [OPT_DIRECTORY] = {"directory", .letters = "d"},
    [OPT_DRIVE_STEP] = {"drive-step", "", "N", .parse = parse_byte},
    [OPT_DRY_RUN] = {"dry-run", .letters = "n"},
    [OPT_EXCLUDE] = {"exclude", "", .value = "PATTERN"},
    [OPT_EXEC] = {"exec", "", "HEX", .parse = parse_address},
    [OPT_FILLER_IS_DATA] = {"filler-is-data", .letters = ""},
    [OPT_FIT_NAMES] = {"fit-names", .letters = ""},
    [OPT_FORCE] = {"force", .letters = "f"},
    [OPT_FOREGROUND] = {"foreground", .letters = ""},
    [OPT_FORMAT] = {"format", "", "FORMAT", .parse = parse_format},
    [OPT_FROM] = {"from", "", .value = "PATH"},
    [OPT_HEADS] = {"heads", "", "N", .parse = parse_count},
    [OPT_HELP] = {"help", .letters = "h"},
    [OPT_JOURNAL] = {"journal", "", .value = "FILE"},
    [OPT_JSON] = {"json", .letters = ""},
    [OPT_LAYOUT] = {"layout", "", "LAYOUT", .choices = layouts},
    [OPT_LIBRARY] = {"library", "", .value = "LIBRARY"},
    [OPT_LIBRARY_PATH] = {"library-path", "", .value = "FOLDERS"},
    [OPT_LOAD] = {"load", "", "HEX", .parse = parse_address},
    [OPT_LOCKED] = {"locked", .letters = ""},
    [OPT_LONG] = {"long", .letters = "l"},
    [OPT_MAX] = {"max", .letters = ""},
    [OPT_MBR] = {"mbr", .letters = ""},
    [OPT_MEDIUM] = {"medium", "", "MEDIUM", .choices = media},
    [OPT_META] = {"meta", "", "SCHEME", .choices = schemes},
    [OPT_NAME] = {"name", "", .value = "NAME"},
    [OPT_NAMING] = {"naming", "", "NAMING", .choices = namings},
    [OPT_NO_DIRECTORY] = {"no-directory", .letters = ""},
    [OPT_NO_JOURNAL] = {"no-journal", .letters = ""},
    [OPT_NO_LOCK] = {"no-lock", .letters = ""},
    [OPT_NO_QUOTA] = {"no-quota", .letters = ""},
    [OPT_NO_UNZIP] = {"no-unzip", .letters = ""},
    [OPT_OFFSET] = {"offset", "", "SIZE", .parse = parse_size},
    [OPT_OMIT] = {"omit", "", "NAME", .choices = built_ins},
    [OPT_OPTIONS] = {"options", "o", .value = "LIST"},
    [OPT_OUTPUT] = {"output", "", .value = "NEW_IMAGE"},
    [OPT_OWNER] = {"owner", "", "N", .parse = parse_word},
    [OPT_PARENTS] = {"parents", .letters = "p"},
    [OPT_PARTITION] = {"partition", "", "N", .parse = parse_count},
    [OPT_PASSWORD] = {"password", "", .value = "PASSWORD"},
    [OPT_PASSWORDS] = {"passwords", .letters = ""},
    [OPT_PATHS] = {"paths", .letters = "1"},
    [OPT_QUIET] = {"quiet", .letters = "q"},
    [OPT_QUOTA] = {"quota", "", "SIZE", .parse = parse_size},
    [OPT_RATIO] = {"ratio", "", "AFS:ADFS", .parse = parse_ratio},
    [OPT_READ_ONLY] = {"read-only", .letters = ""},
    [OPT_RECURSIVE] = {"recursive", .letters = "Rr"},
    [OPT_RESOURCE_FORK] = {"resource-fork", .letters = ""},
    [OPT_SECTORS] = {"sectors", "", "N", .parse = parse_count},
    [OPT_SECTORS_PER_CYLINDER] = {"sectors-per-cylinder", "", "N",
                                  .parse = parse_count},
    [OPT_SECTORS_PER_TRACK] = {"sectors-per-track", "", "N",
                               .parse = parse_count},
    [OPT_SHOW_PASSWORDS] = {"show-passwords", .letters = ""},
    [OPT_SIZE] = {"size", "", "SIZE", .parse = parse_extent},
    [OPT_SOURCE_FORMAT] = {"source-format", "", "FORMAT",
                           .parse = parse_format},
    [OPT_SOURCE_PARTITION] = {"source-partition", "", "N",
                              .parse = parse_count},
    [OPT_SOURCE_TRACK_ORDER] = {"source-track-order", "", "ORDER",
                                .choices = track_orders},
    [OPT_SYSTEM] = {"system", .letters = ""},
    [OPT_TIME] = {"time", "", "HH:MM:SS", .parse = parse_time},
    [OPT_TO_LAYOUT] = {"to-layout", "", "LAYOUT", .choices = layouts},
    [OPT_TO_OFFSET] = {"to-offset", "", "SIZE", .parse = parse_size},
    [OPT_TO_TRACK_ORDER] = {"to-track-order", "", "ORDER",
                            .choices = track_orders},
    [OPT_TRACK_ORDER] = {"track-order", "", "ORDER", .choices = track_orders},
    [OPT_TSV] = {"tsv", .letters = ""},
    [OPT_USER] = {"user", "", .value = "NAME"},
    [OPT_VERBOSE] = {"verbose", .letters = "v"},
    [OPT_VERSION] = {"version", .letters = "V"},
    [OPT_WIDTH] = {"width", "", "N", .parse = parse_count},
};

/* The table above, as getopt_long() wants it. */
struct syntax {
    struct option names[OPT_COUNT];
    char letters[4 * OPT_COUNT];
};

static void describe_syntax(struct syntax *syntax)
{
    /* Operands come back in order, and a missing value is told apart. */
    size_t used = 2;

    *syntax = (struct syntax){.letters = "-:"};
    for (int id = OPT_NONE + 1; id < OPT_COUNT; id++) {
        const struct option_spec *spec = &option_specs[id];

        syntax->names[id - 1] = (struct option){
            spec->name, spec->value ? required_argument : no_argument, NULL,
            LONG_OPTION + id};
        for (const char *letter = spec->letters; *letter; letter++) {
            syntax->letters[used++] = *letter;
            if (spec->value)
                syntax->letters[used++] = ':';
        }
    }
}

static enum option_id identify(int code)
{
    if (code > LONG_OPTION)
        return (enum option_id)(code - LONG_OPTION);
    for (int id = OPT_NONE + 1; id < OPT_COUNT; id++)
        if (strchr(option_specs[id].letters, code))
            return (enum option_id)id;
    return OPT_NONE;
}

static int refuse_option(int code, const char *word)
{
    if (code == ':')
        return bad_usage("%s needs a value", word);
    if (optopt > LONG_OPTION)
        return bad_usage("--%s takes no value",
                         option_specs[identify(optopt)].name);
    if (word[1] == '-')
        return bad_usage("unknown option '%s'", word);
    return bad_usage("unknown option in '%s'; if that is a name, put -- "
                     "before it",
                     word);
}

static int add_option(struct args *args, enum option_id id, const char *text)
{
    const struct option_spec *spec = &option_specs[id];
    struct given *given = &args->options[args->option_count++];
    char what[32];

    *given = (struct given){id, spec->value ? text : NULL, 0};
    snprintf(what, sizeof what, "--%s", spec->name);
    if (spec->choices)
        return parse_choice(what, text, spec->choices, &given->number);
    return spec->parse ? spec->parse(what, text, &given->number) : AFS_OK;
}

static int make_room(struct args *args, int argc, char **argv)
{
    size_t most = 1;

    /* A word such as -rfv holds one option for each letter. */
    for (int i = 1; i < argc; i++)
        most += argv[i][0] == '-' ? strlen(argv[i]) : 0;
    *args = (struct args){0};
    args->words = calloc((size_t)argc + 1, sizeof *args->words);
    args->options = calloc(most, sizeof *args->options);
    return args->words && args->options ? AFS_OK : out_of_memory();
}

int args_parse(struct args *args, int argc, char **argv)
{
    struct syntax syntax;
    int rc = make_room(args, argc, argv);

    describe_syntax(&syntax);
    opterr = 0;
    while (rc == AFS_OK && optind < argc) {
        const char *word = argv[optind];
        int code = getopt_long(argc, argv, syntax.letters, syntax.names, NULL);

        if (code < 0)
            break;
        if (code == OPERAND)
            args->words[args->word_count++] = optarg;
        else if (code == '?' || code == ':')
            rc = refuse_option(code, word);
        else
            rc = add_option(args, identify(code), optarg);
    }
    while (rc == AFS_OK && optind < argc)
        args->words[args->word_count++] = argv[optind++];
    return rc;
}

void args_free(struct args *args)
{
    free(args->words);
    free(args->options);
}

const struct given *option_next(const struct args *args, enum option_id id,
                                const struct given *after)
{
    const struct given *end = args->options + args->option_count;

    for (const struct given *p = after ? after + 1 : args->options; p < end;
         p++)
        if (p->id == id)
            return p;
    return NULL;
}

static struct given last_use(const struct args *args, enum option_id id)
{
    for (size_t i = args->option_count; i > 0; i--)
        if (args->options[i - 1].id == id)
            return args->options[i - 1];
    return (struct given){OPT_NONE, NULL, 0};
}

bool has_option(const struct args *args, enum option_id id)
{
    return last_use(args, id).id != OPT_NONE;
}

const char *option_text(const struct args *args, enum option_id id)
{
    return last_use(args, id).text;
}

uint64_t option_number(const struct args *args, enum option_id id)
{
    return last_use(args, id).number;
}

uint32_t option_u32(const struct args *args, enum option_id id)
{
    return (uint32_t)option_number(args, id);
}

uint32_t option_flag(const struct args *args, enum option_id id, uint32_t flag)
{
    return has_option(args, id) ? flag : 0;
}

int at_most_one_of(const struct args *args, const enum option_id *ids)
{
    const char *first = NULL;

    for (; *ids != OPT_NONE; ids++) {
        if (!has_option(args, *ids))
            continue;
        if (first)
            return bad_usage("--%s and --%s do not go together", first,
                             option_specs[*ids].name);
        first = option_specs[*ids].name;
    }
    return AFS_OK;
}
