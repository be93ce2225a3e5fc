/* Naming, reading and writing an image's `.dsc` file. See descriptor.h. */
#include "io/descriptor.h"

#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "base/text.h"
#include "io/host.h"

/* The length of the image's name without its ending. */
static size_t stem_length(const char *image)
{
    const char *dot = strrchr(image, '.');

    if (!dot || strpbrk(dot, "/\\") || afsi_casecmp(dot, ".dsc") == 0)
        return strlen(image);
    return (size_t)(dot - image);
}

/* scsi0.dat has scsi0.dsc, and SCSI0.DAT has SCSI0.DSC. To free(). */
static char *spell(const char *image, enum afsi_descriptor_name name)
{
    const size_t stem =
        name == AFSI_DESCRIPTOR_LONG ? strlen(image) : stem_length(image);

    return afsi_join(image, stem,
                     strcmp(image + stem, ".DAT") == 0 ? ".DSC" : ".dsc");
}

/* 1 if a file has the first `stem` bytes of the image's name and this ending.
 */
static int neighbour_exists(const char *image, size_t stem, const char *ending)
{
    struct afsi_host_entry entry;
    char *name = afsi_join(image, stem, ending);
    const int rc = name ? afsi_host_probe(name, &entry) : AFS_ERR_NOMEM;

    free(name);
    return rc < 0 ? rc : entry.exists;
}

/* 1 if the short name may belong to an image other than this one. */
static int short_name_is_contested(const char *image, size_t stem)
{
    int rc = neighbour_exists(image, stem, ".dat");

    if (rc == 0)
        rc = neighbour_exists(image, stem, ".DAT");
    if (rc != 0)
        return rc;
    rc = neighbour_exists(image, stem, ".dsc");
    return rc > 0 ? afsi_host_has_namesake(image, stem) : rc;
}

static int choose_name(const char *image, enum afsi_descriptor_name *name)
{
    const size_t stem = stem_length(image);
    int rc = 0;

    *name = AFSI_DESCRIPTOR_SHORT;
    if (afsi_casecmp(image + stem, ".dat") == 0)
        return AFS_OK;
    if (image[stem])
        rc = neighbour_exists(image, strlen(image), ".dsc");
    if (rc == 0)
        rc = short_name_is_contested(image, stem);
    if (rc > 0)
        *name = image[stem] ? AFSI_DESCRIPTOR_LONG : AFSI_DESCRIPTOR_NONE;
    return MIN(rc, AFS_OK);
}

static int read_file(const char *file_name, struct afsi_descriptor *descriptor)
{
    struct afsi_device *file;
    int rc = file_name ? afsi_host_open(file_name, AFSI_HOST_READ, NULL, &file)
                       : AFS_ERR_NOMEM;

    *descriptor = (struct afsi_descriptor){0};
    if (rc != AFS_OK)
        return rc == AFS_ERR_NOT_FOUND ? AFS_OK : rc;
    descriptor->present = true;
    descriptor->size = (uint32_t)MIN(file->size, UINT32_MAX);
    rc = afsi_device_read(file, 0, descriptor->raw, sizeof descriptor->raw);
    afsi_device_close(file);
    return rc;
}

int afsi_descriptor_load(const char *image, struct afsi_descriptor *descriptor)
{
    enum afsi_descriptor_name name;
    char *file_name;
    int rc = choose_name(image, &name);

    *descriptor = (struct afsi_descriptor){0};
    if (rc < 0 || name == AFSI_DESCRIPTOR_NONE)
        return rc;
    file_name = spell(image, name);
    rc = read_file(file_name, descriptor);
    free(file_name);
    return rc;
}

static bool are_equal(const struct afsi_descriptor *a,
                      const struct afsi_descriptor *b)
{
    return a->present == b->present && a->size == b->size &&
           memcmp(a->raw, b->raw, sizeof a->raw) == 0;
}

/* A link may be another image's descriptor too, so it is never written. */
static int require_writable(const char *file_name)
{
    struct afsi_host_entry entry;
    struct afsi_device *file = NULL;
    int rc = afsi_host_probe(file_name, &entry);

    if (rc < 0 || !entry.exists)
        return rc;
    if (entry.is_link)
        return afsi_fail(AFS_ERR_HOST,
                         "%s must change, but it is a link, which another "
                         "image may share; replace it with a copy",
                         file_name);
    if (entry.size > AFSI_DESCRIPTOR_ROOM)
        return afsi_fail(AFS_ERR_HOST,
                         "%s is in the way: it is too long to be a disc's "
                         "geometry",
                         file_name);
    rc = afsi_host_open(file_name, AFSI_HOST_WRITE, NULL, &file);
    afsi_device_close(file);
    return rc;
}

static int find_notice(const char *image,
                       const struct afsi_descriptor_change *change,
                       const char **notice)
{
    int rc = 0;

    if (change->name == AFSI_DESCRIPTOR_LONG && !change->before.present)
        *notice = "another image here may own the usual .dsc, so this one's "
                  "has .dsc added to its whole name";
    if (change->name == AFSI_DESCRIPTOR_SHORT)
        rc = neighbour_exists(image, stem_length(image), ".cfg");
    if (rc > 0)
        *notice = "the geometry has changed, but the .cfg file beside the "
                  "image has not; correct or delete it before Pi1MHz uses it";
    return MIN(rc, AFS_OK);
}

int afsi_descriptor_plan(const char *image, const struct afsi_descriptor *after,
                         struct afsi_descriptor_change *change,
                         const char **notice)
{
    char *file_name;
    int rc = choose_name(image, &change->name);

    if (rc == AFS_OK && change->name == AFSI_DESCRIPTOR_NONE)
        *notice = "no .dsc was written, since another image here may own it; "
                  "give this image's name an ending";
    if (rc < 0 || change->name == AFSI_DESCRIPTOR_NONE)
        return rc;
    file_name = spell(image, change->name);
    rc = read_file(file_name, &change->before);
    change->after = *after;
    change->wanted = rc == AFS_OK && !are_equal(&change->before, after);
    if (change->wanted)
        rc = require_writable(file_name);
    free(file_name);
    return rc == AFS_OK && change->wanted ? find_notice(image, change, notice)
                                          : rc;
}

/* A file that is new takes the mode and owner of the file `like`. */
static int write_file(const char *file_name, const char *like,
                      const struct afsi_descriptor *descriptor)
{
    struct afsi_device *file = NULL;
    int rc = afsi_host_open(file_name, AFSI_HOST_CREATE, like, &file);

    if (rc == AFS_OK)
        rc = afsi_device_write(file, 0, descriptor->raw, descriptor->size);
    if (rc == AFS_OK)
        rc = afsi_device_resize(file, descriptor->size);
    if (rc == AFS_OK)
        rc = afsi_device_sync(file);
    afsi_device_close(file);
    return rc;
}

int afsi_descriptor_store(const char *image, enum afsi_descriptor_name name,
                          const struct afsi_descriptor *descriptor)
{
    struct afsi_descriptor there;
    char *file_name = spell(image, name);
    int rc = read_file(file_name, &there);

    if (rc == AFS_OK && !are_equal(&there, descriptor)) {
        rc = descriptor->present
                 ? write_file(file_name, there.present ? NULL : image,
                              descriptor)
                 : afsi_host_remove(file_name);
        if (rc == AFS_OK && there.present != descriptor->present)
            rc = afsi_host_sync_name(file_name);
    }
    free(file_name);
    return rc;
}
