/* afs_rescue() saves what is left, and leaves no wrong file unnamed. */
#include "bulk/damage.h"
#include "bulk/rig.h"
#include "support/workload.h"

#include <strings.h>

enum { SECTOR = 256, FILES = 4, MOST_RESULTS = 64, MOST_TRIALS = 48 };

/* The results of one rescue, with their texts copied. */
struct results {
    struct afs_rescued at[MOST_RESULTS];
    size_t count;
    struct afs_rescue_summary summary;
    int rc;
};

static const char *kept(const char *words)
{
    return words ? text("%s", words) : NULL;
}

static void keep_result(void *context, const struct afs_rescued *object)
{
    struct results *results = context;
    const size_t size = object->range_count * sizeof *object->ranges;
    struct afs_rescued copy = *object;

    copy.path = kept(object->path);
    copy.saved_as = kept(object->saved_as);
    copy.ranges = size ? memcpy(scratch(size), object->ranges, size) : NULL;
    ck_assert_uint_lt(results->count, MOST_RESULTS);
    results->at[results->count++] = copy;
}

static struct results *rescue(afs_t *fs, const struct afs_job *job)
{
    const struct afs_export_options saving = {
        .struct_size = sizeof saving, .conflict = AFS_CONFLICT_OVERWRITE};
    struct results *results = scratch(sizeof *results);
    const struct afs_rescue_options options = {sizeof options, 0, &saving,
                                               results, keep_result};

    results->summary.struct_size = sizeof results->summary;
    results->rc =
        afs_rescue(fs, temp_name("out"), &options, job, &results->summary);
    return results;
}

static const struct afs_rescued *result_for(const struct results *results,
                                            const afs_path_t *path)
{
    for (size_t i = 0; i < results->count; i++)
        if (strcasecmp(results->at[i].path, afs_path_text(path)) == 0)
            return &results->at[i];
    return NULL;
}

static void fill_as_bad(uint8_t *sector)
{
    for (size_t i = 0; i < SECTOR; i++)
        sector[i] = (uint8_t) "-=[BAD SECTOR]=-"[i % 16];
}

static const char *const routes[FILES] = {"a", "bc", "bd", "e"};

static size_t length_of(size_t file)
{
    return 300 + 500 * file;
}

static afs_path_t *path_of(afs_t *fs, const char *route)
{
    afs_path_t *path;
    afs_path_t *copy;

    ck_ok(path_of_route(fs, route, &path));
    copy = at(fs, "%s", afs_path_text(path));
    afs_path_free(path);
    return copy;
}

static struct disc *filled_disc(const char *format)
{
    struct disc *disc = small_disc(format);

    ck_ok(afs_mkdir(path_of(disc->fs, "b"), 0, NULL));
    for (size_t i = 0; i < FILES; i++)
        put_random(path_of(disc->fs, routes[i]), i, length_of(i));
    close_disc(disc);
    return disc;
}

static bool is_right(const struct afs_rescued *object, size_t file)
{
    size_t size;
    const uint8_t *bytes =
        object && object->saved_as
            ? load_host_file(temp_name(text("out/%s", object->saved_as)), &size)
            : NULL;

    return bytes && size == length_of(file) &&
           memcmp(bytes, random_bytes(file, size), size) == 0;
}

static void expect_wrong_files_named(afs_t *fs, const char *trial)
{
    const struct results *results = rescue(fs, NULL);

    if (results->rc != AFS_OK && results->rc != AFS_ERR_INCOMPLETE)
        ck_abort_msg("%s: %s", trial, afs_last_error());
    for (size_t i = 0; i < FILES; i++) {
        const struct afs_rescued *object =
            result_for(results, path_of(fs, routes[i]));

        if (is_right(object, i))
            continue;
        ck_assert_msg(results->rc < 0, "%s: success without %s", trial,
                      routes[i]);
        ck_assert_msg(!object || object->is_guess || object->range_count ||
                          object->outcome >= AFS_OUTCOME_PARTLY_LOST,
                      "%s: %s is passed as right", trial, routes[i]);
    }
}

START_TEST(no_bad_sector_leaves_a_wrong_file_unnamed)
{
    const char *format = writable_format(_i);
    struct disc *disc = filled_disc(format);
    const struct afs_open_options options = {.struct_size = sizeof options,
                                             .flags = AFS_OPEN_READ_ONLY |
                                                      AFS_OPEN_SALVAGE,
                                             .format = format};
    size_t used = 0;
    size_t tried = 0;
    uint64_t seed = 1;

    for (size_t i = 0; i + SECTOR <= disc->size; i += SECTOR)
        used += !all_zero(disc->bytes + i, SECTOR);
    for (size_t i = 0; i + SECTOR <= disc->size; i += SECTOR) {
        const void *mark = chores_so_far();
        uint8_t sound[SECTOR];
        afs_t *fs;

        if (all_zero(disc->bytes + i, SECTOR) ||
            random_below(&seed, (uint32_t)used) >= MOST_TRIALS)
            continue;
        memcpy(sound, disc->bytes + i, SECTOR);
        fill_as_bad(disc->bytes + i);
        if (afs_open_memory(disc->bytes, disc->size, &options, &fs) == AFS_OK) {
            expect_wrong_files_named(fs, text("%s, byte %zu", format, i));
            afs_discard(fs);
            tried++;
        }
        memcpy(disc->bytes + i, sound, SECTOR);
        release_since(mark);
    }
    ck_assert_uint_gt(tried, 10);
}
END_TEST

START_TEST(a_writer_is_left_as_it_was)
{
    struct disc *disc = damaged_disc();
    afs_t *fs = reopen(disc, 0);
    const struct results *results = rescue(fs, NULL);
    struct afs_info info = AFS_INFO_INIT;

    ck_result(results->rc, AFS_ERR_INCOMPLETE);
    ck_assert_uint_ge(result_for(results, at(fs, "Bad"))->outcome,
                      AFS_OUTCOME_REBUILT);
    ck_assert_uint_eq(result_for(results, at(fs, "Z"))->outcome,
                      AFS_OUTCOME_INTACT);
    ck_assert_str_eq(host_text("out/Dir/Next"), "next");
    ck_ok(afs_get_info(fs, &info));
    ck_assert_uint_eq(info.unflushed, 0);
    ck_result(afs_check(fs, NULL), AFS_ERR_CORRUPT);
}
END_TEST

START_TEST(with_no_repair_a_bad_sector_loses_only_its_bytes)
{
    const struct afs_open_options options = {.struct_size = sizeof options,
                                             .flags = AFS_OPEN_READ_ONLY};
    struct disc *disc = acorn_disc();
    struct reports *reports = collect_reports();
    const struct afs_rescued *object;
    const struct results *results;
    char words[3 * SECTOR + 1] = "";
    size_t size;

    memset(words, 'x', sizeof words - 1);
    put_text(at(disc->fs, "F"), words);
    close_disc(disc);
    fill_as_bad(find_bytes(disc, words) + SECTOR);
    ck_ok(afs_open_memory(disc->bytes, disc->size, &options, &disc->fs));
    /* With groups nested to their limit, no repair can start. */
    while (afs_begin(disc->fs, AFS_BEGIN_DRY_RUN) == AFS_OK)
        continue;
    results = rescue(disc->fs, &reports->job);
    while (afs_undo(disc->fs) == AFS_OK)
        continue;
    ck_result(results->rc, AFS_ERR_INCOMPLETE);
    ck_assert_int_lt(results->summary.repair_error, 0);
    ck_reported(reports, "without a repair");
    object = result_for(results, at(disc->fs, "F"));
    ck_assert_uint_eq(object->range_count, 1);
    ck_assert_uint_eq(object->ranges->offset, SECTOR);
    ck_assert_uint_eq(object->ranges->length, SECTOR);
    memset(words + SECTOR, 0, SECTOR);
    ck_assert_mem_eq(load_host_file(temp_name("out/F"), &size), words,
                     sizeof words - 1);
}
END_TEST

START_TEST(it_can_be_cancelled_at_any_point)
{
    afs_t *fs = damaged_disc()->fs;
    struct meter *whole = new_meter(0);

    ck_result(rescue(fs, &whole->job)->rc, AFS_ERR_INCOMPLETE);
    for (unsigned stop = 1; stop <= whole->calls;
         stop += 1 + whole->calls / 40) {
        const struct results *results = rescue(fs, &new_meter(stop)->job);

        ck_result(results->rc, AFS_ERR_CANCELLED);
        ck_assert_uint_eq(results->count + results->summary.intact, 0);
        ck_result(afs_undo(fs), AFS_ERR_INVALID);
    }
}
END_TEST

START_TEST(ranges_are_sorted_and_joined)
{
    static const struct afs_byte_range given[] = {
        {50, 10}, {10, 5},  {90, AFS_LENGTH_UNKNOWN},
        {30, 5},  {15, 15}, {80, 20}};
    static const struct afs_byte_range joined[] = {
        {10, 25}, {50, 10}, {80, AFS_LENGTH_UNKNOWN}};
    struct afsi_losses losses = {0};

    for (size_t i = 0; i < COUNT_OF(given); i++)
        ck_ok(afsi_losses_add(&losses, given[i].offset, given[i].length));
    ck_assert_uint_eq(losses.count, COUNT_OF(joined));
    ck_assert_mem_eq(later(free, losses.at), joined, sizeof joined);
}
END_TEST

START_TEST(bad_requests_are_refused)
{
    afs_t *fs = acorn_disc()->fs;
    const struct afs_rescue_options unknown = {.struct_size = sizeof unknown,
                                               .flags = 1 << 9};
    const char *folder = temp_name("out");

    ck_result(afs_rescue(NULL, folder, NULL, NULL, NULL), AFS_ERR_INVALID);
    ck_result(afs_rescue(fs, NULL, NULL, NULL, NULL), AFS_ERR_INVALID);
    ck_result(afs_rescue(fs, folder, &unknown, NULL, NULL),
              AFS_ERR_UNSUPPORTED);
    ck_assert_str_eq(host_names(""), "");
    ck_result(afs_rescue(fs, host_file("f", ""), NULL, NULL, NULL),
              AFS_ERR_HOST);
    ck_ok(afs_rescue(fs, folder, NULL, NULL, NULL));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_bad_sector_leaves_a_wrong_file_unnamed, 0,
                        writable_format_count());
    tcase_add_test(tests, a_writer_is_left_as_it_was);
    tcase_add_test(tests, with_no_repair_a_bad_sector_loses_only_its_bytes);
    tcase_add_test(tests, it_can_be_cancelled_at_any_point);
    tcase_add_test(tests, ranges_are_sorted_and_joined);
    tcase_add_test(tests, bad_requests_are_refused);
}
