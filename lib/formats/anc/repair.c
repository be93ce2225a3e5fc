/* Check and repair. A check is a repair of a copy, which is thrown away. */
#include "formats/anc/anc.h"

enum {
    NOWHERE = UINT8_MAX,
    PATH_BUFFER = AFSI_MESSAGE_SIZE,
    SMALLEST_SECTOR = 256
};

struct mender {
    struct anc *anc;
    struct afsi_job *job;
    bool no_room;
    uint8_t owner[CLUSTERS + 1];   /* the first file to reach each cluster */
    uint8_t sharing[CLUSTERS + 1]; /* of a file: its last unshared cluster */
    char path[PATH_BUFFER];
};

/* NULL if the root does not lead to the object. */
static const char *path_of(struct mender *m, unsigned object)
{
    char *start = m->path + sizeof m->path - 1;

    *start = '\0';
    for (;;) {
        char name[NAME_BUFFER];
        unsigned dir = *parent_of(m->anc, object);

        afsi_anc_get_name(m->anc, object, name);
        if (dir > DIRS || !afsi_anc_exists(m->anc, object) ||
            (size_t)(start - m->path) <= strlen(name))
            return NULL;
        start -= strlen(name);
        memcpy(start, name, strlen(name));
        *--start = '/';
        if (dir == ROOT)
            return start;
        object = CLUSTERS + dir;
    }
}

/* Report damage at a cluster, or at none if that is 0. */
static void found(struct mender *m, enum afs_report_code code, unsigned object,
                  unsigned cluster, const char *what, const char *action)
{
    afsi_damage(m->job, code, object ? path_of(m, object) : NULL,
                cluster ? cluster : AFS_NO_SECTOR, action, "%s", what);
}

static bool is_linked_to(struct anc *anc, unsigned cluster)
{
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) != USED_EMPTY && next_of(anc, c) == cluster)
            return true;
    return false;
}

/* Whether a cluster's block info is among a whole sector's worth of zeros. */
static bool is_wiped(struct anc *anc, unsigned cluster)
{
    const size_t at = (size_t)(info_of(anc, cluster) - anc->image) + INFO_USED;
    const size_t start = MAX(at - at % SMALLEST_SECTOR, VOL_INFO);
    const size_t end = MIN((at | (SMALLEST_SECTOR - 1)) + 1, VOL_DIRS);

    if (all_zero(anc->image + start, end - start))
        return true;
    /* Or the run that took the header reaches this far. */
    return !afsi_anc_has_header(anc) &&
           all_zero(anc->image + VOL_INFO, at + 1 - VOL_INFO);
}

/* Whether an empty cluster holds the start of a chain that is still in use. */
static bool heads_live_chain(struct anc *anc, unsigned cluster)
{
    unsigned next = cluster_of(anc, cluster)[FILE_LINK + LINK_NEXT];

    return next && next <= CLUSTERS && !anc->from_zero &&
           use_of(anc, next) == USED_CONTINUATION && !is_linked_to(anc, next);
}

static bool has_readable_bytes(struct anc *anc, unsigned file)
{
    struct anc_chain chain;

    return afsi_anc_chain(anc, file, &chain) == AFS_OK && chain.length;
}

/* What a cluster is, where its bytes contradict its block info. */
static unsigned true_use(struct anc *anc, unsigned c, bool wiped)
{
    bool file = afsi_anc_looks_like_file(anc, c);
    bool continuation = afsi_anc_looks_like_continuation(anc, c);

    switch (use_of(anc, c)) {
    case USED_EMPTY:
        return file && (wiped || heads_live_chain(anc, c)) ? USED_FILE
                                                           : USED_EMPTY;
    case USED_FILE:
        return continuation && is_linked_to(anc, c) &&
                       !has_readable_bytes(anc, c)
                   ? USED_CONTINUATION
                   : USED_FILE;
    case USED_CONTINUATION:
        return file && !is_linked_to(anc, c) ? USED_FILE : USED_CONTINUATION;
    default:
        return file ? USED_FILE : continuation ? USED_CONTINUATION : USED_EMPTY;
    }
}

static void mend_tables(struct mender *m)
{
    struct anc *anc = m->anc;
    bool wiped[CLUSTERS + 1];

    for (unsigned c = 1; c <= CLUSTERS; c++)
        wiped[c] = is_wiped(anc, c);
    if (!afsi_anc_has_header(anc))
        found(m, AFS_REPORT_HEADER, 0, 0, "the header is damaged",
              "rewrote it");
    anc->image[VOL_MAGIC] = MAGIC;
    anc->image[VOL_VERSION] = VERSION_1;
    for (unsigned c = 1; c <= CLUSTERS; c++) {
        unsigned use = true_use(anc, c, wiped[c]);

        if (use == use_of(anc, c))
            continue;
        if (use_of(anc, c) == USED_EMPTY) {
            found(m, AFS_REPORT_WRONGLY_FREE, 0, c,
                  "a file starts in a cluster that is marked empty",
                  "marked it as a file");
            *parent_of(anc, c) = NOWHERE;
        } else {
            found(m, AFS_REPORT_BITMAP, 0, c,
                  "the block info does not fit the cluster", "corrected it");
        }
        info_of(anc, c)[INFO_USED] = (uint8_t)use;
    }
}

static void mend_fill(struct mender *m, unsigned file, unsigned c)
{
    struct anc *anc = m->anc;

    if (fill_of(anc, c) > room_of(anc, c)) {
        found(m, AFS_REPORT_COUNT, file, c,
              "a cluster claims more bytes than it can hold",
              "took it to be full");
        put_be16(link_of(anc, c) + LINK_FILL, room_of(anc, c) - 1);
    }
    if (!afsi_anc_holds(anc, c))
        found(m, AFS_REPORT_SHORT_IMAGE, file, c,
              "the image ends before the file does",
              "lengthened the image with zeros");
}

/* Whether the link from `c` can be followed. If not, the file ends there. */
static bool mend_link(struct mender *m, unsigned file, unsigned c)
{
    static const char *const cut = "ended the file there";
    struct anc *anc = m->anc;
    unsigned next = next_of(anc, c);

    if (next > CLUSTERS) {
        found(m, AFS_REPORT_OUT_OF_RANGE, file, c,
              "a link leads outside the disc", cut);
    } else if (m->owner[next] == file) {
        found(m, AFS_REPORT_LOOP, file, c, "the chain meets itself", cut);
    } else if (is_blank_continuation(anc, next)) {
        found(m,
              afsi_anc_holds(anc, next) ? AFS_REPORT_BAD_LINK
                                        : AFS_REPORT_SHORT_IMAGE,
              file, next, "a cluster of the file is blank or missing", cut);
    } else if (use_of(anc, next) == USED_CONTINUATION) {
        return true;
    } else if (use_of(anc, next) == USED_EMPTY &&
               afsi_anc_looks_like_continuation(anc, next)) {
        found(m, AFS_REPORT_WRONGLY_FREE, file, next,
              "a cluster of the file is marked empty", "marked it as used");
        info_of(anc, next)[INFO_USED] = USED_CONTINUATION;
        return true;
    } else {
        found(m, AFS_REPORT_BAD_LINK, file, c,
              "a link does not lead to a continuation", cut);
    }
    set_next(anc, c, 0);
    return false;
}

/* Follow a chain from `c` to its end, or to where it joins another. */
static void mend_chain(struct mender *m, unsigned file, unsigned c)
{
    for (;; c = next_of(m->anc, c)) {
        m->owner[c] = (uint8_t)file;
        mend_fill(m, file, c);
        if (!next_of(m->anc, c) || !mend_link(m, file, c))
            return;
        if (m->owner[next_of(m->anc, c)]) {
            m->sharing[file] = (uint8_t)c;
            return;
        }
    }
}

/* Give a file its own copy of the tail that it shares. */
static void unshare(struct mender *m, unsigned file)
{
    struct anc *anc = m->anc;
    unsigned c = m->sharing[file];

    found(m, AFS_REPORT_CROSS_LINK, file, next_of(anc, c),
          "a cluster belongs to another file too", "gave it a copy");
    while (next_of(anc, c)) {
        unsigned copy =
            afsi_anc_allocate(anc, USED_CONTINUATION, *parent_of(anc, file));

        if (!copy) {
            m->no_room = true;
            return;
        }
        memcpy(cluster_of(anc, copy), cluster_of(anc, next_of(anc, c)),
               CLUSTER_SIZE);
        set_next(anc, c, copy);
        m->owner[copy] = (uint8_t)file;
        c = copy;
    }
}

static bool is_stray(struct mender *m, unsigned c)
{
    return use_of(m->anc, c) == USED_CONTINUATION && !m->owner[c];
}

/* Make a file of the continuations from `c`, if they hold anything. */
static void mend_stray(struct mender *m, unsigned c)
{
    struct anc *anc = m->anc;
    unsigned file = afsi_anc_looks_like_continuation(anc, c)
                        ? afsi_anc_allocate(anc, USED_FILE, NOWHERE)
                        : 0;
    char name[NAME_BUFFER];

    found(m, AFS_REPORT_LEAKED, 0, c, "no file leads to a continuation",
          file ? "made a file of it" : "freed it");
    if (!file) {
        afsi_anc_release(anc, c);
        return;
    }
    snprintf(name, sizeof name, "Part%u", c);
    afsi_anc_set_name(anc, file, name);
    set_next(anc, file, c);
    mend_chain(m, file, file);
    /* What it shares is safe in another file. */
    if (m->sharing[file])
        set_next(anc, m->sharing[file], 0);
}

static void mend_files(struct mender *m)
{
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(m->anc, c) == USED_FILE)
            mend_chain(m, c, c);
    /* Free what is worthless first, since the copies may need the room. */
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (is_stray(m, c) && !afsi_anc_looks_like_continuation(m->anc, c))
            mend_stray(m, c);
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (m->sharing[c])
            unshare(m, c);
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (is_stray(m, c) && !is_linked_to(m->anc, c))
            mend_stray(m, c);
    /* Any that are left form rings. */
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (is_stray(m, c))
            mend_stray(m, c);
}

/* Give an object the nearest name to `wanted` that its directory lacks. */
static void name_uniquely(struct anc *anc, unsigned object, const char *wanted)
{
    const struct afsi_names rules =
        afsi_names_for(&afsi_anc_format.names, object > CLUSTERS);
    char name[NAME_BUFFER];
    uint32_t attempt = 0;

    do
        afsi_name_fit(&rules, wanted, attempt++, name);
    while (afsi_anc_find(anc, *parent_of(anc, object), name));
    afsi_anc_set_name(anc, object, name);
}

/* The directory for orphans. With no slot to spare, that is the root. */
static unsigned lost_dir(struct anc *anc)
{
    unsigned lost = afsi_anc_find(anc, ROOT, "Lost");

    if (lost <= CLUSTERS) {
        lost = afsi_anc_spare_dir(anc);
        if (!lost)
            return ROOT;
        *parent_of(anc, lost) = ROOT;
        name_uniquely(anc, lost, "Lost");
    }
    return lost - CLUSTERS;
}

/* A wiped directory is known by its entries, and keeps them together. */
static void revive_dirs(struct anc *anc)
{
    for (unsigned object = 1; object <= OBJECTS; object++) {
        unsigned dir = *parent_of(anc, object);
        char name[NAME_BUFFER];

        if (!afsi_anc_exists(anc, object) || dir == ROOT || dir > DIRS ||
            afsi_anc_exists(anc, CLUSTERS + dir))
            continue;
        snprintf(name, sizeof name, "Dir%u", dir);
        afsi_anc_set_name(anc, CLUSTERS + dir, name);
        *parent_of(anc, CLUSTERS + dir) = NOWHERE;
    }
}

static bool is_inside_itself(struct anc *anc, unsigned object)
{
    unsigned dir = *parent_of(anc, object);

    for (unsigned i = 0; i < DIRS && dir != ROOT && dir <= DIRS; i++) {
        if (CLUSTERS + dir == object)
            return true;
        dir = *parent_of(anc, CLUSTERS + dir);
    }
    return false;
}

static void mend_tree(struct mender *m)
{
    struct anc *anc = m->anc;
    unsigned lost = NOWHERE;

    revive_dirs(anc);
    for (unsigned object = 1; object <= OBJECTS; object++) {
        bool loop = is_inside_itself(anc, object);

        if (!afsi_anc_exists(anc, object) ||
            (!loop && *parent_of(anc, object) <= DIRS))
            continue;
        if (lost == NOWHERE)
            lost = lost_dir(anc);
        *parent_of(anc, object) = (uint8_t)lost;
        found(m, loop ? AFS_REPORT_LOOP : AFS_REPORT_ORPHAN, object,
              object > CLUSTERS ? 0 : object,
              loop ? "a directory lies inside itself"
                   : "no directory holds the object",
              "linked it here");
    }
}

static void mend_name(struct mender *m, unsigned object)
{
    struct anc *anc = m->anc;
    char name[NAME_BUFFER];

    if (!afsi_anc_get_name(anc, object, name)) {
        found(m, AFS_REPORT_BAD_NAME, object, object, "the file has no name",
              "named it");
        afsi_anc_set_name(anc, object, name);
    }
    if (afsi_anc_find(anc, *parent_of(anc, object), name) != object) {
        found(m, AFS_REPORT_DUPLICATE, object, 0, "two objects have this name",
              "renamed one");
        name_uniquely(anc, object, name);
    }
}

static void mend(struct mender *m)
{
    mend_tables(m);
    mend_files(m);
    mend_tree(m);
    for (unsigned object = 1; object <= OBJECTS; object++)
        if (afsi_anc_exists(m->anc, object))
            mend_name(m, object);
}

static bool has_lost_its_place(struct anc *anc, unsigned object)
{
    const unsigned dir = *parent_of(anc, object);

    if (afsi_anc_exists(anc, object))
        return dir > DIRS || is_inside_itself(anc, object) ||
               (dir != ROOT && !afsi_anc_exists(anc, CLUSTERS + dir));
    return object <= CLUSTERS && afsi_anc_looks_like_file(anc, object) &&
           true_use(anc, object, is_wiped(anc, object)) == USED_FILE;
}

int afsi_anc_require_all_placed(struct anc *anc)
{
    for (unsigned object = 1; object <= OBJECTS; object++)
        if (has_lost_its_place(anc, object))
            return afsi_fail(AFS_ERR_BROKEN_DIR,
                             "entries may be missing, since the disc has an "
                             "object that no directory holds");
    return AFS_OK;
}

bool afsi_anc_has_stray(struct anc *anc)
{
    for (unsigned c = 1; c <= CLUSTERS; c++)
        if (use_of(anc, c) == USED_CONTINUATION &&
            afsi_anc_looks_like_continuation(anc, c) && !is_linked_to(anc, c))
            return true;
    return false;
}

int afsi_anc_check(struct afsi_volume *vol, struct afsi_job *job)
{
    struct mender m = {.anc = afsi_alloc(1, sizeof *m.anc), .job = job};

    if (!m.anc)
        return AFS_ERR_NOMEM;
    *m.anc = *(struct anc *)vol->state;
    mend(&m);
    free(m.anc);
    return afsi_progress(job, CLUSTERS, CLUSTERS);
}

int afsi_anc_repair(struct afsi_volume *vol, struct afsi_job *job)
{
    struct mender m = {.anc = vol->state, .job = job};

    mend(&m);
    if (m.no_room)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "there is no room to copy the cross-linked clusters");
    return afsi_anc_commit(m.anc, AFS_OK);
}
