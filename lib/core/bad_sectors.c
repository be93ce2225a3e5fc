/*
 * Finding which objects bad sectors have hit, in any format. The store counts
 * each meeting with one (see io/bad.h), so it is enough to read everything and
 * watch that count.
 */
#include "core/path.h"

enum {
    SECTOR = AFS_DEVICE_SECTOR,
    CHUNK = 65536,
    /* Only floppies get the filler, so a large file is not searched for it. */
    LARGEST_SEARCHED = 64 << 20,
    SPARE_READING = 16 << 20
};

static uint64_t volume_end(afs_t *fs)
{
    struct afs_info info = {0};

    if (fs->format->sector_offset)
        return afsi_store_size(&fs->store);
    fs->format->describe(&fs->vol, &info);
    return MIN(afsi_store_size(&fs->store),
               fs->vol.origin + (info.first_sector + info.sectors) *
                                    (info.sector_size + fs->vol.tag_bytes));
}

static bool is_worth_searching(const struct afsi_store *store, uint64_t end)
{
    return end <= LARGEST_SEARCHED || !store->watch.stamped ||
           afsi_store_has_bad_ranges(store);
}

/* Neighbouring ranges, gathered to be passed on as one. */
struct runs {
    afs_run_fn visit;
    void *context;
    uint64_t start;
    uint64_t end;
};

static int end_run(struct runs *runs)
{
    const uint64_t start = runs->start;

    runs->start = runs->end;
    return start < runs->end
               ? runs->visit(runs->context, start, runs->end - start)
               : AFS_OK;
}

static int add_to_run(struct runs *runs, uint64_t start, uint64_t end)
{
    const int rc = start > runs->end ? end_run(runs) : AFS_OK;

    if (start > runs->end)
        runs->start = start;
    runs->end = end;
    return rc;
}

/* The bytes are thrown away, so the watch need keep no record of them. */
static int meets_bad_sector(struct afsi_store *store, uint64_t offset,
                            uint8_t *room, size_t size)
{
    const uint64_t meetings = store->bad.meetings;
    int rc;

    store->watch.contents = (uintptr_t)room;
    store->watch.contents_size = size;
    rc = afsi_store_read(store, offset, room, size);
    store->watch.contents_size = 0;
    return rc < 0 ? rc : store->bad.meetings != meetings;
}

/* Pass on the bad sectors as ranges of bytes, counted from the disc's start. */
static int search_image(afs_t *fs, struct runs *runs, uint8_t *room)
{
    const uint64_t end = volume_end(fs);
    int rc = AFS_OK;

    if (!is_worth_searching(&fs->store, end))
        return AFS_OK;
    for (uint64_t chunk = 0; chunk < end && rc == AFS_OK; chunk += CHUNK) {
        const uint64_t stop = MIN(chunk + CHUNK, end);

        rc = meets_bad_sector(&fs->store, chunk, room, (size_t)(stop - chunk));
        if (rc <= 0)
            continue;
        rc = AFS_OK;
        for (uint64_t at = chunk; at < stop && rc == AFS_OK; at += SECTOR) {
            rc = meets_bad_sector(&fs->store, at, room, SECTOR);
            if (rc > 0)
                rc = add_to_run(runs, at, at + SECTOR);
        }
    }
    return rc == AFS_OK ? end_run(runs) : rc;
}

struct listing {
    uint64_t origin;
    uint64_t sector_size;
    struct runs sectors;
};

static int list_as_sectors(void *context, uint64_t start, uint64_t size)
{
    struct listing *listing = context;
    /* The origin wraps if numbering starts before the image does. */
    const uint64_t skipped = listing->origin > INT64_MAX ? 0 : listing->origin;
    const uint64_t end = start + size;

    if (end <= skipped)
        return AFS_OK;
    return add_to_run(&listing->sectors,
                      (MAX(start, skipped) - listing->origin) /
                          listing->sector_size,
                      DIV_UP(end - listing->origin, listing->sector_size));
}

/* Only floppies have their sectors out of order, so there are few to try. */
static int list_one_by_one(afs_t *fs, uint64_t sectors, struct runs *runs)
{
    int rc = AFS_OK;

    for (uint64_t n = 0; n < sectors && rc == AFS_OK; n++) {
        uint8_t room[SECTOR];

        rc = meets_bad_sector(
            &fs->store, fs->format->sector_offset(&fs->vol, n), room, SECTOR);
        if (rc > 0)
            rc = add_to_run(runs, n, n + 1);
    }
    return rc == AFS_OK ? end_run(runs) : rc;
}

int afs_list_bad_sectors(afs_t *fs, afs_run_fn visit, void *context)
{
    struct afs_info info = AFS_INFO_INIT;
    struct listing listing;
    uint8_t *room;
    int rc = visit ? afs_get_info(fs, &info) : afsi_null_argument();

    if (rc != AFS_OK)
        return rc;
    if (fs->format->sector_offset)
        return list_one_by_one(fs, info.sectors,
                               &(struct runs){visit, context, 0, 0});
    listing = (struct listing){fs->vol.origin,
                               info.sector_size + fs->vol.tag_bytes,
                               {visit, context, 0, 0}};
    room = afsi_alloc(CHUNK, 1);
    rc = room ? search_image(
                    fs, &(struct runs){list_as_sectors, &listing, 0, 0}, room)
              : AFS_ERR_NOMEM;
    free(room);
    return rc == AFS_OK ? end_run(&listing.sectors) : rc;
}

struct hunt {
    afs_t *fs;
    struct afsi_job *job;
    const afs_path_t *file; /* the one being read */
    uint64_t bad_bytes;
    uint64_t budget; /* files that share sectors must not make it endless */
    uint8_t room[CHUNK];
};

static int count_bytes(void *context, uint64_t start, uint64_t size)
{
    (void)start;
    ((struct hunt *)context)->bad_bytes += size;
    return AFS_OK;
}

static int report_range(void *context, uint64_t start, uint64_t size)
{
    const struct hunt *hunt = context;

    afsi_lost_bytes(hunt->job, AFS_REPORT_BAD_SECTOR, afs_path_text(hunt->file),
                    start, size, "lie in a bad sector");
    return AFS_OK;
}

/* Other damage is for the format to report. */
static int unless_damage(int rc)
{
    return afsi_is_fatal(rc) || rc == AFS_ERR_IO ? rc : AFS_OK;
}

/* Read on in large pieces, and a sector at a time wherever one of those fails.
 */
static int read_file(struct hunt *hunt, const afs_path_t *file)
{
    struct runs lost = {report_range, hunt, 0, 0};
    const struct afsi_node *node;
    uint64_t careful_until = 0;
    uint64_t length;
    int rc = afsi_measure_part(file, &node);

    if (rc != AFS_OK)
        return unless_damage(rc);
    length = MIN(afsi_fork_length(node), hunt->budget);
    hunt->budget -= length;
    hunt->file = file;
    for (uint64_t at = 0; at < length && rc == AFS_OK;) {
        const size_t step =
            (size_t)MIN(length - at, at < careful_until ? SECTOR : CHUNK);
        size_t unused;

        rc = afs_read_at(file, at, hunt->room, step, &unused);
        if (unless_damage(rc) != rc && step > SECTOR) {
            careful_until = at + step;
            rc = AFS_OK;
            continue;
        }
        if (rc == AFS_ERR_BAD_SECTOR)
            rc = add_to_run(&lost, at, at + step);
        at += step;
    }
    end_run(&lost);
    return unless_damage(rc);
}

static int read_forks(struct hunt *hunt, const afs_path_t *file)
{
    afs_path_t *fork = NULL;
    int rc = read_file(hunt, file);

    if (rc == AFS_OK && hunt->fs->format->features & AFS_HAS_FORKS)
        rc = afs_path_resource_fork(file, &fork);
    if (rc == AFS_OK && fork)
        rc = read_file(hunt, fork);
    afs_path_free(fork);
    return rc;
}

static int read_structure(const afs_path_t *path, bool is_dir)
{
    const struct afsi_node *node;
    afs_dir_t *dir = NULL;
    int rc = unless_damage(afsi_measure_part(path, &node));

    if (rc == AFS_OK && is_dir)
        rc = unless_damage(afs_dir_open(path, &dir));
    afs_dir_close(dir);
    return rc;
}

static int examine_object(void *context, const afs_path_t *path, int event)
{
    struct hunt *hunt = context;
    const uint64_t meetings = hunt->fs->store.bad.meetings;
    int rc;

    if (event != AFS_WALK_FILE && event != AFS_WALK_ENTER)
        return event < 0 ? unless_damage(event) : AFS_OK;
    rc = read_structure(path, event == AFS_WALK_ENTER);
    if (rc == AFS_OK && hunt->fs->store.bad.meetings != meetings)
        afsi_damage(hunt->job, AFS_REPORT_BAD_SECTOR, afs_path_text(path),
                    AFS_NO_SECTOR, "zeroed it",
                    "a bad sector holds part of its %s",
                    event == AFS_WALK_ENTER ? "directory" : "map");
    return rc == AFS_OK && event == AFS_WALK_FILE ? read_forks(hunt, path) : rc;
}

static int examine_free_space(struct hunt *hunt)
{
    const uint64_t meetings = hunt->fs->store.bad.meetings;
    uint64_t unused;
    const int rc = unless_damage(afs_get_free_sectors(hunt->fs, &unused));

    if (rc == AFS_OK && hunt->fs->store.bad.meetings != meetings)
        afsi_damage(hunt->job, AFS_REPORT_BAD_SECTOR, NULL, AFS_NO_SECTOR,
                    "zeroed it",
                    "a bad sector holds part of the record of free space");
    return rc;
}

/* The format is opened afresh, so that its caches hide no read from the count.
 */
static int examine_all(struct hunt *hunt, enum afsi_bad_policy policy)
{
    afs_t *fs = hunt->fs;
    const char *user = fs->vol.user;
    afs_path_t *root = NULL;
    int rc;

    afsi_unload(fs);
    rc = afs_path_new(fs, "", &root);
    if (rc == AFS_OK)
        rc = afsi_ready(fs);
    hunt->budget = 4 * afsi_store_size(&fs->store) + SPARE_READING;
    fs->vol.user = NULL;
    fs->store.bad.policy = policy;
    if (rc == AFS_OK)
        rc = unless_damage(afs_walk(root, examine_object, hunt));
    if (rc == AFS_OK)
        rc = afsi_ready(fs);
    if (rc == AFS_OK)
        rc = examine_free_space(hunt);
    fs->store.bad.policy = AFSI_BAD_AS_ZEROS;
    fs->vol.user = user;
    afs_path_free(root);
    return rc;
}

/* Rewriting comes last, or a sector that two files share would name only one.
 */
static int hunt_down(struct hunt *hunt, bool rewrite)
{
    struct afsi_job *job = hunt->job;
    const uint64_t damage = job->damage;
    struct afsi_job silent = {0};
    int rc = search_image(hunt->fs, &(struct runs){count_bytes, hunt, 0, 0},
                          hunt->room);

    if (rc < 0 || !hunt->bad_bytes)
        return rc;
    if (!job->repairing)
        afsi_report(job, AFS_REPORT_BAD_SECTOR, AFS_SEVERITY_NOTICE, NULL,
                    "%" PRIu64 " bytes of the image are in bad sectors",
                    hunt->bad_bytes);
    rc = examine_all(hunt, AFSI_BAD_AS_ZEROS);
    if (rc < 0 || !rewrite || job->damage == damage)
        return rc;
    hunt->job = &silent;
    rc = examine_all(hunt, AFSI_BAD_REWRITTEN);
    hunt->job = job;
    return rc;
}

int afsi_examine_bad_sectors(afs_t *fs, struct afsi_job *job, bool rewrite)
{
    struct hunt *hunt = afsi_alloc(1, sizeof *hunt);
    int rc = hunt ? afsi_ready(fs) : AFS_ERR_NOMEM;

    if (rc == AFS_OK) {
        hunt->fs = fs;
        hunt->job = job;
        rc = hunt_down(hunt, rewrite);
    }
    free(hunt);
    return rc;
}
