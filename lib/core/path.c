/* Paths as values. Nothing here reads the disc. */
#include "core/path.h"

#include "base/text.h"

static afs_path_t *allocate(size_t strings)
{
    afs_path_t *path = afsi_alloc(1, sizeof *path + strings);

    if (path) {
        path->self = path;
        path->memo = &path->own;
        path->own.references = 1;
    }
    return path;
}

static int new_root(afs_t *fs, afs_path_t **out)
{
    afs_path_t *path = allocate(0);

    *out = path;
    if (!path)
        return AFS_ERR_NOMEM;
    path->fs = fs;
    path->rules = &fs->format->names;
    path->name = path->text = path->rules->root;
    fs->references++;
    return AFS_OK;
}

int afs_path_child(const afs_path_t *base, const char *name, afs_path_t **path)
{
    const char *start;
    size_t prefix;
    size_t text_size;
    size_t name_size;
    afs_path_t *child;

    if (path)
        *path = NULL;
    if (!base || !name || !path)
        return afsi_null_argument();
    if (!*name)
        return afsi_fail(AFS_ERR_BAD_NAME, "a name in the path is empty");
    start = base->parent ? base->text : base->rules->prefix;
    prefix = strlen(start) + (base->parent != NULL);
    text_size = prefix + afsi_name_text(base->rules, name, NULL, 0) + 1;
    name_size = strlen(name) + 1;
    if (base->depth == AFS_PATH_MAX_DEPTH || text_size - 1 > AFS_PATH_MAX_TEXT)
        return afsi_fail(AFS_ERR_LIMIT,
                         "a path may have at most %d names and %d bytes",
                         AFS_PATH_MAX_DEPTH, AFS_PATH_MAX_TEXT);
    child = allocate(text_size + name_size);
    if (!child)
        return AFS_ERR_NOMEM;
    memcpy(child->strings, start, prefix);
    if (base->parent)
        child->strings[prefix - 1] = base->rules->separators[0];
    afsi_name_text(base->rules, name, child->strings + prefix,
                   text_size - prefix);
    child->text = child->strings;
    child->name = memcpy(child->strings + text_size, name, name_size);
    child->fs = base->fs;
    child->rules = base->rules;
    child->parent = afs_path_keep(base);
    child->depth = base->depth + 1;
    *path = child;
    return AFS_OK;
}

static bool is_separator(const struct afsi_names *rules, char c)
{
    return c && strchr(rules->separators, c);
}

/* The text after the root, or NULL if it does not start there. */
static const char *after_root(const struct afsi_names *rules, const char *text)
{
    size_t length = strlen(rules->root);

    if (is_separator(rules, rules->root[0]))
        return is_separator(rules, text[0]) ? text + 1 : NULL;
    if (strncmp(text, rules->root, length) != 0)
        return NULL;
    if (!text[length])
        return text + length;
    return is_separator(rules, text[length]) ? text + length + 1 : NULL;
}

/* Unescape one name, and step past the separator after it. */
static int take_name(const struct afsi_names *rules, const char **text,
                     char name[AFS_NAME_BUFFER])
{
    const char *p = *text;
    size_t length = 0;

    while (*p && !is_separator(rules, *p)) {
        int byte = afsi_unescape(p);

        if (length == AFS_NAME_BUFFER - 1)
            return afsi_fail(AFS_ERR_BAD_NAME, "a name is far too long");
        name[length++] = (char)(byte ? byte : *p);
        p += byte ? AFSI_ESCAPE_LENGTH : 1;
    }
    name[length] = '\0';
    /* A final "/" is common and allowed, but a final "." is a mistake. */
    if (*p == '.' && !p[1])
        return afsi_fail(AFS_ERR_BAD_NAME, "the path ends with a dot");
    *text = *p ? p + 1 : p;
    return AFS_OK;
}

int afs_path_join(const afs_path_t *base, const char *text, afs_path_t **path)
{
    const char *rest;
    int rc = AFS_OK;

    if (path)
        *path = NULL;
    if (!base || !text || !path)
        return afsi_null_argument();
    rest = after_root(base->rules, text);
    while (rest && base->parent)
        base = base->parent;
    *path = afs_path_keep(base);
    for (rest = rest ? rest : text; *rest && rc == AFS_OK;) {
        char name[AFS_NAME_BUFFER];
        afs_path_t *child = NULL;

        rc = take_name(base->rules, &rest, name);
        if (rc == AFS_OK)
            rc = afs_path_child(*path, name, &child);
        afs_path_free(*path);
        *path = child;
    }
    return afsi_prefix_error(rc, text);
}

int afs_path_new(afs_t *fs, const char *text, afs_path_t **path)
{
    afs_path_t *root;
    int rc;

    if (path)
        *path = NULL;
    if (!fs)
        return afsi_null_argument();
    rc = new_root(fs, &root);
    if (rc == AFS_OK)
        rc = afs_path_join(root, text, path);
    afs_path_free(root);
    return rc;
}

int afs_path_resource_fork(const afs_path_t *file, afs_path_t **path)
{
    int rc;

    if (path)
        *path = NULL;
    if (!file || !path)
        return afsi_null_argument();
    if (!(file->fs->format->features & AFS_HAS_FORKS))
        return afsi_unsupported(file->fs, "a resource fork");
    if (!file->parent)
        return afsi_fail(AFS_ERR_ISDIR, "the root has no resource fork");
    rc = afs_path_child(file->parent, file->name, path);
    if (rc == AFS_OK)
        (*path)->resource = true;
    return rc;
}

afs_path_t *afs_path_keep(const afs_path_t *path)
{
    if (!path)
        return NULL;
    path->memo->references++;
    return path->self;
}

void afs_path_free(afs_path_t *path)
{
    while (path && --path->memo->references == 0) {
        afs_path_t *parent = path->parent;

        if (!parent)
            afsi_volume_unref(path->fs);
        free(path);
        path = parent;
    }
}

const afs_path_t *afs_path_parent(const afs_path_t *path)
{
    return path->parent ? path->parent : path;
}

const char *afs_path_text(const afs_path_t *path)
{
    return path->text;
}

const char *afs_path_name(const afs_path_t *path)
{
    return path->name;
}

size_t afs_path_depth(const afs_path_t *path)
{
    return path->depth;
}

const afs_path_t *afsi_path_ancestor(const afs_path_t *path, size_t depth)
{
    while (path->depth > depth)
        path = path->parent;
    return path;
}

const char *afs_path_part(const afs_path_t *path, size_t index)
{
    return index > path->depth ? NULL : afsi_path_ancestor(path, index)->name;
}

int afs_path_equal(const afs_path_t *a, const afs_path_t *b)
{
    const struct afsi_names *rules = a->rules->cased ? a->rules : b->rules;

    if (a->depth != b->depth || a->resource != b->resource)
        return 0;
    for (; a->parent; a = a->parent, b = b->parent)
        if (!afsi_name_equal(rules, a->name, b->name))
            return 0;
    return 1;
}

int afs_path_match(const afs_path_t *path, const char *pattern)
{
    return afsi_name_match(path->rules, pattern, path->name);
}

afs_t *afs_path_volume(const afs_path_t *path)
{
    return path->fs->closed ? NULL : path->fs;
}

static int rules_for(const afs_t *fs, const char *name, uint32_t flags,
                     struct afsi_names *rules)
{
    if (!fs || !name)
        return afsi_null_argument();
    *rules = afsi_names_for(&fs->format->names, flags & AFS_NAME_DIRECTORY);
    return afsi_known_flags(flags, AFS_NAME_DIRECTORY);
}

int afs_name_check(afs_t *fs, const char *name, uint32_t flags)
{
    struct afsi_names rules;
    int rc = rules_for(fs, name, flags, &rules);

    return rc < 0 ? rc : afsi_name_check(&rules, name);
}

int afs_name_fit(afs_t *fs, const char *wanted, uint32_t flags,
                 uint32_t attempt, char *name, size_t size)
{
    struct afsi_names rules;
    int rc = rules_for(fs, wanted, flags, &rules);

    if (rc < 0)
        return rc;
    /* A program may have sized its buffer for FAT's 8.3 names. */
    if (rules.short_length && size > rules.short_length)
        rules.max_length = (uint32_t)MIN(rules.max_length, size - 1);
    if (!name || size <= rules.max_length)
        return afsi_fail(AFS_ERR_INVALID, "too little room for a name");
    afsi_name_fit(&rules, wanted, attempt, name);
    return AFS_OK;
}

size_t afs_escape(const char *raw, char *text, size_t size)
{
    const struct afsi_escaping how = {.utf8 = true, .reversible = true};

    return afsi_escape(raw, &how, text, size);
}
