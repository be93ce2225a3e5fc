/* Making a disc, byte for byte as Acorn's DSCMGR does. */
#include "formats/level2/create.h"
#include "base/date.h"
#include "base/text.h"
#include "formats/level2/folder.h"
#include "formats/level2/users.h"

enum {
    USUAL_TRACKS = 80,
    CYLINDER_BYTES = 2 * L2_TRACK * SECTOR,
    FILLER = 0xE5,
    /* DSCMGR takes these years, but keeps only four bits of them. */
    FIRST_WRAPPED_YEAR = 1997,
    LAST_WRAPPED_YEAR = 1999
};

struct maker {
    struct level2 disc;
    const struct afs_create_options *options;
    struct afsi_meta meta;
    uint32_t entry_count;
    uint32_t record_count;
    uint8_t entries[L2_GROWN_ENTRIES][ENT_SIZE];
    uint8_t records[DIR_MAX_SIZE];
    uint8_t root[DIR_MAX_SIZE];
};

static int choose_tracks(struct afsi_store *store,
                         const struct afs_create_options *options,
                         uint32_t *tracks)
{
    const uint64_t size = options->cylinders
                              ? (uint64_t)options->cylinders * CYLINDER_BYTES
                              : options->capacity;

    *tracks = size ? (uint32_t)(size / CYLINDER_BYTES) : USUAL_TRACKS;
    if ((size && size != (uint64_t)USUAL_TRACKS * CYLINDER_BYTES &&
         size != (uint64_t)USUAL_TRACKS / 2 * CYLINDER_BYTES) ||
        (options->heads && options->heads != 2) ||
        (options->sectors_per_track && options->sectors_per_track != L2_TRACK))
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "a Level 2 disc has two sides of 80 or 40 tracks, "
                         "with 10 sectors to a track: 400K or 200K");
    if (!afsi_store_can_grow(store) &&
        afsi_store_size(store) < (uint64_t)*tracks * CYLINDER_BYTES)
        return afsi_fail(AFS_ERR_GEOMETRY,
                         "a Level 2 disc needs %" PRIu32 " bytes",
                         *tracks * CYLINDER_BYTES);
    return AFS_OK;
}

static int refuse_unused_options(const struct afs_create_options *options)
{
    if (options->default_quota || options->flags & AFS_CREATE_ZERO_QUOTA)
        return afsi_fail(AFS_ERR_UNSUPPORTED, "Level 2 has no quotas");
    if (options->flags & AFS_CREATE_MBR)
        return afsi_fail(AFS_ERR_UNSUPPORTED,
                         "a Level 2 disc cannot go in a partition");
    return AFS_OK;
}

/* Each side starts with a full DFS catalogue, so that DFS saves nothing. */
static int format_tracks(struct level2 *disc)
{
    uint8_t catalogue[2 * SECTOR] = {[SECTOR + 5] = 0xF8};
    uint8_t filler[SECTOR];
    int rc = afsi_store_resize(disc->store, (uint64_t)disc->sectors * SECTOR);

    memset(filler, FILLER, SECTOR);
    memset(catalogue, 0x80, SECTOR);
    put_be16(catalogue + SECTOR + 6, disc->per_side);
    for (uint32_t n = 0; n < disc->sectors && rc == AFS_OK; n++)
        rc = afsi_l2_write_sectors(disc, n, filler, 1);
    for (uint32_t side = 0; side < 2 && rc == AFS_OK; side++)
        rc = afsi_l2_write_sectors(disc, side * disc->per_side, catalogue, 2);
    return rc;
}

static int start_info(struct maker *maker, uint32_t tracks)
{
    const struct afs_create_options *options = maker->options;
    const uint32_t year = DATE_YEAR(options->date);
    uint8_t *info = maker->disc.info;

    maker->meta.date = options->date;
    if (year >= FIRST_WRAPPED_YEAR && year <= LAST_WRAPPED_YEAR)
        maker->meta.date -= MAKE_DATE(16, 0, 0);
    for (size_t at = L2_INFO_SIZE; at < SECTOR; at += 4)
        info[at] = 0x80;
    memcpy(info, "AFS0", sizeof "AFS0");
    put_le16(info + L2_DATE, afs_date_pack(maker->meta.date));
    afsi_l2_set_shape(&maker->disc, tracks * L2_TRACK);
    return afsi_info_set_title(info,
                               options->title ? options->title : "Level2");
}

/* Add an entry for the root, keeping them in name order. */
static int add_entry(struct maker *maker, const char *name, uint32_t access)
{
    uint8_t entry[ENT_SIZE];
    uint32_t at = maker->entry_count;
    int order = 1;

    if (at == L2_GROWN_ENTRIES)
        return afsi_fail(AFS_ERR_DIR_FULL, "the root has room for %d users",
                         L2_GROWN_ENTRIES - 1);
    maker->meta.access = access;
    afsi_entry_build(entry, name, &maker->meta, 0);
    for (; at && (order = afsi_name_order(maker->entries[at - 1] + ENT_NAME,
                                          entry + ENT_NAME)) > 0;
         at--)
        memcpy(maker->entries[at], maker->entries[at - 1], ENT_SIZE);
    if (order == 0)
        return afsi_fail(AFS_ERR_USER_EXISTS, "the name '%s' is taken already",
                         name);
    memcpy(maker->entries[at], entry, ENT_SIZE);
    maker->entry_count++;
    return AFS_OK;
}

static int add_record(struct maker *maker, const struct afs_user *user)
{
    return afsi_l2_record_new(maker->records +
                                  (size_t)maker->record_count++ * L2_USER_SIZE,
                              user, true);
}

static int add_user(struct maker *maker, const struct afs_user *user)
{
    int rc;

    if (!(maker->options->flags & AFS_CREATE_OMIT_SYST) &&
        afsi_casecmp(user->name, "SYST") == 0) {
        if (user->set & AFS_USER_PRIVILEGE &&
            !(user->privilege & AFS_PRIVILEGE_SYSTEM))
            return afsi_fail(AFS_ERR_INVALID,
                             "the built-in account SYST must be a system "
                             "user; omit it to use the name freely");
        return afsi_l2_record_apply(maker->records, user);
    }
    rc = add_record(maker, user);
    return rc < 0 ? rc
                  : add_entry(maker, user->name,
                              AFS_ACCESS_DIRECTORY | AFS_ACCESS_LOCKED);
}

/* With no account at all there is no password file, as on a second disc. */
static int gather_users(struct maker *maker)
{
    static const struct afs_user syst = {.name = "SYST",
                                         .set = AFS_USER_PRIVILEGE,
                                         .privilege = AFS_PRIVILEGE_SYSTEM};
    const struct afs_create_options *options = maker->options;
    int rc = options->flags & AFS_CREATE_OMIT_SYST ? AFS_OK
                                                   : add_record(maker, &syst);

    if (rc == AFS_OK && (maker->record_count || options->user_count))
        rc = add_entry(maker, L2_PASSWORDS, 0);
    for (uint64_t n = 0; n < options->user_count && rc == AFS_OK; n++) {
        struct afs_user user;

        rc = afsi_account_nth_user(options, n, &user);
        if (rc == AFS_OK)
            rc = add_user(maker, &user);
    }
    return rc;
}

static int make_object(struct maker *maker, uint8_t *entry)
{
    const uint32_t size =
        l2_sectors_for(maker->record_count * L2_USER_SIZE) * SECTOR;
    char name[NAME_SIZE + 1];
    uint32_t sin;
    int rc;

    afsi_name_unpad(entry + ENT_NAME, name);
    if (entry[ENT_ACCESS] & AFS_ACCESS_DIRECTORY)
        rc = afsi_l2_folder_create(&maker->disc, name, L2_LOWEST, &sin);
    else
        rc = afsi_l2_chain_create(&maker->disc, maker->records, size, L2_LOWEST,
                                  &sin);
    put_le24(entry + ENT_SIN, sin);
    return rc;
}

static int make_tree(struct maker *maker)
{
    const uint32_t size = afsi_l2_folder_size(maker->entry_count);
    struct level2 *disc = &maker->disc;
    uint8_t name[NAME_SIZE];
    uint32_t sin;
    int rc = AFS_OK;

    afsi_l2_map_reset(disc);
    for (uint32_t i = 0; i < maker->entry_count && rc == AFS_OK; i++)
        rc = make_object(maker, maker->entries[i]);
    if (rc < 0)
        return rc;
    afsi_name_pad(name, "$");
    afsi_l2_folder_build(maker->root, size, name, (uint8_t *)maker->entries,
                         maker->entry_count);
    rc = afsi_l2_chain_create(disc, maker->root, size, L2_LOWEST, &sin);
    put_le24(disc->info + L2_ROOT, sin);
    /* The maps' first numbers, 0 and 1, are those that follow this. */
    disc->map[L2_NUMBER] = UINT8_MAX;
    return rc < 0 ? rc : afsi_l2_map_save(disc);
}

int afsi_l2_create(struct afsi_store *store,
                   const struct afs_create_options *options)
{
    struct maker *maker;
    uint32_t tracks;
    int rc = choose_tracks(store, options, &tracks);

    if (rc == AFS_OK)
        rc = refuse_unused_options(options);
    if (rc < 0)
        return rc;
    maker = afsi_alloc(1, sizeof *maker);
    if (!maker)
        return AFS_ERR_NOMEM;
    maker->options = options;
    maker->disc.store = store;
    maker->disc.alternating = true;
    rc = start_info(maker, tracks);
    if (rc == AFS_OK)
        rc = gather_users(maker);
    if (rc == AFS_OK)
        rc = format_tracks(&maker->disc);
    if (rc == AFS_OK)
        rc = make_tree(maker);
    if (rc == AFS_OK)
        rc = afsi_l2_write_info(&maker->disc);
    free(maker);
    return rc;
}
