/* Seeded operations that suit every format, and a model of what they do. */
#ifndef TESTS_WORKLOAD_H
#define TESTS_WORKLOAD_H

#include "support/support.h"

enum op_kind {
    OP_SAVE,
    OP_WRITE_AT,
    OP_TRUNCATE,
    OP_MKDIR,
    OP_UNLINK,
    OP_RENAME,
    OP_REPLACE,
    OP_COMPACT
};

enum { ROUTE_SIZE = 64, OP_MAX_SIZE = 12000 };

/* A route is a path with one letter for each name. */
struct op {
    enum op_kind kind;
    char route[4];
    char target[4];
    size_t offset;
    size_t size;
    uint64_t seed;
};

/* `largest` is the most bytes in one write, up to OP_MAX_SIZE. */
struct op random_op(uint64_t *seed, size_t largest);
int path_of_route(afs_t *fs, const char *route, afs_path_t **path);
/* They last until the next call. */
const uint8_t *op_bytes(const struct op *op);
/* Only the library allocates in here. */
int apply_op(afs_t *fs, const struct op *op);
/* Whether a result is a refusal that the operation itself has earned. */
bool is_refusal(int rc);

struct model;

struct model *new_model(void);
/* The result that an operation should have, if there is room for it. */
int model_predict(const struct model *model, const struct op *op);
void model_apply(struct model *model, const struct op *op);
/* The volume has these objects and bytes, and no others. */
void model_compare(const struct model *model, afs_t *fs);

/* The formats that can be created, and a small disc of each. */
int writable_format_count(void);
const char *writable_format(int index);
struct disc *small_disc(const char *format);

#endif
