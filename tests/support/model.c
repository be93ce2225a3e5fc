/* What a file system should do, in the plainest way that we can write it. */
#include "support/workload.h"

enum { MAX_OBJECTS = 1024 };

struct thing {
    char route[ROUTE_SIZE];
    bool is_dir;
    size_t size;
    uint8_t bytes[2 * OP_MAX_SIZE];
};

struct model {
    size_t count;
    struct thing *things[MAX_OBJECTS];
};

static void free_model(void *thing)
{
    struct model *model = thing;

    while (model->count)
        free(model->things[--model->count]);
}

struct model *new_model(void)
{
    return later(free_model, scratch(sizeof(struct model)));
}

static struct thing *find(const struct model *model, const char *route,
                          size_t length)
{
    for (size_t i = 0; i < model->count; i++)
        if (strlen(model->things[i]->route) == length &&
            strncmp(model->things[i]->route, route, length) == 0)
            return model->things[i];
    return NULL;
}

static bool is_under(const char *route, const char *top)
{
    return strlen(route) > strlen(top) && strncmp(route, top, strlen(top)) == 0;
}

static int check_parents(const struct model *model, const char *route)
{
    for (size_t length = 1; length < strlen(route); length++) {
        const struct thing *parent = find(model, route, length);

        if (!parent || !parent->is_dir)
            return parent ? AFS_ERR_NOTDIR : AFS_ERR_NOT_FOUND;
    }
    return AFS_OK;
}

static int predict_rename(const struct model *model, const struct op *op,
                          const struct thing *moved)
{
    const struct thing *old = find(model, op->target, strlen(op->target));
    int rc = check_parents(model, op->target);

    if (!old && moved->is_dir && is_under(op->target, op->route))
        return AFS_ERR_BAD_RENAME;
    if (rc < 0)
        return rc;
    if (!old || old == moved)
        return AFS_OK;
    if (op->kind == OP_RENAME)
        return AFS_ERR_EXISTS;
    if (moved->is_dir)
        return AFS_ERR_BAD_RENAME;
    return old->is_dir ? AFS_ERR_TYPE_MISMATCH : AFS_OK;
}

int model_predict(const struct model *model, const struct op *op)
{
    const struct thing *thing = find(model, op->route, strlen(op->route));
    int rc = check_parents(model, op->route);

    if (op->kind == OP_COMPACT)
        return AFS_OK;
    if (rc < 0)
        return rc;
    if (op->kind == OP_SAVE)
        return thing && thing->is_dir ? AFS_ERR_TYPE_MISMATCH : AFS_OK;
    if (op->kind == OP_MKDIR && thing)
        return thing->is_dir ? AFS_ERR_EXISTS : AFS_ERR_TYPE_MISMATCH;
    if (!thing)
        return op->kind == OP_MKDIR ? AFS_OK : AFS_ERR_NOT_FOUND;
    if (op->kind == OP_WRITE_AT || op->kind == OP_TRUNCATE)
        return thing->is_dir ? AFS_ERR_ISDIR : AFS_OK;
    if (op->kind != OP_UNLINK)
        return predict_rename(model, op, thing);
    for (size_t i = 0; i < model->count; i++)
        if (is_under(model->things[i]->route, op->route))
            return AFS_ERR_NOT_EMPTY;
    return AFS_OK;
}

static void forget(struct model *model, const char *route)
{
    for (size_t i = 0; i < model->count; i++) {
        if (strcmp(model->things[i]->route, route) == 0) {
            free(model->things[i]);
            model->things[i] = model->things[--model->count];
            return;
        }
    }
}

static void move(struct model *model, const char *from, const char *to)
{
    if (strcmp(from, to) == 0)
        return;
    forget(model, to);
    for (size_t i = 0; i < model->count; i++) {
        char *route = model->things[i]->route;

        if (strncmp(route, from, strlen(from)) == 0)
            snprintf(route, ROUTE_SIZE, "%s",
                     text("%s%s", to, route + strlen(from)));
    }
}

static void set_size(struct thing *thing, size_t size)
{
    if (size > thing->size)
        memset(thing->bytes + thing->size, 0, size - thing->size);
    thing->size = size;
}

static struct thing *find_or_add(struct model *model, const struct op *op)
{
    struct thing *thing = find(model, op->route, strlen(op->route));

    if (thing)
        return thing;
    thing = calloc(1, sizeof *thing);
    if (!thing || model->count == MAX_OBJECTS)
        abort();
    snprintf(thing->route, ROUTE_SIZE, "%s", op->route);
    thing->is_dir = op->kind == OP_MKDIR;
    return model->things[model->count++] = thing;
}

void model_apply(struct model *model, const struct op *op)
{
    const size_t offset = op->kind == OP_WRITE_AT ? op->offset : 0;
    struct thing *thing;

    if (op->kind == OP_UNLINK)
        forget(model, op->route);
    if (op->kind == OP_RENAME || op->kind == OP_REPLACE)
        move(model, op->route, op->target);
    if (op->kind > OP_MKDIR)
        return;
    thing = find_or_add(model, op);
    if (op->kind == OP_SAVE || op->kind == OP_TRUNCATE)
        set_size(thing, op->size);
    if (op->kind == OP_WRITE_AT && op->size && offset + op->size > thing->size)
        set_size(thing, offset + op->size);
    if (op->kind == OP_SAVE || op->kind == OP_WRITE_AT)
        memcpy(thing->bytes + offset, op_bytes(op), op->size);
}

static void compare_thing(const struct thing *thing, afs_t *fs)
{
    afs_path_t *path;
    void *bytes = NULL;
    size_t size = 0;

    ck_ok(path_of_route(fs, thing->route, &path));
    ck_result(afs_is_dir(path), thing->is_dir);
    if (!thing->is_dir)
        ck_ok(afs_read_bytes(path, &bytes, &size));
    if (size != thing->size || (size && memcmp(bytes, thing->bytes, size) != 0))
        ck_abort_msg("%s differs from the model", afs_path_text(path));
    afs_free(bytes);
    afs_path_free(path);
}

static int count_ours(void *context, const afs_path_t *path, int event)
{
    if (event != AFS_WALK_LEAVE && afs_path_depth(path) &&
        strcmp(afs_path_name(path), "Passwords") != 0 &&
        strcmp(afs_path_name(path), "PASSWORDS") != 0)
        ++*(size_t *)context;
    return event < 0 ? event : 0;
}

void model_compare(const struct model *model, afs_t *fs)
{
    size_t count = 0;

    for (size_t i = 0; i < model->count; i++)
        compare_thing(model->things[i], fs);
    ck_ok(afs_walk(at(fs, "%s", ""), count_ours, &count));
    ck_assert_uint_eq(count, model->count);
}
