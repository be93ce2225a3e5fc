/* File headers, and the pages that hold them. */
#ifndef AFSI_OBERON_HEADER_H
#define AFSI_OBERON_HEADER_H

#include "formats/oberon/state.h"

int afsi_oberon_header_page(struct oberon *o, uint64_t sector,
                            const uint8_t **page);
unsigned afsi_oberon_free_headers(const uint8_t *page);
bool afsi_oberon_header_is_free(const struct oberon *o, const uint8_t *header);
int afsi_oberon_header_get(struct oberon *o, uint64_t id,
                           uint8_t header[HEADER_SIZE]);
int afsi_oberon_header_put(struct oberon *o, uint64_t id,
                           uint8_t header[HEADER_SIZE]);
int afsi_oberon_header_new(struct oberon *o, uint8_t header[HEADER_SIZE],
                           uint64_t *id);
int afsi_oberon_header_free(struct oberon *o, uint64_t id);
/* 1 for a directory's header, 0 for a file's, or an error. */
int afsi_oberon_is_directory(struct oberon *o, const uint8_t *header);
void afsi_oberon_get_meta(const uint8_t *header, struct afsi_meta *meta);
void afsi_oberon_put_meta(uint8_t *header, const struct afsi_meta *meta);

#endif
