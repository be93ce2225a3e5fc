/* The commands that change attributes: access, lock, unlock and set. */
#include "attrs.h"

const struct option_use attribute_options[] = {
    {OPT_LOAD, "the load address"},
    {OPT_EXEC, "the execution address"},
    {OPT_ACCESS, "the access, such as LWR/R"},
    {OPT_DATE, "the date"},
    {OPT_TIME, "with --date, the time, where the format keeps one"},
    {0}};

int attrs_from_options(const struct args *args, struct afs_attrs *attrs)
{
    *attrs = (struct afs_attrs)AFS_ATTRS_INIT;
    attrs->set = option_flag(args, OPT_LOAD, AFS_ATTR_LOAD) |
                 option_flag(args, OPT_EXEC, AFS_ATTR_EXEC) |
                 option_flag(args, OPT_ACCESS, AFS_ATTR_ACCESS) |
                 option_flag(args, OPT_DATE, AFS_ATTR_DATE);
    attrs->load = option_u32(args, OPT_LOAD);
    attrs->exec = option_u32(args, OPT_EXEC);
    attrs->access = option_u32(args, OPT_ACCESS);
    attrs->date = option_u32(args, OPT_DATE);
    attrs->time = option_u32(args, OPT_TIME);
    if (has_option(args, OPT_TIME) && !has_option(args, OPT_DATE))
        return bad_usage("--time needs --date");
    return AFS_OK;
}

struct change {
    const struct session *session;
    const char *verb;
    int (*call)(const afs_path_t *path); /* or else `attrs` */
    struct afs_attrs attrs;
    bool files_only;
};

static int change_one(const struct change *change, const afs_path_t *path)
{
    int rc =
        change->call ? change->call(path) : afs_set_attrs(path, &change->attrs);

    if (rc == AFS_OK)
        session_print_action(change->session, change->verb, path);
    return rc;
}

static int change_below(void *context, const afs_path_t *path, int event)
{
    const struct change *change = context;

    if (event < 0)
        return event;
    if (event == AFS_WALK_FILE || (event == AFS_WALK_ENTER &&
                                   !change->files_only && afs_path_depth(path)))
        return change_one(change, path);
    return AFS_OK;
}

static int change_match(void *context, const afs_path_t *path)
{
    const struct change *change = context;

    if (has_option(change->session->args, OPT_RECURSIVE))
        return afs_walk(path, change_below, context);
    return change_one(change, path);
}

static int run_access(struct session *session)
{
    const size_t paths = session->operand_count - 1;
    struct change change = {session, "changed", .attrs = AFS_ATTRS_INIT};
    uint64_t access;
    int rc = parse_access("ACCESS", session->operands[paths], &access);

    change.attrs.set = AFS_ATTR_ACCESS;
    change.attrs.access = (uint32_t)access;
    return rc < 0 ? rc : each_operand(session, paths, change_match, &change);
}

static int run_lock(struct session *session)
{
    struct change change = {session, "locked", .call = afs_lock};

    return each_operand(session, session->operand_count, change_match, &change);
}

static int run_unlock(struct session *session)
{
    struct change change = {session, "unlocked", .call = afs_unlock};

    return each_operand(session, session->operand_count, change_match, &change);
}

static int run_set(struct session *session)
{
    struct change change = {session, .verb = "changed"};
    int rc = attrs_from_options(session->args, &change.attrs);

    if (rc < 0)
        return rc;
    if (!change.attrs.set)
        return bad_usage("give --load, --exec, --access or --date");
    change.files_only = change.attrs.set & (AFS_ATTR_LOAD | AFS_ATTR_EXEC);
    return each_operand(session, session->operand_count, change_match, &change);
}

static const struct option_use tree_options[] = {
    {OPT_RECURSIVE, "change all that lies below, too"}, {0}};

const struct command access_command = {
    .name = "access",
    .operands = "PATH... ACCESS",
    .summary = "Set who may read, write and delete objects",
    .details = "ACCESS is the owner's letters, a slash and the public's, as in "
               "LWR/R: L is locked, W write and R read.",
    .traits = WRITES,
    .options = {tree_options},
    .run = run_access};

const struct command lock_command = {
    .name = "lock",
    .operands = "PATH...",
    .summary = "Guard objects against deletion and change",
    .traits = WRITES,
    .options = {tree_options},
    .run = run_lock};

const struct command unlock_command = {.name = "unlock",
                                       .operands = "PATH...",
                                       .summary = "Take locks off",
                                       .traits = WRITES,
                                       .options = {tree_options},
                                       .run = run_unlock};

const struct command set_command = {
    .name = "set",
    .operands = "PATH...",
    .summary = "Set addresses, access and dates",
    .details = "With --recursive and an address, only files are changed.",
    .traits = WRITES,
    .options = {attribute_options, tree_options},
    .run = run_set};
