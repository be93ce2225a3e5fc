/* Keeping the acting user's quota, in memory and in their record. */
#include "formats/acorn/quota.h"
#include "formats/acorn/passwords.h"

/* The acting user's record: 1, or 0 if Passwords has none, or an error. */
static int find_own_record(struct disc *disc, struct account *account)
{
    const int rc = afsi_account_find(disc, disc->vol->user, account);

    if (disc->vol->logon.begun &&
        (rc == AFS_ERR_USER_NOT_FOUND || rc == AFS_ERR_NO_PASSWORDS))
        return 0;
    return rc < 0 ? rc : 1;
}

/* Privilege is fixed at log-on, but a new quota takes effect at once. */
int afsi_logon_refresh(struct disc *disc)
{
    struct afsi_logon *logon = &disc->vol->logon;
    struct account account;
    const int rc = find_own_record(disc, &account);

    if (rc <= 0)
        return rc;
    if (!logon->begun)
        logon->flags = account.raw[USER_FLAGS];
    logon->quota = get_le32(account.raw + USER_QUOTA);
    logon->begun = true;
    return AFS_OK;
}

int afsi_acorn_store_quota(struct afsi_volume *vol)
{
    struct account account;
    const int rc = vol->no_quota ? 0 : find_own_record(vol->state, &account);

    if (rc <= 0)
        return rc;
    put_le32(account.raw + USER_QUOTA, vol->logon.quota);
    return afsi_account_write(vol->state, &account);
}

int afsi_quota_require(const struct afsi_volume *vol, uint64_t wanted)
{
    if (vol->no_quota || wanted <= vol->logon.quota)
        return AFS_OK;
    return afsi_fail(AFS_ERR_QUOTA_EXCEEDED,
                     "user %s needs %" PRIu64 " bytes of quota and has %" PRIu32
                     "; raise the quota, delete files, or turn quota off",
                     vol->user, wanted, vol->logon.quota);
}

int afsi_quota_charge(struct disc *disc, uint64_t old_length,
                      uint64_t new_length)
{
    struct afsi_volume *vol = disc->vol;
    uint64_t left;
    int rc;

    if (!vol->user || vol->no_quota || old_length == new_length)
        return AFS_OK;
    rc = vol->logon.begun ? AFS_OK : afsi_logon_refresh(disc);
    if (rc == AFS_OK && new_length > old_length)
        rc = afsi_quota_require(vol, new_length - old_length);
    if (rc < 0)
        return rc;
    left = vol->logon.quota + old_length - new_length;
    /* The server wraps here, which would turn no limit into none left. */
    vol->logon.quota = (uint32_t)MIN(left, UINT32_MAX);
    return afsi_acorn_store_quota(vol);
}
