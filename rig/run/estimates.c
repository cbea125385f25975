// Runs the estimators, and compares a continuous waveform with the catheter.
#include "rig/run/estimates.h"

#include "common/beats.h"
#include "common/clock.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "daq/files/files.h"
#include "estimator/host/host.h"
#include "reports/record.h"
#include "rig/bench/capture_recording.h"

#define LONGEST_LAG_S 0.08 // the pulse reaches another site a little later

static void write_csv(const struct recording *recording, struct buffer *csv)
{
    csv_format(recording, csv, NULL);
}

json_t *readings_estimate(const json_t *estimator, const struct recording *recording,
                          struct error *error)
{
    struct device_view view = device_view_of(recording);
    json_t *reading = estimator_run(estimator, &view, write_csv, error);
    free(view.samples);
    return reading;
}

static size_t best_lag(const double *catheter, const double *estimated, size_t count,
                       size_t longest)
{
    size_t best = 0;
    double best_r = -1;
    for (size_t lag = 0; lag <= longest; lag++) {
        double r = series_correlation(catheter, estimated + lag, count);
        best = r > best_r ? lag : best;
        best_r = fmax(r, best_r);
    }
    return best;
}

// Over the samples of every beat from its foot to its peak, or from its peak to its end.
static double limb_correlation(struct beats beats, const double *catheter, const double *estimated,
                               size_t count, bool rising)
{
    double *a = series_new(count), *b = series_new(count);
    size_t used = 0;
    for (const struct beat *beat = beats.items; beat < beats.items + beats.count; beat++) {
        for (size_t i = rising ? beat->foot : beat->peak; i < (rising ? beat->peak : beat->end);
             i++, used++) {
            a[used] = catheter[i];
            b[used] = estimated[i];
        }
    }
    double r = series_correlation(a, b, used);
    free(a);
    free(b);
    return r;
}

static void compare_waveform(json_t *reading, const json_t *waveform, const struct signal *catheter)
{
    size_t longest = count_of(LONGEST_LAG_S * catheter->rate_hz),
           count = less_by(catheter->count, longest);
    double *values = series_new(catheter->count);
    for (size_t i = 0; i < catheter->count; i++)
        values[i] = json_number_value(json_array_get(waveform, i));
    size_t lag = count ? best_lag(catheter->values, values, count, longest) : 0;
    const double *estimated = values + lag;
    struct beats beats = beats_find(catheter->values, count, catheter->rate_hz);
    json_t *correlation = json_put_object(reading, "correlation");
    // A flat waveform has no correlation, and must not escape the mean by that.
    json_put_number(correlation, "rising",
                    fmax(limb_correlation(beats, catheter->values, estimated, count, true), -1));
    json_put_number(correlation, "falling",
                    fmax(limb_correlation(beats, catheter->values, estimated, count, false), -1));
    json_put_number(correlation, "whole",
                    fmax(series_correlation(catheter->values, estimated, count), -1));
    json_put_number(correlation, "lag_s", (double)lag / catheter->rate_hz);
    for (size_t i = 0; i < beats.count; i++) {
        const struct beat both[] = {beat_measure(beats.items[i], estimated), beats.items[i]};
        for (size_t side = 0; side < COUNT_OF(both); side++) {
            json_t *lists = json_put_object(reading, side ? "reference_beats" : "beats");
            json_array_append_new(json_put_array(lists, "sbp"),
                                  json_real(round(100 * both[side].sbp) / 100));
            json_array_append_new(json_put_array(lists, "dbp"),
                                  json_real(round(100 * both[side].dbp) / 100));
        }
    }
    free(beats.items);
    free(values);
}

// Moves the signals, which are too long for the record, out of the reading.
static json_t *take_signals(json_t *reading)
{
    static const char *const keys[] = {"arterial_mmhg", "cleaned_cuff_mmhg"};
    json_t *signals = json_object();
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        json_object_set(signals, keys[i], json_at(reading, keys[i]));
        json_object_del(reading, keys[i]);
    }
    return signals;
}

json_t *readings_entry(const json_t *record, json_t *measurement, const struct recording *recording,
                       struct error *error)
{
    json_t *entry =
               json_pack("{s:o, s:{}, s:[]}", "measurement", measurement, "seconds", "exhibits"),
           *readings = json_put_object(measurement, "readings");
    json_t *exhibits = json_at(entry, "exhibits"), *estimator;
    const char *name;
    size_t index;
    json_array_append_new(exhibits, exhibit_new(record, measurement, "", recording, NULL));
    json_object_foreach (readings, name, estimator) // a monitor's
        json_array_append_new(exhibits, exhibit_new(record, measurement, name, recording, NULL));
    if (!json_text_is(measurement, "status", "ok"))
        return entry;
    json_array_foreach (json_at(record, "protocol.estimators"), index, estimator) {
        double started_s = clock_now_s();
        json_t *reading = readings_estimate(estimator, recording, error);
        if (!reading) {
            json_decref(entry);
            return NULL;
        }
        name = json_text_at(estimator, "name");
        json_put_number(json_at(entry, "seconds"), name, clock_now_s() - started_s);
        json_object_set_new(readings, name, reading);
        json_t *signals = take_signals(reading);
        if (json_at(signals, "arterial_mmhg"))
            compare_waveform(reading, json_at(signals, "arterial_mmhg"),
                             recording_reference(recording));
        json_array_append_new(exhibits, exhibit_new(record, measurement, name, recording, signals));
        json_decref(signals);
    }
    return entry;
}

void readings_add_time(json_t *record, const char *estimator, size_t count, double mean_s,
                       double max_s)
{
    json_t *time = json_put_object(json_put_object(json_put_object(record, "timing"), "estimators"),
                                   estimator);
    size_t total = json_count_at(time, "count") + count;
    json_put_count(time, "count", total);
    json_put_number(
        time, "mean_s",
        mix(fmax(json_number_at(time, "mean_s"), 0), mean_s, (double)count / (double)total));
    json_put_number(time, "max_s", fmax(json_number_at(time, "max_s"), max_s));
}

void readings_absorb(json_t *record, const json_t *entry)
{
    const char *name;
    size_t index;
    json_t *item;
    json_array_append(json_at(record, "measurements"), json_at(entry, "measurement"));
    json_object_foreach (json_at(entry, "seconds"), name, item)
        readings_add_time(record, name, 1, json_number_value(item), json_number_value(item));
    json_array_foreach (json_at(entry, "exhibits"), index, item)
        exhibit_keep(record, item);
}

static int by_index(const void *a, const void *b)
{
    size_t first = json_count_at(*(json_t *const *)a, "index"),
           second = json_count_at(*(json_t *const *)b, "index");
    return (first > second) - (first < second);
}

void readings_sort(json_t *record)
{
    json_t *unsorted = json_at(record, "measurements"), *sorted = json_array();
    size_t count = json_array_size(unsorted);
    json_t **items = memory_new(count, sizeof(json_t *));
    for (size_t i = 0; i < count; i++)
        items[i] = json_array_get(unsorted, i);
    qsort(items, count, sizeof(json_t *), by_index);
    for (size_t i = 0; i < count; i++)
        json_array_append(sorted, items[i]);
    free(items);
    json_object_set_new(record, "measurements", sorted);
}
