/* Naming the files that people mistake for a disc that we can open. */
#include "formats/identify.h"

#define SIGNATURE(offset, bytes, what)                                         \
    {                                                                          \
        offset, sizeof(bytes) - 1, bytes, what                                 \
    }

#define BY_GREASEWEAZLE "; convert it first, as with gw convert"
#ifdef AFSI_WITH_DFS
#define UNOPENED_DFS                                                           \
    "like an Acorn DFS floppy, but is too long or too damaged to be sure; "    \
    "try naming the format"
#else
#define UNOPENED_DFS "an Acorn DFS floppy, which this build cannot open"
#endif
#define MAYBE_MAC(kind)                                                        \
    "perhaps a Macintosh " kind " disc, which is not supported"
#define GPT "a disc with a GPT, which is not supported; copy its partition out"

enum {
    MAC_VOLUME = 1024,
    DISKCOPY_HEADER = 84,
    HEAD_SIZE = 4096,
    NEW_MAP_RECORD = 4,
    NEW_MAP_BOOT_RECORD = 0xDC0,
    SEARCH_LIMIT = 16 << 20
};

struct signature {
    uint16_t offset;
    uint8_t size;
    char bytes[12];
    char what[80];
};

/* No disc of ours starts like these, however it is damaged. */
static const struct signature foreign[] = {
#ifdef AFSI_WITH_LEVEL2
    SIGNATURE(0, "AFS0", "a Level 2 disc whose info sectors are both damaged"),
#else
    SIGNATURE(0, "AFS0", "a Level 2 disc, which this build cannot open"),
#endif
    SIGNATURE(0, "PK\3\4", "a zip archive; unpack it first"),
    SIGNATURE(0, "\x1F\x8B", "a gzip file; unpack it first"),
    SIGNATURE(0, "\3757zXZ", "an xz file; unpack it first"),
    SIGNATURE(0, "BZh", "a bzip2 file; unpack it first"),
    SIGNATURE(0, "7z\xBC\xAF", "a 7-Zip archive; unpack it first"),
    SIGNATURE(0, "\x28\xB5\x2F\xFD", "a zstd file; unpack it first"),
    SIGNATURE(257, "ustar", "a tar archive; unpack it first"),
    SIGNATURE(0, "HXC", "an HFE track image" BY_GREASEWEAZLE),
    SIGNATURE(0, "IMD ", "an ImageDisk (IMD) file" BY_GREASEWEAZLE),
    SIGNATURE(0, "SCP", "a SuperCard Pro (SCP) flux image" BY_GREASEWEAZLE),
    SIGNATURE(0, "MComprHD",
              "a MAME CHD file; convert it first, with chdman extracthd"),
    SIGNATURE(
        0, "conectix",
        "a dynamic VHD file; convert it first, with qemu-img convert -O raw"),
    SIGNATURE(0, "\x8D\xA3\x1E\x9B",
              "a classic Oberon disc, which is not supported"),
    SIGNATURE(512, "EFI PART", GPT),
    SIGNATURE(0, "AFSJRNL", "a libafs journal; open the image beside it"),
    SIGNATURE(82, "FAT32", "a FAT32 disc, which is not supported"),
    SIGNATURE(0x401, "Nick", "an ADFS D floppy, which is not supported"),
    SIGNATURE(0x401, "Hugo", "an ADFS D floppy, which is not supported"),
    SIGNATURE(64, "SJ Research", "an SJ MDFS disc, which is not supported"),
};

/* These may be discs of ours that need repair. */
static const struct signature familiar[] = {
    SIGNATURE(54, "FAT1", "a FAT disc that this build cannot open"),
    SIGNATURE(0x201, "Hugo", "an ADFS disc that this build cannot open"),
    SIGNATURE(MAC_VOLUME, "BD", MAYBE_MAC("HFS")),
    SIGNATURE(MAC_VOLUME, "\xD2\xD7", MAYBE_MAC("MFS")),
    SIGNATURE(DISKCOPY_HEADER + MAC_VOLUME, "BD", MAYBE_MAC("HFS DiskCopy")),
    SIGNATURE(DISKCOPY_HEADER + MAC_VOLUME, "\xD2\xD7",
              MAYBE_MAC("MFS DiskCopy")),
};

/* A FileCore disc record: sector size, and bits in an id and a map unit. */
static bool is_disc_record(const uint8_t *record)
{
    return record[0] >= 8 && record[0] <= 12 && record[1] && record[2] &&
           record[4] >= 11 && record[4] <= 21 && record[5] >= 6 &&
           record[5] <= 20;
}

static bool is_new_map(const uint8_t *head)
{
    return is_disc_record(head + NEW_MAP_RECORD) ||
           is_disc_record(head + NEW_MAP_BOOT_RECORD) ||
           memcmp(head + 0x801, "Nick", 4) == 0;
}

/* A catalogue of whole entries, on a disc of 40 or 80 tracks. */
static bool is_dfs(const uint8_t *head)
{
    uint32_t sectors = get_be16(head + 0x106) & 0x3FFU;

    return head[0x105] % 8 == 0 && (sectors == 400 || sectors == 800);
}

/*
 * Two bytes of signature are not enough, so the size of an allocation block and
 * the length of the volume's name must be possible too.
 */
static const char *mac_volume(const uint8_t *volume)
{
    const uint32_t block_size = get_be32(volume + 20);

    if (!block_size || block_size % 512 || volume[36] > 27)
        return NULL;
    if (memcmp(volume, "BD", 2) == 0)
        return "HFS";
    return memcmp(volume, "\xD2\xD7", 2) == 0 ? "MFS" : NULL;
}

static int refuse_macintosh(const uint8_t *head)
{
    const char *bare = mac_volume(head + MAC_VOLUME);
    const char *wrapped = mac_volume(head + DISKCOPY_HEADER + MAC_VOLUME);

    if (!bare && !wrapped)
        return AFS_OK;
    return afsi_fail(AFS_ERR_UNKNOWN_FORMAT,
                     "this is a Macintosh %s disc%s, which is not supported",
                     bare ? bare : wrapped, bare ? "" : " in a DiskCopy file");
}

static int it_is(const char *what)
{
    return afsi_fail(AFS_ERR_UNKNOWN_FORMAT, "this is %s", what);
}

static int match(const uint8_t *head, const struct signature *signatures,
                 size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (memcmp(head + signatures[i].offset, signatures[i].bytes,
                   signatures[i].size) == 0)
            return it_is(signatures[i].what);
    return AFS_OK;
}

/* A track order that the caller has stated leaves the first track in place. */
static int read_head(struct afsi_store *store, uint8_t head[HEAD_SIZE])
{
    afsi_store_set_order(store, AFS_TRACKS_LINEAR);
    return afsi_store_read(store, 0, head, HEAD_SIZE);
}

static int it_is_disguised(const struct afsi_sighting *seen, const char *advice)
{
    if (!seen->offset)
        return afsi_fail(
            AFS_ERR_UNKNOWN_FORMAT,
            "this seems to be an Acorn disc%s, but cannot be opened as one",
            seen->layout);
    return afsi_fail(AFS_ERR_UNKNOWN_FORMAT,
                     "this holds an Acorn disc%s, %" PRIu64 " bytes in, behind "
                     "a header or inside something else; copy it out, or state "
                     "that offset%s",
                     seen->layout, seen->offset, advice);
}

int afsi_refuse_foreign(struct afsi_store *store)
{
    struct afsi_sighting seen;
    uint8_t head[HEAD_SIZE];
    int rc = read_head(store, head);

    if (rc == AFS_OK)
        rc = afsi_find_disguised(store, AFSI_USUAL_HEADER + 1, &seen);
    if (rc != AFS_OK)
        return rc;
    /* A disc in disguise may match a signature, but not one at the start. */
    for (size_t i = 0; i < COUNT_OF(foreign) && rc == AFS_OK; i++)
        if (!seen.found || foreign[i].offset < 0x200)
            rc = match(head, &foreign[i], 1);
    if (rc < 0)
        return rc;
    if (seen.found)
        return it_is_disguised(&seen, "");
    if (is_new_map(head))
        return afsi_fail(AFS_ERR_NEW_MAP, "this is a new-map ADFS disc, which "
                                          "cannot hold an AFS partition");
    return is_dfs(head) ? it_is(UNOPENED_DFS) : refuse_macintosh(head);
}

int afsi_find_dump(struct afsi_store *store, struct afsi_sighting *seen)
{
    uint8_t head[HEAD_SIZE];
    int rc = read_head(store, head);

    if (rc == AFS_OK)
        rc = afsi_find_disguised(store, SEARCH_LIMIT, seen);
    if (rc != AFS_OK)
        return rc;
    seen->found &= !seen->has_maps;
    for (size_t i = 0; i < COUNT_OF(foreign); i++)
        if (foreign[i].offset < MIN(seen->offset, 0x200) &&
            memcmp(head + foreign[i].offset, foreign[i].bytes,
                   foreign[i].size) == 0)
            seen->found = false;
    return AFS_OK;
}

static int name_by_contents(struct afsi_store *store, const uint8_t *head,
                            bool searched)
{
    const char *advice =
        searched ? "" : "; if it is a disc whose start is damaged, try repair";
    struct afsi_sighting seen;
    int rc = afsi_find_disguised(store, SEARCH_LIMIT, &seen);

    if (rc < 0)
        return rc;
    if (seen.found)
        return it_is_disguised(&seen, advice);
    if (seen.has_maps && searched)
        return it_is("part of an AFS disc, or one that is stored in an unknown "
                     "way: nothing lies where its sector numbers say");
    if (!seen.has_data && afsi_store_size(store) <= SEARCH_LIMIT)
        return it_is("blank: it holds nothing but zeros");
    return afsi_fail(
        AFS_ERR_UNKNOWN_FORMAT, "this %s%s",
        seen.has_maps ? "holds AFS files, but nothing leads to them"
        : all_zero(head, HEAD_SIZE) ? "starts with nothing but zeros"
                                    : "is not a disc image of any known format",
        advice);
}

int afsi_name_unknown(struct afsi_store *store, bool searched)
{
    uint8_t head[HEAD_SIZE];
    int rc = read_head(store, head);

    if (rc < 0)
        return rc;
    if (afsi_store_size(store) == 0)
        return it_is("an empty file");
    if (afsi_store_size(store) == AFSI_DESCRIPTOR_SIZE && head[3] == 8)
        return it_is("a .dsc geometry file; open the .dat beside it");
    rc = afsi_refuse_foreign(store);
    if (rc == AFS_OK)
        rc = match(head, familiar, COUNT_OF(familiar));
    return rc < 0 ? rc : name_by_contents(store, head, searched);
}
