// Short forms over Jansson. Only the edges may include this; tests/lint/layout.py lists them.
#ifndef COMMON_JSON_H
#define COMMON_JSON_H

#include "common/error.h"

#include <jansson.h>
#include <stdarg.h>
#include <string.h>

// 15 digits give back any decimal that was read or rounded, with no binary tail.
#define JSON_DIGITS 15

// A tree of settings (common/settings.h) is JSON, but only the edges may know it.
struct settings;

static inline json_t *json_of_settings(const struct settings *settings)
{
    return (json_t *)settings;
}

static inline struct settings *json_as_settings(json_t *json)
{
    return (struct settings *)json;
}

// "" for anything but a string.
const char *json_text(const json_t *string);

// By round_as_stored(); null if not finite.
json_t *json_rounded(double value);
json_t *json_series(const double *values, size_t count);
// Cut to 4 KiB; bytes that are not UTF-8 become '?'.
json_t *json_printf(const char *format, ...) PRINTF_LIKE(1);
json_t *json_vprintf(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));

// Leaves the key out when the value is not finite.
void json_put_number(json_t *object, const char *key, double value);
void json_put_count(json_t *object, const char *key, size_t count);
void json_put_text(json_t *object, const char *key, const char *text);
// These return the member, which they make if need be.
json_t *json_put_object(json_t *object, const char *key);
json_t *json_put_array(json_t *object, const char *key);
json_t *json_add_object(json_t *array);

// The text ends with a newline, and is the caller's to free.
char *json_format(const json_t *json, bool indented);

#endif
