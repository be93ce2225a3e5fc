/* Writing a sidecar. */
#include "base/date.h"
#include "base/fail.h"
#include "base/memory.h"
#include "base/text.h"
#include "bulk/hex.h"
#include "bulk/sidecar.h"

#include <stdarg.h>
#include <string.h>

struct output {
    char *text;
    size_t size;
    size_t used; /* `size` or more once the room has run out */
};

int afsi_check_sidecar_scheme(uint32_t scheme)
{
    if (scheme && scheme != AFS_SCHEME_INF && scheme != AFS_SCHEME_BRIDGE)
        return afsi_fail(AFS_ERR_INVALID, "that scheme is no kind of sidecar");
    return AFS_OK;
}

AFSI_PRINTF(2, 3) static void add(struct output *out, const char *format, ...)
{
    va_list args;

    if (out->used >= out->size)
        return;
    va_start(args, format);
    out->used += (size_t)vsnprintf(out->text + out->used, out->size - out->used,
                                   format, args);
    va_end(args);
}

static bool is_plain(char c)
{
    return c > ' ' && c <= '~' && c != '"';
}

static void add_name(struct output *out, const char *name)
{
    size_t plain = 0;
    uint32_t value;

    while (is_plain(name[plain]))
        plain++;
    /* Unquoted, a name of eight digits would be read as a load address. */
    if (plain && !name[plain] && strcmp(name, "TAPE") != 0 &&
        afsi_hex_field(name, &value) != 8) {
        add(out, "%s", name);
        return;
    }
    add(out, "\"");
    for (; *name; name++) {
        if (*name == ' ' || (is_plain(*name) && !strchr("%\\", *name)))
            add(out, "%c", *name);
        else
            add(out, "%%%02X", (uint8_t)*name);
    }
    add(out, "\"");
}

/* The packed fields serve if they can. A word of 0 would mean no date. */
static void add_date(struct output *out, const struct afs_sidecar *sidecar)
{
    const uint16_t word = afs_date_pack(sidecar->date);
    const uint32_t time = sidecar->time;

    if (sidecar->set & AFS_ATTR_ACCESS && word &&
        afs_date_unpack(word) == sidecar->date &&
        afsi_time_nearest(time) == time)
        add(out, " %04X %06" PRIX32, word,
            TIME_HOUR(time) | TIME_MINUTE(time) << 8 | TIME_SECOND(time) << 16);
    else
        add(out, " DATETIME=%08" PRIu32 "%06" PRIu32, sidecar->date % 100000000,
            time % 1000000);
}

/* Other programs give a directory letters that mean nothing to a server. */
static bool needs_access_key(uint32_t access)
{
    const uint32_t kept = afs_access_unpack(
        afs_access_pack(access, AFS_LAYOUT_OSFILE), AFS_LAYOUT_OSFILE);

    if (access & AFS_ACCESS_DIRECTORY)
        return access & ~(uint32_t)(AFS_ACCESS_DIRECTORY | AFS_ACCESS_LOCKED);
    return access != kept;
}

static void add_fields(struct output *out, const struct afs_sidecar *sidecar)
{
    const uint32_t set = sidecar->set;
    const bool length = set & (AFS_SIDECAR_LENGTH | AFS_ATTR_ACCESS);

    if (length || set & (AFS_ATTR_LOAD | AFS_ATTR_EXEC))
        add(out, " %08" PRIX32 " %08" PRIX32,
            set & AFS_ATTR_LOAD ? sidecar->load : 0,
            set & AFS_ATTR_EXEC ? sidecar->exec : 0);
    if (length)
        add(out, " %08" PRIX64, set & AFS_SIDECAR_LENGTH ? sidecar->length : 0);
    if (set & AFS_ATTR_ACCESS)
        add(out, " %02X", afs_access_pack(sidecar->access, AFS_LAYOUT_OSFILE));
    if (set & AFS_ATTR_DATE)
        add_date(out, sidecar);
    if (set & AFS_ATTR_ACCESS && needs_access_key(sidecar->access))
        add(out, " " AFSI_ACCESS_KEY "=%04" PRIX32, sidecar->access);
    if (set & AFS_SIDECAR_CRC16)
        add(out, " CRC=%04" PRIX32, sidecar->crc16);
    if (set & AFS_SIDECAR_CRC32)
        add(out, " CRC32=%08" PRIX32, sidecar->crc32);
}

static void add_bridge(struct output *out, const struct afs_sidecar *sidecar,
                       const char *name)
{
    char owner[8];

    /* A first field that spells the file's name would be taken for it. */
    snprintf(owner, sizeof owner, "%x", (uint16_t)sidecar->owner);
    add(out, "%0*x %" PRIx32 " %" PRIx32 " %x %x",
        name && !afsi_casecmp(name, owner) ? 4 : 1, (uint16_t)sidecar->owner,
        sidecar->load, sidecar->exec,
        afs_access_pack(sidecar->access, AFS_LAYOUT_BRIDGE),
        (uint16_t)sidecar->home_of);
}

int afs_sidecar_format(const struct afs_sidecar *sidecar, const char *name,
                       char *text, size_t size)
{
    struct output out = {text, size, 0};
    struct afs_sidecar ours;
    int rc = sidecar ? afsi_struct_in(&ours, sizeof ours, sidecar)
                     : afsi_null_argument();

    if (rc == AFS_OK)
        rc = afsi_check_sidecar_scheme(ours.scheme);
    if (rc < 0)
        return rc;
    if (!text || (!name && ours.scheme != AFS_SCHEME_BRIDGE))
        return afsi_null_argument();
    if (ours.scheme == AFS_SCHEME_BRIDGE) {
        add_bridge(&out, &ours, name);
    } else {
        add_name(&out, name);
        add_fields(&out, &ours);
    }
    add(&out, "\n");
    if (out.used >= size)
        return afsi_fail(AFS_ERR_LIMIT, "too little room for the sidecar");
    return (int)out.used;
}
