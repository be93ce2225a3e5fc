/* From the caller's attributes to what a format stores. */
#include "base/date.h"
#include "core/volume.h"

enum {
    READ_WRITE = AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE |
                 AFS_ACCESS_PUBLIC_READ | AFS_ACCESS_PUBLIC_WRITE,
    MEANINGLESS = 0xC0
};

static void set_date(const struct afsi_format *format, struct afsi_meta *meta,
                     uint32_t date, uint32_t time)
{
    meta->date = date;
    meta->time = format->features & AFS_HAS_TIME ? afsi_time_nearest(time) : 0;
    if (format->features & AFS_HAS_DATE)
        meta->date =
            afsi_date_within(date, format->first_year, format->last_year);
}

void afsi_now(const struct afsi_format *format, struct afsi_meta *meta)
{
    uint32_t time;
    uint32_t date = afs_date_from_seconds(afsi_clock(), &time);

    set_date(format, meta, date, time);
}

int afsi_date_check(const struct afsi_format *format, uint32_t date,
                    uint32_t time)
{
    if (afsi_date_nearest(date) != date || afsi_time_nearest(time) != time)
        return afsi_fail(AFS_ERR_BAD_DATE,
                         "%08" PRIu32 " %06" PRIu32 " is no real date and time",
                         date, time);
    if (format->features & AFS_HAS_DATE &&
        afsi_date_within(date, format->first_year, format->last_year) != date)
        return afsi_fail(AFS_ERR_BAD_DATE,
                         "the year must be from %" PRIu32 " to %" PRIu32,
                         format->first_year, format->last_year);
    return AFS_OK;
}

struct afsi_meta afsi_new_meta(const afs_t *fs, bool directory)
{
    struct afsi_meta meta = {.access = AFS_ACCESS_DIRECTORY};

    if (!directory)
        meta.access = (AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE) &
                      fs->format->access_mask;
    afsi_now(fs->format, &meta);
    return meta;
}

static int check_attrs(const afs_t *fs, const struct afs_attrs *attrs,
                       bool directory)
{
    const uint32_t owner = AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE;
    bool addresses = attrs->set & (AFS_ATTR_LOAD | AFS_ATTR_EXEC);

    if (addresses && !(fs->format->features & AFS_HAS_ADDRESSES))
        return afsi_unsupported(fs, "a load or exec address");
    if (addresses && directory)
        return afsi_fail(AFS_ERR_BAD_ATTRIBUTE,
                         "a directory has no load or exec address");
    if (attrs->set & AFS_ATTR_ACCESS && fs->vol.user &&
        (attrs->access & owner) == AFS_ACCESS_OWNER_WRITE)
        return afsi_fail(AFS_ERR_BAD_ACCESS,
                         "the server gives an owner no W without R");
    if (attrs->set & AFS_ATTR_DATE)
        return afsi_date_check(fs->format, attrs->date, attrs->time);
    return AFS_OK;
}

static uint32_t new_access(const struct afsi_format *format, uint32_t old,
                           const struct afs_attrs *attrs)
{
    uint32_t kept = AFS_ACCESS_DIRECTORY;
    uint32_t access = attrs->access & format->access_mask;

    if (!(attrs->set & AFS_ATTR_COPIED)) {
        kept |= MEANINGLESS;
        if (old & AFS_ACCESS_DIRECTORY && format->directories_lack_rw)
            access &= ~(uint32_t)READ_WRITE;
    }
    return (old & kept) | (access & ~kept);
}

int afsi_apply_attrs(const afs_t *fs, const struct afs_attrs *caller,
                     struct afsi_meta *meta)
{
    const struct afsi_format *format = fs->format;
    struct afs_attrs attrs;
    int rc = afsi_struct_in(&attrs, sizeof attrs, caller);

    if (rc == AFS_OK)
        rc = afsi_known_flags(attrs.set, AFS_ATTR_ALL | AFS_ATTR_COPIED);
    if (rc == AFS_OK && !(attrs.set & AFS_ATTR_COPIED))
        rc = check_attrs(fs, &attrs, meta->access & AFS_ACCESS_DIRECTORY);
    if (rc < 0)
        return rc;
    if (attrs.set & AFS_ATTR_LOAD && format->features & AFS_HAS_ADDRESSES)
        meta->load = attrs.load;
    if (attrs.set & AFS_ATTR_EXEC && format->features & AFS_HAS_ADDRESSES)
        meta->exec = attrs.exec;
    if (attrs.set & AFS_ATTR_ACCESS)
        meta->access = new_access(format, meta->access, &attrs);
    /* A source with no dates gives 0, and the default is better than that. */
    if (attrs.set & AFS_ATTR_DATE && attrs.date)
        set_date(format, meta, attrs.date, attrs.time);
    return AFS_OK;
}
