/* A host folder, or one file in it, as a source. The context is the import. */
#include "bulk/import.h"

struct node {
    afsi_handle handle;
    const struct node *parent;
    uint64_t identity[2];
    bool probed;
    bool has_attributes;
};

static void close_node(void *context, void *handle)
{
    struct node *node = handle;

    (void)context;
    afsi_hostfs_close(node->handle);
    free(node);
}

static bool is_own_ancestor(const struct node *node)
{
    for (const struct node *up = node->parent; up; up = up->parent)
        if (!memcmp(up->identity, node->identity, sizeof node->identity))
            return true;
    return false;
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
    memcpy(node->identity, info.identity, sizeof node->identity);
    if (kind == AFS_SOURCE_FOLDER && is_own_ancestor(node)) {
        close_node(context, node);
        return afsi_fail(AFS_ERR_HOST,
                         "a symlink loop leads back to a folder above it");
    }
    item->handle = node;
    item->length = info.length;
    item->modified = info.modified;
    /* Tools that pack reproducibly date files at 0, which is not "unknown". */
    item->nanoseconds = MAX(info.nanoseconds, 1);
    return AFS_OK;
}

/* Add a file if it is there. Returns 1 if so, else 0 or an error. */
static int probe(const struct node *folder, const char *stem,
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
        rc = probe(folder, import->lone, endings[i], add, list);
    if (rc >= 0 && import->copy.task.info.features & AFS_HAS_FORKS &&
        afsi_may_have_fork(import->lone))
        rc = probe(folder, import->lone, AFSI_FORK, add, list);
    return rc;
}

static int read_node(void *context, void *handle, uint64_t offset, void *data,
                     size_t size)
{
    (void)context;
    return afsi_hostfs_read(((struct node *)handle)->handle, offset, data,
                            size);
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
        return afsi_blame(rc == AFS_ERR_NOT_FOUND ? AFS_ERR_HOST : rc, source);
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
