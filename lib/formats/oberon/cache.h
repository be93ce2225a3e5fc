/*
 * Reading and writing pages, by which we mean every sector but a file's data.
 */
#ifndef AFSI_OBERON_CACHE_H
#define AFSI_OBERON_CACHE_H

#include "formats/oberon/state.h"

/* *page lasts only until the next call of a function in this header. */
int afsi_oberon_page_get(struct oberon *o, uint64_t sector,
                         const uint8_t **page);
/* Change part of a page. Only what differs is written. */
int afsi_oberon_page_put(struct oberon *o, uint64_t sector, size_t offset,
                         const uint8_t *bytes, size_t size);
int afsi_oberon_page_put64(struct oberon *o, uint64_t sector, size_t offset,
                           uint64_t value);
/* Write a whole page, without reading the old one. */
int afsi_oberon_page_put_new(struct oberon *o, uint64_t sector,
                             const uint8_t *page);
/* Make a page unrecognisable, so that no repair revives what it held. */
int afsi_oberon_page_erase(struct oberon *o, uint64_t sector);
/* Drop a sector from the cache. */
void afsi_oberon_page_forget(struct oberon *o, uint64_t sector);

#endif
