/* Recognising images that no format can open. */
#ifndef AFSI_IDENTIFY_H
#define AFSI_IDENTIFY_H

#include "formats/format.h"

/* identify.c */
/*
 * An error that says what the image is, if it is surely something that we
 * cannot read. No format may then search it for a lost header.
 */
int afsi_refuse_foreign(struct afsi_store *store);
/* Always an error: what the image seems to be, and what is left to try. */
int afsi_name_unknown(struct afsi_store *store, bool searched);

/* disguise.c */
/* What a search for an Acorn disc's first sectors has met. */
struct afsi_sighting {
    bool found;
    uint64_t offset; /* where the disc starts */
    enum afs_layout spacing;
    const char *layout; /* that in words; may be empty */
    bool has_maps;      /* there are AFS map blocks */
    bool has_data;      /* some byte is not zero */
};

/*
 * Look for an Acorn disc that may be the whole point of the image, as in a dump
 * of an IDE drive. One in an archive, or among AFS files, is not `found`.
 */
int afsi_find_dump(struct afsi_store *store, struct afsi_sighting *seen);

/* A longer header may be the start of some other container. */
enum { AFSI_USUAL_HEADER = 1024 };

/* Look for a disc that starts before `limit`, other than plainly at 0. */
int afsi_find_disguised(struct afsi_store *store, uint64_t limit,
                        struct afsi_sighting *seen);

#endif
