/* Importing from the caller's callbacks, as from an archive. */
#include "bulk/rig.h"

/* An entry's key is its place here, and its handle is its address. */
static const struct member {
    ptrdiff_t parent;
    const char *name;
    const char *data;  /* NULL for a folder */
    uint32_t load;     /* given outright, unless it is 0 */
    const char *xattr; /* "name=value" */
} members[] = {
    {-1, "", NULL, 0, NULL},
    {0, "Dir", NULL, 0, NULL},
    {1, "Both,1-1", "both", 0x1234, NULL},
    {1, "Both,1-1.inf", "Named 2 2", 0, NULL},
    {0, "Locked", "l", 0, "user.acorn.locked=1"},
    {0, "Exec,5-5", "e", 0, "user.acorn.execute=8023"},
    {0, "Perm", "p", 0, "user.econet_perm=15"},
    {0, "..", "up", 0, NULL},
    {0, "", "nameless", 0, NULL},
    {0, "Twice", "one", 0, NULL},
    {0, "Twice", "two", 0, NULL},
    {0, "Lxa,lxa", "dataABCDEFGH", 0, NULL},
};

struct archive {
    unsigned calls;
    unsigned fail_at;
    int open;
    uint64_t position;
    const char *xattr_value; /* in place of the member's own */
};

static bool fails(struct archive *archive)
{
    return ++archive->calls == archive->fail_at;
}

static int open_member(void *context, void *folder, const char *name,
                       uint64_t key, struct afs_source_item *item)
{
    const struct member *member = &members[key];
    struct archive *archive = context;

    if (fails(archive))
        return AFS_ERR_IO;
    ck_assert(!folder || (folder == &members[member->parent] &&
                          !strcmp(name, member->name)));
    item->handle = (void *)member;
    item->length = member->data ? strlen(member->data) : 0;
    item->attrs->set = member->load ? AFS_ATTR_LOAD : 0;
    item->attrs->load = member->load;
    archive->open++;
    archive->position = 0;
    return AFS_OK;
}

static int list_members(void *context, void *folder, afs_source_add_fn add,
                        void *list)
{
    int rc = fails(context) ? AFS_ERR_IO : AFS_OK;

    for (size_t i = COUNT_OF(members) - 1; i > 0 && rc >= 0; i--)
        if (folder == &members[members[i].parent])
            rc = add(list, members[i].name,
                     members[i].data ? AFS_SOURCE_FILE : AFS_SOURCE_FOLDER, i);
    return rc;
}

static int read_member(void *context, void *file, uint64_t offset, void *data,
                       size_t size)
{
    const struct member *member = file;
    struct archive *archive = context;

    ck_assert_uint_eq(offset, archive->position);
    archive->position += size;
    ck_assert_uint_le(archive->position, strlen(member->data));
    memcpy(data, member->data + offset, size);
    return fails(archive) ? AFS_ERR_IO : AFS_OK;
}

static void close_member(void *context, void *handle)
{
    (void)handle;
    ((struct archive *)context)->open--;
}

static int get_xattr(void *context, void *handle, const char *name, char *value,
                     size_t size)
{
    const char *xattr = ((const struct member *)handle)->xattr;
    struct archive *archive = context;

    if (!xattr || strncmp(xattr, text("%s=", name), strlen(name) + 1) != 0)
        return 0;
    if (fails(archive))
        return AFS_ERR_IO;
    return snprintf(value, size, "%s",
                    archive->xattr_value ? archive->xattr_value
                                         : strchr(xattr, '=') + 1);
}

static const char *explain(void *context)
{
    (void)context;
    return "the archive is torn";
}

static int import_archive(afs_t *fs, struct archive *archive)
{
    const struct afs_source source = {
        sizeof source, 0,           archive,      open_member,
        list_members,  read_member, close_member, get_xattr,
        explain};
    int rc = afs_import_source(at(fs, "In"), &source, NULL, NULL);

    ck_assert_int_eq(archive->open, 0);
    return rc;
}

START_TEST(an_archive_imports_as_a_folder_would)
{
    struct disc *disc = acorn_disc();
    afs_t *fs = disc->fs;

    ck_ok(import_archive(fs, &(struct archive){0}));
    ck_assert_str_eq(names_in(at(fs, "In")),
                     "// Dir Exec Locked Lxa Perm Twice Twice~1 ");
    ck_assert_str_eq(attrs_at(at(fs, "In.Dir.Named")), "1234 0 WR/");
    ck_assert_str_eq(attrs_at(at(fs, "In.Locked")), "0 0 LR/R");
    ck_assert_str_eq(attrs_at(at(fs, "In.Exec")), "0 8023 WR/");
    ck_assert_str_eq(attrs_at(at(fs, "In.Perm")), "0 0 LR/R");
    ck_assert_str_eq(attrs_at(at(fs, "In.Lxa")), "44434241 48474645 WR/");
    ck_assert_str_eq(text_at(at(fs, "In.Lxa")), "data");
    ck_assert_str_eq(text_at(at(fs, "In.Twice~1")), "two");
    finish(disc, "archive");
}
END_TEST

START_TEST(any_callback_may_fail)
{
    afs_t *fs = acorn_disc()->fs;
    unsigned n = 1;
    int rc;

    while ((rc = import_archive(fs, &(struct archive){.fail_at = n++})) < 0) {
        ck_result(rc, AFS_ERR_IO);
        ck_says(": the archive is torn");
        ck_assert_str_eq(names_in(root_of(fs)), "Passwords ");
    }
    ck_assert_uint_gt(n, 20);
}
END_TEST

START_TEST(a_bad_xattr_is_named)
{
    ck_result(import_archive(acorn_disc()->fs,
                             &(struct archive){.xattr_value = "1g"}),
              AFS_ERR_SIDECAR);
    ck_says("Exec,5-5: user.acorn.execute is '1g'");
}
END_TEST

static int open_anything(void *context, void *folder, const char *name,
                         uint64_t key, struct afs_source_item *item)
{
    (void)folder;
    (void)name;
    (void)key;
    item->handle = context;
    return AFS_OK;
}

static int list_another(void *context, void *folder, afs_source_add_fn add,
                        void *list)
{
    (void)context;
    (void)folder;
    return add(list, "D", AFS_SOURCE_FOLDER, 0);
}

START_TEST(an_endless_tree_meets_the_limit)
{
    struct afs_source source = AFS_SOURCE_INIT;
    afs_t *fs = acorn_disc()->fs;

    ck_result(afs_import_source(root_of(fs), &source, NULL, NULL),
              AFS_ERR_INVALID);
    source.open = open_anything;
    source.list = list_another;
    source.read = read_member;
    ck_result(afs_import_source(root_of(fs), &source, NULL, NULL),
              AFS_ERR_LIMIT);
    ck_assert_str_eq(names_in(root_of(fs)), "Passwords ");
}
END_TEST

static int open_with_unknown_field(void *context, void *folder,
                                   const char *name, uint64_t key,
                                   struct afs_source_item *item)
{
    const int rc = open_member(context, folder, name, key, item);

    item->attrs->set |= name ? 1U << 8 : 0;
    return rc;
}

START_TEST(an_unknown_attribute_is_refused)
{
    struct archive archive = {0};
    const struct afs_source source = {.struct_size = sizeof source,
                                      .context = &archive,
                                      .open = open_with_unknown_field,
                                      .list = list_members,
                                      .read = read_member,
                                      .close = close_member};

    ck_result(afs_import_source(root_of(acorn_disc()->fs), &source, NULL, NULL),
              AFS_ERR_UNSUPPORTED);
    ck_assert_int_eq(archive.open, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_archive_imports_as_a_folder_would);
    tcase_add_test(tests, any_callback_may_fail);
    tcase_add_test(tests, a_bad_xattr_is_named);
    tcase_add_test(tests, an_endless_tree_meets_the_limit);
    tcase_add_test(tests, an_unknown_attribute_is_refused);
}
