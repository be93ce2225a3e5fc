/**
 * @file
 * Importing from and exporting to the host's files. Host names are UTF-8 on
 * Windows. Jobs count and report as in a merge.
 */
#ifndef AFS_TRANSFER_H
#define AFS_TRANSFER_H

#include <afs/merge.h>
#include <afs/sidecar.h>

AFS_BEGIN_DECLS

/** How to export. */
struct afs_export_options {
    uint32_t struct_size; /**< Set by AFS_EXPORT_OPTIONS_INIT. */
    uint32_t flags;       /**< None is defined: leave it 0. */
    uint32_t conflict;    /**< One of enum afs_conflict. */
    uint32_t scheme;      /**< One of enum afs_scheme. */
    uint32_t naming;      /**< One of enum afs_naming. */
    uint32_t owner;       /**< For the bridge's schemes: 0 to 65535. */
    /** As afs_merge_options::exclude. */
    const char *const *exclude;
};

/** Initialiser for struct afs_export_options. */
#define AFS_EXPORT_OPTIONS_INIT AFS_STRUCT_INIT(afs_export_options)

/**
 * Save a directory's contents, or one file, in a host folder.
 *
 * It never writes outside the folder or through a symlink in it. An object
 * that cannot be read or written is reported, and the rest are still saved.
 * What can be read of a damaged file goes in `NAME.partial`, with no sidecar.
 * A resource fork goes in `NAME.rsrc`. What was saved stays after a failure.
 *
 * @param[in] source   The directory or file.
 * @param[in] folder   The host folder; made if it is missing.
 * @param[in] options  How, or NULL. By default a file whose name the folder
 *                     has already is reported as failed.
 * @param[in] job      How to run it, or NULL. A dry run reads everything.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_INCOMPLETE  Some objects were reported as failed.
 * @retval AFS_ERR_CHANGED     Another program wrote to the image meanwhile, so
 *                             nothing that was saved can be trusted.
 * @since 1.0
 */
AFS_API int afs_export(const afs_path_t *source, const char *folder,
                       const struct afs_export_options *options,
                       const struct afs_job *job);

/**
 * Save one file under a host name of the caller's choice. No part of a damaged
 * file is left under that name. It ignores afs_export_options::exclude.
 * @param[in]  source   The file.
 * @param[in]  file     The host's name for it, in a folder that exists.
 * @param[in]  options  How, or NULL. By default a conflict is overwritten.
 * @param[in]  job      How to run it, or NULL.
 * @param[out] written  @p file with any suffix that the scheme added, for
 *                      afs_free(); NULL on failure. May be NULL.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_export_file(const afs_path_t *source, const char *file,
                            const struct afs_export_options *options,
                            const struct afs_job *job, char **written);

/** How to import. */
struct afs_import_options {
    uint32_t struct_size; /**< Set by AFS_IMPORT_OPTIONS_INIT. */
    uint32_t flags;       /**< Any of enum afs_copy_flag. */
    uint32_t conflict;    /**< One of enum afs_conflict. */
    uint32_t naming;      /**< One of enum afs_naming. */
    /** As afs_merge_options::exclude, for names on either side. */
    const char *const *exclude;
    /**
     * Values of enum afs_scheme, ending with 0. The first that has anything to
     * say of a file is believed. Listing only one of AFS_SCHEME_INF and
     * AFS_SCHEME_BRIDGE forces that reading. NULL means all, in their order.
     */
    const uint32_t *schemes;
};

/** Initialiser for struct afs_import_options. */
#define AFS_IMPORT_OPTIONS_INIT AFS_STRUCT_INIT(afs_import_options)

/**
 * Copy a host folder's contents, or one host file, into a directory.
 *
 * Names that the volume cannot hold are fitted and kept distinct. Sidecars,
 * junk such as `.DS_Store`, and devices are left out. Symlinks are followed.
 *
 * @param[in] target   The directory to fill; made if it is missing.
 * @param[in] source   The host folder or file.
 * @param[in] options  How, or NULL. By default a conflict is an error.
 * @param[in] job      How to run it, or NULL.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_HOST     A host file cannot be read, or changes while it is
 *                          read; or symlinks loop.
 * @retval AFS_ERR_SIDECAR  A sidecar cannot be understood.
 * @since 1.0
 */
AFS_API int afs_import(const afs_path_t *target, const char *source,
                       const struct afs_import_options *options,
                       const struct afs_job *job);

/**
 * Copy one host file, with its attributes, to a name of the caller's choice.
 * It ignores afs_import_options::exclude.
 * @param[in] target   The file to write, in a directory that exists.
 * @param[in] file     The host file.
 * @param[in] options  How, or NULL. By default a conflict is overwritten.
 * @param[in] job      How to run it, or NULL.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_HOST  The file cannot be read, or changes while it is read.
 * @since 1.0
 */
AFS_API int afs_import_file(const afs_path_t *target, const char *file,
                            const struct afs_import_options *options,
                            const struct afs_job *job);

/** What an entry of a source is. */
enum afs_source_kind {
    AFS_SOURCE_FILE = 0,   /**< A file. */
    AFS_SOURCE_FOLDER = 1, /**< A folder. */
    AFS_SOURCE_OTHER = 2   /**< Anything else; it is reported and skipped. */
};

/**
 * Takes one entry of a folder, in any order, and copies what it needs. @p name
 * is one name, spelled as on a host. @p kind is one of enum afs_source_kind.
 * @p key is any number, which afs_source::open gets back. A negative result
 * must end the listing and become its result.
 */
typedef int (*afs_source_add_fn)(void *list, const char *name, uint32_t kind,
                                 uint64_t key);

/** What a source tells of an entry on opening it. All is 0 beforehand. */
struct afs_source_item {
    uint32_t struct_size; /**< Set by the library. */
    uint32_t nanoseconds; /**< The fraction of `modified`. */
    int64_t modified;     /**< Seconds since 1970 UTC. Both 0: unknown. */
    uint64_t length;      /**< Bytes in a file. */
    void *handle;         /**< Passed to the other callbacks. */
    /** To fill with attributes that outrank every scheme, if there are any. */
    struct afs_attrs *attrs;
};

/**
 * A tree to import that is not a host folder, such as an archive. Its sidecars
 * and suffixes count as a folder's would. It may be gone through twice.
 *
 * A callback returns AFS_OK, or a negative code that ends the import. None may
 * use the target's volume.
 */
struct afs_source {
    uint32_t struct_size; /**< Set by AFS_SOURCE_INIT. */
    uint32_t flags;       /**< None is defined: leave it 0. */
    void *context;        /**< Passed to each callback. */
    /**
     * Open the entry that was listed with @p name and @p key in the open folder
     * @p folder. For the top folder, @p folder and @p name are NULL.
     */
    int (*open)(void *context, void *folder, const char *name, uint64_t key,
                struct afs_source_item *item);
    /** Call @p add, with @p list, for each entry of an open folder. */
    int (*list)(void *context, void *folder, afs_source_add_fn add, void *list);
    /**
     * Read exactly @p size bytes. Each read starts where the last one ended,
     * and none passes the file's length.
     */
    int (*read)(void *context, void *file, uint64_t offset, void *data,
                size_t size);
    /** Release what `open` opened. May be NULL. */
    void (*close)(void *context, void *handle);
    /**
     * Copy an extended attribute of an open entry, and return its length: 0 if
     * there is none, or if it exceeds @p size. May be NULL.
     */
    int (*attribute)(void *context, void *handle, const char *name, char *value,
                     size_t size);
    /** Say why a callback just failed, for afs_last_error(). May be NULL. */
    const char *(*explain)(void *context);
};

/** Initialiser for struct afs_source. */
#define AFS_SOURCE_INIT AFS_STRUCT_INIT(afs_source)

/**
 * As afs_import(), from the caller's own source.
 * @param[in] target   The directory to fill; made if it is missing.
 * @param[in] source   The tree.
 * @param[in] options  How, or NULL. By default a conflict is an error.
 * @param[in] job      How to run it, or NULL.
 * @return AFS_OK, or a negative code.
 * @since 1.0
 */
AFS_API int afs_import_source(const afs_path_t *target,
                              const struct afs_source *source,
                              const struct afs_import_options *options,
                              const struct afs_job *job);

AFS_END_DECLS

#endif
