// Short forms over Jansson.
#include "common/json.h"

#include "common/rounding.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>

const char *json_text(const json_t *string)
{
    const char *text = json_string_value(string);
    return text ? text : "";
}

json_t *json_rounded(double value)
{
    if (!isfinite(value))
        return json_null();
    return json_real(round_as_stored(value));
}

json_t *json_series(const double *values, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_rounded(values[i]));
    return array;
}

json_t *json_vprintf(const char *format, va_list arguments)
{
    char text[4096];
    vsnprintf(text, sizeof text, format, arguments);
    text_store(text, sizeof text, text);
    return json_string(text);
}

json_t *json_printf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    json_t *text = json_vprintf(format, arguments);
    va_end(arguments);
    return text;
}

void json_put_number(json_t *object, const char *key, double value)
{
    if (isfinite(value))
        json_object_set_new(object, key, json_rounded(value));
}

void json_put_count(json_t *object, const char *key, size_t count)
{
    json_object_set_new(object, key, json_integer((json_int_t)count));
}

void json_put_text(json_t *object, const char *key, const char *text)
{
    json_object_set_new(object, key, json_printf("%s", text));
}

json_t *json_put_object(json_t *object, const char *key)
{
    if (!json_is_object(json_object_get(object, key)))
        json_object_set_new(object, key, json_object());
    return json_object_get(object, key);
}

json_t *json_put_array(json_t *object, const char *key)
{
    if (!json_is_array(json_object_get(object, key)))
        json_object_set_new(object, key, json_array());
    return json_object_get(object, key);
}

json_t *json_add_object(json_t *array)
{
    json_t *object = json_object();
    return json_array_append_new(array, object) == 0 ? object : NULL;
}

char *json_format(const json_t *json, bool indented)
{
    size_t flags = JSON_ENCODE_ANY | JSON_REAL_PRECISION(JSON_DIGITS) |
                   (indented ? JSON_INDENT(1) : JSON_COMPACT);
    char *body = json_dumps(json, flags);
    char *text = text_printf("%s\n", body ? body : "null");
    free(body);
    return text;
}
