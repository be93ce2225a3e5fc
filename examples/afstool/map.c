/* The map command, which draws a volume's free space and fragmentation. */
#include "platform.h"
#include "record.h"
#include "session.h"
#include "survey.h"

#include <stdlib.h>

enum {
    ROWS = 8, /* of each picture, so that both fit a small terminal */
    LEVELS = 9,
    USUAL_WIDTH = 80,
    GREATEST_WIDTH = 1000,
    JSON_ZONES = 65536
};

static const char *const plain_levels[LEVELS] = {".", ",", ":", "-", "=",
                                                 "+", "*", "%", "#"};

/* A middle dot, then blocks that rise by eighths. */
static const char *const block_levels[LEVELS] = {
    "\xC2\xB7",     "\xE2\x96\x81", "\xE2\x96\x82",
    "\xE2\x96\x83", "\xE2\x96\x84", "\xE2\x96\x85",
    "\xE2\x96\x86", "\xE2\x96\x87", "\xE2\x96\x88"};

struct picture {
    struct survey survey;
    const char *const *levels;
    uint64_t unit; /* sectors in what the labels count */
    int label_width;
    size_t columns;
};

typedef void cell_painter(const struct picture *, const struct zone *);

/* Rounding never makes a zone look empty or full when it is not. */
static void paint_use(const struct picture *picture, const struct zone *zone)
{
    uint64_t level = LEVELS - 1;

    if (zone->free >= zone->sectors)
        level = 0;
    else if (zone->free)
        level = 1 + (zone->sectors - zone->free) * (LEVELS - 2) / zone->sectors;
    fputs(picture->levels[level], stdout);
}

static void paint_breaks(const struct picture *picture, const struct zone *zone)
{
    if (zone->breaks)
        putchar(zone->breaks > 9 ? '+' : '0' + (int)zone->breaks);
    else
        fputs(picture->levels[0], stdout);
}

static void paint_bad(const struct picture *picture, const struct zone *zone)
{
    fputs(zone->bad ? "X" : picture->levels[0], stdout);
}

static void draw(const struct picture *picture, cell_painter *paint)
{
    const struct survey *survey = &picture->survey;

    for (size_t i = 0; i < survey->count; i++) {
        if (i % picture->columns == 0)
            printf("%*" PRIu64 " ", picture->label_width,
                   (survey->origin + i * survey->zone_size) / picture->unit);
        paint(picture, &survey->zones[i]);
        if ((i + 1) % picture->columns == 0 || i + 1 == survey->count)
            putchar('\n');
    }
}

static void print_pictures(const struct picture *picture)
{
    const struct survey *survey = &picture->survey;
    const uint64_t units = survey->zone_size / picture->unit;

    printf("Space in use, %" PRIu64 " %s%s a cell: empty ", units,
           survey->cylinder ? "cylinder" : "sector", plural(units));
    for (size_t i = 0; i < LEVELS; i++)
        fputs(picture->levels[i], stdout);
    puts(" full");
    draw(picture, paint_use);
    puts("\nBreaks in files and directories, + for over 9:");
    draw(picture, paint_breaks);
    if (survey->total.bad) {
        printf("\nBad sectors, %" PRIu64 " in all:\n", survey->total.bad);
        draw(picture, paint_bad);
    }
    printf("\nFree: %" PRIu64 " of %" PRIu64 " sectors, in %" PRIu64
           " run%s of up to %" PRIu64 "\n",
           survey->total.free, survey->total.sectors, survey->total.free_runs,
           plural(survey->total.free_runs), survey->longest_run);
    printf("Fragmented: %" PRIu64 " of %" PRIu64 " object%s, with %" PRIu64
           " break%s\n",
           survey->fragmented, survey->objects, plural(survey->objects),
           survey->total.breaks, plural(survey->total.breaks));
}

static int print_zones(const struct survey *survey)
{
    struct json_array array = {0};
    int rc = AFS_OK;

    for (size_t i = 0; i < survey->count && rc == AFS_OK; i++) {
        const struct zone *zone = &survey->zones[i];
        const uint64_t start = survey->origin + i * survey->zone_size;
        struct record record;

        record_start(&record);
        if (survey->cylinder)
            record_number(&record, "cylinder", start / survey->cylinder);
        record_number(&record, "first_sector", start);
        record_number(&record, "sectors", zone->sectors);
        record_number(&record, "free_sectors", zone->free);
        record_number(&record, "free_runs", zone->free_runs);
        record_number(&record, "breaks", zone->breaks);
        record_number(&record, "bad_sectors", zone->bad);
        rc = json_array_add(&array, &record);
    }
    json_array_end(&array);
    putchar('\n');
    return rc;
}

static void lay_out(struct picture *picture, const struct session *session)
{
    const struct afs_info *info = &session->info;
    const unsigned terminal = platform_columns(stdout);
    uint64_t width = option_number(session->args, OPT_WIDTH);

    if (!width)
        width = terminal ? terminal : USUAL_WIDTH;
    if (width > GREATEST_WIDTH)
        width = GREATEST_WIDTH;
    picture->levels =
        terminal && platform_has_utf8() ? block_levels : plain_levels;
    picture->unit = info->sectors_per_cylinder ? info->sectors_per_cylinder : 1;
    picture->label_width =
        snprintf(NULL, 0, "%" PRIu64,
                 (info->first_sector + info->sectors) / picture->unit);
    /* Rows of whole tens are easy to count along. */
    picture->columns = 10;
    while (picture->columns + 10 + (size_t)picture->label_width < width)
        picture->columns += 10;
}

static int run_map(struct session *session)
{
    const bool json = has_option(session->args, OPT_JSON);
    struct picture picture;
    size_t most;
    int rc;

    lay_out(&picture, session);
    most = json && picture.unit > 1 ? JSON_ZONES : picture.columns * ROWS;
    rc = survey_volume(&picture.survey, session->fs, &session->info, most);
    if (rc == AFS_OK && json)
        rc = print_zones(&picture.survey);
    else if (rc == AFS_OK)
        print_pictures(&picture);
    free(picture.survey.zones);
    return picture.survey.incomplete ? FAILED : rc;
}

const struct command map_command = {
    .name = "map",
    .operands = "",
    .summary = "Draw the free space and fragmentation by cylinder",
    .details = "A break is a piece of an object that does not follow on from "
               "the piece before, though that one stopped short of its "
               "cylinder's end.",
    .options = {(const struct option_use[]){
        {OPT_WIDTH, "draw this wide; by default as the terminal is"},
        {OPT_JSON, "print the figures as a JSON array"},
        {0}}},
    .run = run_map};
