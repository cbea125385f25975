// Readings, on their way from an estimator to the record.
#include "estimator/host/reading.h"

#include "common/channel.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"

#include <math.h>
#include <stdarg.h>

#define HIGHEST_MMHG 1000.0

static const struct {
    enum channel channel;
    size_t offset;
} members[] = {
    {CHANNEL_CUFF, offsetof(struct pulserig_sample, cuff_mmhg)},
    {CHANNEL_PIEZO_ARTERY, offsetof(struct pulserig_sample, piezo_artery_v)},
    {CHANNEL_PIEZO_BICEPS, offsetof(struct pulserig_sample, piezo_biceps_v)},
    {CHANNEL_PIEZO_TRICEPS, offsetof(struct pulserig_sample, piezo_triceps_v)},
    {CHANNEL_TONOMETER, offsetof(struct pulserig_sample, tonometer_v)},
    {CHANNEL_TONOMETER_VOLUME, offsetof(struct pulserig_sample, tonometer_volume_v)},
};

static double *member_of(struct pulserig_sample *sample, size_t member)
{
    return (double *)((char *)sample + members[member].offset);
}

struct device_view device_view_of(const struct recording *recording)
{
    const struct signal *cuff = recording_find(recording, channel_labels[CHANNEL_CUFF]);
    struct device_view view = {cuff->rate_hz, cuff->count,
                               memory_new(cuff->count, sizeof *view.samples)};
    for (size_t m = 0; m < COUNT_OF(members); m++) {
        const struct signal *signal = recording_find(recording, channel_labels[members[m].channel]);
        bool usable = signal && signal->count == view.count;
        for (size_t i = 0; i < view.count; i++)
            *member_of(&view.samples[i], m) = usable ? signal->values[i] : NAN;
    }
    return view;
}

struct recording device_view_recording(const struct device_view *view)
{
    struct recording recording = {0};
    for (size_t m = 0; m < COUNT_OF(members); m++) {
        if (m > 0 && (!view->count || isnan(*member_of(view->samples, m))))
            continue;
        double *values = series_new(view->count);
        for (size_t i = 0; i < view->count; i++)
            values[i] = *member_of(&view->samples[i], m);
        recording_add(&recording, channel_labels[members[m].channel],
                      channel_unit(members[m].channel), view->rate_hz, values, view->count);
    }
    return recording;
}

static void put_plain(struct buffer *text, const json_t *value)
{
    char *number = json_is_string(value) ? NULL : json_format(value, false);
    buffer_put(text, number ? text_trim(number) : json_text(value));
    free(number);
}

struct pulserig_setup setup_new(const char *name, double rate_hz, const json_t *parameters,
                                json_t **storage)
{
    struct pulserig_parameter *list = memory_new(json_object_size(parameters), sizeof *list);
    size_t count = 0;
    const char *key;
    json_t *value;
    *storage = json_array();
    json_object_foreach ((json_t *)parameters, key, value) {
        struct buffer text = {0};
        buffer_put(&text, "");
        if (!json_is_array(value))
            put_plain(&text, value);
        for (size_t i = 0; i < json_array_size(value); i++) {
            buffer_put(&text, i ? "," : "");
            put_plain(&text, json_array_get(value, i));
        }
        json_array_append_new(*storage, json_string(text.text));
        list[count] = (struct pulserig_parameter){key, json_text(json_array_get(*storage, count))};
        count++;
        free(text.text);
    }
    return (struct pulserig_setup){name, rate_hz, count, list};
}

void setup_free(struct pulserig_setup *setup, json_t *storage)
{
    free((void *)setup->parameters);
    json_decref(storage);
}

static void put_signal(json_t *answer, const char *key, const double *values, size_t count)
{
    for (size_t i = 0; values && i < count; i++) // NaN becomes null, which the check refuses
        json_array_append_new(json_put_array(answer, key),
                              isfinite(values[i]) ? json_real(round(values[i] * 1e4) / 1e4)
                                                  : json_null());
}

json_t *reading_ask(const struct pulserig_estimator *estimator, const char *name,
                    const json_t *parameters, const struct device_view *view)
{
    json_t *storage, *answer = json_object();
    struct pulserig_setup setup = setup_new(name, view->rate_hz, parameters, &storage);
    struct pulserig_reading reading = {NAN, NAN, NAN, NAN, NAN, NAN, NULL, NULL, NULL, NULL};
    void *state = estimator->create(&setup);
    if (state) {
        for (size_t i = 0; i < view->count; i++)
            estimator->feed(state, &view->samples[i]);
        estimator->result(state, &reading);
    } else {
        reading.refused = "its create() returned NULL";
    }
    json_put_number(answer, "sbp", reading.sbp);
    json_put_number(answer, "dbp", reading.dbp);
    json_put_number(answer, "map", reading.map);
    json_put_number(answer, "pulse_bpm", reading.pulse_bpm);
    json_put_number(answer, "quality", reading.quality);
    json_put_number(answer, "compliance_ml_mmhg", reading.compliance_ml_mmhg);
    if (reading.refused)
        json_put_text(answer, "refused", reading.refused);
    if (reading.motion)
        json_put_text(answer, "motion", reading.motion);
    put_signal(answer, "arterial_mmhg", reading.arterial_mmhg, view->count);
    put_signal(answer, "cleaned_cuff_mmhg", reading.cleaned_cuff_mmhg, view->count);
    if (state)
        estimator->destroy(state);
    setup_free(&setup, storage);
    return answer;
}

json_t *reading_refusal(const char *format, ...)
{
    char reason[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    json_t *refusal = json_object();
    json_put_text(refusal, "refused", reason);
    return refusal;
}

static bool is_signal(const json_t *array, size_t count)
{
    for (size_t i = 0; i < json_array_size(array); i++)
        if (!json_is_number(json_array_get(array, i)) ||
            fabs(json_number_value(json_array_get(array, i))) > 1e6)
            return false;
    return json_array_size(array) == count;
}

json_t *reading_checked(const json_t *answer, size_t sample_count)
{
    static const char *const numbers[] = {"sbp",       "dbp",     "map",
                                          "pulse_bpm", "quality", "compliance_ml_mmhg"};
    static const char *const signals[] = {"arterial_mmhg", "cleaned_cuff_mmhg"};
    const json_t *refused = json_object_get(answer, "refused");
    double sbp = json_number_at(answer, "sbp"), dbp = json_number_at(answer, "dbp");
    if (refused && !json_is_null(refused) && !json_is_false(refused))
        return reading_refusal("%s",
                               *json_text(refused) ? json_text(refused) : "no reason was given");
    if (isnan(sbp) || isnan(dbp))
        return reading_refusal("its sbp or dbp is missing or not a finite number");
    if (dbp <= 0 || sbp <= dbp || sbp > HIGHEST_MMHG)
        return reading_refusal("its answer of %g/%g mmHg cannot be a blood pressure", sbp, dbp);
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (json_object_get(answer, signals[i]) &&
            !is_signal(json_object_get(answer, signals[i]), sample_count))
            return reading_refusal("its %s is not one finite number for each of the %zu samples",
                                   signals[i], sample_count);

    json_t *reading = json_object();
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        json_put_number(reading, numbers[i], json_number_at(answer, numbers[i]));
    if (*json_text_at(answer, "motion"))
        json_object_set_new(reading, "motion",
                            json_printf("%.60s", json_text_at(answer, "motion")));
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (json_object_get(answer, signals[i]))
            json_object_set(reading, signals[i], json_object_get(answer, signals[i]));
    return reading;
}

json_t *reading_parse(const char *text, size_t sample_count)
{
    char *copy = text_copy(text), *whole = text_trim(copy), *last_line = strrchr(whole, '\n');
    json_t *answer = json_loads(whole, JSON_DECODE_INT_AS_REAL, NULL);
    if (!answer && last_line)
        answer = json_loads(last_line, JSON_DECODE_INT_AS_REAL, NULL);
    json_t *reading =
        json_is_object(answer) ? reading_checked(answer, sample_count)
        : *whole               ? reading_refusal(
                                     "it printed '%.80s', which is not one JSON object of finite numbers", whole)
                 : reading_refusal("it printed nothing");
    json_decref(answer);
    free(copy);
    return reading;
}
