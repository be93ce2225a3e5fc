/*
 * The bytes of a directory: a header, and then slots on two linked lists. One
 * has the entries in name order, and the other has the free slots. Nothing here
 * touches the disc; dir_store.h does that.
 */
#ifndef AFSI_ACORN_DIR_H
#define AFSI_ACORN_DIR_H

#include "formats/acorn/map.h"
#include "formats/acorn/names.h"

/* The header. Links are offsets in the directory, and 0 ends a list. */
enum {                   /* bytes  meaning */
       DIR_FIRST = 0,    /*  2   the first entry in name order */
       DIR_SEQUENCE = 2, /*  1   equal to the directory's last byte */
       DIR_NAME = 3,     /* 10   space-padded */
       DIR_FREE = 13,    /*  2   the first free slot */
       DIR_COUNT = 15,   /*  2   entries in use */
       DIR_SLOTS = 17
};

enum {
    ENT_NEXT = 0,    /*  2 */
    ENT_NAME = 2,    /* 10   space-padded, no terminator */
    ENT_LOAD = 12,   /*  4 */
    ENT_EXEC = 16,   /*  4 */
    ENT_ACCESS = 20, /*  1   unknown bits are kept */
    ENT_DATE = 21,   /*  2 */
    ENT_SIN = 23,    /*  3 */
    ENT_SIZE = 26
};

enum {

    PARENT_LINK = 0xFFFF, /* in the first slot: it holds the parent's SIN */
    DIR_MIN_SIZE = DIR_SLOTS + 1,
    DIR_NEW_SIZE = 2 * SECTOR,
    DIR_MAX_SIZE = 26 * SECTOR,
    DIR_MAX_ENTRIES = (DIR_MAX_SIZE - DIR_MIN_SIZE) / ENT_SIZE
};

struct dir {
    struct object object;
    uint32_t size;
    unsigned faults;
    bool has_parent;
    bool has_zeros; /* some name is padded with them */
    bool has_lost;  /* its list looks whole, but entries are missing from it */
    uint32_t count; /* entries on the list */
    uint32_t total; /* those, and named slots that neither list reaches */
    uint32_t free_count; /* slots on the free list, when it was parsed */
    uint16_t slots[DIR_MAX_ENTRIES]; /* their offsets, the listed ones first */
    bool hidden[DIR_MAX_ENTRIES];    /* of slots: a reader is not to see it */
    uint32_t dirty; /* a bit for each sector that is to be written */
    uint8_t raw[DIR_MAX_SIZE];
};

/* entry.c */
void afsi_entry_build(uint8_t entry[ENT_SIZE], const char *name,
                      const struct afsi_meta *meta, uint32_t sin);
void afsi_entry_set_meta(uint8_t *entry, const struct afsi_meta *meta);
/* The node has no parent or slot yet. */
void afsi_entry_decode(const uint8_t *entry, struct afsi_node *node);
void afsi_entry_node(const struct dir *dir, uint32_t slot,
                     struct afsi_node *node);

/* dir.c */
/* Parse dir->raw, which holds the start of a directory of `length` bytes. */
void afsi_dir_parse(struct dir *dir, uint32_t length);
/* How many of dir->slots a repair can take for entries with no more proof. */
uint32_t afsi_dir_certain_entries(const struct dir *dir);
/* The index in dir->slots before which a name belongs. */
uint32_t afsi_dir_place(const struct dir *dir, const uint8_t *padded);
/* The slot that has a name, or 0. */
uint32_t afsi_dir_find(const struct dir *dir, const char *name);
/* The nearest good name to `padded` that a directory does not have yet. */
void afsi_dir_unused_name(const struct dir *dir, const uint8_t *padded,
                          char name[NAME_SIZE + 1]);

/* dir_edit.c. Changes stay in dir->raw until afsi_dir_save(). */
/* An empty directory. A parent of 0 gets no slot. */
void afsi_dir_format(struct dir *dir, const char *name, uint32_t parent);
/* Mark bytes as changed, and return them for the caller to change. */
uint8_t *afsi_dir_modify(struct dir *dir, uint32_t offset, uint32_t size);
/* See that there is a free slot. It takes a sector more if it must. */
int afsi_dir_make_room(struct dir *dir);
int afsi_dir_insert(struct dir *dir, const uint8_t entry[ENT_SIZE]);
/* Turn the parent slot, which it has, into a free one. */
void afsi_dir_drop_parent(struct dir *dir);
void afsi_dir_unlink(struct dir *dir, uint32_t slot);

#endif
