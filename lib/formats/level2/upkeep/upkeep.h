/* Check, repair and compaction, each of which starts from a survey. */
#ifndef AFSI_LEVEL2_UPKEEP_H
#define AFSI_LEVEL2_UPKEEP_H

#include "formats/level2/survey.h"

/* check.c */
int afsi_l2_check(struct afsi_volume *vol, struct afsi_job *job);
/* Report faults of the info sectors and of the maps as a whole. */
int afsi_l2_report_disc(struct level2 *disc, struct afsi_job *job);
/* Report faults of the survey's items, and sectors that none of them has. */
void afsi_l2_report_tree(const struct l2_survey *survey, struct afsi_job *job);
/* The item of a password file whose length would trouble the server, or 0. */
uint32_t afsi_l2_ragged_passwords(const struct l2_survey *survey);

/* lost.c */
/* Add items for all that may hold something, but that no entry leads to. */
int afsi_l2_adopt_lost(struct l2_survey *survey, uint32_t today);

/* lay_out.c */
/* Make the disc hold the survey's items and nothing else. */
int afsi_l2_lay_out(struct l2_survey *survey, struct afsi_job *job);
int afsi_l2_compact(struct afsi_volume *vol, struct afsi_job *job);

/* repair.c */
int afsi_l2_repair(struct afsi_volume *vol, struct afsi_job *job);

#endif
