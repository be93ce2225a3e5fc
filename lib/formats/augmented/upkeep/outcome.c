/* Saying what a repair has made of each file, under its final path. */
#include "formats/augmented/upkeep/outcome.h"

/* Bytes are lost or in doubt. A report's range is always in the data fork. */
static void report_loss(const struct aug_losses *losses, uint32_t fork,
                        struct afsi_fate fate, const char *what)
{
    const uint64_t offset = fate.offset;
    struct afsi_report_path path;
    char range[sizeof "to 18446744073709551615"] = "onwards";

    if (fate.length)
        snprintf(range, sizeof range, "to %" PRIu64, offset + fate.length - 1);
    fate.path =
        afsi_aug_path(&losses->inventory->dirs, &losses->file->entry, &path);
    fate.outcome = AFS_OUTCOME_PARTLY_LOST;
    if (fork != DATA_FORK)
        fate.offset = fate.length = 0;
    afsi_outcome(losses->inventory->job, &fate, "bytes %" PRIu64 " %s%s %s",
                 offset, range,
                 fork == DATA_FORK ? "" : " of its resource fork", what);
}

static void report_run(const struct aug_losses *losses)
{
    const uint64_t offset = (uint64_t)losses->block * BLOCK_DATA;
    const struct afsi_fate fate = {
        .is_guess = !losses->blank,
        .offset = offset,
        .length = MIN((uint64_t)losses->count * BLOCK_DATA,
                      losses->file->entry.length[losses->fork] - offset)};

    if (losses->count)
        report_loss(losses, losses->fork, fate,
                    losses->blank
                        ? "are lost, and read as zeros"
                        : "were not tagged as its own, and may be wrong");
}

void afsi_aug_note_loss(struct aug_losses *losses, uint32_t fork,
                        uint32_t block, bool blank)
{
    if (fork != losses->fork || blank != losses->blank ||
        block != losses->block + losses->count) {
        report_run(losses);
        losses->fork = fork;
        losses->block = block;
        losses->count = 0;
        losses->blank = blank;
    }
    losses->count++;
}

/* By now the root leads to every directory, so the climb ends. */
static bool has_moved(const struct aug_catalog *dirs,
                      const struct aug_item *item)
{
    while (item && !item->moved && item->entry.parent != ROOT_ID)
        item = afsi_aug_catalog_find(dirs, item->entry.parent);
    return item && item->moved;
}

/* NULL if the file has kept its record and its place. */
static const char *find_fate(const struct aug_losses *losses,
                             struct afsi_fate *fate)
{
    fate->is_guess = losses->file->has_guessed_length;
    fate->outcome = AFS_OUTCOME_REBUILT;
    if (fate->is_guess)
        return "it was put together from tags, and its length is a guess";
    if (has_moved(&losses->inventory->dirs, losses->file)) {
        fate->outcome = AFS_OUTCOME_MOVED;
        return "it had another name or directory";
    }
    return losses->file->recorded
               ? NULL
               : "its record was made again from its leader page";
}

void afsi_aug_report_outcome(const struct aug_losses *losses)
{
    const struct aug_item *file = losses->file;
    struct afsi_report_path path;
    struct afsi_fate fate = {0};
    const char *what = find_fate(losses, &fate);

    report_run(losses);
    for (uint32_t fork = 0; fork < FORKS; fork++)
        if (file->is_cut[fork])
            report_loss(losses, fork,
                        (struct afsi_fate){.offset = file->entry.length[fork]},
                        "are lost");
    if (!what)
        return;
    fate.path = afsi_aug_path(&losses->inventory->dirs, &file->entry, &path);
    afsi_outcome(losses->inventory->job, &fate, "%s", what);
}
