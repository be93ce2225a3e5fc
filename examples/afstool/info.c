/* The commands that describe and rename a volume: info and title. */
#include "record.h"
#include "session.h"

static const struct choice track_orders[] = {
    {"linear", AFS_TRACKS_LINEAR},
    {"interleaved", AFS_TRACKS_INTERLEAVED},
    {"by side", AFS_TRACKS_BY_SIDE},
    {NULL, 0}};

static void add_space(struct record *record, const struct afs_info *info)
{
    record_number(record, "sector_size", info->sector_size);
    record_number(record, "first_sector", info->first_sector);
    record_number(record, "sectors", info->sectors);
    record_number(record, "bytes", info->sectors * info->sector_size);
}

static void add_info_sector(struct record *record,
                            const struct afs_acorn_info *acorn)
{
    record_date(record, "date", acorn->date);
    record_number(record, "cylinders", acorn->cylinders);
    record_number(record, "sectors_per_cylinder", acorn->sectors_per_cylinder);
    record_number(record, "start_cylinder", acorn->start_cylinder);
    record_number(record, "info_sector", acorn->info_sector);
    record_number(record, "info_copy", acorn->info_copy);
    record_number(record, "root_sin", acorn->root_sin);
    record_boolean(record, "packed_bitmaps", acorn->packed_bytes != 0);
}

/* It says what it can even if the free space cannot be counted. */
static int run_info(struct session *session)
{
    struct afs_acorn_info acorn = AFS_ACORN_INFO_INIT;
    struct afs_info info = AFS_INFO_INIT;
    struct record record;
    uint64_t unused;
    int counted = explain(afs_get_free_sectors(session->fs, &unused));
    const bool plain = session_is_plain_adfs(session);
    int rc = afs_get_info(session->fs, &info);

    if (rc < 0)
        return rc;
    record_start(&record);
    record_raw(&record, "format", info.format);
    record_raw(&record, "description", info.description);
    if (plain)
        record_text(&record, "note", "it has no AFS partition");
    record_raw(&record, "title", info.title);
    add_space(&record, &info);
    if (counted == AFS_OK) {
        record_number(&record, "free_sectors", unused);
        record_number(&record, "free_bytes", unused * info.sector_size);
    }
    if (afs_get_acorn_info(session->fs, &acorn) == AFS_OK)
        add_info_sector(&record, &acorn);
    if (info.features & AFS_HAS_TRACK_ORDER)
        record_text(&record, "track_order",
                    choice_word(track_orders, info.track_order));
    record_text(&record, "layout", choice_word(layouts, info.layout));
    record_number(&record, "offset", info.offset);
    record_number(&record, "longest_name", info.max_name);
    record_number(&record, "longest_file", info.max_length);
    record_boolean(&record, "needs_repair",
                   info.state & AFS_STATE_NEEDS_REPAIR);
    record_boolean(&record, "certain", !(info.state & AFS_STATE_UNCERTAIN));
    if (info.state & AFS_STATE_UNCERTAIN)
        record_raw(&record, "doubt", info.warning);
    rc = record_print(&record, has_option(session->args, OPT_JSON));
    return rc < 0 ? rc : counted;
}

const struct command info_command = {
    .name = "info",
    .operands = "",
    .summary = "Show a disc's format, title, size and free space",
    .options = {(const struct option_use[]){{OPT_JSON, "print a JSON object"},
                                            {0}}},
    .run = run_info};

static int run_title(struct session *session)
{
    struct afs_info info = AFS_INFO_INIT;
    char title[4 * AFS_NAME_BUFFER];
    int rc = session->writes ? afs_set_title(session->fs, session->operands[0])
                             : AFS_OK;

    if (rc == AFS_OK)
        rc = afs_get_info(session->fs, &info);
    if (rc == AFS_OK && (!session->writes || session_is_verbose(session))) {
        afs_escape(info.title, title, sizeof title);
        puts(title);
    }
    return rc;
}

const struct command title_command = {.name = "title",
                                      .operands = "[TITLE]",
                                      .summary = "Show or change a disc's name",
                                      .traits = WRITES_GIVEN_ALL,
                                      .run = run_title};
