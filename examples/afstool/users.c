/* The user commands, which list and change the accounts of an Acorn disc. */
#include "record.h"
#include "session.h"

static const struct choice privileges[] = {
    {"normal", 0},
    {"system", AFS_PRIVILEGE_SYSTEM},
    {"locked", AFS_PRIVILEGE_LOCKED},
    {"system,locked", AFS_PRIVILEGE_SYSTEM | AFS_PRIVILEGE_LOCKED},
    {NULL, 0}};

enum { NAME_TEXT = 128 };

struct roll {
    bool json;
    bool tsv;
    bool passwords;
    struct json_array array;
};

static int add_json(struct roll *roll, const struct afs_user *user)
{
    struct record record;

    record_start(&record);
    record_raw(&record, "name", user->name);
    record_number(&record, "quota", user->quota);
    record_boolean(&record, "system", user->privilege & AFS_PRIVILEGE_SYSTEM);
    record_boolean(&record, "locked", user->privilege & AFS_PRIVILEGE_LOCKED);
    record_number(&record, "boot_option", user->boot_option);
    record_boolean(&record, "has_password", user->password[0] != '\0');
    if (roll->passwords)
        record_raw(&record, "password", user->password);
    return json_array_add(&roll->array, &record);
}

static int print_user(void *context, const struct afs_user *user)
{
    struct roll *roll = context;
    const char *privilege = choice_word(privileges, user->privilege);
    const char *boot = choice_word(boot_options, user->boot_option);
    char name[NAME_TEXT];
    char password[NAME_TEXT];
    char number[16];

    if (roll->json)
        return add_json(roll, user);
    afs_escape(user->name, name, sizeof name);
    afs_escape(roll->passwords || !user->password[0] ? user->password : "*",
               password, sizeof password);
    snprintf(number, sizeof number, "%" PRIu32, user->boot_option);
    printf(roll->tsv ? "%s\t%" PRIu64 "\t%s\t%s\t%s\n"
                     : "%-21s %10" PRIu64 "  %-13s  %-4s  %s\n",
           name, user->quota, privilege ? privilege : "unknown",
           boot ? boot : number, *password || roll->tsv ? password : "-");
    return check_output();
}

static int run_list(struct session *session)
{
    const struct args *args = session->args;
    struct roll roll = {.json = has_option(args, OPT_JSON),
                        .tsv = has_option(args, OPT_TSV),
                        .passwords = has_option(args, OPT_SHOW_PASSWORDS)};
    struct afs_user user = AFS_USER_INIT;
    int rc;

    if (!roll.json && !roll.tsv && session->info.features & AFS_HAS_USERS)
        puts("User                       Quota  Privilege      Boot  Password");
    if (session->operand_count) {
        rc = afs_user_find(session->fs, session->operands[0], &user);
        if (rc == AFS_OK)
            rc = print_user(&roll, &user);
    } else {
        rc = afs_user_list(session->fs, print_user, &roll);
    }
    if (roll.json) {
        json_array_end(&roll.array);
        putchar('\n');
    }
    return rc;
}

const struct command user_list_command = {
    .name = "user list",
    .operands = "[NAME]",
    .summary = "List the accounts, or show one",
    .options = {(const struct option_use[]){
        {OPT_SHOW_PASSWORDS, "show each password, in place of *"},
        {OPT_TSV, "print the columns with tabs between, and no heading"},
        {OPT_JSON, "print a JSON array"},
        {0}}},
    .rivals = (const enum option_id[]){OPT_TSV, OPT_JSON, OPT_NONE},
    .run = run_list};

/* Say what was done to the account that the command names, if it was. */
static int print_outcome(const struct session *session, const char *verb,
                         int rc)
{
    char name[NAME_TEXT];

    if (rc == AFS_OK && session_is_verbose(session)) {
        afs_escape(session->operands[0], name, sizeof name);
        printf("%s user %s\n", verb, name);
    }
    return rc;
}

static int run_add(struct session *session)
{
    const struct args *args = session->args;
    struct afs_user user = AFS_USER_INIT;

    user.name = session->operands[0];
    user.set = AFS_USER_PRIVILEGE | AFS_USER_BOOT_OPTION |
               option_flag(args, OPT_PASSWORD, AFS_USER_PASSWORD) |
               option_flag(args, OPT_QUOTA, AFS_USER_QUOTA);
    user.password = option_text(args, OPT_PASSWORD);
    user.quota = option_number(args, OPT_QUOTA);
    user.boot_option = option_u32(args, OPT_BOOT);
    user.privilege = option_flag(args, OPT_SYSTEM, AFS_PRIVILEGE_SYSTEM) |
                     option_flag(args, OPT_LOCKED, AFS_PRIVILEGE_LOCKED);
    return print_outcome(session, "added",
                         afs_user_add(session->fs, &user,
                                      has_option(args, OPT_NO_DIRECTORY)
                                          ? 0U
                                          : AFS_USER_ADD_DIRECTORY));
}

const struct command user_add_command = {
    .name = "user add",
    .operands = "NAME",
    .summary = "Add an account, with its root directory",
    .details = "NAME may be GROUP.USER.",
    .traits = WRITES,
    .options = {(const struct option_use[]){
        {OPT_PASSWORD, "up to 6 letters or digits; by default none"},
        {OPT_QUOTA, "the space that the user may fill; by default 263172"},
        {OPT_BOOT, "what to do with !Boot: off, load, run or exec"},
        {OPT_SYSTEM, "give system privilege"},
        {OPT_LOCKED, "let the user change neither password nor boot option"},
        {OPT_NO_DIRECTORY, "make no root directory"},
        {0}}},
    .run = run_add};

static int run_del(struct session *session)
{
    return print_outcome(session, "removed",
                         afs_user_remove(session->fs, session->operands[0]));
}

const struct command user_del_command = {
    .name = "user del",
    .operands = "NAME",
    .summary = "Remove an account, and keep its files",
    .traits = WRITES,
    .run = run_del};

/* Set one field, from the last operand or the number that it stands for. */
static int update(const struct session *session, uint32_t field,
                  uint64_t number)
{
    struct afs_user user = AFS_USER_INIT;

    user.name = session->operands[0];
    user.set = field;
    user.password = session->operands[1];
    user.quota = number;
    user.privilege = user.boot_option = (uint32_t)number;
    return print_outcome(session, "changed",
                         afs_user_update(session->fs, &user));
}

static int run_passwd(struct session *session)
{
    return update(session, AFS_USER_PASSWORD, 0);
}

const struct command user_passwd_command = {
    .name = "user passwd",
    .operands = "NAME PASSWORD",
    .summary = "Set a user's password",
    .details = "It has up to 6 letters or digits. Give '' for none.",
    .traits = WRITES,
    .run = run_passwd};

static int run_quota(struct session *session)
{
    struct afs_user user = AFS_USER_INIT;
    int rc;

    if (session->writes) {
        rc = parse_size("SIZE", session->operands[1], &user.quota);
        return rc < 0 ? rc : update(session, AFS_USER_QUOTA, user.quota);
    }
    rc = afs_user_find(session->fs, session->operands[0], &user);
    if (rc == AFS_OK)
        printf("%" PRIu64 "\n", user.quota);
    return rc;
}

const struct command user_quota_command = {
    .name = "user quota",
    .operands = "NAME [SIZE]",
    .summary = "Show or set how many more bytes a user may fill",
    .traits = WRITES_GIVEN_ALL,
    .run = run_quota};

static int run_priv(struct session *session)
{
    uint64_t bits;
    int rc = parse_choice("PRIVILEGE", session->operands[1], privileges, &bits);

    return rc < 0 ? rc : update(session, AFS_USER_PRIVILEGE, bits);
}

const struct command user_priv_command = {
    .name = "user priv",
    .operands = "NAME PRIVILEGE",
    .summary = "Set a user's privilege",
    .details = "PRIVILEGE is normal, system, locked or system,locked. A system "
               "user owns everything. A locked one can change neither password "
               "nor boot option.",
    .traits = WRITES,
    .run = run_priv};

static int run_boot(struct session *session)
{
    uint64_t option;
    int rc = parse_boot("OPTION", session->operands[1], &option);

    return rc < 0 ? rc : update(session, AFS_USER_BOOT_OPTION, option);
}

const struct command user_boot_command = {
    .name = "user boot",
    .operands = "NAME OPTION",
    .summary = "Set what is done with a user's !Boot at log-on",
    .details = "OPTION is off, load, run or exec, or 0 to 3.",
    .traits = WRITES,
    .run = run_boot};
