/* Saying what a repair has made of each file, under its final path. */
#include "formats/anc/upkeep/outcome.h"

static bool has_moved(struct anc_scan *scan, unsigned object)
{
    for (unsigned depth = 0; depth <= DIRS; depth++) {
        const unsigned dir = *parent_of(scan->anc, object);

        if (scan->fates[object] & FATE_MOVED)
            return true;
        if (dir == ROOT || dir > DIRS)
            break;
        object = CLUSTERS + dir;
    }
    return false;
}

/* Report the bytes of a cluster that the image does not reach. */
static void report_missing(struct anc_scan *scan, const char *path, unsigned c,
                           uint64_t offset)
{
    const uint64_t size = afsi_store_size(scan->anc->store);
    const uint64_t start = data_offset(scan->anc, c);
    const uint64_t present = size - MIN(size, start);
    const unsigned fill = fill_of(scan->anc, c);

    if (present < fill)
        afsi_lost_bytes(scan->job, AFS_REPORT_SHORT_IMAGE, path,
                        offset + present, fill - present,
                        "lie past the end of the image");
    else if (size < start)
        scan->fates[scan->owner[c]] |= FATE_MAY_BE_CUT;
}

/* Report the bytes that are lost or in doubt, and return the file's length. */
static uint64_t report_bytes(struct anc_scan *scan, unsigned file,
                             const char *path)
{
    struct afsi_fate fate = {path, AFS_OUTCOME_PARTLY_LOST, true, 0, 0};
    uint64_t length = 0;
    unsigned doubts = 0;

    for (unsigned c = file; c; c = next_of(scan->anc, c)) {
        report_missing(scan, path, c, length);
        if (!doubts)
            fate.offset = length;
        doubts |= scan->doubts[c];
        length += fill_of(scan->anc, c);
    }
    fate.length = length - fate.offset;
    if (doubts)
        afsi_outcome(
            scan->job, &fate, "from byte %" PRIu64 ", it %s", fate.offset,
            doubts & DOUBT_SHARED ? "may hold another file's bytes"
                                  : "rests on a guess at a cluster's size");
    return length;
}

static void report_file(struct anc_scan *scan, unsigned file, const char *path)
{
    const uint64_t length = report_bytes(scan, file, path);
    const unsigned fates = scan->fates[file];
    const struct afsi_fate cut = {path, AFS_OUTCOME_PARTLY_LOST,
                                  !(fates & FATE_CUT), length, 0};
    const struct afsi_fate fragment = {path, AFS_OUTCOME_REBUILT, true, 0, 0};
    const struct afsi_fate moved = {path, AFS_OUTCOME_MOVED, false, 0, 0};

    if (fates & FATE_FRAGMENT)
        afsi_outcome(scan->job, &fragment,
                     "it is a later part of some file, whose start is unknown");
    else if (fates & (FATE_CUT | FATE_MAY_BE_CUT))
        afsi_outcome(scan->job, &cut,
                     "anything that it had from byte %" PRIu64 " on is lost",
                     length);
    else if (has_moved(scan, file))
        afsi_outcome(scan->job, &moved, "it had another name or directory");
}

void afsi_anc_report_outcomes(struct anc_scan *scan)
{
    for (unsigned c = 1; c <= CLUSTERS; c++) {
        struct afsi_report_path path;

        if (use_of(scan->anc, c) == USED_FILE)
            report_file(scan, c, afsi_anc_path(scan->anc, c, &path));
    }
}
