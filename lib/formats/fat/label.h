/* The volume's title, which FAT calls its label. */
#ifndef AFSI_FAT_LABEL_H
#define AFSI_FAT_LABEL_H

#include "formats/fat/volume.h"

int afsi_fat_set_title(struct afsi_volume *vol, const char *title);

/* Set fat->title. */
int afsi_fat_read_title(struct fat *fat);

/* If only the boot sector has the label, and the root has room, copy it. */
int afsi_fat_restore_label(struct fat *fat);

#endif
