/* Checking that each file has a name and sectors of its own. */
#include "formats/dfs/check.h"
#include "formats/dfs/tree.h"

static bool overlaps_another(const struct dfs_catalogue *catalogue,
                             const struct dfs_file *file)
{
    for (uint32_t i = 0; i < catalogue->count; i++) {
        const struct dfs_file *other = &catalogue->files[i];

        if (other != file &&
            MAX(other->start, file->start) < MIN(dfs_end(other), dfs_end(file)))
            return true;
    }
    return false;
}

static void check_file(const struct dfs *dfs, uint32_t side,
                       const struct dfs_file *file, struct afsi_job *job)
{
    const uint32_t held = afsi_dfs_held(dfs, side, file);
    struct afsi_report_path room;
    const char *path = afsi_dfs_path(dfs, side, file, &room);

    if (!afsi_dfs_is_inside(&dfs->sides[side], file))
        afsi_damage(job, AFS_REPORT_OUT_OF_RANGE, path, file->start, NULL,
                    "it lies on the catalogue, or past the end of its side");
    if (held < file->length)
        afsi_lost_bytes(job, AFS_REPORT_SHORT_IMAGE, path, held,
                        file->length - held, "lie past the end of the image");
    if (overlaps_another(&dfs->sides[side], file))
        afsi_damage(job, AFS_REPORT_CROSS_LINK, path, file->start, NULL,
                    "it shares sectors with another file");
    if (file->is_repeat)
        afsi_damage(job, AFS_REPORT_DUPLICATE, path, AFS_NO_SECTOR, NULL,
                    "an earlier entry has the same name on the disc");
    if (file->has_odd_name)
        afsi_report(job, AFS_REPORT_BAD_NAME, AFS_SEVERITY_NOTICE, path,
                    "its name holds a control code");
}

static void check_side(const struct dfs *dfs, uint32_t side,
                       struct afsi_job *job)
{
    const struct dfs_catalogue *catalogue = &dfs->sides[side];
    struct afsi_report_path path;

    if (catalogue->is_cut || (side && dfs->second_is_unreadable))
        afsi_damage(job, AFS_REPORT_BAD_DIR,
                    afsi_dfs_path(dfs, side, NULL, &path), AFS_NO_SECTOR, NULL,
                    "%s catalogue cannot be read",
                    catalogue->is_cut ? "the second half of its" : "its");
    for (uint32_t i = 0; i < catalogue->count; i++)
        check_file(dfs, side, &catalogue->files[i], job);
}

int afsi_dfs_check(struct afsi_volume *vol, struct afsi_job *job)
{
    const struct dfs *dfs = vol->state;

    check_side(dfs, dfs->top, job);
    if (dfs->shows_second)
        check_side(dfs, 1, job);
    return afsi_progress(job, 1, 1);
}
