/* Filling a new partition: byte for byte as WFSINIT does, but for guards. */
#include "formats/acorn/initialise.h"
#include "base/text.h"
#include "formats/acorn/open.h"
#include "formats/acorn/space.h"
#include "formats/acorn/tree.h"
#include "formats/acorn/users.h"
#include "formats/adfs/host.h"

enum { BUILT_IN_COUNT = 3 };

static const struct {
    char name[8];
    uint32_t omit;
} built_in[BUILT_IN_COUNT] = {{"Syst", AFS_CREATE_OMIT_SYST},
                              {"Boot", AFS_CREATE_OMIT_BOOT},
                              {"Welcome", AFS_CREATE_OMIT_WELCOME}};

/* The caller's structs may be of another size than ours. */
/* Which built-in account a name changes, or BUILT_IN_COUNT. */
static size_t overridden(const struct afs_create_options *options,
                         const char *name)
{
    size_t i = 0;

    while (i < BUILT_IN_COUNT && (options->flags & built_in[i].omit ||
                                  afsi_casecmp(name, built_in[i].name) != 0))
        i++;
    return i;
}

static int make_directories(struct disc *disc,
                            const struct afs_create_options *options)
{
    int rc = AFS_OK;

    for (uint64_t n = 0; n < options->user_count && rc == AFS_OK; n++) {
        struct account account;
        struct afs_user user;

        rc = afsi_account_nth_user(options, n, &user);
        if (rc == AFS_OK)
            rc = afsi_account_new(&account, user.name, true);
        if (rc == AFS_OK && overridden(options, user.name) == BUILT_IN_COUNT)
            rc = afsi_user_make_directory(disc, user.name, options->date);
    }
    return rc;
}

static int add_account(struct disc *disc,
                       const struct afs_create_options *options,
                       const struct afs_user *user)
{
    const struct afs_user usual = {.set = AFS_USER_QUOTA,
                                   .quota = options->default_quota};
    struct account account;
    int rc = afsi_account_new(&account, user->name, true);

    if (rc == AFS_OK &&
        (options->default_quota || options->flags & AFS_CREATE_ZERO_QUOTA))
        rc = afsi_account_apply(&account, &usual);
    if (rc == AFS_OK)
        rc = afsi_account_apply(&account, user);
    return rc < 0 ? rc : afsi_account_add(disc, &account, options->date);
}

/* Syst is a system user and the others are not, whatever else changes. */
static int override(struct disc *disc, const struct afs_user *user,
                    size_t which)
{
    const bool system = user->privilege & AFS_PRIVILEGE_SYSTEM;

    if (user->set & AFS_USER_PRIVILEGE && system != (which == 0))
        return afsi_fail(AFS_ERR_INVALID,
                         "the built-in account %s must %sbe a system user; "
                         "omit it to use the name freely",
                         built_in[which].name, which ? "not " : "");
    return afsi_acorn_user_update(disc->vol, user);
}

static int make_accounts(struct disc *disc,
                         const struct afs_create_options *options)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < BUILT_IN_COUNT && rc == AFS_OK; i++) {
        const struct afs_user user = {.name = built_in[i].name,
                                      .set = AFS_USER_PRIVILEGE,
                                      .privilege =
                                          i == 0 ? AFS_PRIVILEGE_SYSTEM : 0U};

        if (!(options->flags & built_in[i].omit))
            rc = add_account(disc, options, &user);
    }
    for (uint64_t n = 0; n < options->user_count && rc == AFS_OK; n++) {
        struct afs_user user;
        size_t which;

        rc = afsi_account_nth_user(options, n, &user);
        if (rc < 0)
            break;
        which = overridden(options, user.name);
        rc = which < BUILT_IN_COUNT ? override(disc, &user, which)
                                    : add_account(disc, options, &user);
    }
    return rc;
}

/* A FileStore's root has a parent slot, which leads back to the root. */
static int make_root(struct disc *disc, bool filestore)
{
    uint32_t sin;
    int rc = afsi_dir_create(disc, "$", filestore, &sin);

    if (rc < 0)
        return rc;
    put_le24(disc->info + INFO_ROOT, sin);
    return filestore ? afsi_tree_set_name_and_parent(disc, sin, "$", sin)
                     : AFS_OK;
}

static int fill(struct disc *disc, const struct afs_create_options *options)
{
    const struct geometry *geo = &disc->geo;
    int rc = afsi_info_set_title(disc->info,
                                 options->title ? options->title : "Level3");

    if (rc == AFS_OK && options->drive_step > UINT8_MAX)
        rc = afsi_fail(AFS_ERR_INVALID, "a drive step is from 0 to 255");
    if (options->drive_step)
        disc->info[INFO_MAP_STEP] = (uint8_t)options->drive_step;
    put_le16(disc->info + INFO_DATE, afs_date_pack(options->date));
    if (rc == AFS_OK)
        rc = afsi_space_reset(disc, NULL);
    if (rc == AFS_OK)
        rc = afsi_guards_erase_maps(disc);
    if (rc == AFS_OK)
        rc = make_root(disc, options->medium >= AFS_MEDIUM_FILESTORE_FLOPPY);
    if (rc == AFS_OK)
        rc = make_directories(disc, options);
    if (rc == AFS_OK)
        rc = make_accounts(disc, options);
    if (rc == AFS_OK)
        rc = afsi_space_write(disc);
    if (rc == AFS_OK)
        rc = afsi_info_write(disc->store, geo, disc->info);
    if (rc == AFS_OK)
        rc = afsi_adfs_set_partition(disc->store, geo->first, geo->info);
    return rc < 0 ? rc : afsi_adfs_set_boot(disc->store, options->flags);
}

int afsi_acorn_initialise(struct afsi_store *store, const struct geometry *geo,
                          const struct afs_create_options *options)
{
    struct disc *disc = afsi_alloc(1, sizeof *disc);
    /* A FileStore floppy is filled from its start. */
    struct afsi_volume vol = {
        .store = store, .bulk = geo->packed, .state = disc};
    int rc;

    if (!disc)
        return AFS_ERR_NOMEM;
    disc->vol = &vol;
    disc->store = store;
    disc->geo = *geo;
    disc->like_wfsinit = true;
    afsi_info_build(geo, disc->info);
    rc = fill(disc, options);
    afsi_disc_close(&vol);
    return rc;
}
