/* Saving a volume's objects on the host. */
#ifndef AFSI_EXPORT_H
#define AFSI_EXPORT_H

#include "bulk/scheme.h"
#include "bulk/task.h"

/* Room for a whole host path, or for a name with every byte escaped. */
enum { AFSI_HOST_NAME_BUFFER = 4096 + 64 };

/* What ends the name of the readable part of a damaged file. */
#define AFSI_PARTIAL ".partial"

/* How a rescue steers an export, and learns what it did. */
struct afsi_salvage {
    void *context;
    /* Asked of each object below the top, in the order of afs_walk(). */
    bool (*is_wanted)(void *context, const afs_path_t *path);
    /*
     * Tells of the object last asked about: its host name from the top folder,
     * or NULL and an error. A file may have both, in turn.
     */
    int (*saved)(void *context, const char *name, int error);
};

struct afsi_export {
    struct afsi_task task;
    uint32_t scheme;
    uint32_t naming;
    uint32_t owner;
    bool dry_run;
    bool was_skipped; /* the last file was left out, as its name was taken */
    bool salvaging;   /* bytes in bad sectors are saved as zeros */
    char name[AFSI_HOST_NAME_BUFFER]; /* of the object in hand, on the host */
};

struct afsi_object {
    const afs_path_t *path;
    struct afs_stat stat;
    struct afs_attrs attrs;
    struct afsi_moment modified;
    bool stamped; /* `modified` stands for its addresses, not its date */
    char suffix[AFSI_SUFFIX_BUFFER];
};

/* Take in the caller's options. afsi_task_end() follows, even a failure. */
int afsi_export_begin(struct afsi_export *export, const afs_path_t *source,
                      const struct afs_export_options *options,
                      const struct afs_job *job, uint32_t conflict);

/* As afs_export(). `salvage` may be NULL. */
int afsi_export_tree(const afs_path_t *source, const char *folder,
                     const struct afs_export_options *options,
                     const struct afs_job *job,
                     const struct afsi_salvage *salvage);

/* Find out what there is to save of object->path. */
int afsi_export_describe(const struct afsi_export *export,
                         struct afsi_object *object);

/* What ends the name of a sidecar, or NULL if the scheme has none. */
const char *afsi_export_sidecar_ending(const struct afsi_export *export);

/*
 * In the calls below, a handle is AFSI_NO_HANDLE where a dry run would have
 * made the folder.
 */

/* Save a file, with all that goes with it, as export->name. */
int afsi_export_file(struct afsi_export *export, afsi_handle folder,
                     const struct afsi_object *object);

/*
 * Save the first bytes of a file or fork as export->name, with nothing beside
 * them. Returns 1, 0 if a file of that name is to stay, or an error.
 */
int afsi_export_part(struct afsi_export *export, afsi_handle folder,
                     const afs_path_t *path, uint64_t length);

/* Save the sidecar, if any, of a directory. One that is there may stay. */
int afsi_export_directory(struct afsi_export *export, afsi_handle parent,
                          const struct afsi_object *object);

/* Put an object's date and extended attributes on a file or folder. */
int afsi_export_set_attrs(const struct afsi_export *export, afsi_handle handle,
                          const struct afsi_object *object);

#endif
