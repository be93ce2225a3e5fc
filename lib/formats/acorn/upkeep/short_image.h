/* An image that ends before its disc does. */
#ifndef AFSI_ACORN_SHORT_IMAGE_H
#define AFSI_ACORN_SHORT_IMAGE_H

#include "formats/acorn/disc.h"

/* Set disc->missing, if the image is short and that is not yet known. */
int afsi_short_image_examine(struct disc *disc);

#endif
