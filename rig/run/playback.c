// Between cuff recordings and the virtual artery: what to play, and how well it was played.
#include "common/filter.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/oscillogram.h"
#include "rig/run/stimulus.h"

#include <stdlib.h>

#define SHAPE_WIDTH_MMHG 8.0
#define TAPER_MMHG 30.0 // past the ends of the recorded sweep
enum { WANTED_STEP_MMHG = 3 };

// The mean shape of the pulses near a pressure, each above its own baseline, scaled to `size`.
static void fill_row(double *row, const struct oscillogram *gram, double mmhg, double size)
{
    for (const struct cuff_pulse *pulse = gram->pulses.items;
         pulse < gram->pulses.items + gram->pulses.count; pulse++) {
        double weight = (pulse->weight + 1e-6) *
                        exp(-square((pulse->mmhg - mmhg) / SHAPE_WIDTH_MMHG) / 2),
               length = (double)(pulse->end - pulse->foot);
        const double *beat = gram->cuff_mmhg + pulse->foot;
        for (size_t column = 0; column < VIRTUAL_COLUMNS; column++) {
            double phase = (double)column / (VIRTUAL_COLUMNS - 1);
            row[column] += weight * (series_at(beat, pulse->end - pulse->foot + 1, phase * length) -
                                     mix(beat[0], beat[pulse->end - pulse->foot], phase));
        }
    }
    // Smoothed around the beat, since the pump would have to play any noise 40 times larger.
    enum { BEAT = VIRTUAL_COLUMNS - 1 };
    double around[3 * BEAT];
    for (size_t i = 0; i < (size_t)3 * BEAT; i++)
        around[i] = row[i % BEAT];
    filter_lowpass(around, (size_t)3 * BEAT, 8, BEAT * gram->pulses.pulse_bpm / 60);
    double low = series_min(around + BEAT, BEAT), height = series_max(around + BEAT, BEAT) - low;
    for (size_t column = 0; column < VIRTUAL_COLUMNS; column++)
        row[column] = height > 0 ? size * (around[BEAT + column] - low) / height : 0;
}

struct virtual_artery *virtual_artery_from_cuff(const struct signal *cuff, double most_mmhg,
                                                double tube_gain, struct buffer *notes,
                                                struct error *error)
{
    struct oscillogram *gram = oscillogram_new(cuff->values, cuff->count, cuff->rate_hz);
    struct virtual_artery *artery = NULL;
    if (gram->refused) {
        error_set(error, "its oscillations cannot be played back (%s); choose another recording",
                  gram->refused);
    } else {
        struct envelope *envelope = &gram->envelope;
        double scale = fmin(most_mmhg / envelope->peak, 1);
        if (scale < 1)
            buffer_printf(
                notes,
                "its oscillations of %.1f mmHg are scaled down to the virtual artery's size of %g",
                envelope->peak, most_mmhg);
        // The virtual artery works from the pressure at a pulse's foot; a device reads its mean.
        for (size_t i = 0; i < gram->pulses.count; i++)
            gram->pulses.items[i].mmhg -= scale * gram->pulses.items[i].mean;
        envelope_smooth(envelope, &gram->pulses, NULL, gram->width_mmhg);
        artery = virtual_artery_for_recording(60 / gram->pulses.pulse_bpm, tube_gain);
        for (size_t row = 0; row < VIRTUAL_ROWS; row++) {
            double mmhg = (double)row * VIRTUAL_ROW_MMHG,
                   nearest = clamp(mmhg, envelope->low, envelope->high);
            fill_row(artery->table[row], gram, nearest,
                     scale * envelope_value(envelope, nearest) *
                         mix(0.4, 1, exp(-fabs(mmhg - nearest) / TAPER_MMHG)));
        }
    }
    oscillogram_free(gram);
    return artery;
}

json_t *virtual_artery_result(const struct virtual_artery *artery, const struct signal *cuff)
{
    struct oscillogram *gram = oscillogram_new(cuff->values, cuff->count, cuff->rate_hz);
    struct pulses *pulses = &gram->pulses;
    json_t *result = json_object();
    if (gram->envelope.peak > 0) {
        // The wanted sizes go through the same smoothing, at the same pulses.
        struct envelope wanted;
        double *sizes = series_new(pulses->count), worst = 0;
        for (size_t i = 0; i < pulses->count; i++)
            sizes[i] =
                virtual_artery_envelope(artery, pulses->items[i].mmhg - pulses->items[i].mean);
        envelope_smooth(&wanted, pulses, sizes, gram->width_mmhg);
        free(sizes);
        json_t *curve = json_put_object(result, "wanted");
        for (int at = wanted.low; at <= wanted.high; at++) {
            worst = fmax(worst, fabs(gram->envelope.at[at] - wanted.at[at]));
            if (at % WANTED_STEP_MMHG)
                continue;
            json_array_append_new(json_put_array(curve, "mmhg"), json_integer(at));
            json_array_append_new(json_put_array(curve, "size"), json_rounded(wanted.at[at]));
        }
        json_put_number(result, "wanted_peak", wanted.peak);
        json_put_number(result, "achieved_peak", gram->envelope.peak);
        json_put_number(result, "error_percent", 100 * worst / wanted.peak);
    }
    oscillogram_free(gram);
    return result;
}
