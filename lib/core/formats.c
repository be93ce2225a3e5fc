/* The formats in this build, and how an image finds its own. */
#include "core/volume.h"
#include "formats/anc/format.h"
#include "formats/identify.h"

/* Surer signatures come first. A host comes after what may lie behind it. */
static const struct afsi_format *const formats[] = {
#ifdef AFSI_WITH_ACORN
    &afsi_acorn_format,
#endif
#ifdef AFSI_WITH_LEVEL2
    &afsi_level2_format,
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
    &afsi_anc_v1_format,
    &afsi_anc_format,
#endif
#ifdef AFSI_WITH_DFS
    &afsi_dfs_format,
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

int afsi_format_behind_host(const struct afsi_format **format)
{
    for (size_t i = 0; formats[i]; i++) {
        *format = formats[i];
        if (formats[i]->partition)
            return AFS_OK;
    }
    return afsi_fail(AFS_ERR_UNSUPPORTED,
                     "this libafs has no format that can lie behind ADFS");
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

static int try_all(afs_t *fs, bool salvage)
{
    int rc = AFS_ERR_UNKNOWN_FORMAT;

    for (size_t i = 0; formats[i] && rc == AFS_ERR_UNKNOWN_FORMAT; i++)
        rc = try_format(fs, formats[i], salvage);
    return rc;
}

/* Whether a result says something about the image, and not about the host. */
static bool is_verdict(int rc)
{
    return rc != AFS_ERR_IO && rc != AFS_ERR_NOMEM;
}

/* A host may have lost its pointers to what lies behind it. */
static int salvage_behind_host(afs_t *fs)
{
    const struct afsi_format *host = fs->format;
    int rc = AFS_ERR_UNKNOWN_FORMAT;

    for (size_t i = 0; formats[i] && rc == AFS_ERR_UNKNOWN_FORMAT; i++)
        if (formats[i]->partition || formats[i] == host)
            rc = try_format(fs, formats[i], true);
    return rc;
}

/*
 * A scan could take an image that is stored in a file for the disc itself. So
 * all formats may scan only an image that nothing recognises.
 */
static int detect_any(afs_t *fs, bool salvage)
{
    int rc = try_all(fs, false);

    if (salvage && rc == AFS_ERR_UNKNOWN_FORMAT) {
        rc = afsi_refuse_foreign(&fs->store);
        if (rc < 0)
            return rc;
        rc = try_all(fs, true);
    } else if (salvage && is_verdict(rc) && fs->format->is_host) {
        rc = salvage_behind_host(fs);
    } else if (salvage && is_verdict(rc) && rc < 0) {
        rc = try_format(fs, fs->format, true);
    }
    return rc == AFS_ERR_UNKNOWN_FORMAT ? afsi_name_unknown(&fs->store, salvage)
                                        : rc;
}

/* The image is not of the format that was asked for: say what it is. */
static int wrong_format(afs_t *fs, const struct afsi_format *wanted,
                        bool searched)
{
    int rc;

    fs->vol.format_stated = false;
    rc = try_all(fs, false);
    if (rc == AFS_ERR_UNKNOWN_FORMAT)
        return afsi_name_unknown(&fs->store, searched);
    if (rc < 0)
        return rc;
    if (wanted->partition && fs->format->is_host)
        return afsi_fail(AFS_ERR_NOT_PRESENT,
                         "this is a plain ADFS disc, with no AFS partition");
    return afsi_fail(AFS_ERR_UNKNOWN_FORMAT, "this is %s, not %s",
                     fs->format->description, wanted->description);
}

/* Naming a format does not let it scan what is surely something else. */
static int may_scan(afs_t *fs, const struct afsi_format *wanted)
{
    int rc;

    fs->vol.format_stated = false;
    rc = try_all(fs, false);
    fs->vol.format_stated = true;
    if (!is_verdict(rc))
        return rc;
    if (rc == AFS_ERR_UNKNOWN_FORMAT)
        return afsi_refuse_foreign(&fs->store);
    if (fs->format->is_host)
        return wanted->partition ? AFS_OK : AFS_ERR_UNKNOWN_FORMAT;
    return rc == AFS_OK && !fs->vol.format_doubt ? AFS_ERR_UNKNOWN_FORMAT
                                                 : AFS_OK;
}

static int detect_named(afs_t *fs, const struct afsi_format *wanted,
                        bool salvage)
{
    int rc;

    fs->vol.format_stated = true;
    rc = try_format(fs, wanted, false);
    if (salvage && is_verdict(rc)) {
        rc = rc == AFS_ERR_UNKNOWN_FORMAT ? may_scan(fs, wanted) : AFS_OK;
        if (rc == AFS_OK)
            rc = try_format(fs, wanted, true);
    }
    return rc == AFS_ERR_UNKNOWN_FORMAT ? wrong_format(fs, wanted, salvage)
                                        : rc;
}

/* The name "anc" also opens a disc whose content shows the v1 layout. */
static const struct afsi_format *
refine(afs_t *fs, const struct afsi_format *wanted, bool salvage)
{
#ifdef AFSI_WITH_ANC
    fs->vol.format_stated = false;
    if (wanted == &afsi_anc_format &&
        try_format(fs, &afsi_anc_v1_format, salvage) == AFS_OK)
        return &afsi_anc_v1_format;
#else
    (void)fs;
    (void)salvage;
#endif
    return wanted;
}

static int detect(afs_t *fs, const struct afsi_format *wanted, bool salvage)
{
    return wanted ? detect_named(fs, refine(fs, wanted, salvage), salvage)
                  : detect_any(fs, salvage);
}

/* Behind a long header, a disc with more after it is a file in a container. */
static bool fills_image(afs_t *fs)
{
    struct afs_info info = {0};

    fs->format->describe(&fs->vol, &info);
    return fs->store.layout.offset <= AFSI_USUAL_HEADER ||
           afsi_store_size(&fs->store) <=
               (info.first_sector + info.sectors + info.sectors_per_cylinder) *
                   info.sector_size;
}

/* If it is no dump either, the error that was found before still stands. */
static int detect_dump(afs_t *fs, const struct afsi_format *wanted,
                       bool salvage)
{
    struct afsi_layout *layout = &fs->store.layout;
    struct afsi_saved_error saved;
    struct afsi_sighting seen;
    int rc;

    afsi_error_save(&saved);
    rc = afsi_find_dump(&fs->store, &seen);
    if (rc < 0)
        return rc;
    if (seen.found) {
        layout->offset = seen.offset;
        layout->spacing = seen.spacing;
        rc = detect(fs, wanted, salvage);
        if (rc == AFS_OK ? fills_image(fs) : rc != AFS_ERR_UNKNOWN_FORMAT)
            return rc;
    }
    afsi_error_restore(&saved);
    return AFS_ERR_UNKNOWN_FORMAT;
}

int afsi_detect(afs_t *fs, const char *name)
{
    const bool salvage = fs->vol.salvage;
    const struct afsi_format *wanted = NULL;
    int rc = name ? afsi_format_named(name, &wanted) : AFS_OK;

    fs->detected = !name;
    if (rc == AFS_OK)
        rc = detect(fs, wanted, salvage);
    if (rc == AFS_ERR_UNKNOWN_FORMAT && !fs->store.layout_stated)
        rc = detect_dump(fs, wanted, salvage);
    return rc;
}
