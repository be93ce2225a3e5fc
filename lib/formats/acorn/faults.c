/*
 * The table of faults: how each is reported, and what a repair does about it.
 */
#include "formats/acorn/faults.h"
#include "base/bytes.h"
#include "base/memory.h"

#define REWROTE_MAP "rewrote the map"
#define KEPT_THE_REST "kept the rest, with zeros for what is lost"
#define REBUILT_DIR "rebuilt the directory"

/* An error names only the first fault that applies, so the worst come first. */
static const struct fault table[] = {
    {MAP_ABSENT, AFS_REPORT_BAD_MAP, "its map block is gone",
     "worked the map out again"},
    {MAP_NO_MAGIC, AFS_REPORT_BAD_MAP, "its map block lacks the JesMap mark",
     REWROTE_MAP},
    {MAP_TORN, AFS_REPORT_TORN_MAP, "a map block was half written",
     REWROTE_MAP},
    {MAP_LOST_BLOCK, AFS_REPORT_BAD_MAP, "a later map block is gone",
     "worked the rest of the map out again"},
    {MAP_LOOP, AFS_REPORT_LOOP, "its chain of map blocks loops", REWROTE_MAP},
    {MAP_BAD_LINK, AFS_REPORT_BAD_LINK,
     "its chain of map blocks leads outside the disc", REWROTE_MAP},
    {MAP_OUT_OF_RANGE, AFS_REPORT_OUT_OF_RANGE,
     "an extent lies outside the disc", KEPT_THE_REST},
    {MAP_TOO_LONG, AFS_REPORT_BAD_MAP, "it is longer than any file can be",
     REWROTE_MAP},
    {MAP_CUT_OFF, AFS_REPORT_SHORT_IMAGE, "the image ends before it does",
     KEPT_THE_REST},
    {MAP_CROSSES, AFS_REPORT_CYLINDER, "an extent crosses a cylinder boundary",
     REWROTE_MAP},
    {MAP_ON_RESERVED, AFS_REPORT_CROSS_LINK,
     "it lies on a bitmap or an info sector", REWROTE_MAP},
    {MAP_UNTIDY, AFS_REPORT_BAD_MAP, "its map has stray or empty extents",
     REWROTE_MAP},
    {DIR_BAD_SIZE, AFS_REPORT_BAD_DIR, "the directory has an impossible length",
     REBUILT_DIR},
    {DIR_TORN, AFS_REPORT_TORN_DIR, "the directory was half written",
     REBUILT_DIR},
    {DIR_LOOP, AFS_REPORT_LOOP, "its list of entries loops", REBUILT_DIR},
    {DIR_BAD_LINK, AFS_REPORT_BAD_LINK, "its list of entries has a bad link",
     REBUILT_DIR},
    {DIR_FREE_LOOP, AFS_REPORT_LOOP,
     "its list of free slots loops, or meets an entry", REBUILT_DIR},
    {DIR_FREE_BAD_LINK, AFS_REPORT_BAD_LINK,
     "its list of free slots has a bad link", REBUILT_DIR},
    {DIR_UNSORTED, AFS_REPORT_ORDER,
     "its entries are out of order, which hides some", REBUILT_DIR},
    {DIR_MISCOUNTED, AFS_REPORT_COUNT, "its count of entries is wrong",
     REBUILT_DIR},
    {DIR_WRONG_PARENT, AFS_REPORT_PARENT,
     "its parent slot names another directory", "corrected it"},
    {ENTRY_SHARES_DIR, AFS_REPORT_LOOP,
     "it leads to a directory that another entry has", NULL},
    {ENTRY_NOT_DIR, AFS_REPORT_BAD_DIR,
     "it is marked as a directory, but is none", "made it a file"},
    {ENTRY_NAME_TAKEN, AFS_REPORT_DUPLICATE,
     "an earlier entry has the same name", NULL},
    {ENTRY_BAD_NAME, AFS_REPORT_BAD_NAME,
     "the server cannot open an object of this name", NULL},
};

const struct fault *afsi_acorn_fault(unsigned faults)
{
    size_t i = 0;

    while (i + 1 < COUNT_OF(table) && !(table[i].bit & faults))
        i++;
    return &table[i];
}

void afsi_acorn_report_faults(struct afsi_job *job, unsigned faults,
                              const char *path, uint32_t sector)
{
    for (size_t i = 0; i < COUNT_OF(table); i++)
        if (table[i].bit & faults)
            afsi_damage(job, table[i].code, path, sector, table[i].action, "%s",
                        table[i].message);
}
