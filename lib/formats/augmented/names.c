/* The rules for names, for the parts that lie below the table. */
#include "formats/augmented/names.h"

const struct afsi_names afsi_aug_names = AUG_NAME_RULES;
