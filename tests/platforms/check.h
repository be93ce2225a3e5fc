/*
 * As much of Check as our suites use, for targets that Debian has no Check
 * for. There is no fork and no timeout, and the first failure ends the suite.
 */
#ifndef TESTS_PLATFORMS_CHECK_H
#define TESTS_PLATFORMS_CHECK_H

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    void (*teardown)(void);
    int passed;
} TCase;
typedef const char Suite;
typedef const char SRunner;

#define START_TEST(name) static void name(int _i __attribute__((unused)))
#define END_TEST

/* A test runs as soon as it is added. */
static inline void run_test(TCase *tests, void (*test)(int), const char *name,
                            int first, int end)
{
    for (int i = first; i < end; i++) {
        printf("%s %d\n", name, i);
        fflush(stdout);
        test(i);
        tests->teardown();
        tests->passed++;
    }
}

#define tcase_add_loop_test(tests, test, first, end)                           \
    run_test(tests, test, #test, first, end)
#define tcase_add_test(tests, test) run_test(tests, test, #test, 0, 1)
#define tcase_create(name) (&(TCase){NULL, 0})
#define tcase_set_timeout(tests, seconds) ((void)(seconds))
#define tcase_add_checked_fixture(tests, before, after)                        \
    ((tests)->teardown = (after))
#define suite_create(name) (name)
#define suite_add_tcase(suite, tests)                                          \
    printf("%s: %d passed\n", suite, (tests)->passed)
#define srunner_create(suite) (suite)
#define srunner_run_all(runner, mode) ((void)(runner))
#define srunner_ntests_failed(runner) 0 /* a failure has exited already */
#define srunner_free(runner) ((void)(runner))

#define ck_abort_msg(...)                                                      \
    (printf("%s:%d: ", __FILE__, __LINE__), printf(__VA_ARGS__), puts(""),     \
     exit(EXIT_FAILURE))
#define ck_assert_msg(truth, ...)                                              \
    ((truth) ? (void)0 : ck_abort_msg(__VA_ARGS__))
#define ck_assert(truth) ck_assert_msg(truth, "%s", #truth)

#define CK_COMPARE(type, format, a, op, b, truth)                              \
    do {                                                                       \
        type ck_left = (a);                                                    \
        type ck_right = (b);                                                   \
                                                                               \
        ck_assert_msg(truth, "%s %s %s: " format ", " format, #a, #op, #b,     \
                      ck_left, ck_right);                                      \
    } while (0)
#define CK_INT(a, op, b)                                                       \
    CK_COMPARE(intmax_t, "%jd", a, op, b, ck_left op ck_right)
#define CK_UINT(a, op, b)                                                      \
    CK_COMPARE(uintmax_t, "%ju", a, op, b, ck_left op ck_right)
#define CK_STR(a, op, b)                                                       \
    CK_COMPARE(const char *, "'%s'", a, op, b, strcmp(ck_left, ck_right) op 0)

#define ck_assert_int_eq(a, b) CK_INT(a, ==, b)
#define ck_assert_int_ne(a, b) CK_INT(a, !=, b)
#define ck_assert_int_lt(a, b) CK_INT(a, <, b)
#define ck_assert_int_le(a, b) CK_INT(a, <=, b)
#define ck_assert_int_gt(a, b) CK_INT(a, >, b)
#define ck_assert_int_ge(a, b) CK_INT(a, >=, b)
#define ck_assert_uint_eq(a, b) CK_UINT(a, ==, b)
#define ck_assert_uint_ne(a, b) CK_UINT(a, !=, b)
#define ck_assert_uint_lt(a, b) CK_UINT(a, <, b)
#define ck_assert_uint_le(a, b) CK_UINT(a, <=, b)
#define ck_assert_uint_gt(a, b) CK_UINT(a, >, b)
#define ck_assert_uint_ge(a, b) CK_UINT(a, >=, b)
#define ck_assert_str_eq(a, b) CK_STR(a, ==, b)
#define ck_assert_str_ne(a, b) CK_STR(a, !=, b)
#define ck_assert_mem_eq(a, b, size) ck_assert(memcmp(a, b, size) == 0)
#define ck_assert_mem_ne(a, b, size) ck_assert(memcmp(a, b, size) != 0)
#define ck_assert_ptr_eq(a, b) ck_assert((const void *)(a) == (b))
#define ck_assert_ptr_ne(a, b) ck_assert((const void *)(a) != (b))
#define ck_assert_ptr_null(a) ck_assert((a) == NULL)
#define ck_assert_ptr_nonnull(a) ck_assert((a) != NULL)

#endif
