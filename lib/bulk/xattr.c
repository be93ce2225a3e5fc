/* Attributes in a host's extended attributes. */
#include "base/bytes.h"
#include "base/fail.h"
#include "bulk/hex.h"
#include "bulk/scheme.h"

enum role { LOAD, EXEC, ACCESS, OWNER, LOCK };
enum { VALUE_BUFFER = 24 };

/* Where two say the same thing, the later one is believed. */
static const struct xattr {
    char name[19];
    uint8_t scheme;
    uint8_t role;
    uint8_t digits; /* 0 if it is only ever read */
} xattrs[] = {
    {"user.acorn.execute", AFS_SCHEME_XATTR, EXEC, 0},
    {"user.acorn.locked", AFS_SCHEME_XATTR, LOCK, 0},
    {"user.acorn.load", AFS_SCHEME_XATTR, LOAD, 8},
    {"user.acorn.exec", AFS_SCHEME_XATTR, EXEC, 8},
    {"user.acorn.attr", AFS_SCHEME_XATTR, ACCESS, 2},
    {"user.econet_load", AFS_SCHEME_XATTR_BRIDGE, LOAD, 8},
    {"user.econet_exec", AFS_SCHEME_XATTR_BRIDGE, EXEC, 8},
    {"user.econet_perm", AFS_SCHEME_XATTR_BRIDGE, ACCESS, 2},
    {"user.econet_owner", AFS_SCHEME_XATTR_BRIDGE, OWNER, 4},
};

static uint32_t layout_of(uint32_t scheme)
{
    return scheme == AFS_SCHEME_XATTR ? AFS_LAYOUT_OSFILE : AFS_LAYOUT_BRIDGE;
}

static void apply_xattr(const struct xattr *xattr, uint32_t value,
                        struct afs_attrs *attrs)
{
    if (xattr->role == LOAD) {
        attrs->load = value;
        attrs->set |= AFS_ATTR_LOAD;
    } else if (xattr->role == EXEC) {
        attrs->exec = value;
        attrs->set |= AFS_ATTR_EXEC;
    } else if (xattr->role == ACCESS) {
        attrs->access =
            afs_access_unpack((uint8_t)value, layout_of(xattr->scheme));
        attrs->set |= AFS_ATTR_ACCESS;
    } else if (xattr->role == LOCK && value) {
        attrs->access =
            AFS_ACCESS_LOCKED | AFS_ACCESS_OWNER_READ | AFS_ACCESS_PUBLIC_READ;
        attrs->set |= AFS_ATTR_ACCESS;
    }
}

int afsi_xattrs_read(const struct afs_source *source, void *handle,
                     uint32_t scheme, struct afs_attrs *attrs)
{
    for (const struct xattr *x = xattrs; x < xattrs + COUNT_OF(xattrs); x++) {
        char text[VALUE_BUFFER] = "";
        uint32_t value;
        int length = 0;

        if (x->scheme == scheme && source->attribute)
            length = source->attribute(source->context, handle, x->name, text,
                                       sizeof text - 1);
        if (length < 0)
            return length;
        if (!length)
            continue;
        if (!afsi_hex_field(text, &value))
            return afsi_fail(AFS_ERR_SIDECAR, "%s is '%s', not a hex number",
                             x->name, text);
        apply_xattr(x, value, attrs);
    }
    return AFS_OK;
}

int afsi_xattrs_write(afsi_handle file, uint32_t scheme,
                      const struct afs_attrs *attrs, uint32_t owner)
{
    int rc = AFS_OK;

    for (const struct xattr *x = xattrs; x < xattrs + COUNT_OF(xattrs); x++) {
        if (rc == AFS_OK && x->scheme == scheme && x->digits) {
            const uint32_t values[] = {
                [LOAD] = attrs->load,
                [EXEC] = attrs->exec,
                [ACCESS] = afs_access_pack(attrs->access, layout_of(scheme)),
                [OWNER] = owner};
            char text[VALUE_BUFFER];

            snprintf(text, sizeof text, "%0*" PRIX32, x->digits & 15,
                     values[x->role]);
            rc = afsi_hostfs_set_attribute(file, x->name, text);
        }
    }
    return rc;
}
