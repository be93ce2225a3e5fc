/* Reading every tag, to learn what each unit was last used for. */
#include "formats/augmented/upkeep/survey.h"

#include "formats/augmented/block.h"
#include "formats/augmented/record.h"
#include "formats/augmented/tables.h"

/* One good tag of the four is enough. */
static void read_label(const uint8_t *unit, struct aug_label *label)
{
    for (uint32_t i = 0; i < UNIT_BLOCKS && !label->file; i++) {
        const uint8_t *block = unit + aug_offset(i);
        struct aug_tag tag = afsi_aug_get_tag(block);

        if (tag.sequence % UNIT_BLOCKS != i || tag.file == UINT32_MAX)
            continue;
        label->file = tag.file;
        label->fork = (uint8_t)tag.fork;
        label->index = tag.sequence / UNIT_BLOCKS;
        label->date = get_be32(block + TAG_DATE);
        label->first = i == 0;
    }
}

static int mark_free(struct aug *fs, struct aug_survey *survey)
{
    int rc = afsi_aug_space_load_checked(fs);

    survey->knows_free = rc == AFS_OK;
    for (size_t i = 0; i < fs->space.count && rc == AFS_OK; i++) {
        const struct aug_extent *extent = &fs->space.slots[i];
        uint32_t end = MIN(extent->start + extent->count, survey->units);

        for (uint32_t unit = extent->start; unit < end; unit++)
            survey->labels[unit].free = true;
    }
    return aug_is_damage(rc) ? AFS_OK : rc;
}

static int read_labels(struct aug *fs, struct afsi_job *job, bool with_free,
                       struct aug_survey *survey)
{
    int rc = AFS_OK;

    for (uint32_t unit = ROOT_UNIT, count; unit < survey->units && rc == AFS_OK;
         unit += count) {
        count = 1;
        if (survey->labels[unit].free && !with_free)
            continue;
        count = MIN(survey->units - unit, BATCH_UNITS);
        rc = afsi_store_read(fs->store, aug_bytes(unit), fs->batch,
                             count * UNIT_SIZE);
        for (uint32_t i = 0; i < count && rc == AFS_OK; i++)
            read_label(fs->batch + aug_bytes(i), &survey->labels[unit + i]);
        if (rc == AFS_OK)
            rc = afsi_progress(job, unit + count, survey->units);
    }
    return rc;
}

static int compare(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static uint64_t key_of(uint32_t file, uint32_t fork, uint32_t index)
{
    return (uint64_t)file << 32 | fork << 31 | index;
}

static uint64_t label_key(const struct aug_label *label)
{
    return key_of(label->file, label->fork, label->index);
}

/* Of two units that claim one place, the later written is the likelier. */
static int by_place(const void *first, const void *second)
{
    const struct aug_label *a = *(struct aug_label *const *)first;
    const struct aug_label *b = *(struct aug_label *const *)second;
    int order = compare(label_key(a), label_key(b));

    if (!order)
        order = compare(b->date, a->date);
    return order ? order : (a > b) - (a < b);
}

/* A fork that has lost its first tag was deleted, or has moved. */
static bool may_be_in_use(const struct aug_label *label)
{
    return label->file >= FIRST_FILE && !label->free &&
           (label->index || label->first);
}

int afsi_aug_survey(struct aug *fs, struct afsi_job *job, bool with_free,
                    struct aug_survey *survey)
{
    int rc;

    /* A unit in which the image ends may still hold the whole of a file. */
    survey->units = (uint32_t)MIN(DIV_UP(afsi_store_size(fs->store), UNIT_SIZE),
                                  aug_end_unit(fs));
    survey->labels = afsi_alloc(survey->units, sizeof *survey->labels);
    survey->sorted = afsi_alloc(survey->units, sizeof(struct aug_label *));
    if (!survey->labels || !survey->sorted)
        return AFS_ERR_NOMEM;
    rc = mark_free(fs, survey);
    if (rc == AFS_OK)
        rc = read_labels(fs, job, with_free, survey);
    if (rc < 0)
        return rc;
    for (uint32_t unit = 0; unit < survey->units; unit++)
        if (may_be_in_use(&survey->labels[unit]))
            survey->sorted[survey->sorted_count++] = &survey->labels[unit];
    qsort((void *)survey->sorted, survey->sorted_count,
          sizeof(struct aug_label *), by_place);
    return AFS_OK;
}

uint32_t afsi_aug_tagged_unit(const struct aug_survey *survey, uint32_t file,
                              uint32_t fork, uint32_t index)
{
    uint64_t key = key_of(file, fork, index);
    size_t low = 0;
    size_t high = survey->sorted_count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;

        if (label_key(survey->sorted[middle]) < key)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == survey->sorted_count || label_key(survey->sorted[low]) != key)
        return 0;
    return (uint32_t)(survey->sorted[low] - survey->labels);
}

bool afsi_aug_is_labelled(const struct aug_survey *survey, uint32_t unit,
                          uint32_t file, uint32_t fork, uint32_t index)
{
    return unit < survey->units &&
           label_key(&survey->labels[unit]) == key_of(file, fork, index);
}
