/* Making Acorn discs, and reaching into their bytes to damage them. */
#ifndef TESTS_ACORN_RIG_H
#define TESTS_ACORN_RIG_H

#include "base/bytes.h"
#include "support/support.h"

enum { SPC = 132 };

/* An empty disc with the users Alice and Bob. */
struct disc *acorn_disc(uint32_t cylinders);
struct disc *floppy_disc(uint32_t medium);
/* Files A (1000 bytes), B (600), C (300); Dir with X, Y and Sub; Sub with Z. */
struct disc *furnish(struct disc *disc);
/* Add a file in exactly that many extents, holding random_bytes(7, ...). */
size_t put_fragmented(afs_t *fs, const char *name, size_t extents);
/* Use up every free sector, or all but one. */
void fill_disc(afs_t *fs);

/* These flush first. The pointers lead into disc->bytes. */
uint8_t *sector_at(struct disc *disc, uint64_t sector);
uint8_t *map_of(struct disc *disc, const char *path);
uint8_t *data_of(struct disc *disc, const char *path);
uint8_t *entry_of(struct disc *disc, const char *path);
/* For a disc of SPC sectors a cylinder. */
void mark_free(struct disc *disc, uint32_t sector, bool free);
/* Take an entry off its directory's list, in a directory of one extent. */
void orphan(struct disc *disc, const char *dir, const char *name);
/* Reorder a 640K image from one side after the other, or back to that. */
uint8_t *interleave(const uint8_t *bytes, bool back);

/* What a check that finds no damage reports. */
const char *notices(afs_t *fs);
afs_t *open_as(struct disc *disc, const char *user, uint32_t flags);
/* It checks clean, and goes to the server for judgement. */
void submit(struct disc *disc, const char *name);

#endif
