/* The server's rules of ownership and access, for an acting user. */
#ifndef AFSI_ACORN_ACCESS_H
#define AFSI_ACORN_ACCESS_H

#include "formats/acorn/disc.h"

int afsi_acorn_permit(struct afsi_volume *vol,
                      const struct afsi_request *request);

#endif
