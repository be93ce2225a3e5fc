/* Opening an image: waiting for other programs, and unpacking it if need be. */
#include "opening.h"

#include "message.h"
#include "platform.h"
#include "sink.h"
#include "unpack.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Long enough for a mount to commit, or for another command to end. */
enum { WRITER_WAIT_MS = 2000, COMMIT_WAIT_MS = 10000, POLL_MS = 10 };

/* A large commit to a slow card takes minutes. */
enum { LONG_COMMIT_WAIT_MS = 600000 };

/* Sleep a moment, unless the wait that began at `start` has gone on enough. */
static bool wait_more(uint64_t start, unsigned limit)
{
    if (platform_interrupted() || platform_milliseconds() - start >= limit)
        return false;
    platform_sleep(POLL_MS);
    return true;
}

static void await_commit(const char *image)
{
    const uint64_t start = platform_milliseconds();

    while (platform_is_pending(image) && wait_more(start, COMMIT_WAIT_MS))
        continue;
}

/* The library gives up on a commit after ten seconds, so ask again. */
static int open_between_commits(const char *image,
                                const struct afs_open_options *options,
                                afs_t **fs)
{
    const uint64_t start = platform_milliseconds();
    int rc = afs_open(image, options, fs);

    if (rc == AFS_ERR_BUSY)
        warn("%s; waiting", afs_last_error());
    while (rc == AFS_ERR_BUSY && wait_more(start, LONG_COMMIT_WAIT_MS))
        rc = afs_open(image, options, fs);
    return rc;
}

static int open_after_writer(const char *image,
                             const struct afs_open_options *options, afs_t **fs)
{
    const uint64_t start = platform_milliseconds();
    int rc;

    do
        rc = afs_open(image, options, fs);
    while (rc == AFS_ERR_BUSY && wait_more(start, WRITER_WAIT_MS));
    return rc;
}

/* Whether a commit was under way. Opening to read waits until it is over. */
static bool waited_for_commit(const char *image)
{
    const uint64_t start = platform_milliseconds();
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;
    afs_t *fs;

    options.flags = AFS_OPEN_READ_ONLY;
    if (open_between_commits(image, &options, &fs) == AFS_OK)
        afs_discard(fs);
    return platform_milliseconds() - start > POLL_MS;
}

static int open_with_retries(const char *image,
                             const struct afs_open_options *options, afs_t **fs)
{
    int rc;

    await_commit(image);
    if (!(options->flags & AFS_OPEN_MUST_WRITE))
        return open_between_commits(image, options, fs);
    rc = open_after_writer(image, options, fs);
    if (rc != AFS_ERR_BUSY)
        return rc;
    return waited_for_commit(image) ? open_after_writer(image, options, fs)
                                    : afs_open(image, options, fs);
}

static int open_unpacked(const char *image, struct afs_open_options options,
                         afs_t **fs)
{
    const struct unpacked *unpacked;
    int rc;

    if (options.flags & AFS_OPEN_MUST_WRITE)
        return fail(
            "%s cannot be changed; 'afstool convert' makes a plain image of it",
            is_standard_input(image) ? "standard input" : image);
    rc = unpack(image, &unpacked);
    if (rc < 0)
        return rc;
    options.flags &= ~(uint32_t)AFS_OPEN_DELAY_WRITERS;
    options.name_hint = unpacked->name;
    return afs_open_memory(unpacked->bytes, unpacked->size, &options, fs);
}

static int open_anywhere(const char *image,
                         const struct afs_open_options *options, afs_t **fs)
{
    int rc;

    if (is_standard_input(image))
        return open_unpacked(image, *options, fs);
    rc = open_with_retries(image, options, fs);
    if (rc == AFS_ERR_UNKNOWN_FORMAT && is_packed_file(image))
        return open_unpacked(image, *options, fs);
    return rc;
}

/* The sink's bytes start as zeros, so the text needs no terminator added. */
static int load_text(const char *name, struct sink *text)
{
    FILE *file = platform_open(name);
    unsigned char page[SINK_PAGE];
    size_t size = sizeof page;
    int rc;

    if (!file)
        return fail("cannot open %s: %s", name, strerror(errno));
    rc = sink_start(text, name);
    while (rc == AFS_OK && size == sizeof page) {
        size = fread(page, 1, sizeof page, file);
        if (ferror(file))
            rc = fail("cannot read %s: %s", name, strerror(errno));
        else if (memchr(page, 0, size) || text->size + size >= text->room)
            rc = fail("%s is not a ddrescue map file, which is plain text",
                      name);
        else
            rc = sink_add(text, page, size);
    }
    fclose(file);
    return rc;
}

int open_image(const char *image, const struct afs_open_options *options,
               const char *bad_sectors, afs_t **fs)
{
    struct afs_open_options all = *options;
    struct sink map = {0};
    int rc = bad_sectors ? load_text(bad_sectors, &map) : AFS_OK;

    all.bad_sector_map = (const char *)map.bytes;
    if (rc == AFS_OK)
        rc = open_anywhere(image, &all, fs);
    free(map.bytes);
    return rc;
}

int create_image(const char *image, const struct afs_create_options *options,
                 afs_t **fs)
{
    const uint64_t start = platform_milliseconds();
    int rc;

    do
        rc = afs_create(image, options, fs);
    while (rc == AFS_ERR_BUSY && wait_more(start, WRITER_WAIT_MS));
    return rc;
}

struct afs_open_options stated_options(const struct args *args)
{
    struct afs_open_options options = AFS_OPEN_OPTIONS_INIT;

    options.journal_file = option_text(args, OPT_JOURNAL);
    options.offset = option_number(args, OPT_OFFSET);
    options.layout = option_u32(args, OPT_LAYOUT);
    if (has_option(args, OPT_OFFSET) && !options.layout)
        options.layout = AFS_LAYOUT_PLAIN;
    options.partition = option_u32(args, OPT_PARTITION);
    options.flags =
        option_flag(args, OPT_NO_QUOTA, AFS_OPEN_NO_QUOTA) |
        option_flag(args, OPT_NO_JOURNAL, AFS_OPEN_NO_JOURNAL) |
        option_flag(args, OPT_NO_LOCK, AFS_OPEN_NO_LOCK) |
        option_flag(args, OPT_FILLER_IS_DATA, AFS_OPEN_FILLER_IS_DATA) |
        option_u32(args, OPT_TRACK_ORDER);
    return options;
}
