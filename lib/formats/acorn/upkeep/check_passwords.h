/* Checking and repairing `$.Passwords`. */
#ifndef AFSI_ACORN_CHECK_PASSWORDS_H
#define AFSI_ACORN_CHECK_PASSWORDS_H

#include "formats/acorn/object.h"

/* A repair calls this once the directories are sound. */
int afsi_passwords_check(struct disc *disc, struct afsi_job *job);
/* 1 if an object holds nothing but accounts, with a system user among them. */
int afsi_passwords_recognise(struct disc *disc, const struct object *object);

#endif
