/* The acting user's log-on, and the quota that their changes use up. */
#ifndef AFSI_ACORN_QUOTA_H
#define AFSI_ACORN_QUOTA_H

#include "formats/acorn/disc.h"

/* Bring vol->logon up to date. Each call by an acting user starts with this. */
int afsi_logon_refresh(struct disc *disc);
int afsi_acorn_store_quota(struct afsi_volume *vol);
/* AFS_ERR_QUOTA_EXCEEDED unless the acting user has so many bytes left. */
int afsi_quota_require(const struct afsi_volume *vol, uint64_t wanted);
/* Charge the acting user for an object that changes length. */
int afsi_quota_charge(struct disc *disc, uint64_t old_length,
                      uint64_t new_length);

#endif
