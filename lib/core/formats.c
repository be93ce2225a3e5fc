/* The formats in this build, and how an image finds its own. */
#include "core/volume.h"

/* Surer signatures come first. A host comes after what may lie behind it. */
static const struct afsi_format *const formats[] = {
#ifdef AFSI_WITH_ACORN
    &afsi_acorn_format,
#endif
#ifdef AFSI_WITH_FAT
    &afsi_fat12_format,
    &afsi_fat16_format,
#endif
#ifdef AFSI_WITH_OBERON
    &afsi_oberon_format,
#endif
#ifdef AFSI_WITH_AUGMENTED
    &afsi_augmented_format,
#endif
#ifdef AFSI_WITH_ADFS
    &afsi_adfs_format,
#endif
#ifdef AFSI_WITH_ANC
    &afsi_anc_format,
#endif
    NULL,
};

const char *afs_format_name(size_t index)
{
    for (size_t i = 0; formats[i]; i++)
        if (i == index)
            return formats[i]->name;
    return NULL;
}

int afsi_format_named(const char *name, const struct afsi_format **format)
{
    for (size_t i = 0; formats[i]; i++) {
        *format = formats[i];
        if (!name || strcmp(name, formats[i]->name) == 0)
            return AFS_OK;
    }
    return afsi_fail(AFS_ERR_UNSUPPORTED, "this libafs has no format '%s'",
                     name ? name : "");
}

static int try_format(afs_t *fs, const struct afsi_format *format, bool salvage)
{
    afsi_unload(fs);
    afsi_store_set_order(&fs->store, AFS_TRACKS_LINEAR);
    fs->format = format;
    fs->vol.salvage = salvage;
    if (!format->has_track_order &&
        afsi_store_order(&fs->store) != AFS_TRACKS_LINEAR)
        return AFS_ERR_UNKNOWN_FORMAT;
    return afsi_ready(fs);
}

static int try_all(afs_t *fs, bool salvage, bool hosts)
{
    int rc = AFS_ERR_UNKNOWN_FORMAT;

    for (size_t i = 0; formats[i] && rc == AFS_ERR_UNKNOWN_FORMAT; i++)
        if (hosts || !formats[i]->is_host)
            rc = try_format(fs, formats[i], salvage);
    return rc;
}

/* The image is not of the format that was asked for: say what it is. */
static int wrong_format(afs_t *fs, const struct afsi_format *wanted)
{
    int rc;

    fs->vol.format_stated = false;
    rc = try_all(fs, false, true);
    if (rc == AFS_ERR_UNKNOWN_FORMAT)
        return afsi_identify(&fs->store);
    if (rc < 0)
        return rc;
    if (wanted->acorn && fs->format->is_host)
        return afsi_fail(AFS_ERR_NOT_PRESENT,
                         "this is a plain ADFS disc, with no AFS partition");
    return afsi_fail(AFS_ERR_UNKNOWN_FORMAT, "this is %s, not %s",
                     fs->format->description, wanted->description);
}

int afsi_detect(afs_t *fs, const char *name)
{
    const bool salvage = fs->vol.salvage;
    const struct afsi_format *wanted;
    int rc;

    if (name) {
        fs->vol.format_stated = true;
        rc = afsi_format_named(name, &wanted);
        if (rc == AFS_OK)
            rc = try_format(fs, wanted, salvage);
        return rc == AFS_ERR_UNKNOWN_FORMAT ? wrong_format(fs, wanted) : rc;
    }
    fs->detected = true;
    /* A scan could mistake an image stored in a sound volume for the disc. */
    rc = try_all(fs, false, !salvage);
    if (salvage && rc == AFS_ERR_UNKNOWN_FORMAT)
        rc = try_all(fs, true, true);
    else if (salvage && rc < 0 && rc != AFS_ERR_IO && rc != AFS_ERR_NOMEM)
        rc = try_format(fs, fs->format, true);
    return rc == AFS_ERR_UNKNOWN_FORMAT ? afsi_identify(&fs->store) : rc;
}
