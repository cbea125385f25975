// Reads and writes answers. Reading is lenient, since the text comes from users' programs.
#include "estimator/host/wire.h"

#include "common/json.h"
#include "common/series.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>

// NaN for anything but a number.
static double number_of(const json_t *value)
{
    if (!json_is_number(value))
        return NAN;
    return json_number_value(value);
}

// NULL if it is not given. One of the wrong length is all NaN, which the check refuses.
static double *signal_of(const json_t *list, size_t count)
{
    if (!list)
        return NULL;
    bool whole = json_array_size(list) == count;
    double *values = series_new(count);
    for (size_t i = 0; i < count; i++)
        values[i] = whole ? number_of(json_array_get(list, i)) : NAN;
    return values;
}

// Anything but null or false is a refusal, with or without a reason.
static const char *refusal_of(const json_t *value)
{
    if (!value || json_is_null(value) || json_is_false(value))
        return NULL;
    return json_text(value);
}

static struct answer answer_of(const json_t *object, size_t sample_count)
{
    double *arterial = signal_of(json_object_get(object, "arterial_mmhg"), sample_count);
    double *cleaned = signal_of(json_object_get(object, "cleaned_cuff_mmhg"), sample_count);
    struct pulserig_reading claim = {
        .sbp = number_of(json_object_get(object, "sbp")),
        .dbp = number_of(json_object_get(object, "dbp")),
        .map = number_of(json_object_get(object, "map")),
        .pulse_bpm = number_of(json_object_get(object, "pulse_bpm")),
        .quality = number_of(json_object_get(object, "quality")),
        .compliance_ml_mmhg = number_of(json_object_get(object, "compliance_ml_mmhg")),
        .refused = refusal_of(json_object_get(object, "refused")),
        .motion = json_text(json_object_get(object, "motion")),
        .arterial_mmhg = arterial,
        .cleaned_cuff_mmhg = cleaned,
    };
    struct answer answer = answer_checked(&claim, sample_count);
    free(arterial);
    free(cleaned);
    return answer;
}

static bool is_known_key(const char *key)
{
    static const char *const known[] = {
        "sbp",     "dbp",    "map",           "pulse_bpm",         "quality", "compliance_ml_mmhg",
        "refused", "motion", "arterial_mmhg", "cleaned_cuff_mmhg", NULL,
    };
    return text_find(known, key) >= 0;
}

// A misspelt "MAP", or an "error" beside stale numbers, would otherwise vanish. NULL for nothing.
static char *ignored_parts(json_t *object, bool refused_earlier)
{
    enum { MOST_BYTES = 200 };
    struct buffer list = {0};
    if (refused_earlier)
        buffer_put(&list, "a refusal before its last line");
    const char *key;
    json_t *value;
    json_object_foreach (object, key, value) {
        if (is_known_key(key) || list.length > MOST_BYTES)
            continue;
        char shortened[40];
        text_store(shortened, sizeof shortened, key);
        buffer_printf(&list, "%sthe key \"%s\"", list.length > 0 ? ", " : "", shortened);
    }
    return list.text;
}

struct answer answer_parse(const char *text, size_t sample_count)
{
    char *copy = text_copy(text);
    const char *whole = text_trim(copy);
    const char *last_line = strrchr(whole, '\n');
    json_t *object = json_loads(whole, JSON_DECODE_INT_AS_REAL, NULL);
    bool refused_earlier = false;
    if (!object && last_line) {
        object = json_loads(last_line, JSON_DECODE_INT_AS_REAL, NULL);
        refused_earlier = answer_text_refuses(whole) && !answer_text_refuses(last_line);
    }

    struct answer answer = {0};
    if (json_is_object(object))
        answer = answer_of(object, sample_count);
    else if (*whole)
        answer.reading = reading_refused(
            "it printed '%.80s', which is not one JSON object of finite numbers", whole);
    else
        answer.reading = reading_refused("it printed nothing");
    if (!reading_is_refused(&answer.reading))
        answer.ignored = ignored_parts(object, refused_earlier);
    json_decref(object);
    free(copy);
    return answer;
}

bool answer_text_refuses(const char *text)
{
    return strstr(text, "\"refused\"") != NULL;
}

static void put_given_text(json_t *object, const char *key, const char *text)
{
    if (text && *text)
        json_put_text(object, key, text);
}

static void put_signal(json_t *object, const char *key, const double *values, size_t count)
{
    for (size_t i = 0; values && i < count; i++)
        json_array_append_new(json_put_array(object, key), json_real(values[i]));
}

char *answer_format(const struct answer *answer)
{
    const struct reading *reading = &answer->reading;
    json_t *object = json_object();
    json_put_number(object, "sbp", reading->mmhg[QUANTITY_SBP]);
    json_put_number(object, "dbp", reading->mmhg[QUANTITY_DBP]);
    json_put_number(object, "map", reading->map_mmhg);
    json_put_number(object, "pulse_bpm", reading->pulse_bpm);
    json_put_number(object, "quality", reading->quality);
    json_put_number(object, "compliance_ml_mmhg", reading->compliance_ml_mmhg);
    put_given_text(object, "refused", reading->refused);
    put_given_text(object, "motion", reading->motion);
    put_signal(object, "arterial_mmhg", answer->arterial_mmhg, answer->sample_count);
    put_signal(object, "cleaned_cuff_mmhg", answer->cleaned_cuff_mmhg, answer->sample_count);
    put_given_text(object, "ignored", answer->ignored);
    put_given_text(object, "stderr", answer->printed);
    char *text = json_format(object, false);
    json_decref(object);
    return text;
}
