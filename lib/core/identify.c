/* Naming the files that people mistake for a disc that we can open. */
#include "core/volume.h"

#define SIGNATURE(offset, bytes, what)                                         \
    {                                                                          \
        offset, sizeof(bytes) - 1, bytes, what                                 \
    }

enum { HEAD_SIZE = 4096, NEW_MAP_RECORD = 4, NEW_MAP_BOOT_RECORD = 0xDC0 };

static const struct signature {
    uint16_t offset;
    uint8_t size;
    char bytes[9];
    char what[44];
} signatures[] = {
    SIGNATURE(0, "AFS0", "a Level 2 file server disc, not Level 3"),
    SIGNATURE(0, "PK\3\4", "a zip archive; unpack it first"),
    SIGNATURE(0, "\x1F\x8B", "a gzip file; unpack it first"),
    SIGNATURE(0, "\3757zXZ", "an xz file; unpack it first"),
    SIGNATURE(0, "BZh", "a bzip2 file; unpack it first"),
    SIGNATURE(0, "7z\xBC\xAF", "a 7-Zip archive; unpack it first"),
    SIGNATURE(0, "\x28\xB5\x2F\xFD", "a zstd file; unpack it first"),
    SIGNATURE(257, "ustar", "a tar archive; unpack it first"),
    SIGNATURE(0, "HXC", "an HFE track image; convert it first"),
    SIGNATURE(0, "AFSJRNL", "a libafs journal; open the image beside it"),
    SIGNATURE(82, "FAT32", "a FAT32 disc, which is not supported"),
    SIGNATURE(54, "FAT1", "a FAT disc that this build cannot open"),
    SIGNATURE(0x201, "Hugo", "an ADFS disc that this build cannot open"),
    SIGNATURE(0x401, "Nick", "an ADFS D floppy, which is not supported"),
    SIGNATURE(0x401, "Hugo", "an ADFS D floppy, which is not supported"),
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

static int it_is(const char *what)
{
    return afsi_fail(AFS_ERR_UNKNOWN_FORMAT, "this is %s", what);
}

int afsi_identify(struct afsi_store *store)
{
    uint8_t head[HEAD_SIZE];
    int rc;

    afsi_store_set_order(store, AFS_TRACKS_LINEAR);
    rc = afsi_store_read(store, 0, head, sizeof head);
    if (rc < 0)
        return rc;
    if (afsi_store_size(store) == 0)
        return it_is("an empty file");
    for (size_t i = 0; i < COUNT_OF(signatures); i++)
        if (memcmp(head + signatures[i].offset, signatures[i].bytes,
                   signatures[i].size) == 0)
            return it_is(signatures[i].what);
    if (afsi_store_size(store) == AFSI_DESCRIPTOR_SIZE && head[3] == 8)
        return it_is("a .dsc geometry file; open the .dat beside it");
    if (all_zero(head, sizeof head))
        return it_is("blank: it starts with nothing but zeros");
    if (is_new_map(head))
        return afsi_fail(AFS_ERR_NEW_MAP, "this is a new-map ADFS disc, which "
                                          "cannot hold an AFS partition");
    if (is_dfs(head))
        return it_is("an Acorn DFS floppy, which is not supported");
    return it_is("not a disc image of any known format");
}
