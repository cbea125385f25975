// Keeps the traces of the worst measurements in the record, so that a report needs nothing else.
#include "common/filter.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "estimator/signal/oscillogram.h"
#include "reports/record.h"
#include "rig/bench/capture_recording.h"
#include "rig/run/estimates.h"

#include <stdlib.h>

#define REFUSAL_BADNESS 1000.0
#define CYCLE_POINTS 1500.0
#define BEATS_S 3.0
#define BEATS_HZ 125.0
#define MOTION_S 30.0
#define MOTION_HZ 42.0

static size_t most_kept(const json_t *record, const char *estimator)
{
    size_t estimators = json_object_size(record_estimators(record));
    return !*estimator || estimators > 3 ? 1 : estimators > 1 ? 2 : 3;
}

// Exhibits are in order of estimator, then badness, then the protocol's order.
static bool comes_before(const json_t *a, const json_t *b)
{
    int names = strcmp(json_text_at(a, "estimator"), json_text_at(b, "estimator"));
    double worse = json_number_at(a, "badness") - json_number_at(b, "badness");
    return names        ? names < 0
           : worse != 0 ? worse > 0
                        : json_count_at(a, "index") < json_count_at(b, "index");
}

// Where it would go in the record's list; false if it would not be kept.
static bool find_place(const json_t *record, const json_t *exhibit, size_t *place)
{
    const json_t *kept = json_at(record, "exhibits");
    const char *estimator = json_text_at(exhibit, "estimator");
    size_t worse = 0;
    for (*place = 0;
         *place < json_array_size(kept) && comes_before(json_array_get(kept, *place), exhibit);
         ++*place) {
        const json_t *other = json_array_get(kept, *place);
        if (json_text_is(other, "estimator", estimator) &&
            json_text_is(other, "subject", json_text_at(exhibit, "subject")))
            return false; // a subject's repeats look alike
        worse += json_text_is(other, "estimator", estimator);
    }
    return worse < most_kept(record, estimator);
}

void exhibit_keep(json_t *record, json_t *exhibit)
{
    size_t place, ignored;
    if (!find_place(record, exhibit, &place))
        return;
    json_t *kept = json_put_array(record, "exhibits");
    json_array_insert(kept, place, exhibit);
    for (size_t i = json_array_size(kept); i-- > place;)
        if (!find_place(record, json_array_get(kept, i), &ignored))
            json_array_remove(kept, i);
}

struct window {
    size_t from, to, stride;
    double rate_hz;
};

static struct window window_around(const struct signal *signal, double middle_s, double length_s,
                                   double shown_hz)
{
    size_t length = smaller(count_of(length_s * signal->rate_hz), signal->count);
    size_t from =
        smaller(less_by(count_of(middle_s * signal->rate_hz), length / 2), signal->count - length);
    return (struct window){from, from + length, larger(count_of(signal->rate_hz / shown_hz), 1),
                           signal->rate_hz};
}

static void put_trace(json_t *exhibit, const char *group, const char *key, struct window window,
                      const double *values)
{
    json_t *trace = json_put_object(exhibit, group);
    json_put_number(trace, "start_s", (double)window.from / window.rate_hz);
    json_put_number(trace, "step_s", (double)window.stride / window.rate_hz);
    json_t *array = json_put_array(trace, key);
    for (size_t i = window.from; i < window.to; i += window.stride)
        json_array_append_new(array, json_real(round(100 * values[i]) / 100));
}

static void put_point(json_t *exhibit, const char *key, double mmhg, double size)
{
    json_t *curve = json_put_object(exhibit, key);
    json_array_append_new(json_put_array(curve, "mmhg"), json_rounded(mmhg));
    json_array_append_new(json_put_array(curve, "size"), json_rounded(size));
}

static void put_envelope(json_t *exhibit, const double *cuff, const struct signal *signal)
{
    struct oscillogram *gram = oscillogram_new(cuff, signal->count, signal->rate_hz);
    for (size_t i = 0; i < gram->pulses.count; i++)
        put_point(exhibit, "pulses", gram->pulses.items[i].mmhg, gram->pulses.items[i].size);
    for (int at = gram->envelope.low; gram->envelope.peak > 0 && at <= gram->envelope.high; at++)
        put_point(exhibit, "envelope", at, gram->envelope.at[at]);
    oscillogram_free(gram);
}

static void put_oscillations(json_t *exhibit, const char *key, struct window window,
                             const double *cuff, size_t count)
{
    double *swing = series_copy(cuff, count);
    filter_highpass(swing + window.from, window.to - window.from, 0.4, window.rate_hz);
    put_trace(exhibit, "motion", key, window, swing);
    free(swing);
}

// NULL if the estimator did not give it.
static double *signal_of(const json_t *signals, const char *key)
{
    const json_t *array = json_at(signals, key);
    double *values = array ? series_new(json_array_size(array)) : NULL;
    for (size_t i = 0; values && i < json_array_size(array); i++)
        values[i] = json_number_value(json_array_get(array, i));
    return values;
}

static void put_traces(json_t *exhibit, const json_t *measurement,
                       const struct recording *recording, const json_t *signals)
{
    const struct signal *cuff = recording_find(recording, "cuff");
    double length_s = (double)cuff->count / cuff->rate_hz,
           from_s = json_number_at(measurement, "cuff.sweep_from_s"),
           to_s = json_number_at(measurement, "cuff.sweep_to_s");
    double *estimated = signal_of(signals, "arterial_mmhg"),
           *cleaned = signal_of(signals, "cleaned_cuff_mmhg");
    struct window beats = window_around(cuff, (from_s + to_s) / 2, BEATS_S, BEATS_HZ);
    put_trace(exhibit, "cycle", "cuff",
              window_around(cuff, 0, length_s, CYCLE_POINTS / fmax(length_s, 1)), cuff->values);
    put_trace(exhibit, "beats", "catheter", beats, recording_reference(recording)->values);
    put_trace(exhibit, "beats", "target", beats, recording_find(recording, "target")->values);
    if (estimated)
        put_trace(exhibit, "beats", "estimated", beats, estimated);
    if (cleaned) {
        struct window sweep = window_around(cuff, mix(from_s, to_s, 0.55),
                                            fmin(MOTION_S, 0.85 * (to_s - from_s)), MOTION_HZ);
        put_oscillations(exhibit, "before", sweep, cuff->values, cuff->count);
        put_oscillations(exhibit, "after", sweep, cleaned, cuff->count);
    }
    put_envelope(exhibit, cleaned ? cleaned : cuff->values, cuff);
    free(estimated);
    free(cleaned);
}

json_t *exhibit_new(const json_t *record, const json_t *measurement, const char *estimator,
                    const struct recording *recording, const json_t *signals)
{
    static const char *const copied[] = {"index", "subject", "repeat", "reference"};
    json_t *reading = measurement_reading(measurement, estimator), *exhibit = json_object();
    double error = fmax(fabs(reading_error(record, measurement, reading, "sbp")),
                        fabs(reading_error(record, measurement, reading, "dbp")));
    double badness = !*estimator    ? json_number_at(measurement, "tracking.rmse")
                     : isnan(error) ? REFUSAL_BADNESS
                                    : error;
    json_put_text(exhibit, "estimator", estimator);
    json_put_number(exhibit, "badness", badness);
    for (size_t i = 0; i < sizeof copied / sizeof *copied; i++)
        json_object_set(exhibit, copied[i], json_at(measurement, copied[i]));
    size_t place;
    if (isnan(badness) || !recording->count || !recording->signals->count ||
        !find_place(record, exhibit, &place)) {
        json_decref(exhibit);
        return NULL;
    }
    if (reading) {
        json_t *brief = json_copy(reading);
        json_object_del(brief, "beats");
        json_object_del(brief, "reference_beats");
        json_object_set_new(exhibit, "reading", brief);
    }
    json_object_set(exhibit, "wanted", json_at(measurement, "virtual_artery.wanted"));
    put_traces(exhibit, measurement, recording, signals);
    return exhibit;
}
