/* Bringing a compressed image, or standard input, into memory. */
#include "unpack.h"

#include "expand.h"
#include "message.h"
#include "platform.h"

#include <afs/afs.h>

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* A command's own, and the source of a merge. */
enum { MOST_IMAGES = 2 };

static struct unpacked images[MOST_IMAGES];
static size_t image_count;

enum packing { PLAIN, GZIP, XZ, ZIP };

static enum packing packing_of(const unsigned char *bytes, size_t size)
{
    static const char *const magic[] = {
        [GZIP] = "\x1F\x8B\x08", [XZ] = "\3757zXZ", [ZIP] = "PK\3\4"};

    for (size_t i = GZIP; i < COUNT_OF(magic); i++)
        if (size >= strlen(magic[i]) &&
            memcmp(bytes, magic[i], strlen(magic[i])) == 0)
            return (enum packing)i;
    return PLAIN;
}

bool is_standard_input(const char *image)
{
    return strcmp(image, "-") == 0 && !platform_is_file(image);
}

bool is_packed_file(const char *image)
{
    FILE *file = platform_is_file(image) ? platform_open(image) : NULL;
    unsigned char start[8];
    size_t size;

    if (!file)
        return false;
    size = fread(start, 1, sizeof start, file);
    fclose(file);
    return packing_of(start, size) != PLAIN;
}

static int load(struct sink *sink)
{
    const char *image = sink->image;
    FILE *file = is_standard_input(image) ? stdin : platform_open(image);
    unsigned char page[SINK_PAGE];
    size_t size = sizeof page;
    int rc = AFS_OK;

    if (!file)
        return fail("cannot open %s: %s", image, strerror(errno));
    while (rc == AFS_OK && size == sizeof page) {
        size = fread(page, 1, sizeof page, file);
        rc = ferror(file) ? fail("cannot read %s: %s", image, strerror(errno))
                          : sink_add(sink, page, size);
    }
    if (file != stdin)
        fclose(file);
    return rc;
}

/* disc.adl.xz holds disc.adl. */
static int name_without_ending(const char *image, char **name)
{
    char *dot;

    *name = strdup(image);
    if (!*name)
        return out_of_memory();
    dot = strrchr(*name, '.');
    if (dot)
        *dot = '\0';
    return AFS_OK;
}

/* Put what the sink's bytes expand to in their place. */
static int expand(struct sink *sink, enum packing packing, char **name)
{
    const struct sink packed = *sink;
    int rc = sink_start(sink, packed.image);

    if (rc == AFS_OK && packing != ZIP)
        rc = name_without_ending(packed.image, name);
    if (rc == AFS_OK)
        rc = packing == GZIP ? expand_gzip(&packed, sink)
             : packing == XZ ? expand_xz(&packed, sink)
                             : expand_zip(&packed, sink, name);
    free(packed.bytes);
    return rc;
}

int unpack(const char *image, const struct unpacked **result)
{
    struct sink sink;
    char *name = NULL;
    int rc;

    if (image_count == MOST_IMAGES)
        return fail("too many images to unpack");
    rc = sink_start(&sink, image);
    if (rc == AFS_OK)
        rc = load(&sink);
    if (rc == AFS_OK && packing_of(sink.bytes, sink.size) != PLAIN)
        rc = expand(&sink, packing_of(sink.bytes, sink.size), &name);
    images[image_count] = (struct unpacked){sink.bytes, sink.size, name};
    *result = &images[image_count++];
    return rc;
}

void unpack_release(void)
{
    while (image_count) {
        free(images[--image_count].bytes);
        free(images[image_count].name);
    }
}
