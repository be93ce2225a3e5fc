/* The commands that describe objects: ls and stat. */
#include "record.h"
#include "session.h"

#include <string.h>

enum style { STYLE_TABLE, STYLE_PATHS, STYLE_TSV, STYLE_JSON };

struct listing {
    const struct session *session;
    enum style style;
    bool recursive;
    bool no_contents; /* show a directory, not what is in it */
    bool incomplete;
    const afs_path_t *pattern;
    const afs_path_t *top; /* the match that is being walked */
    bool show_top;
    struct json_array array;
};

static void describe(struct record *record, const afs_path_t *path,
                     const struct afs_stat *stat, uint32_t features)
{
    char access[AFS_ACCESS_BUFFER];

    record_start(record);
    record_text(record, "path", afs_path_text(path));
    record_raw(record, "name", afs_path_name(path));
    record_text(record, "type",
                stat->access & AFS_ACCESS_DIRECTORY ? "directory" : "file");
    if (features & AFS_HAS_ADDRESSES) {
        record_hex(record, "load", stat->load, 8);
        record_hex(record, "exec", stat->exec, 8);
    }
    record_raw(record, "access", afs_access_text(stat->access, access));
    record_hex(record, "access_byte", stat->access & 0xFF, 2);
    if (features & AFS_HAS_DATE)
        record_date(record, "date", stat->date);
    if (features & AFS_HAS_TIME)
        record_time(record, "time", stat->time);
    record_number(record, "size", stat->length);
    if (features & AFS_HAS_FORKS)
        record_number(record, "resource_size", stat->resource_length);
    record_number(record, "id", stat->id);
}

static void print_row(const afs_path_t *path, const struct afs_stat *stat,
                      const struct afs_info *info)
{
    char access[AFS_ACCESS_BUFFER];
    char text[DATE_TEXT];

    printf("%-7s", afs_access_text(stat->access, access));
    if (info->features & AFS_HAS_ADDRESSES)
        printf("  %08" PRIX32 " %08" PRIX32, stat->load, stat->exec);
    printf(" %10" PRIu64, stat->length);
    if (info->features & AFS_HAS_DATE)
        printf("  %s", date_text(stat->date, text));
    if (info->features & AFS_HAS_TIME)
        printf(" %s", time_text(stat->time, text));
    printf("  %s\n", afs_path_text(path));
}

static void print_tsv(const afs_path_t *path, const struct afs_stat *stat)
{
    char date[DATE_TEXT];

    printf("%s\t%08" PRIX32 "\t%08" PRIX32 "\t%02" PRIX32 "\t%s\t%" PRIu64 "\n",
           afs_path_text(path), stat->load, stat->exec, stat->access & 0xFF,
           date_text(stat->date, date), stat->length);
}

/* One damaged object must not hide the others. */
static int report_and_continue(struct listing *listing, int rc)
{
    listing->incomplete = true;
    explain(rc);
    return rc == AFS_ERR_CHANGED ? FAILED : AFS_OK;
}

static int print_entry(struct listing *listing, const afs_path_t *path)
{
    const struct afs_info *info = &listing->session->info;
    struct afs_stat stat = AFS_STAT_INIT;
    struct record record;
    int rc = listing->style == STYLE_PATHS ? AFS_OK : afs_get_stat(path, &stat);

    if (rc < 0)
        return report_and_continue(listing, rc);
    switch (listing->style) {
    case STYLE_TABLE:
        print_row(path, &stat, info);
        break;
    case STYLE_PATHS:
        puts(afs_path_text(path));
        break;
    case STYLE_TSV:
        print_tsv(path, &stat);
        break;
    case STYLE_JSON:
        describe(&record, path, &stat, info->features);
        return json_array_add(&listing->array, &record);
    }
    return check_output();
}

static int visit_entry(void *context, const afs_path_t *path, int event)
{
    struct listing *listing = context;
    int rc;

    if (event < 0)
        return report_and_continue(listing, event);
    if (event == AFS_WALK_LEAVE ||
        (event == AFS_WALK_ENTER && path == listing->top && !listing->show_top))
        return AFS_OK;
    rc = print_entry(listing, path);
    if (rc == AFS_OK && event == AFS_WALK_ENTER && !listing->recursive)
        return AFS_WALK_SKIP;
    return rc;
}

/*
 * A directory that is named in full is listed by its entries. One that a
 * wildcard matches is shown as itself.
 */
static int list_match(void *context, const afs_path_t *path)
{
    struct listing *listing = context;
    int rc;

    listing->top = path;
    listing->show_top = listing->no_contents ||
                        (strpbrk(afs_path_name(listing->pattern), "*#") &&
                         !afs_path_equal(path, listing->pattern));
    rc = afs_walk(path, visit_entry, listing);
    return rc < 0 && rc != FAILED ? report_and_continue(listing, rc) : rc;
}

static int list_operand(struct listing *listing, const char *text)
{
    afs_path_t *pattern;
    int rc = afs_path_new(listing->session->fs, text, &pattern);

    listing->pattern = pattern;
    if (rc == AFS_OK)
        rc = afs_glob(pattern, list_match, listing);
    if (rc < 0 && rc != FAILED)
        rc = report_and_continue(listing, rc);
    afs_path_free(pattern);
    return rc;
}

static enum style chosen_style(const struct args *args)
{
    if (has_option(args, OPT_JSON))
        return STYLE_JSON;
    if (has_option(args, OPT_TSV))
        return STYLE_TSV;
    return has_option(args, OPT_PATHS) ? STYLE_PATHS : STYLE_TABLE;
}

static int run_ls(struct session *session)
{
    struct listing listing = {
        .session = session,
        .style = chosen_style(session->args),
        .recursive = has_option(session->args, OPT_RECURSIVE),
        .no_contents = has_option(session->args, OPT_DIRECTORY)};
    int rc = session->operand_count ? AFS_OK : list_operand(&listing, "");

    for (size_t i = 0; i < session->operand_count && rc == AFS_OK; i++)
        rc = list_operand(&listing, session->operands[i]);
    if (listing.style == STYLE_JSON) {
        json_array_end(&listing.array);
        putchar('\n');
    }
    return listing.incomplete ? FAILED : rc;
}

const struct command ls_command = {
    .name = "ls",
    .operands = "[PATH...]",
    .summary = "List a directory, or what a pattern matches",
    .details = "On a damaged disc it lists all that it can, names the rest, "
               "and fails.",
    .options = {(const struct option_use[]){
        {OPT_RECURSIVE, "list all that lies below, too"},
        {OPT_DIRECTORY, "list a directory itself, not its entries"},
        {OPT_LONG, "print a table; the default"},
        {OPT_PATHS, "print only the paths"},
        {OPT_TSV, "print path, load, exec, access byte, date and size, with "
                  "tabs between"},
        {OPT_JSON, "print a JSON array"},
        {0}}},
    .rivals = (const enum option_id[]){OPT_LONG, OPT_PATHS, OPT_TSV, OPT_JSON,
                                       OPT_NONE},
    .run = run_ls};

static int count_extent(void *context, uint64_t start, uint64_t count)
{
    (void)start;
    (void)count;
    ++*(uint64_t *)context;
    return 0;
}

static int print_extent(void *context, uint64_t start, uint64_t count)
{
    (void)context;
    printf("  %" PRIu64 " sector%s at %" PRIu64 "\n", count, plural(count),
           start);
    return check_output();
}

static int print_stat(const struct session *session, const afs_path_t *path)
{
    const bool json = has_option(session->args, OPT_JSON);
    struct afs_stat stat = AFS_STAT_INIT;
    struct record record;
    uint64_t extents = 0;
    int rc = afs_get_stat(path, &stat);

    if (rc == AFS_OK)
        rc = afs_list_extents(path, count_extent, &extents);
    if (rc < 0)
        return rc;
    describe(&record, path, &stat, session->info.features);
    record_number(&record, "extents", extents);
    rc = record_print(&record, json);
    if (rc == AFS_OK && session->verbose && !json)
        rc = afs_list_extents(path, print_extent, NULL);
    return rc;
}

static int run_stat(struct session *session)
{
    return with_path(session, session->operands[0], print_stat);
}

const struct command stat_command = {.name = "stat",
                                     .operands = "PATH",
                                     .summary =
                                         "Show all that is known of one object",
                                     .options = {(const struct option_use[]){
                                         {OPT_JSON, "print a JSON object"},
                                         {OPT_VERBOSE, "list its extents too"},
                                         {0}}},
                                     .run = run_stat};
