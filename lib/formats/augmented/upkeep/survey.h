/* What the tags say about each unit of the volume. */
#ifndef AFSI_AUGMENTED_SURVEY_H
#define AFSI_AUGMENTED_SURVEY_H

#include "formats/augmented/state.h"

/* What a unit's tags say that it holds. */
struct aug_label {
    uint32_t file;  /* 0 if no tag of the unit makes sense */
    uint32_t index; /* the unit's place in its fork */
    uint32_t date;
    uint8_t fork;
    bool first; /* this is from the tag of its first block */
    bool free;  /* sound tables say so */
    bool taken; /* a file has been given it */
};

struct aug_survey {
    struct aug_label *labels; /* by unit */
    uint32_t units;
    struct aug_label **sorted; /* the files' units, the likeliest first */
    size_t sorted_count;
    bool knows_free; /* the free space tables are sound */
};

int afsi_aug_survey(struct aug *fs, struct afsi_job *job, bool with_free,
                    struct aug_survey *survey);
/* The unit that is likeliest to be this one of a fork, or 0. */
uint32_t afsi_aug_tagged_unit(const struct aug_survey *survey, uint32_t file,
                              uint32_t fork, uint32_t index);
bool afsi_aug_is_labelled(const struct aug_survey *survey, uint32_t unit,
                          uint32_t file, uint32_t fork, uint32_t index);

#endif
