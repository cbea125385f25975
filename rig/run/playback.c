// Turns a recording's pulses into a table of shapes by cuff pressure, and compares envelopes.
#include "rig/run/playback.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/oscillogram.h"

#include <stdlib.h>

#define SHAPE_WIDTH_MMHG 8.0 // the SD of the Gaussian over which shapes are averaged: a few beats
#define LEAST_WEIGHT 1e-6    // so that a row has a shape even where no pulse is trusted
#define SHAPE_BAND_HZ 8.0
// Past the ends of the recorded sweep, the size falls towards this share of the last one.
#define TAPER_MMHG 30.0
#define TAPERED_SHARE 0.4
#define DELAY_S 0.04           // by which a pulse in the cuff may be off the waveform's
enum { WANTED_STEP_MMHG = 3 }; // between the points that a record keeps
enum { BEAT_COLUMNS = VIRTUAL_COLUMNS - 1 }; // the last column is the next beat's first

// Adds one pulse, above the straight line from its foot to its end.
static void add_shape(double *row, const struct oscillogram *gram, const struct cuff_pulse *pulse,
                      double weight)
{
    const double *beat = gram->cuff.mmhg + pulse->foot;
    size_t length = pulse->end - pulse->foot;
    for (size_t column = 0; column < VIRTUAL_COLUMNS; column++) {
        double phase = (double)column / BEAT_COLUMNS;
        double baseline = mix(beat[0], beat[length], phase);
        row[column] += weight * (series_at(beat, length + 1, phase * (double)length) - baseline);
    }
}

// Smooths the shape, since the pump would have to play any noise 40 times larger, and scales it to
// run from 0 to `size_mmhg`. It is filtered between two copies of itself, so that its ends join.
static void smooth_and_scale(double *row, double pulse_bpm, double size_mmhg)
{
    double thrice[3 * BEAT_COLUMNS];
    for (size_t i = 0; i < COUNT_OF(thrice); i++)
        thrice[i] = row[i % BEAT_COLUMNS];
    filter_lowpass(thrice, COUNT_OF(thrice), SHAPE_BAND_HZ, BEAT_COLUMNS * pulse_bpm / 60);

    const double *middle = thrice + BEAT_COLUMNS;
    double low = series_min(middle, BEAT_COLUMNS);
    double height = series_max(middle, BEAT_COLUMNS) - low;
    for (size_t column = 0; column < VIRTUAL_COLUMNS; column++)
        row[column] = height > 0 ? size_mmhg * (middle[column] - low) / height : 0;
}

// The mean shape of the pulses near a pressure.
static void fill_row(double *row, const struct oscillogram *gram, double mmhg, double size_mmhg)
{
    for (size_t i = 0; i < gram->pulses.count; i++) {
        const struct cuff_pulse *pulse = &gram->pulses.items[i];
        double nearness = exp(-square((pulse->mmhg - mmhg) / SHAPE_WIDTH_MMHG) / 2);
        add_shape(row, gram, pulse, (pulse->weight + LEAST_WEIGHT) * nearness);
    }
    smooth_and_scale(row, gram->pulses.pulse_bpm, size_mmhg);
}

static struct virtual_artery *artery_of(struct oscillogram *gram, double scale, double tube_gain)
{
    // The virtual artery works from the pressure at a pulse's foot; a device reads its mean.
    struct envelope *envelope = &gram->envelope;
    for (size_t i = 0; i < gram->pulses.count; i++)
        gram->pulses.items[i].mmhg -= scale * gram->pulses.items[i].mean;
    envelope_smooth(envelope, &gram->pulses, NULL, gram->width_mmhg);

    struct virtual_artery *artery =
        virtual_artery_for_recording(60 / gram->pulses.pulse_bpm, tube_gain);
    for (size_t row = 0; row < VIRTUAL_ROWS; row++) {
        double mmhg = (double)row * VIRTUAL_ROW_MMHG;
        double nearest = clamp(mmhg, envelope->low, envelope->high);
        double taper = mix(TAPERED_SHARE, 1, exp(-fabs(mmhg - nearest) / TAPER_MMHG));
        fill_row(artery->table[row], gram, nearest,
                 scale * envelope_value(envelope, nearest) * taper);
    }
    return artery;
}

struct virtual_artery *playback_artery(const struct signal *cuff, double most_mmhg,
                                       double tube_gain, struct buffer *notes, struct error *error)
{
    struct oscillogram *gram = oscillogram_new(cuff->values, cuff->count, cuff->rate_hz);
    if (gram->refused) {
        error_set(error, "its oscillations cannot be played back (%s); choose another recording",
                  gram->refused);
        oscillogram_free(gram);
        return NULL;
    }
    double scale = fmin(most_mmhg / gram->envelope.peak, 1);
    if (scale < 1)
        buffer_printf(
            notes,
            "its oscillations of %.1f mmHg are scaled down to the virtual artery's size of %g",
            gram->envelope.peak, most_mmhg);
    struct virtual_artery *artery = artery_of(gram, scale, tube_gain);
    oscillogram_free(gram);
    return artery;
}

// The wanted sizes go through the same smoothing as the measured ones, at the same pulses.
static void smooth_wanted(struct envelope *wanted, const struct virtual_artery *artery,
                          struct oscillogram *gram, double start_s)
{
    struct pulses *pulses = &gram->pulses;
    double *sizes = series_new(pulses->count);
    for (size_t i = 0; i < pulses->count; i++) {
        const struct cuff_pulse *pulse = &pulses->items[i];
        double baseline_mmhg = pulse->mmhg - pulse->mean;
        if (isnan(start_s))
            sizes[i] = virtual_artery_envelope(artery, baseline_mmhg);
        else
            sizes[i] = virtual_artery_swing(artery, baseline_mmhg,
                                            start_s + (double)pulse->foot / SWEEP_HZ - DELAY_S,
                                            start_s + (double)pulse->peak / SWEEP_HZ + DELAY_S);
    }
    envelope_smooth(wanted, pulses, sizes, gram->width_mmhg);
    free(sizes);
}

struct virtual_envelope *playback_compare(const struct virtual_artery *artery,
                                          const struct signal *cuff, double start_s,
                                          struct pool *pool)
{
    struct virtual_envelope *result = pool_alloc(pool, 1, sizeof *result);
    *result = (struct virtual_envelope){
        .wanted_peak_mmhg = NAN, .achieved_peak_mmhg = NAN, .error_percent = NAN};
    struct oscillogram *gram = oscillogram_new(cuff->values, cuff->count, cuff->rate_hz);
    if (gram->envelope.peak > 0) {
        struct envelope wanted;
        smooth_wanted(&wanted, artery, gram, start_s);
        double worst_mmhg = 0;
        for (int at = wanted.low; at <= wanted.high; at++) {
            worst_mmhg = fmax(worst_mmhg, fabs(gram->envelope.at[at] - wanted.at[at]));
            if (at % WANTED_STEP_MMHG == 0)
                curve_add(pool, &result->wanted, at, wanted.at[at]);
        }
        result->wanted_peak_mmhg = wanted.peak;
        result->achieved_peak_mmhg = gram->envelope.peak;
        result->error_percent = 100 * worst_mmhg / wanted.peak;
    }
    oscillogram_free(gram);
    return result;
}
