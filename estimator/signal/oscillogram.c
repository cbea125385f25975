// Builds the envelope, or says why there is none.
#include "estimator/signal/oscillogram.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#define LEAST_PEAK_MMHG 0.15
#define LEAST_REGULARITY 0.05
#define LEAST_WIDTH_MMHG 5.0
#define WIDEST_SPACING_MMHG 18.0
#define MOST_SCATTER 0.28
enum { LEAST_PULSES = 7, LEAST_SPAN_MMHG = 20 };

// The gap that a typical mmHg of the sweep falls in; for a stepped sweep, the step.
static double typical_spacing(const struct pulses *pulses)
{
    double squares = 0, span = 0;
    for (size_t i = 1; i < pulses->count; i++) {
        double gap = fmin(fabs(pulses->items[i].mmhg - pulses->items[i - 1].mmhg),
                          1.5 * WIDEST_SPACING_MMHG);
        squares += square(gap);
        span += gap;
    }
    return squares / span;
}

// Even a constant swing in volume grows with the cuff's absolute pressure, so that is taken out.
static bool falls_away(const struct envelope *envelope, int direction, double share)
{
    double peak = envelope->peak / (ATMOSPHERE_MMHG + envelope->peak_mmhg);
    for (int at = envelope->peak_mmhg; at >= envelope->low && at <= envelope->high; at += direction)
        if (envelope->at[at] / (ATMOSPHERE_MMHG + at) < share * peak)
            return true;
    return false;
}

static const char no_sweep[] =
    "no sweep: the cuff never deflates or inflates slowly through 40 mmHg or more";

static const char *build_envelope(struct oscillogram *gram)
{
    envelope_smooth(&gram->envelope, &gram->pulses, NULL, gram->width_mmhg);
    if (gram->envelope.peak < LEAST_PEAK_MMHG)
        return "no pulse: the oscillations stay under 0.15 mmHg";
    if (gram->envelope.high - gram->envelope.low < LEAST_SPAN_MMHG)
        return no_sweep; // the pulses all lie in a hold
    gram->scatter = envelope_scatter(&gram->envelope, &gram->pulses);
    if (!falls_away(&gram->envelope, +1, 0.7) || !falls_away(&gram->envelope, -1, 0.9))
        return "no peak: the oscillations do not rise and then fall within the sweep";
    return gram->scatter > MOST_SCATTER ? "no peak: artefacts hide the envelope" : NULL;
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
    gram->width_mmhg = fmax(LEAST_WIDTH_MMHG, 1.2 * gram->spacing_mmhg);
    envelope_reject_artefacts(&gram->pulses);
    return build_envelope(gram);
}

void oscillogram_restore_pressure(struct oscillogram *gram, const double *removed)
{
    if (!(gram->envelope.peak > 0))
        return;
    // Above the peak a pulse's size depends on how far the artery opens in systole; below it, on
    // how far it shuts in diastole.
    for (struct cuff_pulse *pulse = gram->pulses.items;
         pulse < gram->pulses.items + gram->pulses.count; pulse++)
        pulse->mmhg += mix(removed[pulse->foot], removed[pulse->peak],
                           ease((pulse->mmhg - gram->envelope.peak_mmhg) / 30 + 0.5));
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
