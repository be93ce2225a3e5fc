/* Finding the files and directories that no entry leads to. */
#ifndef AFSI_FAT_LOST_H
#define AFSI_FAT_LOST_H

#include "formats/fat/upkeep/scan.h"

/* Make objects of the chains that nothing has claimed. */
int afsi_fat_find_lost(struct fat_scan *scan);

/* Report a lost object. `action` says where a repair has put it. */
void afsi_fat_report_lost(struct fat_scan *scan,
                          const struct fat_object *object, const char *action);

#endif
