/* Expanding an image with zlib, liblzma or libzip, whichever this build has. */
#include "expand.h"

#include "message.h"

#include <afs/afs.h>

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int cannot_unpack(const struct sink *packed, const char *reason)
{
    return fail("cannot unpack %s: %s", packed->image, reason);
}

#ifdef HAVE_ZLIB

#include <zlib.h>

/* A gzip file may be several streams, one after another. */
int expand_gzip(const struct sink *packed, struct sink *image)
{
    enum { GZIP_HEADER = 16 };
    z_stream stream = {.next_in = packed->bytes,
                       .avail_in = (uInt)packed->size};
    unsigned char page[SINK_PAGE];
    int status = inflateInit2(&stream, GZIP_HEADER + MAX_WBITS);
    int rc = AFS_OK;

    while (status == Z_OK && rc == AFS_OK) {
        stream.next_out = page;
        stream.avail_out = sizeof page;
        status = inflate(&stream, Z_NO_FLUSH);
        rc = sink_add(image, page, sizeof page - stream.avail_out);
        if (status == Z_STREAM_END && stream.avail_in && *stream.next_in)
            status = inflateReset(&stream);
    }
    if (rc == AFS_OK && status != Z_STREAM_END)
        rc = cannot_unpack(packed, stream.msg ? stream.msg : "it is cut short");
    inflateEnd(&stream);
    return rc;
}

#else

int expand_gzip(const struct sink *packed, struct sink *image)
{
    (void)image;
    return cannot_unpack(packed, "this afstool was built without zlib");
}

#endif

#ifdef HAVE_LIBLZMA

#include <lzma.h>

int expand_xz(const struct sink *packed, struct sink *image)
{
    /* Four times what `xz -9` needs. */
    enum { MOST_MEMORY = 256 << 20 };
    lzma_stream stream = LZMA_STREAM_INIT;
    unsigned char page[SINK_PAGE];
    lzma_ret status =
        lzma_stream_decoder(&stream, MOST_MEMORY, LZMA_CONCATENATED);
    int rc = AFS_OK;

    stream.next_in = packed->bytes;
    stream.avail_in = packed->size;
    while (status == LZMA_OK && rc == AFS_OK) {
        stream.next_out = page;
        stream.avail_out = sizeof page;
        status = lzma_code(&stream, LZMA_FINISH);
        rc = sink_add(image, page, sizeof page - stream.avail_out);
    }
    lzma_end(&stream);
    if (rc < 0 || status == LZMA_STREAM_END)
        return rc;
    return cannot_unpack(packed, status == LZMA_MEM_ERROR ||
                                         status == LZMA_MEMLIMIT_ERROR
                                     ? "it needs too much memory"
                                     : "it is damaged or cut short");
}

#else

int expand_xz(const struct sink *packed, struct sink *image)
{
    (void)image;
    return cannot_unpack(packed, "this afstool was built without liblzma");
}

#endif

#ifdef HAVE_LIBZIP

#include <zip.h>

/* How likely a member is to be the image: 2 by its ending, 1 by its size. */
static int likelihood(const zip_stat_t *member)
{
    static const char *const endings[] = {".dat", ".img", ".adl", ".adf",
                                          ".adm", ".ads", ".hdf", ".ssd",
                                          ".dsd", ".ima"};
    static const char mac_litter[] = "__MACOSX/";
    const char *dot = strrchr(member->name, '.');

    if (!member->size ||
        strncmp(member->name, mac_litter, strlen(mac_litter)) == 0)
        return 0;
    for (size_t i = 0; dot && i < COUNT_OF(endings); i++)
        if (strcasecmp(dot, endings[i]) == 0)
            return 2;
    return member->size >= SINK_PAGE;
}

/* A ZIP often holds a descriptor or notes too, but must hold only one image. */
static int choose_member(zip_t *zip, const struct sink *packed,
                         zip_stat_t *chosen)
{
    size_t equals = 0;
    int best = 1;

    for (zip_int64_t i = 0; i < zip_get_num_entries(zip, 0); i++) {
        zip_stat_t member;
        int rank;

        if (zip_stat_index(zip, (zip_uint64_t)i, 0, &member) < 0)
            return cannot_unpack(packed, zip_strerror(zip));
        rank = likelihood(&member);
        if (rank < best)
            continue;
        equals = rank > best ? 1 : equals + 1;
        best = rank;
        *chosen = member;
    }
    if (equals == 1)
        return AFS_OK;
    return cannot_unpack(packed, equals
                                     ? "it holds several files that may be "
                                       "images; take out the one that you want"
                                     : "it holds no disc image");
}

static int copy_member(zip_t *zip, const zip_stat_t *member,
                       const struct sink *packed, struct sink *image)
{
    zip_file_t *file = zip_fopen_index(zip, member->index, 0);
    unsigned char page[SINK_PAGE];
    zip_int64_t size = 1;
    int rc = AFS_OK;

    if (!file)
        return cannot_unpack(packed, zip_strerror(zip));
    while (rc == AFS_OK && size) {
        size = zip_fread(file, page, sizeof page);
        rc = size < 0 ? cannot_unpack(packed, zip_file_strerror(file))
                      : sink_add(image, page, (size_t)size);
    }
    zip_fclose(file);
    if (rc == AFS_OK && image->size != member->size)
        return cannot_unpack(packed,
                             "its image is not the size that it declares");
    return rc;
}

static int open_zip(const struct sink *packed, zip_t **zip)
{
    zip_source_t *source;
    zip_error_t error;
    int rc = AFS_OK;

    zip_error_init(&error);
    source = zip_source_buffer_create(packed->bytes, packed->size, 0, &error);
    *zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (!*zip) {
        rc = cannot_unpack(packed, zip_error_strerror(&error));
        zip_source_free(source);
    }
    zip_error_fini(&error);
    return rc;
}

int expand_zip(const struct sink *packed, struct sink *image, char **name)
{
    zip_stat_t member = {.name = ""};
    zip_t *zip;
    int rc = open_zip(packed, &zip);

    if (rc < 0)
        return rc;
    rc = choose_member(zip, packed, &member);
    if (rc == AFS_OK)
        rc = copy_member(zip, &member, packed, image);
    if (rc == AFS_OK && !(*name = strdup(member.name)))
        rc = out_of_memory();
    zip_discard(zip);
    return rc;
}

#else

int expand_zip(const struct sink *packed, struct sink *image, char **name)
{
    (void)image, (void)name;
    return cannot_unpack(packed, "this afstool was built without libzip");
}

#endif
