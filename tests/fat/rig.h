/* Reaching into a bare FAT image behind the library's back, and judging one. */
#ifndef TESTS_FAT_RIG_H
#define TESTS_FAT_RIG_H

#include "base/bytes.h"
#include "formats/fat/layout.h"
#include "support/support.h"

/* Both have clusters of one sector. */
enum { FLOPPY = 1474560, SMALL_FAT16 = 2200 * 1024, CLUSTER = 512 };

/* A floppy for 0 and a FAT16 disc for 1, to suit a loop test. */
struct disc *either_disc(int which);

/*
 * /ONE, /TWO and /DIR/SUB/DEEP have SIZE bytes from seeds 1 to 3. /DIR has MANY
 * files F0, F1... of 100 bytes, and so two clusters. Last in the root is SHORT,
 * of 600 bytes, whose long name is LONG_NAME.
 */
struct disc *sample_disc(int which);

enum { SIZE = 2000, MANY = 20 };
/* Their first clusters; a free one; and one that neither disc has. */
enum { ONE = 2, TWO = 6, DIR = 10, SUB = 11, UNUSED = 1000, OUTSIDE = 0xFFF0 };

#define LONG_NAME "A rather long name"

/* These flush and close the disc. Call reopen() afterwards. */
uint8_t *table_bytes(struct disc *disc, unsigned copy);
uint8_t *root_bytes(struct disc *disc);
uint8_t *cluster_bytes(struct disc *disc, uint32_t cluster);
uint32_t get_link(struct disc *disc, uint32_t cluster);
void put_link_in(struct disc *disc, unsigned copy, uint32_t cluster,
                 uint32_t link);
void put_link(struct disc *disc, uint32_t cluster, uint32_t link);

/* The first slot on the disc with this name, as stored but for its padding. */
uint8_t *entry(struct disc *disc, const char *raw);

/* Write a long name, which ends with 0, over the slots before an entry. */
void put_long_name(uint8_t *slot, const uint16_t *units);

/* Make a file, in a directory with no holes, that has a long name in ASCII. */
void put_long_file(struct disc *disc, const char *directory, const char *stem,
                   const char *long_name, size_t size);

/* The names in a directory, each followed by "|". */
char *names_in(afs_t *fs, const char *directory);

/* Run a shell command. Returns whether it worked; *output may be NULL. */
bool shell(const char *command, char **output);
bool have_peers(void);

/* afs_check() finds nothing, and nor does fsck.fat if it is installed. */
void expect_sound(struct disc *disc);
void expect_fsck_passes(const char *image);

/* Open the disc, expect_repair(), and expect_sound(). */
afs_t *mend(struct disc *disc, uint32_t code);

#endif
