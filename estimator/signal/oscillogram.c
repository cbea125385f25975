// Builds the envelope, or says why there is none.
#include "estimator/signal/oscillogram.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/artefacts.h"
#include "estimator/signal/doubts.h"

// These limits are empirical.
#define LEAST_REGULARITY 0.05 // low, since a rhythm may be irregular
#define WIDEST_SPACING_MMHG 18.0
enum { LEAST_PULSES = 7, LEAST_SPAN_MMHG = 20 };

// A neonate's envelope is narrower than an adult's, as its pressure is lower.
#define FULL_SCALE_MMHG 70.0 // at the peak
#define LEAST_SCALE 0.3

#define LEAST_WIDTH_MMHG 5.0 // of the smoothing
#define MOST_WIDTH_MMHG 10.0
#define WIDTH_PER_SCATTER_MMHG 70.0
#define WIDTH_PER_HOLE 0.7
#define HOLE_FROM_SHARE 0.45 // of the peak; below it, no method looks for a pressure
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

static void describe_large_pulses(struct oscillogram *gram)
{
    double *likenesses = series_new(gram->pulses.count);
    double *skews = series_new(gram->pulses.count);
    double *strays = series_new(gram->pulses.count);
    size_t count = 0;
    for (size_t i = 0; i < gram->pulses.count; i++) {
        const struct cuff_pulse *pulse = &gram->pulses.items[i];
        if (envelope_value(&gram->envelope, pulse->mmhg) >
            LARGE_PULSE_SHARE * gram->envelope.peak) {
            likenesses[count] = pulse->likeness;
            skews[count] = pulse->skew;
            strays[count] = pulse->stray;
            count++;
        }
    }
    gram->likeness = series_median(likenesses, count);
    gram->skew = series_median(skews, count);
    gram->wander = series_median(strays, count) / gram->envelope.peak;
    free(strays);
    free(likenesses);
    free(skews);
}

// An unusual scatter, or a hole, would move a crossing. So the smoothing is then widened.
static void smooth_sizes(struct oscillogram *gram)
{
    envelope_smooth(&gram->envelope, &gram->pulses, NULL, gram->width_mmhg);
    if (!(gram->envelope.peak > 0))
        return;
    gram->scale = clamp(gram->envelope.peak_mmhg / FULL_SCALE_MMHG, LEAST_SCALE, 1);
    gram->scatter = envelope_scatter(&gram->envelope, &gram->pulses);
    gram->hole_mmhg = envelope_widest_hole(&gram->envelope, &gram->pulses, HOLE_FROM_SHARE);
    double rough_mmhg = fmax(gram->scale * WIDTH_PER_SCATTER_MMHG * gram->scatter,
                             WIDTH_PER_HOLE * gram->hole_mmhg);
    rough_mmhg = fmin(rough_mmhg, gram->scale * MOST_WIDTH_MMHG);
    if (rough_mmhg > gram->width_mmhg) {
        gram->width_mmhg = rough_mmhg;
        gram->widened = true;
        envelope_smooth(&gram->envelope, &gram->pulses, NULL, gram->width_mmhg);
    }
}

static const char no_sweep[] =
    "no sweep: the cuff never deflates or inflates slowly through 30 mmHg or more";

// This and analyse() return a refusal, or NULL.
static const char *build_envelope(struct oscillogram *gram)
{
    smooth_sizes(gram);
    describe_large_pulses(gram);
    const char *doubt = doubt_of_pulse(gram);
    if (doubt)
        return doubt;
    if (gram->envelope.high - gram->envelope.low < LEAST_SPAN_MMHG)
        return no_sweep; // the pulses all lie in a hold
    return doubt_of_envelope(gram);
}

static const char *analyse(struct oscillogram *gram)
{
    if (!sweep_find(&gram->sweep, gram->cuff.mmhg, gram->cuff.count))
        return no_sweep;
    gram->pulses = pulses_find(gram->cuff.mmhg, gram->sweep);
    pulses_drop_bridged(&gram->pulses, gram->cuff.bridged);
    if (gram->pulses.count < LEAST_PULSES || gram->pulses.regularity < LEAST_REGULARITY)
        return "no pulse: the sweep holds no train of beats between 30 and 300 a minute";
    gram->spacing_mmhg = typical_spacing(&gram->pulses);
    if (!(gram->spacing_mmhg <= WIDEST_SPACING_MMHG))
        return "no sweep: the pressure changes by too much from one pulse to the next";
    gram->width_mmhg = fmax(LEAST_WIDTH_MMHG, LEAST_WIDTH_SPACINGS * gram->spacing_mmhg);
    artefacts_reject(&gram->pulses);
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
    gram->cuff = cuff_signal_new(cuff_mmhg, count, rate_hz);
    gram->refused = analyse(gram);
    return gram;
}

void oscillogram_free(struct oscillogram *oscillogram)
{
    cuff_signal_free(&oscillogram->cuff);
    free(oscillogram->pulses.items);
    free(oscillogram);
}
