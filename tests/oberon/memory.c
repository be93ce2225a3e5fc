/* Running out of memory in the midst of scavenging changes nothing. */
#include "oberon/bytes.h"

/* With no label or root, a lost top page, a cross-link and a duplicate. */
static struct disc *wreck(void)
{
    struct disc *disc = new_disc("oberon", 32 * SECTOR, NULL);
    uint8_t *root = sector(disc, 1);
    uint8_t *top;
    uint8_t *leaf;

    ck_ok(afs_mkdir(at(disc->fs, "/e"), 0, NULL));
    ck_ok(afs_mkdir(at(disc->fs, "/d"), 0, NULL));
    ck_ok(afs_rename(at(disc->fs, "/e"), at(disc->fs, "/d/e"), 0));
    for (unsigned i = 0; i < 13; i++)
        put_random(at(disc->fs, "/d/%s", numbered(i, 300)), i, i < 2 ? 9 : 0);
    put_random(at(disc->fs, "/f"), 1, 4 * SECTOR);
    close_disc(disc);
    top = follow(disc, header_at(disc, slot(root, 0)) + SECTAB);
    leaf = follow(disc, top + P0);
    memcpy(header_at(disc, slot(leaf, 5)) + SECTAB,
           header_at(disc, slot(leaf, 0)) + SECTAB, 8);
    slot(leaf, 5)[NAME + 4] = '0';
    memset(top, 0, SECTOR);
    memset(disc->bytes, 0, 2 * SECTOR);
    return disc;
}

START_TEST(a_repair_may_run_out_of_memory_anywhere)
{
    struct disc *disc = wreck();
    const uint8_t *before =
        memcpy(scratch(disc->size), disc->bytes, disc->size);
    long n = 0;

    for (;; n++) {
        afs_t *fs = reopen(disc, AFS_OPEN_SALVAGE);
        int rc;

        fail_allocation(n);
        rc = afs_repair(fs, NULL);
        if (!allocation_failed()) {
            ck_ok(rc);
            break;
        }
        ck_result(rc, AFS_ERR_NOMEM);
        close_disc(disc);
        ck_assert(memcmp(disc->bytes, before, disc->size) == 0);
    }
    ck_assert_int_gt(n, 50);
    expect_random(at(disc->fs, "/Lost/Dir129/%s~1", numbered(0, 300)), 0, 9);
    ck_assert_int_eq(afs_is_dir(at(disc->fs, "/Lost/Dir129/e")), 1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_repair_may_run_out_of_memory_anywhere);
}
