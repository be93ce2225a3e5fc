/* Directories on the disc, and the cache of them. */
#ifndef AFSI_ACORN_DIR_STORE_H
#define AFSI_ACORN_DIR_STORE_H

#include "formats/acorn/dir.h"
#include "formats/acorn/object.h"

/* Read and parse dir->object. Damage sets faults, and is no error. */
int afsi_dir_read(struct disc *disc, struct dir *dir);
/* An error, in words, if it has any of these faults. */
int afsi_dir_refuse(const struct dir *dir, unsigned faults);
/* An error, in words, if a listing may not give every entry rightly. */
int afsi_dir_refuse_partial(const struct dir *dir);
/* From the cache, for a reader. See object.h for how long it stays valid. */
int afsi_dir_get(struct disc *disc, uint32_t sin, struct dir **out);
/* Find a name in the directory at a SIN. */
int afsi_dir_lookup(struct disc *disc, uint32_t sin, const char *name,
                    struct afsi_node *node);
/* From the cache, if it is fit to change. */
int afsi_dir_edit(struct disc *disc, uint32_t sin, struct dir **dir);
/* Write what has changed. No quota is charged: tree.h does that. */
int afsi_dir_save(struct disc *disc, struct dir *dir);
/* A new, empty directory that no entry leads to yet. */
int afsi_dir_create(struct disc *disc, const char *name, uint32_t parent,
                    uint32_t *sin);

#endif
