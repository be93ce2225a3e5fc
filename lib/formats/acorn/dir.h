/* A directory: two linked lists of slots inside an ordinary object. */
#ifndef AFSI_ACORN_DIR_H
#define AFSI_ACORN_DIR_H

#include "formats/acorn/object.h"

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
    NAME_SIZE = 10,
    PARENT_LINK = 0xFFFF, /* in the first slot: it holds the parent's SIN */
    DIR_MIN_SIZE = DIR_SLOTS + 1,
    DIR_NEW_SIZE = 2 * SECTOR,
    DIR_MAX_SIZE = 26 * SECTOR,
    DIR_MAX_ENTRIES = (DIR_MAX_SIZE - DIR_MIN_SIZE) / ENT_SIZE
};

enum dir_fault {
    /* These are errors to a listing, and stand in the way of a change. */
    DIR_BAD_SIZE = 1 << 0,
    DIR_TORN = 1 << 1,
    DIR_LOOP = 1 << 2,
    DIR_BAD_LINK = 1 << 3,
    DIR_BROKEN = (1 << 4) - 1,
    /* These stand in the way of a change. */
    DIR_FREE_LOOP = 1 << 4,
    DIR_FREE_BAD_LINK = 1 << 5,
    DIR_UNCHANGEABLE = (1 << 6) - 1,
    /* Only a check minds these. */
    DIR_UNSORTED = 1 << 6,
    DIR_MISCOUNTED = 1 << 7
};

struct dir {
    struct object object;
    uint32_t size;
    unsigned faults;
    bool has_parent;
    bool has_zeros; /* some name is padded with them */
    bool has_lost;  /* its list looks whole, but entries are missing from it */
    uint32_t count; /* entries on the list */
    uint32_t total; /* and strays: named slots that a damaged list has lost */
    uint32_t free_count; /* slots on the free list, when it was parsed */
    uint16_t slots[DIR_MAX_ENTRIES];
    bool hidden[DIR_MAX_ENTRIES]; /* of slots: a reader is not to see it */
    uint32_t dirty; /* a bit for each sector that is to be written */
    uint8_t raw[DIR_MAX_SIZE];
};

/* entry.c */
void afsi_name_pad(uint8_t padded[NAME_SIZE], const char *name);
/* Never empty, and equal to the padded name under afsi_name_order(). */
void afsi_name_unpad(const uint8_t padded[NAME_SIZE], char name[NAME_SIZE + 1]);
/* The server's order. */
int afsi_name_order(const uint8_t *a, const uint8_t *b);
bool afsi_name_can_be_opened(const uint8_t padded[NAME_SIZE]);
void afsi_entry_build(uint8_t entry[ENT_SIZE], const char *name,
                      const struct afsi_meta *meta, uint32_t sin);
void afsi_entry_set_meta(uint8_t *entry, const struct afsi_meta *meta);
void afsi_entry_node(const struct dir *dir, uint32_t slot,
                     struct afsi_node *node);

/* dir.c */
/* Make the best of dir->object. Damage sets faults, and is no error. */
int afsi_dir_parse(struct disc *disc, struct dir *dir);
const char *afsi_dir_fault_words(unsigned faults);
int afsi_dir_refuse(const struct dir *dir, unsigned faults);
/* An error, in words, if a listing may not give every entry rightly. */
int afsi_dir_refuse_partial(const struct dir *dir);
/* From the cache, for a reader. It lasts through several more calls. */
int afsi_dir_get(struct disc *disc, uint32_t sin, struct dir **out);
/* How many of dir->slots a repair can take for entries with no more proof. */
uint32_t afsi_dir_visible(const struct dir *dir);
/* The index in dir->slots before which a name belongs. */
uint32_t afsi_dir_place(const struct dir *dir, const uint8_t *padded);
/* The slot that has a name, or 0. */
uint32_t afsi_dir_find(const struct dir *dir, const char *name);

/* dir_edit.c. Changes stay in dir->raw until afsi_dir_save(). */
/* An empty directory. A parent of 0 gets no slot. */
void afsi_dir_format(struct dir *dir, const char *name, uint32_t parent);
/* From the cache, if it is fit to change. */
int afsi_dir_edit(struct disc *disc, uint32_t sin, struct dir **dir);
/* Bytes that are about to change. */
uint8_t *afsi_dir_touch(struct dir *dir, uint32_t offset, uint32_t size);
/* See that there is a free slot. It takes a sector more if it must. */
int afsi_dir_make_room(struct dir *dir);
int afsi_dir_insert(struct dir *dir, const uint8_t entry[ENT_SIZE]);
/* Turn the parent slot, which it has, into a free one. */
void afsi_dir_drop_parent(struct dir *dir);
void afsi_dir_unlink(struct dir *dir, uint32_t slot);
/* It charges the acting user for any growth. */
int afsi_dir_save(struct disc *disc, struct dir *dir);
/* A new, empty directory that no entry leads to yet. */
int afsi_dir_create(struct disc *disc, const char *name, uint32_t parent,
                    uint32_t *sin);

#endif
