/*
 * The rules that Acorn's Level 2 server and disc manager keep, applied to the
 * bytes of a .dsd. It shares no code with the library.
 */
#ifndef TESTS_LEVEL2_AUDIT_H
#define TESTS_LEVEL2_AUDIT_H

#include "support/workload.h"

enum { DSD_SIZE = 409600, FIRST = 0x2000, LAST = 0x4000, WRITTEN = 0x8000 };

static inline unsigned le16(const uint8_t *p)
{
    return p[0] | (unsigned)p[1] << 8;
}

static inline uint8_t *sector_at(uint8_t *image, unsigned n)
{
    const unsigned per_side = le16(image + 0x14);

    return image + (size_t)(n % per_side / 10 * 2 + n / per_side) * 2560 +
           (size_t)(n % 10) * 256;
}

static inline uint8_t *map_byte(uint8_t *image, unsigned map, unsigned at)
{
    return sector_at(image, le16(image + (map ? 0x1E : 0x1B)) + at / 256) +
           at % 256;
}

struct audit {
    uint8_t *image;
    unsigned sectors;
    unsigned map;
    bool taken[4096];
};

static inline unsigned map_number(const struct audit *audit, unsigned at)
{
    return *map_byte(audit->image, audit->map, at) |
           (unsigned)*map_byte(audit->image, audit->map, at + 1) << 8;
}

static inline unsigned take_sector(struct audit *audit, unsigned n)
{
    ck_assert_msg(n < audit->sectors && !audit->taken[n], "sector %u", n);
    audit->taken[n] = true;
    return map_number(audit, 5 + 2 * n);
}

/* Returns the object's size, and puts its first 64K in `bytes` if given. */
static inline unsigned take_object(struct audit *audit, unsigned n,
                                   uint8_t *bytes)
{
    for (unsigned size = 0;; size += 256) {
        const unsigned word = take_sector(audit, n);

        if (!(word & FIRST) != (size != 0))
            ck_abort_msg("sector %u has the word %X", n, word);
        if (bytes && word & WRITTEN && size < 0x10000)
            memcpy(bytes + size, sector_at(audit->image, n), 256);
        if (word & LAST) {
            ck_assert_uint_eq(word & 0x0F00, 0);
            ck_assert(!(word & 0x1000) || (word & 0x7FFF) == 0x7000);
            return word & 0x1000 ? 0 : size + ((word - 1) & 0xFF) + 1;
        }
        n = word & 0x0FFF;
    }
}

static inline int name_order(const uint8_t *a, const uint8_t *b)
{
    for (int i = 0; i < 10; i++) {
        const int x = a[i] >= 'a' && a[i] <= 'z' ? a[i] - 32 : a[i];
        const int y = b[i] >= 'a' && b[i] <= 'z' ? b[i] - 32 : b[i];

        if (x != y)
            return x - y;
    }
    return 0;
}

static inline void audit_name(const uint8_t *name)
{
    int length = 10;

    while (length && name[length - 1] == ' ')
        length--;
    ck_assert(length && name[0] != '$');
    while (length--)
        if (name[length] < 0x21 || name[length] > 0x7E ||
            strchr("\"#*.:", name[length]))
            ck_abort_msg("the name %.10s", name);
}

/* NOLINTNEXTLINE(misc-no-recursion): the trees here are shallow */
static inline void audit_directory(struct audit *audit, unsigned sin,
                                   const uint8_t *name)
{
    uint8_t *dir = scratch(0x10000);
    const unsigned size = take_object(audit, sin, dir);
    const uint8_t *before = NULL;
    unsigned slots = 0;

    ck_assert(size >= 512 && size < 0x10000 && dir[2] == dir[size - 1]);
    ck_assert_mem_eq(dir + 3, name, 10);
    for (unsigned at = le16(dir); at; at = le16(dir + at), slots++) {
        const uint8_t *entry = dir + at;

        ck_assert(at % 26 == 17 && at + 26 < size && entry[25] == 0);
        ck_assert(!before || name_order(before, entry + 2) < 0);
        audit_name(before = entry + 2);
        if (entry[20] & 0x20) {
            audit_directory(audit, le16(entry + 23), entry + 2);
        } else {
            const unsigned length = take_object(audit, le16(entry + 23), NULL);

            if (*name == '$' &&
                !name_order(entry + 2, (const uint8_t *)"PASSWORDS "))
                ck_assert(length && length % 256 == 0);
        }
    }
    ck_assert(slots == le16(dir + 15) && slots <= 255);
    for (unsigned at = le16(dir + 13); at; at = le16(dir + at))
        ck_assert(at % 26 == 17 && at + 26 < size && ++slots < 3000);
    ck_assert_uint_eq(slots, (size - 18) / 26);
}

static inline void audit_maps(struct audit *audit)
{
    uint8_t *image = audit->image;
    const unsigned size = le16(image + 0x21);
    const uint8_t a = *map_byte(image, 0, 0);
    const uint8_t b = *map_byte(image, 1, 0);

    ck_assert_uint_eq(size, (2 * audit->sectors + 6 + 255) / 256 * 256);
    ck_assert(a % 2 == 0 && b % 2 == 1);
    ck_assert((uint8_t)(a + 1) == b || (uint8_t)(b + 1) == a);
    ck_assert(a == *map_byte(image, 0, size - 1));
    ck_assert(b == *map_byte(image, 1, size - 1));
    audit->map = (uint8_t)(a + 1) == b;
    ck_assert_uint_eq(take_object(audit, le16(image + 0x1B), NULL), size);
    ck_assert_uint_eq(take_object(audit, le16(image + 0x1E), NULL), size);
}

static inline void audit_free_chain(struct audit *audit)
{
    unsigned count = 0;

    for (unsigned n = map_number(audit, 3); n; count++) {
        const unsigned word = take_sector(audit, n);

        if (word != LAST && (word <= n || word > 0x0FFF))
            ck_abort_msg("free sector %u has the word %X", n, word);
        n = word & 0x0FFF;
    }
    ck_assert_uint_eq(count, map_number(audit, 1));
}

static inline void audit_image(uint8_t *image)
{
    const void *mark = chores_so_far();
    struct audit audit = {image, 2 * le16(image + 0x14), 0, {false}};
    const unsigned reserved[] = {0, 1, 10, audit.sectors / 2 + 1};

    ck_assert_mem_eq(image, "AFS0", 4);
    ck_assert_mem_eq(image, sector_at(image, 10), 256);
    audit_maps(&audit);
    for (size_t i = 0; i < 4; i++)
        ck_assert_uint_eq(take_sector(&audit, reserved[i]), 0xE000);
    audit_directory(&audit, le16(image + 0x16), (const uint8_t *)"$         ");
    audit_free_chain(&audit);
    for (unsigned n = 0; n < audit.sectors; n++)
        if (!audit.taken[n])
            ck_abort_msg("sector %u is in no chain", n);
    release_since(mark);
}

static inline void audit_disc(struct disc *disc)
{
    ck_ok(afs_flush(disc->fs));
    audit_image(disc->bytes);
    expect_clean(disc->fs);
}

static inline struct disc *blank_disc(void)
{
    return new_disc("level2", DSD_SIZE, NULL);
}

/* Set a sector's word in one map, or with 2 in both. */
static inline void set_word(uint8_t *image, unsigned map, unsigned n,
                            unsigned word)
{
    for (unsigned i = 0; i < 2; i++)
        if (map == i || map == 2) {
            *map_byte(image, i, 5 + 2 * n) = (uint8_t)word;
            *map_byte(image, i, 6 + 2 * n) = (uint8_t)(word >> 8);
        }
}

static inline int note_first_run(void *context, uint64_t start, uint64_t count)
{
    (void)count;
    *(unsigned *)context = (unsigned)start;
    return 1;
}

static inline unsigned sin_of(const afs_path_t *path)
{
    unsigned sin = 0;

    ck_result(afs_list_extents(path, note_first_run, &sin), 1);
    return sin;
}

/* The entry that has this space-padded name. */
static inline uint8_t *entry_named(struct disc *disc, const char *name)
{
    uint8_t *p = disc->bytes;

    while (memcmp(p + 2, name, 10) != 0)
        if (++p == disc->bytes + disc->size - 26)
            ck_abort_msg("no entry for %s", name);
    return p;
}

#endif
