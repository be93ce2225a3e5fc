/*
 * The `.dsc` file, from which an emulator learns a hard disc's geometry.
 *
 * Emulators pair scsi0.dat with scsi0.dsc, so that short name always belongs to
 * the `.dat`. Any other image, such as scsi0.bak, takes the short name only if
 * no neighbour could have a claim to it. Otherwise it has scsi0.bak.dsc.
 */
#ifndef AFSI_DESCRIPTOR_H
#define AFSI_DESCRIPTOR_H

#include <stdbool.h>
#include <stdint.h>

/* A journal must be able to put back the old file, whatever it held. */
enum { AFSI_DESCRIPTOR_ROOM = 64 };

enum afsi_descriptor_name {
    AFSI_DESCRIPTOR_SHORT, /* the image's name, with its ending replaced */
    AFSI_DESCRIPTOR_LONG,  /* the image's whole name, and then the ending */
    AFSI_DESCRIPTOR_NONE   /* both are another's, as for `scsi0` */
};

/* The file's contents. All zeros means that there is no file. */
struct afsi_descriptor {
    bool present;
    uint32_t size; /* past AFSI_DESCRIPTOR_ROOM, only the start is here */
    uint8_t raw[AFSI_DESCRIPTOR_ROOM];
};

/* What a flush does to it. */
struct afsi_descriptor_change {
    bool wanted;
    enum afsi_descriptor_name name;
    struct afsi_descriptor before;
    struct afsi_descriptor after;
};

/* Read the one that belongs to an image. */
int afsi_descriptor_load(const char *image, struct afsi_descriptor *descriptor);

/*
 * Work out how to give an image a new descriptor, and fail now if that could
 * not be done. *notice becomes anything that the user should then be told.
 */
int afsi_descriptor_plan(const char *image, const struct afsi_descriptor *after,
                         struct afsi_descriptor_change *change,
                         const char **notice);

/* Make the file so, durably. If it is so already, it need not be writable. */
int afsi_descriptor_store(const char *image, enum afsi_descriptor_name name,
                          const struct afsi_descriptor *descriptor);

#endif
