/* The commands that make, remove and move objects: mkdir, rm and mv. */
#include "attrs.h"

static int make_directory(const struct session *session, const afs_path_t *path)
{
    const uint32_t flags = option_flag(session->args, OPT_PARENTS,
                                       AFS_MKDIR_PARENTS | AFS_MKDIR_EXIST_OK);
    struct afs_attrs attrs;
    int rc = attrs_from_options(session->args, &attrs);

    if (rc == AFS_OK)
        rc = afs_mkdir(path, flags, &attrs);
    if (rc == AFS_OK)
        session_print_action(session, "made", path);
    return rc;
}

static int run_mkdir(struct session *session)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < session->operand_count && rc == AFS_OK; i++)
        rc = with_path(session, session->operands[i], make_directory);
    return rc;
}

const struct command mkdir_command = {
    .name = "mkdir",
    .operands = "PATH...",
    .summary = "Make directories",
    .traits = WRITES,
    .options = {(const struct option_use[]){
        {OPT_PARENTS, "make those above too, and accept any that exist"},
        {OPT_ACCESS, "the access, such as DL/"},
        {OPT_DATE, "the date"},
        {0}}},
    .run = run_mkdir};

static int remove_one(const struct session *session, const afs_path_t *path)
{
    int rc = afs_unlink(path);

    if (rc == AFS_ERR_LOCKED && has_option(session->args, OPT_FORCE)) {
        rc = afs_unlock(path);
        if (rc == AFS_OK)
            rc = afs_unlink(path);
    }
    if (rc == AFS_ERR_LOCKED)
        return fail("%s; -f removes it anyway", afs_last_error());
    if (rc == AFS_ERR_NOT_EMPTY)
        return fail("%s; -r removes its contents too", afs_last_error());
    if (rc == AFS_OK)
        session_print_action(session, "removed", path);
    return explain(rc);
}

static int remove_below(void *context, const afs_path_t *path, int event)
{
    if (event < 0)
        return explain(event);
    return event == AFS_WALK_ENTER ? AFS_OK : remove_one(context, path);
}

static int remove_match(void *context, const afs_path_t *path)
{
    const struct session *session = context;

    if (has_option(session->args, OPT_RECURSIVE) && afs_path_depth(path))
        return explain(afs_walk(path, remove_below, context));
    return remove_one(session, path);
}

static int remove_operand(struct session *session, const char *text)
{
    afs_path_t *pattern;
    int rc = afs_path_new(session->fs, text, &pattern);

    if (rc == AFS_OK)
        rc = afs_glob(pattern, remove_match, session);
    if (rc == AFS_ERR_NOT_FOUND && has_option(session->args, OPT_FORCE))
        rc = AFS_OK;
    rc = explain(rc);
    afs_path_free(pattern);
    return rc;
}

static int run_rm(struct session *session)
{
    int rc = AFS_OK;

    for (size_t i = 0; i < session->operand_count && rc == AFS_OK; i++)
        rc = remove_operand(session, session->operands[i]);
    return rc;
}

const struct command rm_command = {
    .name = "rm",
    .operands = "PATH...",
    .summary = "Remove files and empty directories",
    .traits = WRITES,
    .options = {(const struct option_use[]){
        {OPT_RECURSIVE, "remove directories with all that is in them"},
        {OPT_FORCE, "remove locked objects, and ignore missing ones"},
        {0}}},
    .run = run_rm};

struct move {
    const struct session *session;
    const afs_path_t *target;
    bool into; /* the target is a directory */
    size_t matches;
};

static int count_match(void *context, const afs_path_t *path)
{
    (void)path;
    ((struct move *)context)->matches++;
    return 0;
}

static int move_to(const struct move *move, const afs_path_t *from,
                   const afs_path_t *to)
{
    const struct session *session = move->session;
    int rc = afs_rename(
        from, to, option_flag(session->args, OPT_FORCE, AFS_RENAME_REPLACE));

    if (rc == AFS_ERR_EXISTS)
        return fail("%s; -f replaces a file", afs_last_error());
    if (rc == AFS_OK && session_is_verbose(session))
        printf("moved %s to %s\n", afs_path_text(from), afs_path_text(to));
    return explain(rc);
}

static int move_match(void *context, const afs_path_t *from)
{
    const struct move *move = context;
    afs_path_t *inside;
    int rc;

    /*
     * An object is being moved onto itself. If it is the only source, that is a
     * change of case. Among several, it is the target and stays put.
     */
    if (afs_path_equal(from, move->target))
        return move->matches == 1 ? move_to(move, from, move->target) : AFS_OK;
    if (!move->into)
        return move_to(move, from, move->target);
    rc = afs_path_child(move->target, afs_path_name(from), &inside);
    rc = rc < 0 ? explain(rc) : move_to(move, from, inside);
    afs_path_free(inside);
    return rc;
}

static int move_all(const struct session *session, const afs_path_t *target)
{
    const size_t sources = session->operand_count - 1;
    struct move move = {session, target, afs_is_dir(target) > 0, 0};
    int rc = each_operand(session, sources, count_match, &move);

    if (rc == AFS_OK && move.matches > 1 && !move.into)
        return fail("%s: several objects can move only into a directory",
                    afs_path_text(target));
    return rc < 0 ? rc : each_operand(session, sources, move_match, &move);
}

static int run_mv(struct session *session)
{
    return with_path(session, session->operands[session->operand_count - 1],
                     move_all);
}

const struct command mv_command = {
    .name = "mv",
    .operands = "FROM... TO",
    .summary = "Rename an object, or move objects into a directory",
    .traits = WRITES,
    .options = {(const struct option_use[]){
        {OPT_FORCE, "replace a file that has the new name"}, {0}}},
    .run = run_mv};
