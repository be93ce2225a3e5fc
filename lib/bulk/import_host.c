/* A host folder, or one file in it, as a source. The context is the import. */
#include "bulk/import.h"

enum {
    /*
     * Files that the system makes up, as in /proc and /sys, claim to have no
     * bytes or one page. So a file that claims no more than this is read to its
     * real end when it is opened.
     */
    MAX_DOUBTED = 64 << 10,
    MAX_HELD = 16 << 20 /* some such files never end */
};

struct node {
    afsi_handle handle;
    const struct node *parent;
    struct afsi_host_info info; /* as it was on opening */
    AFSI_ARRAY(uint8_t) held;   /* all its bytes, if they were read then */
    bool probed;
    bool has_attributes;
};

static void close_node(void *context, void *handle)
{
    struct node *node = handle;

    (void)context;
    afsi_hostfs_close(node->handle);
    free(node->held.at);
    free(node);
}

static bool is_own_ancestor(const struct node *node)
{
    for (const struct node *up = node->parent; up; up = up->parent)
        if (!memcmp(up->info.identity, node->info.identity,
                    sizeof node->info.identity))
            return true;
    return false;
}

static int fail_as_changing(void)
{
    return afsi_fail(AFS_ERR_HOST, "it changed while it was being read, or is "
                                   "not as long as the host says");
}

static int require_unchanged(const struct node *node)
{
    struct afsi_host_info now;
    const int rc = afsi_hostfs_describe(node->handle, &now);

    if (rc == AFS_OK && (now.length != node->info.length ||
                         now.modified != node->info.modified ||
                         now.nanoseconds != node->info.nanoseconds))
        return fail_as_changing();
    return rc;
}

/*
 * Each try starts from the beginning: some made-up files give nothing to a
 * read that starts anywhere else, and others are made afresh for each read.
 */
static int read_whole_file(struct node *node)
{
    /*
     * Asking for one byte more shows in one read that a file's length is true.
     */
    for (size_t room = (size_t)node->info.length + 1; room <= MAX_HELD;
         room = MAX(2 * room, MAX_DOUBTED)) {
        int rc = afsi_reserve(&node->held.at, &node->held.capacity, room, 1);

        if (rc == AFS_OK)
            rc = afsi_hostfs_read(node->handle, 0, node->held.at, room,
                                  &node->held.count);
        if (rc < 0 || node->held.count < room)
            return rc < 0 ? rc : require_unchanged(node);
    }
    return fail_as_changing();
}

/* See that what has been opened can be imported, and learn its real length. */
static int validate_node(struct node *node, uint64_t kind)
{
    if (kind == AFS_SOURCE_FOLDER && is_own_ancestor(node))
        return afsi_fail(AFS_ERR_HOST,
                         "a symlink loop leads back to a folder above it");
    if (kind == AFS_SOURCE_FILE && node->info.length <= MAX_DOUBTED)
        return read_whole_file(node);
    return AFS_OK;
}

static int open_node(void *context, void *folder, const char *name,
                     uint64_t kind, struct afs_source_item *item)
{
    const char *top = ((const struct afsi_import *)context)->copy.top;
    struct node *node = afsi_alloc(1, sizeof *node);
    const struct node *parent = folder;
    struct afsi_host_info info;
    int rc = AFS_ERR_NOMEM;

    if (node && parent)
        rc = afsi_hostfs_open(parent->handle, name, (uint32_t)kind,
                              &node->handle, &info);
    else if (node)
        rc = afsi_hostfs_open(AFSI_ANYWHERE, *top ? top : ".",
                              AFS_SOURCE_FOLDER, &node->handle, &info);
    if (rc < 0) {
        free(node);
        return rc;
    }
    node->parent = parent;
    node->info = info;
    rc = validate_node(node, parent ? kind : AFS_SOURCE_FOLDER);
    if (rc < 0) {
        close_node(context, node);
        return rc;
    }
    item->handle = node;
    item->length = node->held.at ? node->held.count : info.length;
    item->modified = info.modified;
    /* Tools that pack reproducibly date files at 0, which is not "unknown". */
    item->nanoseconds = MAX(info.nanoseconds, 1);
    return AFS_OK;
}

/* Add a file if it is there. Returns 1 if so, else 0 or an error. */
static int add_if_present(const struct node *folder, const char *stem,
                          const char *ending, afs_source_add_fn add, void *list)
{
    char name[AFS_NAME_BUFFER];
    int rc;

    snprintf(name, sizeof name, "%s%s", stem, ending);
    rc = afsi_hostfs_kind(folder->handle, name, true);
    if (rc != AFS_SOURCE_FILE)
        return rc == AFS_ERR_NOT_FOUND ? 0 : MIN(rc, 0);
    rc = add(list, name, AFS_SOURCE_FILE, AFS_SOURCE_FILE);
    return rc < 0 ? rc : 1;
}

/* For one file, a few probes cost less than listing all its neighbours. */
static int list_node(void *context, void *handle, afs_source_add_fn add,
                     void *list)
{
    static const char endings[][5] = {AFSI_INF, ".INF", ".Inf", AFSI_COLON_INF};
    const struct afsi_import *import = context;
    const struct node *folder = handle;
    int rc;

    if (!import->lone)
        return afsi_hostfs_list(folder->handle, add, list);
    rc = add(list, import->lone, AFS_SOURCE_FILE, AFS_SOURCE_FILE);
    if (import->copy.flags & AFS_COPY_EVERYTHING)
        return rc;
    for (size_t i = 0; i < COUNT_OF(endings) && rc == 0; i++)
        rc = add_if_present(folder, import->lone, endings[i], add, list);
    if (rc >= 0 && import->copy.task.info.features & AFS_HAS_FORKS &&
        afsi_may_have_fork(import->lone))
        rc = add_if_present(folder, import->lone, AFSI_FORK, add, list);
    return rc;
}

/* Check that the file ends where it should, and has not changed meanwhile. */
static int require_end(const struct node *node)
{
    uint8_t surplus;
    size_t done;
    const int rc =
        afsi_hostfs_read(node->handle, node->info.length, &surplus, 1, &done);

    if (rc < 0)
        return rc;
    return done ? fail_as_changing() : require_unchanged(node);
}

static int read_node(void *context, void *handle, uint64_t offset, void *data,
                     size_t size)
{
    const struct node *node = handle;
    size_t done;
    int rc;

    (void)context;
    if (node->held.at) {
        memcpy(data, node->held.at + offset, size);
        return AFS_OK;
    }
    rc = afsi_hostfs_read(node->handle, offset, data, size, &done);
    if (rc < 0 || done < size)
        return rc < 0 ? rc : fail_as_changing();
    return offset + size == node->info.length ? require_end(node) : AFS_OK;
}

static int get_attribute(void *context, void *handle, const char *name,
                         char *value, size_t size)
{
    struct node *node = handle;

    (void)context;
    if (!node->probed)
        node->has_attributes = afsi_hostfs_has_attributes(node->handle);
    node->probed = true;
    return node->has_attributes
               ? afsi_hostfs_get_attribute(node->handle, name, value, size)
               : 0;
}

static const char *explain(void *context)
{
    (void)context;
    return afs_last_error();
}

/* `single` is the target of a lone file that is not to keep its own name. */
static int import_host(const afs_path_t *target, const afs_path_t *single,
                       const char *source,
                       const struct afs_import_options *options,
                       const struct afs_job *job)
{
    struct afsi_import import;
    char *top;
    int rc = afsi_import_init(
        &import, options, single ? AFS_CONFLICT_OVERWRITE : AFS_CONFLICT_ERROR);

    if (rc < 0 || !source)
        return rc < 0 ? rc : afsi_null_argument();
    rc = afsi_hostfs_kind(AFSI_ANYWHERE, source, true);
    if (rc == AFS_SOURCE_OTHER || (single && rc == AFS_SOURCE_FOLDER))
        rc = afsi_fail(AFS_ERR_HOST, "it is not an ordinary file");
    if (rc < 0)
        return afsi_prefix_error(rc == AFS_ERR_NOT_FOUND ? AFS_ERR_HOST : rc,
                                 source);
    top = afsi_strdup(source);
    if (!top)
        return AFS_ERR_NOMEM;
    if (rc == AFS_SOURCE_FILE) {
        import.lone = afsi_hostfs_leaf(source);
        top[import.lone - source] = '\0';
    }
    import.copy.top = top;
    import.copy.single = single;
    import.source = (struct afs_source){.context = &import,
                                        .open = open_node,
                                        .list = list_node,
                                        .read = read_node,
                                        .close = close_node,
                                        .attribute = get_attribute,
                                        .explain = explain};
    rc = afsi_copy_tree(&import.copy, target, job);
    free(top);
    return rc;
}

int afs_import(const afs_path_t *target, const char *source,
               const struct afs_import_options *options,
               const struct afs_job *job)
{
    return import_host(target, NULL, source, options, job);
}

int afs_import_file(const afs_path_t *target, const char *file,
                    const struct afs_import_options *options,
                    const struct afs_job *job)
{
    if (!target)
        return afsi_null_argument();
    return import_host(afs_path_parent(target), target, file, options, job);
}
