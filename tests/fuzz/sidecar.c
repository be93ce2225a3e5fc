/*
 * Parse anything as a sidecar, write what it said, and parse that again. The
 * same bytes also serve as a ZIP extra field and as a name for a host.
 */
#include "bulk/naming.h"
#include "bulk/scheme.h"

#include <afs/afs.h>

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool truth)
{
    if (!truth)
        abort();
}

static void expect_same(const struct afs_sidecar *a,
                        const struct afs_sidecar *b)
{
    require((b->set & a->set) == a->set && a->scheme == b->scheme);
    require(a->load == b->load && a->exec == b->exec);
    require(!((a->access ^ b->access) & ~(uint32_t)AFS_ACCESS_DIRECTORY));
    require(!(a->set & AFS_ATTR_DATE) ||
            (a->date == b->date && a->time == b->time));
    require(a->length == b->length);
    require(a->crc16 == b->crc16 && a->crc32 == b->crc32);
    require(a->owner == b->owner && a->home_of == b->home_of);
}

static void try_sidecar(const uint8_t *data, size_t size, uint32_t scheme)
{
    struct afs_sidecar first = AFS_SIDECAR_INIT;
    struct afs_sidecar second = AFS_SIDECAR_INIT;
    char names[2][AFS_NAME_BUFFER];
    char text[AFS_SIDECAR_BUFFER];
    int rc = afs_sidecar_parse(data, size, scheme, "CB", &first, names[0],
                               AFS_NAME_BUFFER);

    if (rc < 0) {
        require(rc == AFS_ERR_SIDECAR && *afs_last_error());
        return;
    }
    rc = afs_sidecar_format(&first, names[0], text, sizeof text);
    require(rc > 0);
    require(afs_sidecar_parse(text, (size_t)rc, AFS_SCHEME_DEFAULT, NULL,
                              &second, names[1], AFS_NAME_BUFFER) == AFS_OK);
    require(!strcmp(names[0], names[1]));
    expect_same(&first, &second);
}

static void try_name(const char *name, bool dotted, uint32_t naming)
{
    char host[3 * AFS_NAME_BUFFER];
    char back[AFS_NAME_BUFFER];
    struct afsi_suffix suffix;

    require(!afsi_name_to_host(name, dotted, naming, host, sizeof host));
    require(!strchr(host, '/') && host[strspn(host, ".")]);
    require(!afsi_name_from_host(host, dotted, naming, back, sizeof back));
    require(!strcmp(name, back));
    afsi_suffix_parse(host, &suffix);
    require(naming == AFS_NAMING_PLAIN ||
            !(suffix.scheme || afsi_is_junk(host) ||
              afsi_stem_before(host, AFSI_INF)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct afs_attrs attrs = AFS_ATTRS_INIT;
    char name[64] = "";

    try_sidecar(data, size, AFS_SCHEME_DEFAULT);
    try_sidecar(data, size, AFS_SCHEME_INF);
    try_sidecar(data, size, AFS_SCHEME_BRIDGE);
    afs_zip_extra_parse(data, size, &attrs);
    if (size && size < sizeof name && data[0]) {
        memcpy(name, data, size);
        for (uint32_t n = AFS_NAMING_PORTABLE; n <= AFS_NAMING_BRIDGE_COLON;
             n++) {
            try_name(name, true, n);
            try_name(name, false, n);
        }
    }
    return 0;
}
