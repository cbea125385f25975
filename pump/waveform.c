// Reads waveforms by the clock, and lays synthetic beats end to end.
#include "pump/waveform.h"

#include "common/series.h"
#include "common/units.h"
#include "pump/beat_shape.h"
#include "pump/rhythm.h"

#include <stdlib.h>

// After a long beat the pressure has run down further, and the heart has filled more. Both are
// shares of the pulse pressure, for each unit of log(the beat's length / the mean length).
#define RUN_DOWN_SHARE 0.3
#define FILLING_SHARE 0.5

double waveform_at(const struct waveform *waveform, double time_s)
{
    double position = fmax(time_s, 0) * waveform->rate_hz;
    size_t whole = (size_t)position;
    size_t index = whole;
    if (whole >= waveform->count)
        index = waveform->loop_from +
                (whole - waveform->loop_from) % (waveform->count - waveform->loop_from);
    size_t next = index + 1;
    if (next == waveform->count)
        next = waveform->loop_from;
    return mix(waveform->mmhg[index], waveform->mmhg[next], position - (double)whole);
}

struct beat_summary waveform_beats(const struct waveform *waveform)
{
    const double *mmhg = waveform->mmhg;
    size_t count = waveform->count;
    if (!waveform->periodic) {
        struct beat_summary found = beats_summary_of(mmhg, count, waveform->rate_hz);
        if (found.count > 0)
            return found;
    }
    // The whole of it is one beat.
    return (struct beat_summary){
        .count = 1,
        .sbp = series_max(mmhg, count),
        .dbp = series_min(mmhg, count),
        .map = series_mean(mmhg, count),
        .pulse_bpm = 60 / waveform->beat_s,
    };
}

struct beat_summary waveform_beats_within(const struct waveform *waveform, double from_s,
                                          double duration_s)
{
    size_t count = count_of(duration_s * waveform->rate_hz);
    double *mmhg = series_new(count);
    for (size_t i = 0; i < count; i++)
        mmhg[i] = waveform_at(waveform, from_s + (double)i / waveform->rate_hz);
    struct beat_summary beats = beats_summary_of(mmhg, count, waveform->rate_hz);
    free(mmhg);
    return beats;
}

void waveform_free(struct waveform *waveform)
{
    free(waveform->mmhg);
    waveform->mmhg = NULL;
}

struct waveform waveform_constant(double mmhg)
{
    return (struct waveform){.mmhg = series_copy(&mmhg, 1), .count = 1, .rate_hz = 1, .beat_s = 1};
}

// One beat of an irregular pulse.
struct placed_beat {
    double stretch;            // its length over the mean length
    double from_mmhg, to_mmhg; // its own foot, and the next
    double size_mmhg;
};

static struct placed_beat place_beat(const struct pulse *pulse, const struct rhythm *rhythm,
                                     size_t index)
{
    double beat_s = 60 / pulse->pulse_bpm;
    double pulse_pressure = pulse->sbp - pulse->dbp;
    size_t previous = (index + rhythm->count - 1) % rhythm->count;
    double waited = log(rhythm->length_s[previous] / beat_s);
    double stretch = rhythm->length_s[index] / beat_s;
    double foot_mmhg = pulse->dbp + rhythm->level_mmhg[index];
    double next_foot_mmhg = pulse->dbp + rhythm->level_mmhg[(index + 1) % rhythm->count];
    return (struct placed_beat){
        .stretch = stretch,
        .from_mmhg = foot_mmhg - RUN_DOWN_SHARE * pulse_pressure * waited,
        .to_mmhg = next_foot_mmhg - RUN_DOWN_SHARE * pulse_pressure * log(stretch),
        .size_mmhg = pulse_pressure * rhythm->size[index] * (1 + FILLING_SHARE * waited),
    };
}

// At a share of the beat's length. Systole keeps its length however long the beat, since
//   phase = share stretch / (1 + (stretch - 1) share)
// starts at the pace of a mean beat, and still ends at 1.
static double beat_mmhg(const struct placed_beat *beat, const double *shape, double share)
{
    double phase = share * beat->stretch / (1 + (beat->stretch - 1) * share);
    return mix(beat->from_mmhg, beat->to_mmhg, ease(share)) +
           beat->size_mmhg * series_at(shape, BEAT_POINTS, phase * BEAT_POINTS);
}

static struct waveform irregular_waveform(const struct pulse *pulse, const double *shape,
                                          uint64_t seed)
{
    struct rhythm rhythm = {0};
    rhythm_draw(&rhythm, pulse, seed);
    size_t count = count_of(rhythm.total_s * TICK_HZ / 2); // a sample for every two ticks
    struct waveform waveform = {
        .mmhg = series_new(count),
        .count = count,
        .rate_hz = (double)count / rhythm.total_s,
        .beat_s = 60 / pulse->pulse_bpm,
    };
    // A whole number, so that the loop has no step.
    double breaths = round(rhythm.total_s * pulse->breaths_per_min / 60);

    size_t at = 0;
    double start_s = 0;
    for (size_t i = 0; i < rhythm.count; i++) {
        struct placed_beat beat = place_beat(pulse, &rhythm, i);
        bool is_last = i + 1 == rhythm.count;
        for (; at < count; at++) {
            double time_s = (double)at / waveform.rate_hz;
            double share = (time_s - start_s) / rhythm.length_s[i];
            if (share >= 1 && !is_last)
                break;
            waveform.mmhg[at] = beat_mmhg(&beat, shape, share);
            if (!pulse->lifelike) // a person's breathing is in the rhythm
                waveform.mmhg[at] +=
                    pulse->breathing_mmhg / 2 * sin(TWO_PI * breaths * time_s / rhythm.total_s);
        }
        start_s += rhythm.length_s[i];
    }
    return waveform;
}

static bool beats_differ(const struct pulse *pulse)
{
    return pulse->breathing_mmhg > 0 || pulse->variation_percent > 0 ||
           pulse->ectopic_percent > 0 || pulse->fibrillation || pulse->mayer_mmhg > 0;
}

struct waveform waveform_synthesise(const struct pulse *pulse, uint64_t seed)
{
    double beat_s = 60 / pulse->pulse_bpm;
    double *beat = beat_shape_new(pulse);
    if (beats_differ(pulse)) {
        struct waveform waveform = irregular_waveform(pulse, beat, seed);
        free(beat);
        return waveform;
    }
    for (size_t i = 0; i < BEAT_POINTS; i++)
        beat[i] = mix(pulse->dbp, pulse->sbp, beat[i]);
    return (struct waveform){.mmhg = beat,
                             .count = BEAT_POINTS,
                             .rate_hz = BEAT_POINTS / beat_s,
                             .beat_s = beat_s,
                             .periodic = true};
}
