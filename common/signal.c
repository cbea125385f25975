// Sampled signals.
#include "common/signal.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"

// A step between samples that is longer than both of these is a pause. Plausible values.
#define LONGEST_STEP_PERIODS 4
#define LONGEST_STEP_S 0.02

struct signal *recording_add(struct recording *recording, const char *label, const char *unit,
                             double rate_hz, double *values, size_t count)
{
    recording->signals = memory_grow(recording->signals, recording->count, sizeof(struct signal));
    struct signal *signal = &recording->signals[recording->count++];
    *signal = (struct signal){.rate_hz = rate_hz, .count = count};
    signal->values = values;
    text_store(signal->label, sizeof signal->label, label);
    text_store(signal->unit, sizeof signal->unit, unit);
    return signal;
}

struct signal *recording_find(const struct recording *recording, const char *label)
{
    for (size_t i = 0; i < recording->count; i++)
        if (text_equal(recording->signals[i].label, label))
            return &recording->signals[i];
    return NULL;
}

void recording_free(struct recording *recording)
{
    for (size_t i = 0; i < recording->count; i++) {
        free(recording->signals[i].values);
        free(recording->signals[i].times_s);
    }
    free(recording->signals);
    *recording = (struct recording){0};
}

// Between the uneven samples `after` - 1 and `after`.
static double value_between(const struct signal *signal, size_t after, double time_s)
{
    double before_s = signal->times_s[after - 1];
    double step_s = signal->times_s[after] - before_s;
    if (step_s > fmax(LONGEST_STEP_PERIODS / signal->rate_hz, LONGEST_STEP_S))
        return NAN;
    double share = 1; // of two samples with one time, the later counts
    if (step_s > 0)
        share = clamp((time_s - before_s) / step_s, 0, 1);
    return mix(signal->values[after - 1], signal->values[after], share);
}

void signal_make_even(struct signal *signal)
{
    const double *times_s = signal->times_s;
    if (!times_s)
        return;
    size_t count = count_of((times_s[signal->count - 1] - times_s[0]) * signal->rate_hz) + 1;
    double *even = series_new(count);
    size_t after = 1;
    for (size_t i = 0; i < count; i++) {
        double time_s = times_s[0] + (double)i / signal->rate_hz;
        while (after + 1 < signal->count && times_s[after] < time_s)
            after++;
        even[i] = value_between(signal, after, time_s);
    }
    free(signal->values);
    free(signal->times_s);
    signal->values = even;
    signal->times_s = NULL;
    signal->count = count;
}
