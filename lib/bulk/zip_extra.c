/* Acorn's extra field in a ZIP file. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"

#include <afs/sidecar.h>

/* clang-format off */
enum {                   /* bytes  meaning */
    EXTRA_MAGIC  =  0,   /*  4     "ARC0" */
    EXTRA_LOAD   =  4,   /*  4     load address */
    EXTRA_EXEC   =  8,   /*  4     execution address */
    EXTRA_ACCESS = 12,   /*  4     OSFILE's byte, then anything */
    EXTRA_SIZE   = 16    /*        more may follow */
};
/* clang-format on */

int afs_zip_extra_parse(const void *data, size_t size, struct afs_attrs *attrs)
{
    struct afs_attrs ours = {.set = AFS_ATTR_LOAD | AFS_ATTR_EXEC |
                                    AFS_ATTR_ACCESS};
    const uint8_t *p = data;

    if (!p || size < EXTRA_SIZE || memcmp(p + EXTRA_MAGIC, "ARC0", 4) != 0)
        return afsi_fail(AFS_ERR_SIDECAR, "it is not Acorn's extra field");
    ours.load = get_le32(p + EXTRA_LOAD);
    ours.exec = get_le32(p + EXTRA_EXEC);
    ours.access = afs_access_unpack(p[EXTRA_ACCESS], AFS_LAYOUT_OSFILE);
    return afsi_struct_out(attrs, &ours, sizeof ours);
}
