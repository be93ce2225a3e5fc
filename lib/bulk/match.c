/* Finding which object after a repair is which object from before it. */
#include "bulk/verdict.h"

/* What two objects must share to be twins, from the best proof to the worst. */
enum likeness { PATH_AND_CONTENTS, ID_AND_CONTENTS, PATH, ID, LIKENESSES };

/* Equal keys mean a likeness. It is 0 for an object that can show none. */
static uint64_t likeness_key(const struct afsi_sighting *object,
                             enum likeness likeness)
{
    const bool by_path = likeness == PATH_AND_CONTENTS || likeness == PATH;
    const uint64_t mark =
        by_path ? afsi_name_key(object->text, true) : object->id;
    const uint64_t key = mark * 2 + object->directory;

    if (object->twin)
        return 0;
    if (likeness == PATH || likeness == ID)
        return mark ? key : 0;
    return (key * UINT64_C(0x100000001B3) ^ object->digest) * 2 + 1;
}

/* A deleted file may have had the id that a file still on the disc has now. */
static bool is_chance(const struct afsi_evidence *evidence,
                      const struct afsi_sighting *object,
                      enum likeness likeness)
{
    return evidence->has_deleted && likeness != PATH &&
           likeness != PATH_AND_CONTENTS && afsi_lies_under(object, "DELETED");
}

static int pair_off(struct afsi_evidence *evidence, enum likeness likeness)
{
    struct afsi_sighting *after = evidence->after.objects.at;
    struct afsi_table single = {0};
    int rc = AFS_OK;

    for (size_t i = evidence->after.objects.count; i && rc == AFS_OK; i--) {
        const uint64_t key = likeness_key(&after[i - 1], likeness);

        if (key && !is_chance(evidence, &after[i - 1], likeness))
            rc = afsi_table_put(&single, key, (uint32_t)i);
    }
    for (size_t i = 0; i < evidence->before.objects.count; i++) {
        struct afsi_sighting *old = &evidence->before.objects.at[i];
        const uint64_t key = likeness_key(old, likeness);
        const uint32_t number = key ? afsi_table_get(&single, key) : 0;

        if (number && !after[number - 1].twin) {
            old->twin = &after[number - 1];
            old->twin->twin = old;
        }
    }
    afsi_table_clear(&single);
    return rc;
}

static int find_change(struct afsi_task *task, struct afsi_sighting *old)
{
    const struct afsi_sighting *now = old->twin;
    int rc;

    if (old->directory || old->excluded)
        return AFS_OK;
    if (!now) {
        old->is_changed = !old->broken || old->readable || old->fork_digest;
        return AFS_OK;
    }
    rc = afsi_starts_with(task, now, old);
    old->is_changed =
        rc == 0 || (old->fork_digest && old->fork_digest != now->fork_digest);
    return MIN(rc, AFS_OK);
}

int afsi_evidence_match(struct afsi_evidence *evidence, struct afsi_task *task)
{
    int rc = AFS_OK;

    for (int likeness = 0; likeness < LIKENESSES && rc == AFS_OK; likeness++)
        rc = pair_off(evidence, (enum likeness)likeness);
    for (size_t i = 0; i < evidence->before.objects.count && rc == AFS_OK; i++)
        rc = find_change(task, &evidence->before.objects.at[i]);
    return rc;
}
