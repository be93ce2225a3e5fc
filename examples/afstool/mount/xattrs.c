/* Addresses and access as extended attributes, in hex as export writes them. */
#include "mount.h"

#include <ctype.h>

/* The BSDs have their own name for this, and no header with XATTR_CREATE. */
#ifdef ENOATTR
#define NO_SUCH_XATTR ENOATTR
#else
#define NO_SUCH_XATTR ENODATA
#endif
enum { ONLY_CREATE = 1 };

static const struct xattr {
    const char *name;
    uint32_t field; /* one of enum afs_attr */
    int digits;
} xattrs[] = {{"user.acorn.load", AFS_ATTR_LOAD, 8},
              {"user.acorn.exec", AFS_ATTR_EXEC, 8},
              {"user.acorn.attr", AFS_ATTR_ACCESS, 2}};

static bool has_xattr(const struct mount *mount, const struct node *node,
                      const struct xattr *xattr)
{
    if (!node->parent)
        return false;
    if (xattr->field == AFS_ATTR_ACCESS)
        return (mount->info.access_mask & AFS_ACCESS_LOCKED) != 0;
    return !node->is_dir && mount->info.features & AFS_HAS_ADDRESSES;
}

static const struct xattr *find(fuse_req_t request, fuse_ino_t ino,
                                const char *name)
{
    for (size_t i = 0; i < COUNT_OF(xattrs); i++)
        if (strcmp(xattrs[i].name, name) == 0 &&
            has_xattr(mount_of(request), node_of(request, ino), &xattrs[i]))
            return &xattrs[i];
    return NULL;
}

/* With no room, the caller is asking how much is needed. */
static void reply_value(fuse_req_t request, const char *value, size_t length,
                        size_t room)
{
    if (!room)
        fuse_reply_xattr(request, length);
    else if (room < length)
        fuse_reply_err(request, ERANGE);
    else
        fuse_reply_buf(request, value, length);
}

static void on_listxattr(fuse_req_t request, fuse_ino_t ino, size_t room)
{
    char names[32 * COUNT_OF(xattrs)];
    char *end = names;

    for (size_t i = 0; i < COUNT_OF(xattrs); i++)
        if (has_xattr(mount_of(request), node_of(request, ino), &xattrs[i]))
            end = stpcpy(end, xattrs[i].name) + 1;
    reply_value(request, names, (size_t)(end - names), room);
}

static uint32_t value_of(const struct xattr *xattr, const struct afs_stat *stat)
{
    if (xattr->field == AFS_ATTR_ACCESS)
        return afs_access_pack(stat->access, AFS_LAYOUT_OSFILE);
    return xattr->field == AFS_ATTR_LOAD ? stat->load : stat->exec;
}

static void on_getxattr(fuse_req_t request, fuse_ino_t ino, const char *name,
                        size_t room)
{
    const struct xattr *xattr = find(request, ino, name);
    struct afs_stat stat;
    char text[16];
    const int error =
        xattr ? node_describe(mount_of(request), node_of(request, ino), &stat)
              : NO_SUCH_XATTR;

    if (error) {
        fuse_reply_err(request, error);
        return;
    }
    snprintf(text, sizeof text, "%0*" PRIX32, xattr->digits,
             value_of(xattr, &stat));
    reply_value(request, text, strlen(text), room);
}

static int store(struct mount *mount, struct node *node,
                 const struct xattr *xattr, uint32_t value)
{
    const uint32_t in_byte = afs_access_unpack(0xFF, AFS_LAYOUT_OSFILE);
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    struct afs_stat stat;
    int error = node_describe(mount, node, &stat);

    attrs.set = xattr->field | AFS_ATTR_COPIED;
    attrs.load = attrs.exec = value;
    attrs.access = (stat.access & ~in_byte) |
                   afs_access_unpack((uint8_t)value, AFS_LAYOUT_OSFILE);
    if (!error)
        error = change_begin(mount);
    if (!error)
        error = change_end(mount, afs_set_attrs(node_path(node), &attrs));
    /* The mode may have changed too, which the kernel would not expect. */
    if (!error)
        fuse_lowlevel_notify_inval_inode(mount->fuse, node->ino, -1, 0);
    return error;
}

static bool parse_hex(const char *text, size_t length, int most,
                      uint32_t *value)
{
    char digits[16] = "";

    if (!length || length > (size_t)most)
        return false;
    for (size_t i = 0; i < length; i++) {
        if (!isxdigit((unsigned char)text[i]))
            return false;
        digits[i] = text[i];
    }
    *value = (uint32_t)strtoul(digits, NULL, 16);
    return true;
}

static void on_setxattr(fuse_req_t request, fuse_ino_t ino, const char *name,
                        const char *text, size_t length, int flags)
{
    const struct xattr *xattr = find(request, ino, name);
    uint32_t value;
    int error;

    if (!xattr)
        error = ENOTSUP;
    else if (flags & ONLY_CREATE)
        error = EEXIST;
    else if (!parse_hex(text, length, xattr->digits, &value))
        error = EINVAL;
    else
        error = store(mount_of(request), node_of(request, ino), xattr, value);
    fuse_reply_err(request, error);
}

/* These attributes cannot be removed, but rsync -X must be able to try. */
static void on_removexattr(fuse_req_t request, fuse_ino_t ino, const char *name)
{
    const struct xattr *xattr = find(request, ino, name);
    int error = xattr ? 0 : NO_SUCH_XATTR;

    if (xattr && xattr->field != AFS_ATTR_ACCESS)
        error = store(mount_of(request), node_of(request, ino), xattr, 0);
    fuse_reply_err(request, error);
}

void add_xattr_operations(struct fuse_lowlevel_ops *operations)
{
    operations->listxattr = on_listxattr;
    operations->getxattr = on_getxattr;
    operations->setxattr = on_setxattr;
    operations->removexattr = on_removexattr;
}
