/*
 * Keys, records and leader pages, to and from their bytes.
 *
 * A directory has a record in its parent, and a thread: a record whose key is
 * its own ID with an empty name, and which gives its parent and name.
 */
#ifndef AFSI_AUGMENTED_RECORD_H
#define AFSI_AUGMENTED_RECORD_H

#include "formats/augmented/layout.h"
#include "formats/format.h"

struct aug_extent {
    uint32_t start;
    uint16_t count;
    uint8_t fork;
};

/* What a record or a leader page says of a file or a directory. */
struct aug_entry {
    uint32_t number; /* file number, or directory ID */
    uint32_t created;
    uint32_t modified;
    uint32_t length[FORKS];
    uint32_t finder_type;
    uint16_t finder_flags;
    uint16_t parent;
    uint8_t type;
    uint8_t flags;
    uint8_t private_bytes[PRIVATE_SIZE];
    char name[MAX_NAME + 1];
};

struct aug_file {
    struct aug_entry entry;
    uint32_t count;
    struct aug_extent extents[MAX_EXTENTS];
};

struct aug_extent afsi_aug_get_extent(const uint8_t *raw);
void afsi_aug_put_extent(uint8_t *raw, struct aug_extent extent);
/* The name has at most MAX_NAME bytes. */
void afsi_aug_put_key(uint8_t *key, uint32_t parent, const char *name);
bool afsi_aug_key_is_good(const uint8_t *key);
int afsi_aug_compare_keys(const uint8_t *a, const uint8_t *b);
/* False if it is malformed. A thread gives the entry of its directory. */
bool afsi_aug_get_record(const uint8_t *record, struct aug_entry *entry);
/* A directory record and a thread come from the same entry. */
void afsi_aug_put_directory(uint8_t *record, const struct aug_entry *entry);
void afsi_aug_put_thread(uint8_t *record, const struct aug_entry *entry);
/* As afsi_aug_get_record(), with the extents that the record has. */
bool afsi_aug_get_file(const uint8_t *record, struct aug_file *file);
void afsi_aug_put_file(uint8_t *record, const struct aug_file *file);
bool afsi_aug_get_leader(const uint8_t *page, uint32_t number,
                         struct aug_file *file);
void afsi_aug_put_leader(uint8_t *page, const struct aug_file *file);

#endif
