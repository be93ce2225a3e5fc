/* File headers, their pages, and the chain of the pages that have room. */
#include "formats/oberon/header.h"

#include "formats/oberon/cache.h"
#include "formats/oberon/label.h"
#include "formats/oberon/space.h"

static const struct {
    uint32_t access;
    uint32_t perm;
} permissions[] = {
    {AFS_ACCESS_OWNER_READ, 0400},    {AFS_ACCESS_OWNER_WRITE, 0200},
    {AFS_ACCESS_OWNER_EXECUTE, 0100}, {AFS_ACCESS_PUBLIC_READ, 04},
    {AFS_ACCESS_PUBLIC_WRITE, 02},    {AFS_ACCESS_PUBLIC_EXECUTE, 01},
    {AFS_ACCESS_LOCKED, 1 << 16},
};

void afsi_oberon_get_meta(const uint8_t *header, struct afsi_meta *meta)
{
    for (size_t i = 0; i < COUNT_OF(permissions); i++)
        if (get_le32(header + HEADER_PERM) & permissions[i].perm)
            meta->access |= permissions[i].access;
    meta->date = afs_date_from_seconds((int64_t)get_le64(header + HEADER_DATE),
                                       &meta->time);
}

void afsi_oberon_put_meta(uint8_t *header, const struct afsi_meta *meta)
{
    uint32_t perm = get_le32(header + HEADER_PERM);

    for (size_t i = 0; i < COUNT_OF(permissions); i++) {
        perm &= ~permissions[i].perm;
        if (meta->access & permissions[i].access)
            perm |= permissions[i].perm;
    }
    put_le32(header + HEADER_PERM, perm);
    put_le64(header + HEADER_DATE,
             (uint64_t)afs_date_to_seconds(meta->date, meta->time));
}

int afsi_oberon_is_directory(struct oberon *o, const uint8_t *header)
{
    uint32_t kind = get_le32(header + HEADER_KIND);
    uint64_t top = sector_of(&o->shape, get_le64(header + HEADER_TABLE));
    const uint8_t *page;
    int rc;

    if (kind == KIND_DIRECTORY)
        return 1;
    /* Others may number the kinds differently: go by what it points at. */
    if (o->label != LABEL_NONE || !kind || !is_sector(top) ||
        (kind == KIND_FILE && get_le64(header + HEADER_LENGTH)))
        return 0;
    rc = afsi_oberon_page_get(o, top, &page);
    return rc < 0 ? rc : get_le32(page + PAGE_MARK) == DIR_MARK;
}

/* A page whose mark is damaged is accepted if it holds its own address. */
int afsi_oberon_header_page(struct oberon *o, uint64_t sector,
                            const uint8_t **page)
{
    int rc;

    if (!is_sector(sector))
        return afsi_fail(AFS_ERR_BROKEN_MAP, "a header's address is bad");
    rc = afsi_oberon_page_get(o, sector, page);
    if (rc == AFS_OK && get_le32(*page + PAGE_MARK) != HEADER_MARK &&
        get_le64(*page + HPAGE_SELF) != address_of(&o->shape, sector))
        return afsi_fail(AFS_ERR_BROKEN_MAP,
                         "sector %" PRIu64 " is not a header page", sector);
    return rc;
}

unsigned afsi_oberon_free_headers(const uint8_t *page)
{
    unsigned count = 0;

    for (unsigned i = 0; i < PAGE_HEADERS; i++)
        count += all_zero(page + place_of(i), HEADER_SIZE);
    return count;
}

bool afsi_oberon_header_is_free(const struct oberon *o, const uint8_t *header)
{
    /* To oxfstool, a header of zeros is an empty file. */
    return o->from_oxfstool
               ? get_le32(header + HEADER_KIND) == OXFSTOOL_FREE_KIND
               : all_zero(header, HEADER_SIZE);
}

int afsi_oberon_header_get(struct oberon *o, uint64_t id,
                           uint8_t header[HEADER_SIZE])
{
    const uint8_t *page;
    int rc = afsi_oberon_header_page(o, id / IDS_PER_PAGE, &page);

    if (rc < 0)
        return rc;
    memcpy(header, page + place_of(id), HEADER_SIZE);
    if (afsi_oberon_header_is_free(o, header))
        return afsi_fail(AFS_ERR_BROKEN_MAP,
                         "its header, in sector %" PRIu64 ", is blank",
                         id / IDS_PER_PAGE);
    return AFS_OK;
}

int afsi_oberon_header_put(struct oberon *o, uint64_t id,
                           uint8_t header[HEADER_SIZE])
{
    /* With no kind, it could end up all zeros and so be free. */
    if (!get_le32(header + HEADER_KIND))
        put_le32(header + HEADER_KIND, KIND_FILE);
    return afsi_oberon_page_put(o, id / IDS_PER_PAGE, place_of(id), header,
                                HEADER_SIZE);
}

/*
 * Only a label can say where the chain starts. Without one we remember a
 * single page with room, and neither follow nor make links.
 */
static int set_chain(struct oberon *o, uint64_t address)
{
    o->chain = address;
    return o->label == LABEL_GOOD ? afsi_oberon_store_label(o) : AFS_OK;
}

static int push_page(struct oberon *o, uint64_t sector)
{
    int rc = afsi_oberon_page_put64(o, sector, HPAGE_NEXT,
                                    o->label == LABEL_GOOD ? o->chain : 0);

    return rc < 0 ? rc : set_chain(o, address_of(&o->shape, sector));
}

static int bad_chain(void)
{
    return afsi_fail(AFS_ERR_CORRUPT, "the chain of header pages is damaged; "
                                      "repair the disc");
}

static int next_page(struct oberon *o, uint64_t address, uint64_t *next)
{
    const uint8_t *page;
    int rc = afsi_oberon_header_page(o, sector_of(&o->shape, address), &page);

    if (rc < 0)
        return rc == AFS_ERR_BROKEN_MAP ? bad_chain() : rc;
    *next = get_le64(page + HPAGE_NEXT);
    return AFS_OK;
}

static int unlink_page(struct oberon *o, uint64_t sector)
{
    const uint64_t address = address_of(&o->shape, sector);
    uint64_t at = o->chain;
    uint64_t landmark = 0;
    uint64_t after;
    int rc;

    if (o->label != LABEL_GOOD)
        return set_chain(o, at == address ? 0 : at);
    rc = next_page(o, address, &after);
    if (rc == AFS_OK)
        rc = afsi_oberon_page_put64(o, sector, HPAGE_NEXT, 0);
    if (rc < 0 || at == address)
        return rc < 0 ? rc : set_chain(o, after);
    /* Brent's way to detect a loop: it returns to the landmark, which is moved
       up whenever the number of steps is a power of two. */
    for (uint64_t steps = 1; at != landmark; steps++) {
        uint64_t next;

        if (!(steps & (steps - 1)))
            landmark = at;
        rc = next_page(o, at, &next);
        if (rc < 0)
            return rc;
        if (next == address)
            return afsi_oberon_page_put64(o, sector_of(&o->shape, at),
                                          HPAGE_NEXT, after);
        at = next;
    }
    return bad_chain();
}

static int add_page(struct oberon *o)
{
    uint8_t page[SECTOR] = {0};
    uint64_t sector;
    int rc = afsi_oberon_allocate_one(o, &sector);

    if (rc < 0)
        return rc;
    put_le32(page + PAGE_MARK, HEADER_MARK);
    put_le64(page + HPAGE_SELF, address_of(&o->shape, sector));
    rc = afsi_oberon_page_put_new(o, sector, page);
    return rc < 0 ? rc : push_page(o, sector);
}

int afsi_oberon_header_new(struct oberon *o, uint8_t header[HEADER_SIZE],
                           uint64_t *id)
{
    const uint8_t *page;
    uint64_t sector;
    unsigned room;
    int rc = o->chain ? AFS_OK : add_page(o);

    sector = sector_of(&o->shape, o->chain);
    if (rc == AFS_OK)
        rc = afsi_oberon_header_page(o, sector, &page);
    if (rc != AFS_OK)
        return rc == AFS_ERR_BROKEN_MAP ? bad_chain() : rc;
    room = afsi_oberon_free_headers(page);
    if (!room)
        return bad_chain();
    *id = sector * IDS_PER_PAGE;
    while (!all_zero(page + place_of(*id), HEADER_SIZE))
        ++*id;
    rc = afsi_oberon_header_put(o, *id, header);
    return rc == AFS_OK && room == 1 ? unlink_page(o, sector) : rc;
}

int afsi_oberon_header_free(struct oberon *o, uint64_t id)
{
    const uint8_t blank[HEADER_SIZE] = {0};
    const uint64_t sector = id / IDS_PER_PAGE;
    const uint8_t *page;
    int rc = afsi_oberon_page_put(o, sector, place_of(id), blank, sizeof blank);

    if (rc == AFS_OK)
        rc = afsi_oberon_page_get(o, sector, &page);
    if (rc != AFS_OK)
        return rc;
    switch (afsi_oberon_free_headers(page)) {
    case 1:
        return push_page(o, sector);
    case PAGE_HEADERS:
        rc = unlink_page(o, sector);
        if (rc == AFS_OK)
            rc = afsi_oberon_page_erase(o, sector);
        return rc < 0 ? rc : afsi_oberon_release(o, sector);
    default:
        return AFS_OK;
    }
}
