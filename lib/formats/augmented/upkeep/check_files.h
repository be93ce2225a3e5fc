/* Checking every file, once the directories are known. */
#ifndef AFSI_AUGMENTED_CHECK_FILES_H
#define AFSI_AUGMENTED_CHECK_FILES_H

#include "formats/augmented/upkeep/checker.h"

int afsi_aug_check_files(struct checker *checker);

#endif
