/* The rules for names, and a hash of a name. */
#include "formats/oberon/names.h"

bool afsi_oberon_is_dot_name(const char *name)
{
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
}

const struct afsi_names afsi_oberon_names = OBERON_NAME_RULES;

/* FNV-1a. */
uint64_t afsi_oberon_name_key(const char *name)
{
    uint64_t key = 0xCBF29CE484222325U;

    for (; *name; name++)
        key = (key ^ (uint8_t)*name) * 0x100000001B3U;
    return key;
}
