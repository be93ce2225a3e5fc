#include "support/workload.h"

/* A few names come up often, so that operations meet; many, now and then. */
static void random_route(uint64_t *seed, char *route)
{
    const uint32_t depth = 1 + random_below(seed, 5) / 2;

    for (uint32_t i = 0; i < depth; i++) {
        bool wide = i + 1 == depth && random_below(seed, 3) == 0;

        route[i] = (char)('A' + random_below(seed, wide ? 26 : 3));
    }
    route[depth] = '\0';
}

static size_t random_size(uint64_t *seed, size_t largest)
{
    static const size_t edges[] = {0, 1, 255, 256, 257, 297, 512, 2048, 4096};
    size_t edge = edges[random_below(seed, sizeof edges / sizeof *edges)];

    if (random_below(seed, 3) == 0 && edge <= largest)
        return edge;
    return random_below(seed, (uint32_t)largest + 1);
}

struct op random_op(uint64_t *seed, size_t largest)
{
    static const enum op_kind kinds[] = {
        OP_SAVE,     OP_SAVE,     OP_SAVE,   OP_SAVE,   OP_WRITE_AT,
        OP_WRITE_AT, OP_TRUNCATE, OP_MKDIR,  OP_MKDIR,  OP_UNLINK,
        OP_UNLINK,   OP_UNLINK,   OP_RENAME, OP_RENAME, OP_REPLACE};
    struct op op = {0};

    op.kind = kinds[random_below(seed, sizeof kinds / sizeof *kinds)];
    if (random_below(seed, 150) == 0)
        op.kind = OP_COMPACT;
    random_route(seed, op.route);
    random_route(seed, op.target);
    op.offset = random_size(seed, largest);
    op.size = random_size(seed, largest);
    op.seed = random_below(seed, UINT32_MAX);
    return op;
}

int path_of_route(afs_t *fs, const char *route, afs_path_t **path)
{
    int rc = afs_path_new(fs, "", path);

    for (; *route && rc == AFS_OK; route++) {
        const char name[] = {'N', *route, '\0'};
        afs_path_t *parent = *path;

        rc = afs_path_child(parent, name, path);
        afs_path_free(parent);
    }
    return rc;
}

const uint8_t *op_bytes(const struct op *op)
{
    static uint8_t bytes[OP_MAX_SIZE];
    uint64_t seed = op->seed;

    for (size_t i = 0; i < op->size; i++)
        bytes[i] = (uint8_t)random_below(&seed, 256);
    return bytes;
}

static int apply_at(const afs_path_t *path, const afs_path_t *target,
                    const struct op *op)
{
    switch (op->kind) {
    case OP_SAVE:
        return afs_write_bytes(path, op_bytes(op), op->size, NULL);
    case OP_WRITE_AT:
        return afs_write_at(path, op->offset, op_bytes(op), op->size);
    case OP_TRUNCATE:
        return afs_truncate(path, op->size);
    case OP_MKDIR:
        return afs_mkdir(path, 0, NULL);
    case OP_UNLINK:
        return afs_unlink(path);
    case OP_RENAME:
        return afs_rename(path, target, 0);
    case OP_REPLACE:
        return afs_rename(path, target, AFS_RENAME_REPLACE);
    default:
        return afs_compact(afs_path_volume(path), NULL);
    }
}

int apply_op(afs_t *fs, const struct op *op)
{
    afs_path_t *path = NULL;
    afs_path_t *target = NULL;
    int rc = path_of_route(fs, op->route, &path);

    if (rc == AFS_OK)
        rc = path_of_route(fs, op->target, &target);
    if (rc == AFS_OK)
        rc = apply_at(path, target, op);
    afs_path_free(path);
    afs_path_free(target);
    return rc;
}

bool is_refusal(int rc)
{
    return rc <= AFS_ERR_NOT_FOUND && rc >= AFS_ERR_BAD_RENAME;
}

int writable_format_count(void)
{
    int count = 0;

    while (writable_format(count))
        count++;
    return count;
}

/* A format that can be created objects to so little room in some other way. */
static bool can_be_created(const char *format)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    uint8_t room[256] = {0};
    afs_t *fs = NULL;
    int rc;

    options.format = format;
    rc = afs_create_memory(room, sizeof room, &options, &fs);
    afs_discard(fs);
    return rc != AFS_ERR_UNSUPPORTED;
}

const char *writable_format(int index)
{
    const char *name;

    for (size_t i = 0; (name = afs_format_name(i)); i++)
        if (can_be_created(name) && index-- == 0)
            break;
    return name;
}

/* The first of some doubling sizes that the format will take. */
struct disc *small_disc(const char *format)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;
    size_t size = strncmp(format, "anc", 3) == 0 ? 65536 : 368640;
    struct disc *disc;
    int rc;

    options.format = format;
    do {
        disc = disc_of(scratch(size), size);
        rc = afs_create_memory(disc->bytes, size, &options, &disc->fs);
        size *= 2;
    } while (rc == AFS_ERR_GEOMETRY && size < (size_t)1 << 25);
    ck_ok(rc);
    ck_ok(afs_flush(disc->fs));
    return disc;
}
