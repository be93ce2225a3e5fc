/* Files and directories, by number and by name. */
#include "formats/anc/object.h"

#include "formats/anc/variant.h"

const struct afsi_names afsi_anc_name_rules[ANC_EITHER] = {
    [ANC_AUTHORS] = ANC_AUTHORS_NAMES, [ANC_V1] = ANC_V1_NAMES};

bool afsi_anc_is_only_dots(const char *name)
{
    return strspn(name, ".") == strlen(name) && strlen(name) <= 2;
}

bool afsi_anc_exists(struct anc *anc, unsigned object)
{
    return object > CLUSTERS ? dir_of(anc, object - CLUSTERS)[DIR_NAME] != 0
                             : use_of(anc, object) == USED_FILE;
}

static size_t field_length(const uint8_t *field, size_t size)
{
    const uint8_t *end = memchr(field, 0, size);

    return end ? (size_t)(end - field) : size;
}

static char *get_field(char *text, const uint8_t *field, size_t size)
{
    size = field_length(field, size);
    memcpy(text, field, size);
    text[size] = '\0';
    return text + size;
}

static void put_field(uint8_t *field, size_t size, const char *text,
                      size_t length)
{
    memset(field, 0, size);
    memcpy(field, text, MIN(length, size));
}

bool afsi_anc_get_name(struct anc *anc, unsigned object, char name[NAME_BUFFER])
{
    if (object > CLUSTERS) {
        get_field(name, dir_of(anc, object - CLUSTERS) + DIR_NAME,
                  MAX_DIR_NAME);
    } else {
        const uint8_t *raw = cluster_of(anc, object);
        char *end = get_field(name, raw, stem_size(anc->variant));

        if (raw[stem_size(anc->variant)]) {
            *end = '.';
            get_field(end + 1, raw + stem_size(anc->variant), MAX_EXT);
        }
    }
    if (*name)
        return true;
    snprintf(name, NAME_BUFFER, "File%u", object);
    return false;
}

void afsi_anc_set_name(struct anc *anc, unsigned object, const char *name)
{
    size_t stem = strcspn(name, ".");
    const char *ext = name + stem + (name[stem] == '.');

    if (object > CLUSTERS) {
        put_field(dir_of(anc, object - CLUSTERS) + DIR_NAME, MAX_DIR_NAME, name,
                  strlen(name));
        return;
    }
    put_field(cluster_of(anc, object), stem_size(anc->variant), name, stem);
    put_field(cluster_of(anc, object) + stem_size(anc->variant), MAX_EXT, ext,
              strlen(ext));
}

unsigned afsi_anc_find(struct anc *anc, unsigned dir, const char *name)
{
    for (unsigned object = 1; object <= OBJECTS; object++) {
        char its_name[NAME_BUFFER];

        if (!afsi_anc_exists(anc, object) || *parent_of(anc, object) != dir)
            continue;
        afsi_anc_get_name(anc, object, its_name);
        if (strcmp(its_name, name) == 0)
            return object;
    }
    return 0;
}

unsigned afsi_anc_unused_dir(struct anc *anc)
{
    bool is_parent[UINT8_MAX + 1] = {false};

    for (unsigned object = 1; object <= OBJECTS; object++)
        if (afsi_anc_exists(anc, object))
            is_parent[*parent_of(anc, object)] = true;
    for (unsigned dir = 1; dir <= DIRS; dir++)
        if (!is_parent[dir] && !afsi_anc_exists(anc, CLUSTERS + dir))
            return CLUSTERS + dir;
    return 0;
}

/*
 * A continuation cannot pass for a file: read as part of a name, the bytes of
 * its size would be a control code or bad padding.
 */
bool afsi_anc_looks_like_file(struct anc *anc, unsigned cluster)
{
    const uint8_t *raw = cluster_of(anc, cluster);
    const uint8_t *link = raw + first_link(anc->variant);

    return raw[0] && afsi_anc_has_name_fields(raw, anc->variant) &&
           link[LINK_NEXT] <= CLUSTERS &&
           get_be16(link + LINK_FILL) <= first_room(anc->variant);
}

bool afsi_anc_looks_like_continuation(struct anc *anc, unsigned cluster)
{
    unsigned fill = get_be16(cluster_of(anc, cluster) + LINK_FILL);

    return fill && fill <= LATER_ROOM;
}
