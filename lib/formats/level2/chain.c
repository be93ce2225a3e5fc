/* Following, reading and changing the chain of an object. */
#include "formats/level2/chain.h"

static void note_fault(struct l2_chain *chain, unsigned fault)
{
    if (!chain->faults)
        chain->sound = chain->count * SECTOR;
    chain->faults |= fault;
}

static void append(const struct level2 *disc, struct l2_chain *chain,
                   uint32_t sector, bool written)
{
    if (written && !afsi_l2_holds(disc, sector)) {
        note_fault(chain, CHAIN_CUT_OFF);
        sector |= L2_MISSING;
    } else if (written) {
        sector |= L2_WRITTEN;
    }
    chain->at[chain->count++] = (uint16_t)sector;
    chain->size = chain->count * SECTOR;
}

/* Add a sector, and return the next one, or 0 at the end. */
static uint32_t step(const struct level2 *disc, struct l2_chain *chain,
                     uint32_t sector)
{
    const uint32_t word = l2_word(disc, sector);
    const bool shared = disc->found.links[sector] > (chain->count ? 1 : 0);
    const bool is_bare = !(word & (L2_WRITTEN | L2_FIRST));

    /* The rest of the free chain must not pass for the rest of the object. */
    if (is_bare && chain->count && (shared || disc->is_free[sector])) {
        note_fault(chain, CHAIN_BROKEN);
        return 0;
    }
    if (!afsi_l2_word_is_trusted(disc, sector) || (is_bare && !chain->count)) {
        note_fault(chain, CHAIN_BROKEN);
        append(disc, chain, sector, true);
        return 0;
    }
    if (disc->is_free[sector])
        note_fault(chain, CHAIN_FREE);
    if (shared)
        note_fault(chain, CHAIN_SHARED);
    append(disc, chain, sector, word & L2_WRITTEN);
    if (!(word & L2_LAST))
        return word & L2_LINK;
    if (word & (L2_EMPTY | L2_USED))
        chain->size -= SECTOR - (word & L2_EMPTY ? 0 : word & L2_USED);
    return 0;
}

void afsi_l2_chain_follow(const struct level2 *disc, uint32_t sin,
                          struct l2_chain *chain)
{
    uint8_t seen[L2_MAX_SECTORS / 8] = {0};

    chain->count = chain->size = chain->sound = chain->faults = 0;
    if (afsi_l2_is_reserved(disc, sin)) {
        chain->faults = CHAIN_ABSENT;
        return;
    }
    if (afsi_l2_word_is_trusted(disc, sin) && !(l2_word(disc, sin) & L2_FIRST))
        chain->faults = CHAIN_NOT_FIRST;
    for (uint32_t n = sin; n; n = step(disc, chain, n)) {
        if (get_bit(seen, n)) {
            note_fault(chain, CHAIN_LOOP);
            chain->faults &= ~(unsigned)CHAIN_SHARED;
            break;
        }
        put_bit(seen, n, true);
    }
    chain->sound = chain->faults ? MIN(chain->sound, chain->size) : chain->size;
}

const char *afsi_l2_chain_trouble(unsigned faults)
{
    static const char *const words[] = {
        "its entry leads to no sector that an object can have",
        "the map does not start a chain where its entry leads",
        "its chain of sectors is broken",
        "its chain of sectors loops",
        "it shares sectors with another chain",
        "the map has its sectors as free",
        "the image ends before it does"};
    size_t i = 0;

    while (i + 1 < COUNT_OF(words) && !(faults >> i & 1))
        i++;
    return words[i];
}

int afsi_l2_chain_refuse(const struct l2_chain *chain)
{
    if (!chain->faults)
        return AFS_OK;
    return afsi_fail(AFS_ERR_BROKEN_MAP, "%s",
                     afsi_l2_chain_trouble(chain->faults));
}

int afsi_l2_chain_open(const struct level2 *disc, uint32_t sin,
                       struct l2_chain *chain)
{
    afsi_l2_chain_follow(disc, sin, chain);
    return afsi_l2_chain_refuse(chain);
}

static uint64_t image_offset(const struct level2 *disc,
                             const struct l2_chain *chain, uint32_t offset)
{
    return afsi_l2_offset(disc, l2_sector(chain, offset / SECTOR)) +
           offset % SECTOR;
}

int afsi_l2_chain_read(const struct level2 *disc, const struct l2_chain *chain,
                       uint32_t offset, uint8_t *data, uint32_t size)
{
    int rc = AFS_OK;

    for (uint32_t done = 0, part; done < size && rc == AFS_OK; done += part) {
        const uint32_t at = offset + done;

        part = MIN(size - done, SECTOR - at % SECTOR);
        if (chain->at[at / SECTOR] & L2_WRITTEN)
            rc = afsi_store_read(disc->store, image_offset(disc, chain, at),
                                 data + done, part);
        else
            memset(data + done, 0, part);
    }
    return rc;
}

void afsi_l2_chain_record(struct level2 *disc, const struct l2_chain *chain)
{
    const uint32_t used = chain->size - (chain->count - 1) * SECTOR;

    for (uint32_t i = 0; i < chain->count; i++) {
        uint32_t word = (chain->at[i] & L2_WRITTEN) | (i ? 0U : L2_FIRST);

        if (i + 1 < chain->count)
            word |= l2_sector(chain, i + 1);
        else
            word |= L2_LAST | (used ? used & L2_USED : L2_EMPTY);
        afsi_l2_set_free(disc, l2_sector(chain, i), false);
        l2_set_word(disc, l2_sector(chain, i), word);
    }
}

void afsi_l2_chain_free(struct level2 *disc, const struct l2_chain *chain)
{
    for (uint32_t i = 0; i < chain->count; i++)
        afsi_l2_set_free(disc, l2_sector(chain, i), true);
}

/* The start of the first gap that has so many sectors, or else 0. */
static uint32_t find_gap(const struct level2 *disc, uint32_t count)
{
    for (uint32_t n = 0, run = 0; n < disc->sectors; n++) {
        run = afsi_l2_is_available(disc, n) ? run + 1 : 0;
        if (run == count)
            return n + 1 - count;
    }
    return 0;
}

/* Take unwritten sectors, searching from `from` and round the disc. */
static int extend(struct level2 *disc, struct l2_chain *chain, uint32_t count,
                  uint32_t from)
{
    const uint32_t available = afsi_l2_count_available(disc);

    if (count - chain->count > available)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the disc is full: this needs %" PRIu32
                         " more sectors, and %" PRIu32 " are free",
                         count - chain->count, available);
    for (uint32_t n = from; chain->count < count; n = (n + 1) % disc->sectors)
        if (afsi_l2_is_available(disc, n)) {
            afsi_l2_set_free(disc, n, false);
            chain->at[chain->count++] = (uint16_t)n;
        }
    return AFS_OK;
}

/* The unused end of a last sector may hold stale bytes. */
static int clear_tail(struct level2 *disc, const struct l2_chain *chain)
{
    const uint32_t tail = chain->count * SECTOR - chain->size;

    if (!tail || !(chain->at[chain->count - 1] & L2_WRITTEN))
        return AFS_OK;
    return afsi_store_zero(disc->store, image_offset(disc, chain, chain->size),
                           tail);
}

int afsi_l2_chain_resize(struct level2 *disc, struct l2_chain *chain,
                         uint32_t size)
{
    const uint32_t count = l2_sectors_for(size);
    int rc = size > chain->size ? clear_tail(disc, chain) : AFS_OK;

    if (rc == AFS_OK && count > chain->count)
        rc = extend(disc, chain, count, l2_sector(chain, chain->count - 1));
    if (rc < 0)
        return rc;
    while (chain->count > count)
        afsi_l2_set_free(disc, l2_sector(chain, --chain->count), true);
    if (!size)
        chain->at[0] &= L2_LINK;
    chain->size = chain->sound = size;
    afsi_l2_chain_record(disc, chain);
    return AFS_OK;
}

/* An unwritten sector holds stale bytes, so the first write fills it all. */
static int write_part(struct level2 *disc, struct l2_chain *chain,
                      uint32_t offset, const uint8_t *data, uint32_t size)
{
    const uint32_t index = offset / SECTOR;
    uint8_t sector[SECTOR] = {0};

    if (chain->at[index] & L2_WRITTEN)
        return afsi_store_update(disc->store, image_offset(disc, chain, offset),
                                 data, size);
    memcpy(sector + offset % SECTOR, data, size);
    chain->at[index] |= L2_WRITTEN;
    return afsi_l2_write_sectors(disc, l2_sector(chain, index), sector, 1);
}

int afsi_l2_chain_write(struct level2 *disc, struct l2_chain *chain,
                        uint32_t offset, const uint8_t *data, uint32_t size)
{
    int rc = offset + size > chain->size
                 ? afsi_l2_chain_resize(disc, chain, offset + size)
                 : AFS_OK;

    for (uint32_t done = 0, part; done < size && rc == AFS_OK; done += part) {
        part = MIN(size - done, SECTOR - (offset + done) % SECTOR);
        rc = write_part(disc, chain, offset + done, data + done, part);
    }
    if (rc == AFS_OK)
        afsi_l2_chain_record(disc, chain);
    return rc;
}

int afsi_l2_chain_create(struct level2 *disc, const uint8_t *data,
                         uint32_t size, enum l2_placing placing, uint32_t *sin)
{
    const uint32_t count = l2_sectors_for(size);
    struct l2_chain chain = {.size = size};
    const int rc = extend(disc, &chain, count,
                          placing == L2_LOWEST ? 0 : find_gap(disc, count));

    *sin = l2_sector(&chain, 0);
    return rc < 0 ? rc : afsi_l2_chain_write(disc, &chain, 0, data, size);
}
