/*
 * Deciding what a repair has made of each object. The repair's own word comes
 * first. Where it is silent, any finding against an object, and any difference
 * between the volume before and after, puts that object in doubt.
 */
#include "bulk/verdict.h"

static enum afsi_suspicion suspicion_of(uint32_t code, bool directory)
{
    switch (code) {
    case AFS_REPORT_ORDER:
    case AFS_REPORT_DUPLICATE:
    case AFS_REPORT_BAD_NAME:
    case AFS_REPORT_PARENT:
    case AFS_REPORT_LEAKED:
    case AFS_REPORT_WRONGLY_FREE:
    case AFS_REPORT_CYLINDER:
    case AFS_REPORT_ORPHAN:
        return AFSI_UNSUSPECTED;
    case AFS_REPORT_TORN_DIR:
    case AFS_REPORT_COUNT:
    case AFS_REPORT_LOOP:
    case AFS_REPORT_BAD_LINK:
        return directory ? AFSI_UNTIDY : AFSI_SUSPECT;
    default:
        return AFSI_SUSPECT;
    }
}

int afsi_evidence_note(struct afsi_evidence *evidence,
                       const struct afs_report *report)
{
    const uint32_t code = report->code;
    const char *path = !report->path && code == AFS_REPORT_PASSWORDS
                           ? "$.Passwords"
                           : report->path;
    struct afsi_note note = {.code = code,
                             .outcome = report->outcome,
                             .is_guess = report->is_guess,
                             .range = {report->offset, report->length}};

    if (report->severity != AFS_SEVERITY_DAMAGE && !report->outcome)
        return AFS_OK;
    evidence->has_cross_links |= code == AFS_REPORT_CROSS_LINK;
    evidence->has_strays |= code == AFS_REPORT_ORPHAN ||
                            code == AFS_REPORT_LEAKED ||
                            code == AFS_REPORT_BITMAP;
    if (!path)
        return AFS_OK;
    note.path = afsi_strdup(path);
    note.message = afsi_strdup(report->message);
    if (note.path && note.message && AFSI_PUSH(evidence->notes, note) == AFS_OK)
        return AFS_OK;
    free(note.path);
    free(note.message);
    return AFS_ERR_NOMEM;
}

void afsi_evidence_drop_notes(struct afsi_evidence *evidence)
{
    for (size_t i = 0; i < evidence->notes.count; i++) {
        free(evidence->notes.at[i].path);
        free(evidence->notes.at[i].message);
    }
    evidence->notes.count = 0;
}

void afsi_evidence_free(struct afsi_evidence *evidence)
{
    afsi_evidence_drop_notes(evidence);
    free(evidence->notes.at);
    afsi_inventory_free(&evidence->before);
    afsi_inventory_free(&evidence->after);
    afsi_inventory_free(&evidence->unseen);
}

static int replace_text(char **text, const char *with)
{
    free(*text);
    *text = afsi_strdup(with);
    return *text ? AFS_OK : AFS_ERR_NOMEM;
}

/* The outcomes are numbered from best to worst, and the worst one stands. */
static int worsen(struct afsi_sighting *object, uint32_t outcome,
                  const char *why)
{
    if (outcome <= object->outcome)
        return AFS_OK;
    object->outcome = outcome;
    return replace_text(&object->message, why);
}

/* Say that a file is not to be trusted from `offset` on. */
static int doubt_from(struct afsi_sighting *object, uint64_t offset,
                      uint64_t end, const char *why)
{
    const int rc = worsen(object, AFS_OUTCOME_PARTLY_LOST, why);

    if (rc < 0 || object->directory || end <= offset)
        return rc;
    return afsi_losses_add(&object->losses, offset,
                           end == AFS_LENGTH_UNKNOWN ? end : end - offset);
}

static int doubt_all(struct afsi_sighting *object, const char *why)
{
    object->is_guess = true;
    return doubt_from(object, 0, object->readable, why);
}

/* A report may name an object by its old path or by its new one. */
static struct afsi_sighting *subject_of(const struct afsi_evidence *evidence,
                                        const struct afsi_note *note)
{
    struct afsi_sighting *now =
        afsi_inventory_find(&evidence->after, note->path);
    struct afsi_sighting *old =
        afsi_inventory_find(&evidence->before, note->path);

    if (old && !old->twin && (!now || note->outcome == AFS_OUTCOME_GONE))
        return old;
    if (now || old)
        return now ? now : old->twin;
    return afsi_inventory_find(&evidence->unseen, note->path);
}

static int take_outcome(struct afsi_sighting *object,
                        const struct afsi_note *note, bool survives)
{
    const bool is_of_fork =
        strcmp(note->path, object->text) != 0 &&
        (!object->twin || strcmp(note->path, object->twin->text) != 0);
    int rc;

    /* Something stands in its place, such as a new list of accounts. */
    if (note->outcome == AFS_OUTCOME_GONE && survives) {
        object->is_explained = true;
        return doubt_all(object, note->message);
    }
    object->is_guess |= note->is_guess;
    object->is_rebuilt |= note->outcome == AFS_OUTCOME_REBUILT;
    object->is_explained |= note->outcome != AFS_OUTCOME_MOVED &&
                            note->code != AFS_REPORT_BAD_SECTOR;
    rc = worsen(object, note->outcome, note->message);
    if (rc < 0 || !note->range.length || is_of_fork || object->directory)
        return rc;
    return afsi_losses_add(&object->losses, note->range.offset,
                           note->range.length);
}

static int take_note(struct afsi_evidence *evidence,
                     const struct afsi_note *note)
{
    struct afsi_sighting *object = subject_of(evidence, note);
    enum afsi_suspicion suspicion;

    if (!object && note->outcome) {
        if (afsi_inventory_add(&evidence->unseen, note->path) < 0)
            return AFS_ERR_NOMEM;
        object = subject_of(evidence, note);
    }
    if (!object)
        return AFS_OK;
    if (note->outcome)
        return take_outcome(
            object, note,
            object->twin ||
                object == afsi_inventory_find(&evidence->after, note->path));
    suspicion = suspicion_of(note->code, object->directory);
    if (suspicion <= object->suspicion)
        return AFS_OK;
    object->suspicion = suspicion;
    return replace_text(&object->finding, note->message);
}

/* Whether it is `Lost` or `Deleted` itself, as a repair makes them. */
static bool is_new_container(const struct afsi_evidence *evidence,
                             const struct afsi_sighting *object)
{
    return object->directory && !object->twin && !object->parent &&
           (afsi_lies_under(object, "LOST") ||
            (evidence->has_deleted && afsi_lies_under(object, "DELETED")));
}

static int judge_place(const struct afsi_evidence *evidence,
                       struct afsi_sighting *object)
{
    const struct afsi_sighting *parent =
        &evidence->after.objects.at[object->parent];

    if (object->twin)
        return strcmp(object->text, object->twin->text) == 0
                   ? AFS_OK
                   : worsen(object, AFS_OUTCOME_MOVED, "it has a new path");
    if (!evidence->before.objects.count || is_new_container(evidence, object))
        return AFS_OK;
    if (evidence->has_deleted && (afsi_lies_under(object, "DELETED") ||
                                  parent->outcome == AFS_OUTCOME_DELETED))
        return worsen(object, AFS_OUTCOME_DELETED, "it had been deleted");
    if (afsi_lies_under(object, "LOST") || parent->outcome == AFS_OUTCOME_MOVED)
        return worsen(object, AFS_OUTCOME_MOVED,
                      "no directory led to it from the root");
    return AFS_OK;
}

/* What reading shows to be missing, whatever anyone says. */
static int judge_reading(struct afsi_sighting *object)
{
    if (!object->broken)
        return AFS_OK;
    if (object->directory)
        return worsen(object, AFS_OUTCOME_PARTLY_LOST,
                      "it cannot be listed in full");
    if (!object->readable && !object->fork_digest)
        return worsen(object, AFS_OUTCOME_GONE, "none of it can be read");
    return doubt_from(object, object->readable, object->length,
                      "damage hides part of it");
}

/*
 * An entry that is lost leaves sectors that belong to nothing. So if there are
 * none, a directory whose links and counts were mended has lost no entry.
 */
static int judge_directory(const struct afsi_evidence *evidence,
                           struct afsi_sighting *directory)
{
    const bool was_broken = directory->twin && directory->twin->broken;

    if (directory->suspicion == AFSI_SUSPECT ||
        (evidence->has_strays && (directory->suspicion || was_broken)))
        return doubt_all(directory, directory->finding
                                        ? directory->finding
                                        : "it could not be listed in full");
    return AFS_OK;
}

static int judge_file(struct afsi_sighting *file)
{
    const struct afsi_sighting *old = file->twin;

    if (file->shares_sectors || (old && old->shares_sectors))
        return doubt_all(file, "it shared sectors with another object");
    if (old && old->is_changed)
        return doubt_all(file, "the repair changed it");
    if (old && (old->broken || old->length != file->length)) {
        file->is_guess = true;
        return doubt_from(file, old->readable, MAX(old->length, file->length),
                          file->finding ? file->finding
                                        : "damage hid part of it");
    }
    if (file->suspicion && !file->broken)
        return doubt_all(file, file->finding);
    return AFS_OK;
}

/* The inventory finds the bytes in bad sectors, even if no report names them.
 */
static int judge_bad_sectors(struct afsi_sighting *object)
{
    const struct afsi_sighting *old = object->twin;
    const char *why = "some of it lay in bad sectors";
    int rc = AFS_OK;

    for (size_t i = 0; old && i < old->losses.count && rc == AFS_OK; i++)
        rc = afsi_losses_add(&object->losses, old->losses.at[i].offset,
                             old->losses.at[i].length);
    return rc == AFS_OK && object->losses.count
               ? worsen(object, AFS_OUTCOME_PARTLY_LOST, why)
               : rc;
}

static int judge_survivor(const struct afsi_evidence *evidence,
                          struct afsi_sighting *object)
{
    int rc = judge_place(evidence, object);

    if (rc == AFS_OK)
        rc = judge_reading(object);
    if (rc == AFS_OK && !object->is_explained)
        rc = object->directory ? judge_directory(evidence, object)
                               : judge_file(object);
    /* The damage that took a file's bytes may have hidden where it ends. */
    if (rc == AFS_OK && object->is_rebuilt && !object->directory &&
        object->outcome == AFS_OUTCOME_PARTLY_LOST) {
        object->is_guess = true;
        rc = doubt_from(object, object->twin ? object->twin->readable : 0,
                        object->readable, object->message);
    }
    if (rc == AFS_OK && evidence->is_unreliable && !object->directory)
        rc = doubt_all(object, "the image's layout is only a guess");
    object->is_guess |= object->outcome == AFS_OUTCOME_DELETED;
    object->outcome = MAX(object->outcome, (uint32_t)AFS_OUTCOME_INTACT);
    return rc;
}

/* What could be read of a dropped file is saved all the same. */
static int judge_dropped(struct afsi_sighting *object)
{
    if (!object->is_changed)
        return worsen(object, AFS_OUTCOME_GONE, "nothing is left of it");
    object->outcome = AFS_OUTCOME_NONE;
    return object->broken ? judge_reading(object)
                          : doubt_all(object, "the repair dropped it");
}

int afsi_evidence_judge(struct afsi_evidence *evidence)
{
    const struct afsi_inventory *before = &evidence->before;
    const struct afsi_inventory *after = &evidence->after;
    int rc = AFS_OK;

    for (size_t i = 0; i < after->objects.count && rc == AFS_OK; i++)
        rc = judge_bad_sectors(&after->objects.at[i]);
    for (size_t i = 0; i < evidence->notes.count && rc == AFS_OK; i++)
        rc = take_note(evidence, &evidence->notes.at[i]);
    for (size_t i = 0; i < after->objects.count && rc == AFS_OK; i++)
        rc = judge_survivor(evidence, &after->objects.at[i]);
    for (size_t i = 0; i < before->objects.count && rc == AFS_OK; i++)
        if (!before->objects.at[i].twin)
            rc = judge_dropped(&before->objects.at[i]);
    return rc;
}
