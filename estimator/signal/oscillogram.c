// Builds the envelope, or says why there is none.
#include "estimator/signal/oscillogram.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

// What a recording must show to be read at all. These limits are empirical.
#define LEAST_PEAK_MMHG 0.15
#define LEAST_REGULARITY 0.05 // low, since a rhythm may be irregular
#define WIDEST_SPACING_MMHG 18.0
#define MOST_SCATTER 0.28
#define SYSTOLIC_FALL_SHARE 0.7 // of the peak, below which the envelope must fall on that side
#define DIASTOLIC_FALL_SHARE 0.9
enum { LEAST_PULSES = 7, LEAST_SPAN_MMHG = 20 };

#define LEAST_WIDTH_MMHG 5.0                        // of the smoothing
#define WIDEST_GAP_MMHG (1.5 * WIDEST_SPACING_MMHG) // so that one hole cannot set the spacing
#define HANDOVER_MMHG 30.0 // about the peak, from diastole's pressure to systole's

// The gap that a typical mmHg of the sweep falls in; for a stepped sweep, the step.
//   spacing = sum of gap^2 / sum of gap
static double typical_spacing(const struct pulses *pulses)
{
    double squares = 0;
    double span = 0;
    for (size_t i = 1; i < pulses->count; i++) {
        double gap = fmin(fabs(pulses->items[i].mmhg - pulses->items[i - 1].mmhg), WIDEST_GAP_MMHG);
        squares += square(gap);
        span += gap;
    }
    return squares / span;
}

// Even a constant swing in volume grows with the cuff's absolute pressure, so that is taken out.
static bool falls_away(const struct envelope *envelope, int direction, double share)
{
    double peak = envelope->peak / (ATMOSPHERE_MMHG + envelope->peak_mmhg);
    for (int at = envelope->peak_mmhg; envelope_covers(envelope, at); at += direction)
        if (envelope->at[at] / (ATMOSPHERE_MMHG + at) < share * peak)
            return true;
    return false;
}

static const char no_sweep[] =
    "no sweep: the cuff never deflates or inflates slowly through 40 mmHg or more";

// This and analyse() return a refusal, or NULL.
static const char *build_envelope(struct oscillogram *gram)
{
    envelope_smooth(&gram->envelope, &gram->pulses, NULL, gram->width_mmhg);
    if (gram->envelope.peak < LEAST_PEAK_MMHG)
        return "no pulse: the oscillations stay under 0.15 mmHg";
    if (gram->envelope.high - gram->envelope.low < LEAST_SPAN_MMHG)
        return no_sweep; // the pulses all lie in a hold
    gram->scatter = envelope_scatter(&gram->envelope, &gram->pulses);
    if (!falls_away(&gram->envelope, TO_SYSTOLIC, SYSTOLIC_FALL_SHARE) ||
        !falls_away(&gram->envelope, TO_DIASTOLIC, DIASTOLIC_FALL_SHARE))
        return "no peak: the oscillations do not rise and then fall within the sweep";
    if (gram->scatter > MOST_SCATTER)
        return "no peak: artefacts hide the envelope";
    return NULL;
}

static const char *analyse(struct oscillogram *gram)
{
    if (!sweep_find(&gram->sweep, gram->cuff_mmhg, gram->count))
        return no_sweep;
    gram->pulses = pulses_find(gram->cuff_mmhg, gram->sweep);
    if (gram->pulses.count < LEAST_PULSES || gram->pulses.regularity < LEAST_REGULARITY)
        return "no pulse: the sweep holds no train of beats between 30 and 220 a minute";
    gram->spacing_mmhg = typical_spacing(&gram->pulses);
    if (!(gram->spacing_mmhg <= WIDEST_SPACING_MMHG))
        return "no sweep: the pressure changes by too much from one pulse to the next";
    gram->width_mmhg = fmax(LEAST_WIDTH_MMHG, LEAST_WIDTH_SPACINGS * gram->spacing_mmhg);
    envelope_reject_artefacts(&gram->pulses);
    return build_envelope(gram);
}

void oscillogram_restore_pressure(struct oscillogram *gram, const double *removed)
{
    if (!(gram->envelope.peak > 0))
        return;
    // Above the peak a pulse's size depends on how far the artery opens in systole; below it, on
    // how far it shuts in diastole.
    for (size_t i = 0; i < gram->pulses.count; i++) {
        struct cuff_pulse *pulse = &gram->pulses.items[i];
        double systolic_share =
            ease((pulse->mmhg - gram->envelope.peak_mmhg) / HANDOVER_MMHG + 0.5);
        pulse->mmhg += mix(removed[pulse->foot], removed[pulse->peak], systolic_share);
    }
    gram->refused = build_envelope(gram);
}

struct oscillogram *oscillogram_new(const double *cuff_mmhg, size_t count, double rate_hz)
{
    struct oscillogram *gram = memory_new(1, sizeof *gram);
    gram->cuff_mmhg = sweep_condition(cuff_mmhg, count, rate_hz, &gram->count);
    gram->refused = analyse(gram);
    return gram;
}

void oscillogram_free(struct oscillogram *oscillogram)
{
    free(oscillogram->cuff_mmhg);
    free(oscillogram->pulses.items);
    free(oscillogram);
}
