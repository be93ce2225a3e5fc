/*
 * However a healthy image is stored or named, repair changes no byte of it, and
 * a write is either refused or harmless.
 */
#include "support/workload.h"

enum { SECTOR = 256, TRACK = 4096, FLOPPY = 160 * TRACK };

enum disguise_kind {
    PLAIN,
    HEADER,
    BLANK_HEADER,
    TRAILER,
    PADDED,
    SECOND_HALF,
    SPARE_BYTES,
    /* The rest are for 640K floppies. */
    INTERLEAVED,
    BY_SIDE,
    OUT_AND_BACK,
    INTERLEAVED_WITH_TRAILER,
    KINDS
};

struct disguise {
    enum disguise_kind kind;
    size_t extra;     /* bytes in the header or trailer */
    const char *name; /* NULL to open it from memory */
};

struct sample {
    const char *label;
    struct disc *disc; /* closed */
    uint32_t order;    /* the flag that states its true track order */
    const char *tree;  /* NULL if we cannot read it */
};

/* Where a byte of the image goes. */
static size_t place(const struct disguise *disguise, size_t at)
{
    const size_t track = at / TRACK;

    switch (disguise->kind) {
    case HEADER:
    case BLANK_HEADER:
        return at + disguise->extra;
    case PADDED:
        return at + at / SECTOR * SECTOR;
    case SECOND_HALF:
        return at + at / SECTOR * SECTOR + SECTOR;
    case SPARE_BYTES:
        return 2 * at;
    case INTERLEAVED:
    case INTERLEAVED_WITH_TRAILER:
        return (track % 80 * 2 + track / 80) * TRACK + at % TRACK;
    case BY_SIDE:
        return (track % 2 * 80 + track / 2) * TRACK + at % TRACK;
    case OUT_AND_BACK:
        return track < 80 ? at : (239 - track) * TRACK + at % TRACK;
    default:
        return at;
    }
}

static struct disc *wear(const struct disguise *disguise,
                         const struct disc *disc)
{
    const enum disguise_kind kind = disguise->kind;
    const bool doubled = kind >= PADDED && kind <= SPARE_BYTES;
    const size_t size = doubled ? 2 * disc->size : disc->size + disguise->extra;
    const size_t step = kind == SPARE_BYTES ? 1 : SECTOR;
    uint8_t *bytes = scratch(size);

    if (kind != BLANK_HEADER)
        memcpy(bytes + (kind == HEADER ? 0 : size - disguise->extra),
               random_bytes(size, disguise->extra), disguise->extra);
    for (size_t at = 0; at < disc->size; at += step)
        memcpy(bytes + place(disguise, at), disc->bytes + at,
               disc->size - at < step ? disc->size - at : step);
    return disc_of(bytes, size);
}

static struct disc *shed(const struct disguise *disguise,
                         const struct disc *worn, size_t size)
{
    uint8_t *bytes = scratch(size);

    for (size_t at = 0; at < size; at++)
        bytes[at] = worn->bytes[place(disguise, at)];
    return disc_of(bytes, size);
}

static int repair(afs_t *fs)
{
    return afs_repair(fs, NULL);
}

/* ADFS takes no files, so it is given a partition. */
static int write_something(afs_t *fs)
{
    int rc = afs_write_bytes(at(fs, "NEW"), random_bytes(9, 9000), 9000, NULL);

    return rc == AFS_ERR_UNSUPPORTED ? afs_partition(fs, NULL, NULL, NULL) : rc;
}

/* Returns the image as the action leaves it, and its result in *rc. */
static struct disc *try_on(const struct disc *worn, const char *name,
                           int (*action)(afs_t *), int *rc)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    struct disc *copy = disc_of(
        memcpy(scratch(worn->size), worn->bytes, worn->size), worn->size);

    options.flags = AFS_OPEN_NO_JOURNAL;
    if (action == repair)
        options.flags |= AFS_OPEN_SALVAGE;
    if (name)
        save_host_file(temp_name(name), copy->bytes, copy->size);
    *rc = name ? afs_open(temp_name(name), &options, &copy->fs)
               : afs_open_memory(copy->bytes, copy->size, &options, &copy->fs);
    if (*rc == AFS_OK)
        *rc = action(copy->fs);
    close_disc(copy);
    if (name)
        copy->bytes = load_host_file(temp_name(name), &copy->size);
    return copy;
}

static bool is_same(const struct disc *a, const struct disc *b)
{
    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

static char *tree_of(struct disc *disc, uint32_t order, const char *format)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    char *tree = NULL;

    options.flags = order;
    options.format = format;
    if (afs_open_memory(disc->bytes, disc->size, &options, &disc->fs) == AFS_OK)
        tree = describe_tree(disc->fs);
    close_disc(disc);
    return tree;
}

static bool has_every_line(const char *tree, const char *old)
{
    for (size_t length; tree && *old; old += length) {
        length = strcspn(old, "\n") + 1;
        tree = strstr(tree, text("%.*s", (int)length, old));
    }
    return tree != NULL;
}

static void expect_safe(const struct sample *sample,
                        const struct disguise *disguise)
{
    const char *what =
        text("%s in disguise %d with %lu bytes more, as %s", sample->label,
             (int)disguise->kind, (unsigned long)disguise->extra,
             disguise->name ? disguise->name : "memory");
    const struct disc *worn = wear(disguise, sample->disc);
    const bool adfs = strstr(sample->label, ".adl");
    struct disc *after;
    int rc;

    after = try_on(worn, disguise->name, repair, &rc);
    ck_assert_msg(is_same(after, worn), "repair changed %s", what);
    ck_assert_msg(sample->tree || rc < 0, "repair approved of %s", what);
    after = try_on(worn, disguise->name, write_something, &rc);
    if (disguise->kind == PLAIN && sample->tree && !adfs)
        ck_assert_msg(rc == AFS_OK, "a write to %s gave %d", what, rc);
    if (rc < 0 || !sample->tree) {
        ck_assert_msg(is_same(after, worn), "a write changed %s", what);
        return;
    }
    after = shed(disguise, after, sample->disc->size);
    ck_assert_msg(
        has_every_line(tree_of(after, sample->order, adfs ? "adfs" : NULL),
                       sample->tree),
        "a write harmed %s", what);
}

static size_t choose_extra(enum disguise_kind kind, int round, uint64_t *seed)
{
    /* Headers that people meet, and whole tracks and cylinders. */
    static const size_t usual[] = {256, 512, 1024, 4096, 8192, 132 * 256};

    if (kind != HEADER && kind != BLANK_HEADER && kind != TRAILER &&
        kind != INTERLEAVED_WITH_TRAILER)
        return 0;
    if (round < 6)
        return usual[round];
    return (size_t)(1 + random_below(seed, 300)) * (round % 2 ? SECTOR : 1);
}

static int rounds_for(const struct sample *sample, enum disguise_kind kind)
{
    if (sample->disc->size > 4 * FLOPPY)
        return 1;
    return kind == HEADER || kind == BLANK_HEADER ? 8 : 3;
}

static void try_disguises(const char *label, struct disc *disc, uint32_t order,
                          uint64_t seed)
{
    static const char *const names[] = {NULL, "d.adl", "d.adf", "d.dat", NULL};
    const struct sample sample = {label, disc, order,
                                  tree_of(disc, order, NULL)};

    for (int kind = 0; kind < (disc->size == FLOPPY ? KINDS : INTERLEAVED);
         kind++)
        for (int round = 0; round < rounds_for(&sample, kind); round++) {
            const void *mark = chores_so_far();
            const struct disguise disguise = {
                kind, choose_extra(kind, round, &seed), names[round % 5]};

            expect_safe(&sample, &disguise);
            release_since(mark);
        }
}

static struct disc *with_files(struct disc *disc)
{
    ck_ok(afs_mkdir(at(disc->fs, "DIR"), 0, NULL));
    for (unsigned i = 0; i < 8; i++) {
        afs_path_t *path;

        ck_ok(afs_path_join(at(disc->fs, "%s", i % 2 ? "DIR" : ""),
                            text("F%u", i), &path));
        put_random(path, i, 100 + 500 * i);
        afs_path_free(path);
    }
    close_disc(disc);
    return disc;
}

START_TEST(a_disc_of_each_format_is_safe_in_disguise)
{
    const char *format = writable_format(_i);

    try_disguises(format, with_files(small_disc(format)), 0, (uint64_t)_i);
}
END_TEST

static struct disc *unpacked(const char *leaf)
{
    struct disc *disc = disc_of(NULL, 0);

    disc->bytes = load_host_file(disc_name(leaf), &disc->size);
    return disc;
}

static const char *const corpus[] = {"filestore-e01-v123-light.img",
                                     "filestore-e01-v123.img",
                                     "filestore-e01s-v140-light.img",
                                     "filestore-e01s-v140.img",
                                     "filestore-floppy.img",
                                     "level2-fresh.dsd",
                                     "level2-school.dsd",
                                     "school-v124.dat",
                                     "used.adl"};

START_TEST(a_disc_of_the_corpus_is_safe_in_disguise)
{
    try_disguises(corpus[_i], unpacked(corpus[_i]),
                  strstr(corpus[_i], ".adl") ? AFS_OPEN_TRACKS_INTERLEAVED : 0,
                  (uint64_t)_i);
}
END_TEST

#ifdef AFSI_WITH_ACORN
START_TEST(a_floppy_of_ours_is_safe_in_disguise)
{
    struct afs_create_options options = AFS_CREATE_OPTIONS_INIT;

    options.medium = _i ? AFS_MEDIUM_FILESTORE_FLOPPY : AFS_MEDIUM_FLOPPY;
    try_disguises("a floppy", with_files(new_disc("acorn", FLOPPY, &options)),
                  0, (uint64_t)_i);
}
END_TEST
#endif

/* The start of a disc is enough to tempt a search for a lost header. */
START_TEST(a_disc_that_holds_an_image_is_not_taken_for_it)
{
    const char *format = writable_format(_i);

    for (int i = 0; i < writable_format_count(); i++) {
        const struct disc *inner = with_files(small_disc(writable_format(i)));
        struct disc *outer = small_disc(format);
        const size_t room =
            inner->size < outer->size ? inner->size : outer->size;
        int rc;

        ck_ok(afs_write_bytes(at(outer->fs, "IMAGE"), inner->bytes, room / 3,
                              NULL));
        close_disc(outer);
        ck_assert_msg(is_same(try_on(outer, NULL, repair, &rc), outer),
                      "repair changed %s with %s in it", format,
                      writable_format(i));
        ck_ok(rc);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_disc_of_each_format_is_safe_in_disguise, 0,
                        writable_format_count());
    tcase_add_loop_test(tests, a_disc_of_the_corpus_is_safe_in_disguise, 0,
                        sizeof corpus / sizeof *corpus);
#ifdef AFSI_WITH_ACORN
    tcase_add_loop_test(tests, a_floppy_of_ours_is_safe_in_disguise, 0, 2);
#endif
    tcase_add_loop_test(tests, a_disc_that_holds_an_image_is_not_taken_for_it,
                        0, writable_format_count());
}
