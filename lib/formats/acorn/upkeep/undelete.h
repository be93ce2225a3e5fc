/* Guessing at deleted files, at the end of a rescue. */
#ifndef AFSI_ACORN_UNDELETE_H
#define AFSI_ACORN_UNDELETE_H

#include "formats/format.h"

int afsi_acorn_undelete(struct afsi_volume *vol, struct afsi_job *job);

#endif
