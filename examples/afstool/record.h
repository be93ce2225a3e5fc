/* Named values, printed for people or as JSON. */
#ifndef AFSTOOL_RECORD_H
#define AFSTOOL_RECORD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RECORD_FIELDS = 32, RECORD_STORAGE = 4096 };

enum field_type { FIELD_TEXT, FIELD_NUMBER, FIELD_BOOLEAN };

struct field {
    const char *key;
    enum field_type type;
    const char *text; /* NULL is JSON's null */
    uint64_t number;
};

/* Start with record_start(). It holds no resources. */
struct record {
    size_t count;
    size_t stored;
    struct field fields[RECORD_FIELDS];
    char storage[RECORD_STORAGE];
};

void record_start(struct record *record);

/* `text` is printable UTF-8 that outlasts the record, or NULL. */
void record_text(struct record *record, const char *key, const char *text);

/* `raw` is any bytes, which are copied and escaped. */
void record_raw(struct record *record, const char *key, const char *raw);
void record_number(struct record *record, const char *key, uint64_t number);
void record_boolean(struct record *record, const char *key, bool truth);
void record_hex(struct record *record, const char *key, uint32_t number,
                int digits);
void record_date(struct record *record, const char *key, uint32_t date);
void record_time(struct record *record, const char *key, uint32_t time);

/* Print one JSON object, or a line for each field. */
int record_print(const struct record *record, bool json);

/* A JSON array that is printed as it grows. Start from {0}. */
struct json_array {
    uint64_t count;
};

int json_array_add(struct json_array *array, const struct record *record);
void json_array_end(const struct json_array *array);

/* FAILED if this build cannot write JSON. */
int json_available(void);

enum { DATE_TEXT = 16 };

/* As they are stored, even if impossible. Both return `text`. */
const char *date_text(uint32_t date, char text[DATE_TEXT]);
const char *time_text(uint32_t time, char text[DATE_TEXT]);

#endif
