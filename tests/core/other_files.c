/* Images of other systems are refused by name, even by a search for a disc. */
#include "support/support.h"

enum { SIZE = 819200 };

static const struct {
    size_t offset;
    const char *bytes;
    const char *words;
} rows[] = {
    {0, "\x8D\xA3\x1E\x9B", "classic Oberon"},
    {1024, "BD", "HFS"},
    {1024, "\xD2\xD7", "MFS"},
    {1108, "BD", "HFS disc in a DiskCopy"},
    {1108, "\xD2\xD7", "MFS disc in a DiskCopy"},
    {64, "SJ Research", "SJ MDFS"},
    {512, "EFI PART", "GPT"},
    {0, "conectix", "dynamic VHD file; convert it first, with qemu-img"},
    {0, "IMD 1.18: ", "(IMD) file; convert it first, as with gw"},
    {0, "SCP\x19", "(SCP) flux image; convert it first, as with gw"},
    {0, "MComprHD", "CHD file; convert it first, with chdman"}};

START_TEST(a_foreign_image_is_named)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    uint8_t *bytes = scratch(SIZE);
    uint8_t *mark = bytes + rows[_i / 2].offset;
    afs_t *fs;

    memcpy(mark, rows[_i / 2].bytes, strlen(rows[_i / 2].bytes));
    mark[22] = 2; /* a Macintosh's blocks of 512 bytes */
    if (strcmp(rows[_i / 2].words, "GPT") == 0) {
        /* The protective MBR has one partition, of type EE. */
        bytes[450] = 0xEE;
        bytes[454] = 1;
        bytes[459] = 6;
        bytes[510] = 0x55;
        bytes[511] = 0xAA;
    }
    options.flags = _i % 2 ? AFS_OPEN_SALVAGE : 0;
    ck_result(afs_open_memory(bytes, SIZE, &options, &fs),
              AFS_ERR_UNKNOWN_FORMAT);
    ck_says(rows[_i / 2].words);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_foreign_image_is_named, 0,
                        2 * (int)(sizeof rows / sizeof *rows));
}
