/* Gathering named values, and printing them as lines of text or as JSON. */
#include "record.h"

#include "message.h"

#include <afs/afs.h>

#include <string.h>

#ifdef HAVE_JANSSON
#include <jansson.h>
#endif

const char *date_text(uint32_t date, char text[DATE_TEXT])
{
    snprintf(text, DATE_TEXT, "%04" PRIu32 "-%02" PRIu32 "-%02" PRIu32,
             date / 10000, date / 100 % 100, date % 100);
    return text;
}

const char *time_text(uint32_t time, char text[DATE_TEXT])
{
    snprintf(text, DATE_TEXT, "%02" PRIu32 ":%02" PRIu32 ":%02" PRIu32,
             time / 10000, time / 100 % 100, time % 100);
    return text;
}

void record_start(struct record *record)
{
    record->count = 0;
    record->stored = 0;
}

static void add(struct record *record, struct field field)
{
    if (record->count < RECORD_FIELDS)
        record->fields[record->count++] = field;
}

void record_text(struct record *record, const char *key, const char *text)
{
    add(record, (struct field){key, FIELD_TEXT, text, 0});
}

void record_number(struct record *record, const char *key, uint64_t number)
{
    add(record, (struct field){key, FIELD_NUMBER, NULL, number});
}

void record_boolean(struct record *record, const char *key, bool truth)
{
    add(record, (struct field){key, FIELD_BOOLEAN, NULL, truth});
}

void record_raw(struct record *record, const char *key, const char *raw)
{
    char *text = record->storage + record->stored;

    afs_escape(raw, text, RECORD_STORAGE - record->stored);
    record_text(record, key, text);
    record->stored += strlen(text);
    record->stored += record->stored < RECORD_STORAGE - 1;
}

void record_hex(struct record *record, const char *key, uint32_t number,
                int digits)
{
    char text[16];

    snprintf(text, sizeof text, "%0*" PRIX32, digits, number);
    record_raw(record, key, text);
}

void record_date(struct record *record, const char *key, uint32_t date)
{
    char text[DATE_TEXT];

    record_raw(record, key, date_text(date, text));
}

void record_time(struct record *record, const char *key, uint32_t time)
{
    char text[DATE_TEXT];

    record_raw(record, key, time_text(time, text));
}

#ifdef HAVE_JANSSON

int json_available(void)
{
    return AFS_OK;
}

static json_t *json_value(const struct field *field)
{
    if (field->type == FIELD_NUMBER)
        return json_integer((json_int_t)field->number);
    if (field->type == FIELD_BOOLEAN)
        return json_boolean(field->number);
    return field->text ? json_string(field->text) : json_null();
}

static int print_json(const struct record *record, int indent)
{
    json_t *object = json_object();
    int result = object ? 0 : -1;

    for (size_t i = 0; i < record->count && result == 0; i++)
        result = json_object_set_new(object, record->fields[i].key,
                                     json_value(&record->fields[i]));
    if (result == 0)
        result =
            json_dumpf(object, stdout,
                       (size_t)(JSON_PRESERVE_ORDER | JSON_INDENT(indent)));
    json_decref(object);
    return result < 0 && !ferror(stdout) ? out_of_memory() : check_output();
}

#else

int json_available(void)
{
    return fail("--json needs jansson, and this afstool was built without it");
}

static int print_json(const struct record *record, int indent)
{
    (void)record;
    (void)indent;
    return json_available();
}

#endif

static void print_field(const struct field *field, size_t width)
{
    for (const char *p = field->key; *p; p++)
        putchar(*p == '_' ? ' ' : *p);
    printf(":%*s", (int)(width - strlen(field->key)) + 1, "");
    if (field->type == FIELD_NUMBER)
        printf("%" PRIu64 "\n", field->number);
    else if (field->type == FIELD_BOOLEAN)
        puts(field->number ? "yes" : "no");
    else
        puts(field->text);
}

int record_print(const struct record *record, bool json)
{
    size_t width = 0;

    if (json) {
        int rc = print_json(record, 2);

        putchar('\n');
        return rc;
    }
    for (size_t i = 0; i < record->count; i++)
        if (width < strlen(record->fields[i].key))
            width = strlen(record->fields[i].key);
    for (size_t i = 0; i < record->count; i++)
        if (record->fields[i].type != FIELD_TEXT || record->fields[i].text)
            print_field(&record->fields[i], width);
    return check_output();
}

int json_array_add(struct json_array *array, const struct record *record)
{
    fputs(array->count++ ? ",\n  " : "[\n  ", stdout);
    return print_json(record, 0);
}

void json_array_end(const struct json_array *array)
{
    fputs(array->count ? "\n]" : "[]", stdout);
}
