/*
 * The bytes of an object, and the cache of maps.
 *
 * 1. The disc has two small caches, of files' maps and of directories. Each
 *    keeps its most recently used entry first, and reuses its oldest.
 * 2. So a pointer into a cache stays valid only until that many other objects
 *    have been fetched. No operation fetches nearly so many while it holds one.
 * 3. Changes are made to the cached copy and written at once. An object must
 *    therefore be in one cache only, and a directory's map lives with the
 *    directory.
 * 4. Setting an entry's SIN to 0 forgets it.
 */
#ifndef AFSI_ACORN_OBJECT_H
#define AFSI_ACORN_OBJECT_H

#include "formats/acorn/map.h"

/*
 * Bring the entry for a SIN, or else the oldest, to the front of a cache whose
 * entries have `size` bytes. An entry whose SIN is 0 is vacant.
 */
struct object *afsi_cache_promote(struct object **cache, size_t count,
                                  uint32_t sin, size_t size);
void afsi_cache_clear(struct object **cache, size_t count);
/* Read a map, and refuse one that is unreadable. */
int afsi_object_load(struct disc *disc, uint32_t sin, struct object *object);
/* Read a map, and refuse one that gives a reader nothing. */
int afsi_object_load_part(struct disc *disc, uint32_t sin,
                          struct object *object);
/* The same, from the cache. */
int afsi_object_get_part(struct disc *disc, uint32_t sin,
                         struct object **object);
/* From the cache too, but it refuses an object that is not whole. */
int afsi_object_get(struct disc *disc, uint32_t sin, struct object **object);
/* A new object, in the cache. */
int afsi_object_create(struct disc *disc, const void *data, uint32_t size,
                       struct object **object);
/* Lost sectors read as zeros. The range lies within the object. */
int afsi_object_read(struct disc *disc, const struct object *object,
                     uint32_t offset, void *data, uint32_t size);
/* It grows as needed, and any gap fills with zeros. */
int afsi_object_write(struct disc *disc, struct object *object, uint32_t offset,
                      const void *data, uint32_t size);
int afsi_object_truncate(struct disc *disc, struct object *object,
                         uint32_t length);
int afsi_object_free(struct disc *disc, struct object *object);

#endif
