// Each harmonic is demodulated by the beat's phase, smoothed, and subtracted.
#include "estimator/signal/pulse_notch.h"

#include "common/filter.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/pulses.h"

#include <stdlib.h>

#define HALF_WIDTH_HZ 0.04 // about as fast as the envelope changes
#define PHASE_BAND_HZ 0.2  // smooths the jitter of the feet
#define DEPTH 0.9          // leaves something of a motion that keeps exact time with the heart
#define TAPER_S 2.0        // at each end, so that the filters meet no step
enum { HARMONICS = 3, LEAST_BEATS = 7 };

// The phase turns once from each foot to the next.
static struct pulse_notch notch_for(const struct pulses *pulses)
{
    struct pulse_notch notch = {.from = pulses->items[0].foot};
    notch.count = pulses->items[pulses->count - 1].foot - notch.from;
    notch.phase = series_new(notch.count);
    double period = 60 * SWEEP_HZ / pulses->pulse_bpm; // samples
    double turns = 0;
    for (size_t beat = 0; beat + 1 < pulses->count; beat++) {
        size_t foot = pulses->items[beat].foot;
        size_t length = pulses->items[beat + 1].foot - foot;
        double beats = round((double)length / period); // one may have been missed
        for (size_t i = 0; i < length; i++)
            notch.phase[foot - notch.from + i] =
                TWO_PI * (turns + beats * (double)i / (double)length);
        turns += beats;
    }
    filter_lowpass(notch.phase, notch.count, PHASE_BAND_HZ, SWEEP_HZ);
    return notch;
}

struct pulse_notch pulse_notch_new(const double *cuff_mmhg, struct sweep sweep)
{
    struct pulses pulses = pulses_find(cuff_mmhg, sweep);
    struct pulse_notch notch = {0};
    if (pulses.count >= LEAST_BEATS)
        notch = notch_for(&pulses);
    free(pulses.items);
    return notch;
}

// For each harmonic, with a = harmonic phase:
//   x -= 2 DEPTH (lowpass(x cos a) cos a + lowpass(x sin a) sin a)
// The 2 is because cos^2 and sin^2 have a mean of a half.
double *pulse_notch_apply(const struct pulse_notch *notch, const double *values)
{
    size_t count = notch->count;
    double *left = series_new(count);
    for (size_t i = 0; i < count; i++) {
        double taper = ease((double)smaller(i, count - i) / (TAPER_S * SWEEP_HZ));
        left[i] = values[notch->from + i] * taper;
    }

    double *cosine = series_new(count);
    double *sine = series_new(count);
    for (int harmonic = 1; harmonic <= HARMONICS; harmonic++) {
        for (size_t i = 0; i < count; i++) {
            cosine[i] = left[i] * cos(harmonic * notch->phase[i]);
            sine[i] = left[i] * sin(harmonic * notch->phase[i]);
        }
        filter_lowpass(cosine, count, HALF_WIDTH_HZ, SWEEP_HZ);
        filter_lowpass(sine, count, HALF_WIDTH_HZ, SWEEP_HZ);
        for (size_t i = 0; i < count; i++)
            left[i] -= 2 * DEPTH *
                       (cosine[i] * cos(harmonic * notch->phase[i]) +
                        sine[i] * sin(harmonic * notch->phase[i]));
    }
    free(cosine);
    free(sine);
    return left;
}
