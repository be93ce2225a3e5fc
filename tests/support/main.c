#include "support/support.h"

/* Long enough for an emulated processor; it only catches a hang. */
enum { TIMEOUT_SECONDS = 600 };

int main(int argc, char **argv)
{
    static char epoch[] = "SOURCE_DATE_EPOCH=614433600"; /* 1989-06-21 */
    Suite *suite = suite_create(argc ? argv[0] : "libafs");
    TCase *tests = tcase_create("all");
    SRunner *runner = srunner_create(suite);
    int failed;

    /* Two runs of one workload must give the same dates. */
    putenv(epoch);
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    tcase_add_checked_fixture(tests, NULL, release_all);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    srunner_run_all(runner, CK_ENV);
    failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
