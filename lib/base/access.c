/* Access strings, and the three ways to hold access in a byte. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/text.h"

#include <afs/attrs.h>

static const struct right {
    uint16_t bit;
    char letter;
    bool others;
    uint8_t packed[3]; /* by enum afs_access_layout */
} rights[] = {
    {AFS_ACCESS_DIRECTORY, 'D', false, {0x20, 0x00, 0x00}},
    {AFS_ACCESS_LOCKED, 'L', false, {0x10, 0x08, 0x04}},
    {AFS_ACCESS_HIDDEN, 'H', false, {0x00, 0x00, 0x80}},
    {AFS_ACCESS_SYSTEM, 'S', false, {0x00, 0x00, 0x00}},
    {AFS_ACCESS_ARCHIVE, 'A', false, {0x00, 0x00, 0x00}},
    {AFS_ACCESS_OWNER_WRITE, 'W', false, {0x08, 0x02, 0x02}},
    {AFS_ACCESS_OWNER_READ, 'R', false, {0x04, 0x01, 0x01}},
    {AFS_ACCESS_OWNER_EXECUTE, 'E', false, {0x00, 0x04, 0x08}},
    {AFS_ACCESS_PUBLIC_WRITE, 'W', true, {0x02, 0x20, 0x20}},
    {AFS_ACCESS_PUBLIC_READ, 'R', true, {0x01, 0x10, 0x10}},
    {AFS_ACCESS_PUBLIC_EXECUTE, 'E', true, {0x00, 0x40, 0x00}},
};

static uint32_t bit_of(char letter, bool others)
{
    for (size_t i = 0; i < COUNT_OF(rights); i++)
        if (rights[i].letter == afsi_upper(letter) &&
            rights[i].others == others)
            return rights[i].bit;
    return 0;
}

int afs_access_parse(const char *text, uint32_t *access)
{
    const char *p = text;
    uint32_t bits = 0;
    bool others = false;

    if (!text || !access)
        return afsi_null_argument();
    for (; *p; p++) {
        if (*p == '/' && !others)
            others = true;
        else if (bit_of(*p, others))
            bits |= bit_of(*p, others);
        else
            break;
    }
    if (*p || !others)
        return afsi_fail(AFS_ERR_BAD_ACCESS,
                         "'%s' is not an access string: give the owner's "
                         "letters, a slash and the public's, as in LWR/R",
                         text);
    *access = bits;
    return AFS_OK;
}

static char *add_letters(char *end, uint32_t access, bool others)
{
    for (size_t i = 0; i < COUNT_OF(rights); i++)
        if (access & rights[i].bit && rights[i].others == others)
            *end++ = rights[i].letter;
    return end;
}

char *afs_access_text(uint32_t access, char *text)
{
    char *end;

    if (access & AFS_ACCESS_DIRECTORY)
        access &= ~(uint32_t)(AFS_ACCESS_OWNER_READ | AFS_ACCESS_OWNER_WRITE |
                              AFS_ACCESS_PUBLIC_READ | AFS_ACCESS_PUBLIC_WRITE);
    end = add_letters(text, access, false);
    *end++ = '/';
    *add_letters(end, access, true) = '\0';
    return text;
}

uint8_t afs_access_pack(uint32_t access, uint32_t layout)
{
    uint8_t byte = 0;

    for (size_t i = 0; i < COUNT_OF(rights); i++)
        if (layout <= AFS_LAYOUT_BRIDGE && access & rights[i].bit)
            byte |= rights[i].packed[layout];
    return byte;
}

uint32_t afs_access_unpack(uint8_t byte, uint32_t layout)
{
    uint32_t access = 0;

    for (size_t i = 0; i < COUNT_OF(rights); i++)
        if (layout <= AFS_LAYOUT_BRIDGE && byte & rights[i].packed[layout])
            access |= rights[i].bit;
    return access;
}
