/* Finding a library's image, and merging it. */
#include "base/text.h"
#include "bulk/host.h"
#include "bulk/task.h"

#ifndef AFSI_LIBRARY_FOLDER
#define AFSI_LIBRARY_FOLDER "/usr/local/share/libafs/libraries"
#endif

const char *afs_library_name(size_t index)
{
    static const char names[][10] = {"Library", "Library1", "ArthurLib",
                                     "Utils"};

    return index < COUNT_OF(names) ? names[index] : NULL;
}

static const char *known_name(const char *library)
{
    const char *name;

    for (size_t i = 0; (name = afs_library_name(i)); i++)
        if (!afsi_casecmp(name, library))
            break;
    return name;
}

/* Look in each folder of a list. *image is to be freed, and NULL if absent. */
static int search(const char *folders, const char *name, char **image)
{
    const char separator[] = {afsi_hostfs_list_separator, '\0'};

    while (folders && *(folders += strspn(folders, separator))) {
        const size_t length = strcspn(folders, separator);
        const size_t size = length + strlen(name) + sizeof "/.adl";

        *image = afsi_alloc(size, 1);
        if (!*image)
            return AFS_ERR_NOMEM;
        snprintf(*image, size, "%.*s/%s.adl", (int)length, folders, name);
        if (afsi_hostfs_kind(AFSI_ANYWHERE, *image, true) == AFS_SOURCE_FILE)
            break;
        free(*image);
        *image = NULL;
        folders += length;
    }
    return AFS_OK;
}

static int find_among(const char *name, const char *given, const char *variable,
                      char **image)
{
    const char *lists[] = {given, variable, AFSI_LIBRARY_FOLDER};

    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        int rc = search(lists[i], name, image);

        if (rc < 0 || *image)
            return rc;
    }
    return afsi_fail(AFS_ERR_NOT_FOUND,
                     "%s.adl is not in %.250s%sAFS_LIBRARY_PATH (%.250s) or "
                     "%s. Acorn's programs do not come with libafs: copy it "
                     "there from the Python package oaknut-afs",
                     name, given ? given : "", given ? ", " : "",
                     lists[1] ? lists[1] : "unset", lists[2]);
}

static int find(const char *name, const char *given, char **image)
{
    char *variable;
    int rc = afsi_hostfs_variable("AFS_LIBRARY_PATH", &variable);

    if (rc == AFS_OK)
        rc = find_among(name, given, variable, image);
    free(variable);
    return rc;
}

/* The directory is named after the image, without its folder or extension. */
static int find_target(afs_t *fs, const char *image, afs_path_t **target)
{
    const char *leaf = afsi_hostfs_leaf(image);
    const char *dot = strrchr(leaf, '.');
    char stem[AFS_NAME_BUFFER];
    char name[AFS_NAME_BUFFER];
    afs_path_t *root = NULL;
    int rc;

    snprintf(stem, sizeof stem, "%.*s", dot ? (int)(dot - leaf) : -1, leaf);
    rc = afs_name_fit(fs, stem, AFS_NAME_DIRECTORY, 0, name, sizeof name);
    if (rc == AFS_OK)
        rc = afs_path_new(fs, "", &root);
    if (rc == AFS_OK)
        rc = afs_path_child(root, name, target);
    afs_path_free(root);
    return rc;
}

/* Of a disc with both ADFS and AFS, it is the ADFS side that is wanted. */
static int open_library(const char *image, afs_t **library)
{
    struct afs_open_options how = {.struct_size = sizeof how,
                                   .flags = AFS_OPEN_READ_ONLY,
                                   .format = "adfs"};
    const int rc = afs_open(image, &how, library);

    how.format = NULL;
    return rc == AFS_ERR_UNKNOWN_FORMAT || rc == AFS_ERR_UNSUPPORTED
               ? afs_open(image, &how, library)
               : rc;
}

static int merge_image(afs_t *fs, const char *image,
                       const struct afs_merge_options *options,
                       const struct afs_job *job)
{
    afs_path_t *source = NULL;
    afs_path_t *target = NULL;
    afs_t *library;
    int rc = open_library(image, &library);

    if (rc == AFS_OK)
        rc = afs_path_new(library, "", &source);
    if (rc == AFS_OK)
        rc = find_target(fs, image, &target);
    if (rc == AFS_OK)
        rc = afs_merge(target, source, options, job);
    afs_path_free(target);
    afs_path_free(source);
    afs_discard(library);
    return rc;
}

int afs_emplace(afs_t *fs, const char *library,
                const struct afs_merge_options *options,
                const struct afs_job *job)
{
    struct afs_merge_options ours;
    const char *name;
    char *found = NULL;
    int rc = fs && library ? afsi_struct_in(&ours, sizeof ours, options)
                           : afsi_null_argument();

    if (rc < 0)
        return rc;
    ours.struct_size = sizeof ours;
    if (!ours.conflict)
        ours.conflict = AFS_CONFLICT_OVERWRITE;
    name = known_name(library);
    if (name)
        rc = find(name, ours.library_path, &found);
    else if (afsi_hostfs_kind(AFSI_ANYWHERE, library, true) ==
             AFS_ERR_NOT_FOUND)
        rc = afsi_fail(AFS_ERR_NOT_FOUND,
                       "%s is neither a file nor one of Library, Library1, "
                       "ArthurLib and Utils",
                       library);
    if (rc == AFS_OK)
        rc = merge_image(fs, found ? found : library, &ours, job);
    free(found);
    return rc;
}
