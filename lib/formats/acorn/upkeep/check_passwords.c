/* Whether anybody could log on, and seeing to it that somebody can. */
#include "formats/acorn/upkeep/check_passwords.h"
#include "formats/acorn/dir_store.h"
#include "formats/acorn/files.h"
#include "formats/acorn/passwords.h"
#include "formats/acorn/upkeep/check_records.h"
#include "formats/acorn/users.h"

#define PATH "$." PASSWORDS

struct tally {
    uint32_t good;
    uint32_t bad;
    uint32_t system;
};

static int count_accounts(struct disc *disc, const struct object *file,
                          struct tally *tally)
{
    struct account account = {0};
    int rc;

    *tally = (struct tally){0};
    for (; (rc = afsi_account_read(disc, file, &account)) > 0;
         account.offset += USER_SIZE) {
        if (!(account.raw[USER_FLAGS] & USER_IN_USE))
            continue;
        if (!afsi_account_name_is_good(account.name, true)) {
            tally->bad++;
            continue;
        }
        tally->good++;
        tally->system += (account.raw[USER_FLAGS] & USER_SYSTEM) != 0;
    }
    return rc;
}

int afsi_passwords_recognise(struct disc *disc, const struct object *object)
{
    struct tally tally;
    int rc;

    if (object->length % SECTOR || object->length > PASSWORDS_MAX_SIZE)
        return 0;
    rc = count_accounts(disc, object, &tally);
    return rc < 0 ? rc : tally.system && tally.bad * 4 < tally.good;
}

/* An ordinary user may be called Syst, and must not gain by it. */
static int add_syst(struct disc *disc, struct afsi_job *job)
{
    char name[] = "Syst\0";
    int rc = AFS_ERR_USER_EXISTS;

    for (char digit = '1'; digit <= '9' && rc == AFS_ERR_USER_EXISTS; digit++) {
        struct account account;

        rc = afsi_account_new(&account, name, false);
        account.raw[USER_FLAGS] |= USER_SYSTEM;
        if (rc == AFS_OK)
            rc = afsi_account_add(disc, &account, job->today);
        name[4] = digit;
    }
    return rc;
}

/* A second drive need have no accounts, so this alone is not damage. */
static int handle_no_file(struct disc *disc, struct afsi_job *job)
{
    if (!job->repairing) {
        job->improvable = true;
        afsi_report(job, AFS_REPORT_PASSWORDS, AFS_SEVERITY_NOTICE, PATH,
                    "there is none, so nobody can log on with this disc alone");
        return AFS_OK;
    }
    afsi_damage(job, AFS_REPORT_PASSWORDS, PATH, AFS_NO_SECTOR,
                "made one, for Syst with no password", "there is none");
    return add_syst(disc, job);
}

static int handle_directory(struct disc *disc, struct afsi_job *job,
                            const struct afsi_node *node)
{
    const struct afsi_node root = {.id = node->parent};
    char name[NAME_SIZE + 1];
    struct dir *dir;
    int rc;

    afsi_damage(job, AFS_REPORT_PASSWORDS, PATH, node->id,
                "renamed it, and made a file for Syst with no password",
                "it is a directory, so nobody can log on");
    if (!job->repairing)
        return AFS_OK;
    rc = afsi_dir_get(disc, root_sin(disc), &dir);
    if (rc < 0)
        return rc;
    afsi_dir_unused_name(dir, dir->raw + node->slot + ENT_NAME, name);
    rc = afsi_acorn_rename(disc->vol, node, PASSWORDS, &root, name);
    return rc < 0 ? rc : add_syst(disc, job);
}

/*
 * The last system user may have been removed on purpose. So one with no
 * password is added only if records are damaged, or if nobody could log on.
 */
static int check_for_system_user(struct disc *disc, struct afsi_job *job,
                                 const struct object *file, bool is_damaged)
{
    struct tally tally;
    int rc = count_accounts(disc, file, &tally);

    if (rc != AFS_OK || tally.system)
        return rc;
    if (tally.good && !is_damaged) {
        afsi_report(job, AFS_REPORT_PASSWORDS, AFS_SEVERITY_NOTICE, PATH,
                    "it has no system user, so nobody can manage the accounts "
                    "with this disc alone");
        return AFS_OK;
    }
    afsi_damage(job, AFS_REPORT_PASSWORDS, PATH, file->sin,
                "added Syst, with no password", "%s",
                tally.good ? "no system user is left"
                           : "it holds no account that anybody could log on "
                             "with");
    return job->repairing ? add_syst(disc, job) : AFS_OK;
}

static int check_file(struct disc *disc, struct afsi_job *job, uint32_t sin)
{
    struct object *file;
    int rc = afsi_object_get(disc, sin, &file);

    if (rc == AFS_OK && file->length % SECTOR) {
        afsi_damage(job, AFS_REPORT_PASSWORDS, PATH, sin, "padded it",
                    "its length is no multiple of 256, so the server would "
                    "read past its end");
        if (job->repairing)
            rc = afsi_object_truncate(
                disc, file, MIN(file->sectors, MAX_LENGTH / SECTOR) * SECTOR);
    }
    if (rc != AFS_OK)
        return rc;
    rc = afsi_records_check(disc, job, file);
    return rc < 0 ? rc : check_for_system_user(disc, job, file, rc > 0);
}

int afsi_passwords_check(struct disc *disc, struct afsi_job *job)
{
    struct afsi_node node;
    int rc = afsi_dir_lookup(disc, root_sin(disc), PASSWORDS, &node);

    if (rc == AFS_ERR_NOT_FOUND)
        return handle_no_file(disc, job);
    if (rc == AFS_OK)
        rc = afsi_is_dir(&node) ? handle_directory(disc, job, &node)
                                : check_file(disc, job, (uint32_t)node.id);
    /* The survey has reported those. */
    if (!job->repairing &&
        (rc == AFS_ERR_BROKEN_MAP || rc == AFS_ERR_BROKEN_DIR))
        return AFS_OK;
    return rc;
}
