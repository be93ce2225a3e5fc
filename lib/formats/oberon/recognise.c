/*
 * Whether an image is an Oberon volume, where its root is, and how sure we are.
 *
 * A page is stamped if it holds its own address, as every page that we write
 * does. A stamp in the right place proves that we have the sectors' positions
 * right.
 */
#include "formats/oberon/recognise.h"

#include "formats/oberon/header.h"
#include "formats/oberon/node.h"
#include "formats/remains.h"

/* Whether a page gives its own address, as all that we write do. */
static bool is_stamped(uint32_t mark, const uint8_t *page)
{
    return get_le64(page + (mark == DIR_MARK ? DPAGE_SELF : HPAGE_SELF)) != 0;
}

uint32_t afsi_oberon_page_mark(const struct shape *shape, uint64_t sector,
                               const uint8_t *page)
{
    uint32_t mark = get_le32(page + PAGE_MARK);
    uint64_t self =
        get_le64(page + (mark == DIR_MARK ? DPAGE_SELF : HPAGE_SELF));

    if (mark != DIR_MARK && mark != HEADER_MARK)
        return 0;
    return !self || self == address_of(shape, sector) ? mark : 0;
}

static int read_start(struct afsi_store *store, const struct shape *shape,
                      uint64_t sector, uint8_t start[HPAGE_HEADERS])
{
    return afsi_store_read(store, offset_of(shape, sector), start,
                           HPAGE_HEADERS);
}

static bool is_from_oxfstool(const uint8_t *root)
{
    const uint64_t used = get_le64(root + OXFSTOOL_USED);

    return get_le64(root + PAGE_MARK) == DIR_MARK && used && used <= PAGE_SLOTS;
}

int afsi_oberon_find_root(struct afsi_store *store, struct shape *shape,
                          bool *from_oxfstool)
{
    static const struct shape readings[] = {
        {0, STRIDE, 0, false}, {0, STRIDE, 1, false}, {0, 1, 0, false}};

    for (size_t i = 0; i < COUNT_OF(readings); i++) {
        struct shape reading = readings[i];
        const uint64_t root = root_of(&reading);
        uint8_t start[HPAGE_HEADERS];
        int rc = read_start(store, &reading, root, start);

        reading.sectors = shape->sectors + reading.origin;
        if (rc < 0)
            return rc;
        *from_oxfstool = is_from_oxfstool(start);
        /* That tool ends an image with the last byte of its last file. */
        if (*from_oxfstool && afsi_store_size(store) % SECTOR)
            reading.sectors++;
        if ((*from_oxfstool ||
             afsi_oberon_page_mark(&reading, root, start) == DIR_MARK) &&
            root < reading.sectors) {
            *shape = reading;
            return AFS_OK;
        }
    }
    *from_oxfstool = false;
    return AFS_ERR_UNKNOWN_FORMAT;
}

/* The results of search_pages(): the best evidence after the root. */
enum { NO_PAGE, UNSTAMPED_PAGE, STAMPED_PAGE };

static int search_pages(const struct oberon *o)
{
    int best = NO_PAGE;

    for (uint64_t sector = root_of(&o->shape) + 1;
         sector < o->shape.sectors && best != STAMPED_PAGE; sector++) {
        uint8_t start[HPAGE_HEADERS];
        int rc = read_start(o->store, &o->shape, sector, start);
        uint32_t mark;

        if (rc < 0)
            return rc;
        mark = afsi_oberon_page_mark(&o->shape, sector, start);
        if (mark)
            best = is_stamped(mark, start) ? STAMPED_PAGE : UNSTAMPED_PAGE;
    }
    return best;
}

/* Returns 1 if an entry in the root's top page leads to a header, or 0. */
static int root_leads_somewhere(struct oberon *o)
{
    const struct tree root = root_tree(&o->shape);
    int rc = afsi_oberon_node_load(o, root.top, root.owner, o->work);

    if (rc < 0 && rc != AFS_ERR_BROKEN_DIR)
        return rc;
    for (unsigned i = 0; i < o->work->count; i++) {
        uint8_t header[HEADER_SIZE];

        rc = afsi_oberon_header_get(o, id_of(&o->shape, &o->work->entries[i]),
                                    header);
        if (rc != AFS_ERR_BROKEN_MAP)
            return rc < 0 ? rc : 1;
    }
    return 0;
}

/* Returns 1 if a labelled volume is beyond doubt, 0 if not, or an error. */
static int confirm_by_label(const struct oberon *o)
{
    int rc;

    /* Padding between the sectors would have made the image longer. */
    if (o->promised_sectors ||
        (o->label == LABEL_GOOD &&
         afsi_store_size(o->store) == o->shape.sectors * SECTOR))
        return 1;
    rc = search_pages(o);
    return rc < 0 ? rc : rc == STAMPED_PAGE;
}

/* The same, for a volume that has lost both its label and its root. */
static int confirm_by_pages(const struct oberon *o)
{
    int rc = search_pages(o);

    if (rc == NO_PAGE)
        return AFS_ERR_UNKNOWN_FORMAT;
    if (rc != STAMPED_PAGE)
        return MIN(rc, 0);
    rc = afsi_starts_with_header(o->store);
    return rc < 0 ? rc : !rc;
}

int afsi_oberon_confirm_format(struct afsi_volume *vol, bool labelled)
{
    struct oberon *o = vol->state;
    const struct tree root = root_tree(&o->shape);
    uint8_t start[HPAGE_HEADERS];
    int rc = read_start(o->store, &o->shape, root.top, start);

    if (rc < 0 || (get_le64(start + DPAGE_SELF) == ROOT_ADDRESS &&
                   get_le64(start + DPAGE_OWNER) == root.owner))
        return rc;
    if (labelled)
        rc = confirm_by_label(o);
    else
        rc = o->label == LABEL_NONE ? root_leads_somewhere(o)
                                    : confirm_by_pages(o);
    if (rc == 0)
        vol->format_doubt = "the image has signs of an Oberon disc, but "
                            "nothing shows where its sectors lie";
    return MIN(rc, AFS_OK);
}
