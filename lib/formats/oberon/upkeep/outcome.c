/* Saying what a repair makes of each file, under its final path. */
#include "formats/oberon/upkeep/outcome.h"

#include "formats/oberon/index.h"
#include "formats/oberon/upkeep/examine.h"

enum loss { LOSS_NONE, LOSS_SURE, LOSS_HOLE, LOSS_SHARED };

/* A pass through a file, which gathers neighbouring bytes with one loss. */
struct pass {
    struct survey *s;
    const char *path;
    uint64_t length;
    uint64_t start; /* of the range in hand */
    uint64_t end;
    enum loss loss;
    enum loss of_hole; /* what a true hole counts as */
    bool after_bad_address;
};

static void report_range(const struct pass *pass)
{
    const struct afsi_fate fate = {pass->path, AFS_OUTCOME_PARTLY_LOST,
                                   pass->loss != LOSS_SURE, pass->start,
                                   pass->end - pass->start};

    if (pass->loss != LOSS_NONE)
        afsi_outcome(pass->s->job, &fate, "bytes %" PRIu64 " to %" PRIu64 " %s",
                     pass->start, pass->end - 1,
                     pass->loss == LOSS_SURE ? "are lost, and read as zeros"
                     : pass->loss == LOSS_HOLE
                         ? "are a hole, but may have held data"
                         : "may belong to something else");
}

static void advance(struct pass *pass, uint64_t end, enum loss loss)
{
    end = MIN(end, pass->length);
    if (end <= pass->end)
        return;
    if (loss != pass->loss) {
        report_range(pass);
        pass->start = pass->end;
        pass->loss = loss;
    }
    pass->end = end;
}

/* Cross the bytes before an offset that have no sector. */
static void cross_gap(struct pass *pass, uint64_t end)
{
    advance(pass, end, pass->after_bad_address ? LOSS_SURE : pass->of_hole);
    pass->after_bad_address = false;
}

static int visit_pointer(void *context, struct pointer *pointer)
{
    struct pass *pass = context;
    const uint64_t offset = pointer->block * SECTOR;

    cross_gap(pass, offset);
    pass->after_bad_address = pointer->sector == BAD_SECTOR;
    if (pass->after_bad_address || pointer->is_index)
        return AFS_OK;
    advance(
        pass, offset + afsi_oberon_bytes_present(pass->s->o, pointer->sector),
        get_bit(pass->s->shared, pointer->sector) ? LOSS_SHARED : LOSS_NONE);
    advance(pass, offset + SECTOR, LOSS_SURE);
    return AFS_OK;
}

/* A wiped index looks like holes. Only sound bitmaps can rule that out. */
static enum loss loss_of_hole(const struct survey *s)
{
    if (s->o->from_oxfstool)
        return LOSS_SURE;
    return s->has_leaks || !s->o->shape.has_bitmaps ? LOSS_HOLE : LOSS_NONE;
}

static int report_bytes(struct survey *s, const struct object *file,
                        const char *path)
{
    struct pass pass = {.s = s,
                        .path = path,
                        .length = get_le64(file->header + HEADER_LENGTH),
                        .of_hole = loss_of_hole(s)};
    struct index_walk walk = {.store = s->o->store,
                              .shape = &s->o->shape,
                              .end = DIV_UP(pass.length, SECTOR),
                              .visit = visit_pointer,
                              .context = &pass};
    int rc = afsi_oberon_index_walk(&walk, file->header);

    if (rc < 0)
        return rc;
    cross_gap(&pass, pass.length);
    report_range(&pass);
    return AFS_OK;
}

static bool has_moved(const struct survey *s, size_t at)
{
    while (at != ROOT_OBJECT && !s->objects[at].renamed)
        at = s->objects[at].parent;
    return at != ROOT_OBJECT;
}

static int report_object(struct survey *s, size_t at)
{
    const struct object *object = &s->objects[at];
    const struct object *file =
        object->type == OBJECT_LINK ? &s->objects[object->target] : object;
    struct afsi_report_path room;
    const char *path = afsi_oberon_path(s, at, &room);
    const struct afsi_fate gone = {path, AFS_OUTCOME_GONE, false, 0, 0};
    const struct afsi_fate rebuilt = {path, AFS_OUTCOME_REBUILT, true, 0, 0};
    const struct afsi_fate moved = {path, AFS_OUTCOME_MOVED, false, 0, 0};

    if (object->type == OBJECT_DEAD)
        afsi_outcome(s->job, &gone,
                     "its entry leads to nothing that can be kept");
    if (file->type != OBJECT_FILE)
        return AFS_OK;
    if (file->has_guessed_length)
        afsi_outcome(s->job, &rebuilt, "its length is a guess");
    else if (has_moved(s, at))
        afsi_outcome(s->job, &moved, "it had another name or directory");
    return report_bytes(s, file, path);
}

int afsi_oberon_report_outcomes(struct survey *s)
{
    int rc = AFS_OK;

    for (size_t at = LOST_OBJECT + 1; at < s->count && rc == AFS_OK; at++)
        rc = report_object(s, at);
    return rc;
}
