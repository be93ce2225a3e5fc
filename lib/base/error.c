/* What each error code means, here and to Acorn's server. */
#include "base/bytes.h"

#include <afs/error.h>

enum { DISC_FAULT = 0xC7 };

/* The words are inline: a table of pointers would need relocations. */
static const struct {
    uint8_t server;
    char words[31];
} errors[] = {
    [AFS_OK] = {0x00, "success"},
    [-AFS_ERR_INVALID] = {0xFE, "invalid argument"},
    [-AFS_ERR_NOMEM] = {0xC7, "out of memory"},
    [-AFS_ERR_IO] = {0xC7, "input/output error"},
    [-AFS_ERR_UNSUPPORTED] = {0xFE, "operation not supported"},
    [-AFS_ERR_CLOSED] = {0xC8, "volume is closed"},
    [-AFS_ERR_BUSY] = {0xC2, "image is in use"},
    [-AFS_ERR_READ_ONLY] = {0xC9, "volume is read-only"},
    [-AFS_ERR_CANCELLED] = {0xC7, "cancelled"},
    [-AFS_ERR_LIMIT] = {0xC7, "beyond a limit of the library"},
    [-AFS_ERR_UNKNOWN_FORMAT] = {0x54, "unknown disc format"},
    [-AFS_ERR_NOT_PRESENT] = {0x54, "no AFS partition"},
    [-AFS_ERR_CORRUPT] = {0xB6, "volume is damaged"},
    [-AFS_ERR_INFO_SECTOR] = {0x54, "bad info sector"},
    [-AFS_ERR_BROKEN_MAP] = {0x53, "broken map"},
    [-AFS_ERR_BROKEN_DIR] = {0x42, "broken directory"},
    [-AFS_ERR_JOURNAL] = {0xC8, "journal does not fit the image"},
    [-AFS_ERR_BAD_NAME] = {0xCC, "bad name"},
    [-AFS_ERR_NOT_FOUND] = {0xD6, "not found"},
    [-AFS_ERR_EXISTS] = {0xB0, "already exists"},
    [-AFS_ERR_ISDIR] = {0xB5, "is a directory"},
    [-AFS_ERR_NOTDIR] = {0xBE, "not a directory"},
    [-AFS_ERR_TYPE_MISMATCH] = {0xAF, "types do not match"},
    [-AFS_ERR_NOT_EMPTY] = {0xB4, "directory not empty"},
    [-AFS_ERR_DIR_FULL] = {0xB3, "directory full"},
    [-AFS_ERR_NO_SPACE] = {0xC6, "disc full"},
    [-AFS_ERR_TOO_BIG] = {0xC6, "file too big"},
    [-AFS_ERR_LOCKED] = {0xC3, "entry locked"},
    [-AFS_ERR_BAD_RENAME] = {0xB0, "bad rename"},
    [-AFS_ERR_BAD_ACCESS] = {0xCF, "bad access string"},
    [-AFS_ERR_BAD_ATTRIBUTE] = {0x46, "bad attribute"},
    [-AFS_ERR_BAD_DATE] = {0x90, "bad date"},
    [-AFS_ERR_ACCESS_DENIED] = {0xBD, "insufficient access"},
    [-AFS_ERR_NOT_WRITABLE] = {0xC1, "not open for update"},
    [-AFS_ERR_PRIVILEGE] = {0xBA, "insufficient privilege"},
    [-AFS_ERR_QUOTA_EXCEEDED] = {0x5C, "quota exhausted"},
    [-AFS_ERR_BAD_QUOTA] = {0xFE, "bad quota"},
    [-AFS_ERR_USER_NAME] = {0xAC, "bad user name"},
    [-AFS_ERR_USER_EXISTS] = {0xB1, "already a user"},
    [-AFS_ERR_USER_NOT_FOUND] = {0xBC, "user not known"},
    [-AFS_ERR_PASSWORD] = {0xB9, "bad password"},
    [-AFS_ERR_NO_PASSWORDS] = {0x21, "no password file"},
    [-AFS_ERR_USERS_FULL] = {0xB2, "password file full"},
    [-AFS_ERR_DISC_NAME] = {0xCC, "bad disc name"},
    [-AFS_ERR_GEOMETRY] = {0xC7, "bad size or geometry"},
    [-AFS_ERR_PARTITIONED] = {0xC7, "already partitioned"},
    [-AFS_ERR_NEW_MAP] = {0x54, "new-map ADFS"},
    [-AFS_ERR_FRAGMENTED] = {0xC7, "ADFS free space is fragmented"},
    [-AFS_ERR_ADFS_SPACE] = {0xC6, "too little room for ADFS"},
    [-AFS_ERR_CONFLICT] = {0xC7, "name conflict"},
    [-AFS_ERR_HOST] = {0xC7, "host file error"},
    [-AFS_ERR_SIDECAR] = {0xC7, "bad sidecar"},
    [-AFS_ERR_INCOMPLETE] = {0xC7, "some objects were left behind"},
    [-AFS_ERR_UNCERTAIN] = {0x54, "not sure what the image is"},
    [-AFS_ERR_CHANGED] = {0xC8, "image was changed by another"},
    [-AFS_ERR_NEEDS_JOURNAL] = {0xC9, "no place for a journal"},
    [-AFS_ERR_NO_LOCKS] = {0xC9, "image cannot be locked"},
    [-AFS_ERR_BAD_SECTOR] = {0xC7, "bad sector"},
};

static bool is_known(int code)
{
    return code <= AFS_OK && code > -(int)COUNT_OF(errors);
}

const char *afs_strerror(int code)
{
    return is_known(code) ? errors[-code].words : "unknown error";
}

int afs_server_error(int code)
{
    return is_known(code) ? errors[-code].server : DISC_FAULT;
}
