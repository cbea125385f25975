// Thins the traces to what a chart can show, so that the record stays small.
#include "rig/run/worst_cases.h"

#include "common/filter.h"
#include "common/rounding.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/oscillogram.h"
#include "reports/score/pairs.h"
#include "rig/bench/capture_recording.h"

#include <stdlib.h>

#define REFUSAL_BADNESS 1000.0 // worse than any error

// The three charts: the whole cycle, a few beats, and the oscillations with and without motion.
#define CYCLE_POINTS 1500.0
#define BEATS_S 3.0
#define BEATS_HZ 125.0
#define MOTION_S 30.0
#define MOTION_HZ 42.0
// The last keeps clear of the sweep's ends, and further from the top, where the pump has just
// stopped.
#define MOTION_MIDDLE_SHARE 0.55
#define MOTION_LENGTH_SHARE 0.85
#define BELOW_PULSE_HZ 0.4

struct window {
    size_t from, to, stride;
    double rate_hz;
};

// Moved inwards if it would pass an end of the signal.
static struct window window_around(const struct signal *signal, double middle_s, double length_s,
                                   double shown_hz)
{
    size_t length = smaller(count_of(length_s * signal->rate_hz), signal->count);
    size_t from = less_by(count_of(middle_s * signal->rate_hz), length / 2);
    from = smaller(from, signal->count - length);
    return (struct window){.from = from,
                           .to = from + length,
                           .stride = larger(count_of(signal->rate_hz / shown_hz), 1),
                           .rate_hz = signal->rate_hz};
}

static struct time_axis time_of(struct window window)
{
    return (struct time_axis){.start_s = (double)window.from / window.rate_hz,
                              .step_s = (double)window.stride / window.rate_hz};
}

// To 0.01 mmHg.
static struct numbers trace_of(struct window window, const double *mmhg, struct pool *pool)
{
    struct numbers trace = {0};
    for (size_t i = window.from; i < window.to; i += window.stride)
        numbers_add(pool, &trace, round(100 * mmhg[i]) / 100);
    return trace;
}

static struct numbers oscillations_of(struct window window, const double *cuff_mmhg,
                                      struct pool *pool)
{
    double *swing = series_copy(cuff_mmhg, window.to);
    filter_highpass(swing + window.from, window.to - window.from, BELOW_PULSE_HZ, window.rate_hz);
    struct numbers trace = trace_of(window, swing, pool);
    free(swing);
    return trace;
}

static void add_beats(struct worst_case *worst, const struct case_source *source,
                      const double *estimated_mmhg)
{
    const struct sweep_figures *sweep = &source->measurement->sweep;
    const struct signal *reference = recording_reference(source->recording);
    const struct signal *target = recording_find(source->recording, "target");
    struct window window =
        window_around(reference, (sweep->from_s + sweep->to_s) / 2, BEATS_S, BEATS_HZ);
    worst->beats_time = time_of(window);
    worst->reference_mmhg = trace_of(window, reference->values, source->pool);
    worst->target_mmhg = trace_of(window, target->values, source->pool);
    if (estimated_mmhg)
        worst->estimated_mmhg = trace_of(window, estimated_mmhg, source->pool);
}

static void add_motion(struct worst_case *worst, const struct case_source *source,
                       const struct signal *cuff, const double *cleaned_mmhg)
{
    const struct sweep_figures *sweep = &source->measurement->sweep;
    double middle_s = mix(sweep->from_s, sweep->to_s, MOTION_MIDDLE_SHARE);
    double length_s = fmin(MOTION_S, MOTION_LENGTH_SHARE * (sweep->to_s - sweep->from_s));
    struct window window = window_around(cuff, middle_s, length_s, MOTION_HZ);
    worst->motion_time = time_of(window);
    worst->before_mmhg = oscillations_of(window, cuff->values, source->pool);
    worst->after_mmhg = oscillations_of(window, cleaned_mmhg, source->pool);
}

static void add_envelope(struct worst_case *worst, const struct signal *cuff, const double *mmhg,
                         struct pool *pool)
{
    struct oscillogram *gram = oscillogram_new(mmhg, cuff->count, cuff->rate_hz);
    for (size_t i = 0; i < gram->pulses.count; i++)
        curve_add(pool, &worst->pulses, gram->pulses.items[i].mmhg, gram->pulses.items[i].size);
    const struct envelope *envelope = &gram->envelope;
    for (int at = envelope->low; envelope->peak > 0 && at <= envelope->high; at++)
        curve_add(pool, &worst->envelope, at, envelope->at[at]);
    oscillogram_free(gram);
}

static void add_traces(struct worst_case *worst, const struct case_source *source,
                       const struct answer *answer)
{
    const struct signal *cuff = recording_find(source->recording, "cuff");
    double length_s = (double)cuff->count / cuff->rate_hz;
    struct window cycle = window_around(cuff, 0, length_s, CYCLE_POINTS / fmax(length_s, 1));
    worst->cycle_time = time_of(cycle);
    worst->cuff_mmhg = trace_of(cycle, cuff->values, source->pool);

    add_beats(worst, source, answer->arterial_mmhg);
    const double *read_mmhg = cuff->values;
    if (answer->cleaned_cuff_mmhg) {
        read_mmhg = answer->cleaned_cuff_mmhg;
        add_motion(worst, source, cuff, read_mmhg);
    }
    add_envelope(worst, cuff, read_mmhg, source->pool);
    if (source->measurement->virtual_envelope)
        worst->wanted = source->measurement->virtual_envelope->wanted;
}

// Returns the new case, still without traces; or NULL if it would not be kept.
static struct worst_case *add_if_wanted(struct worst_cases *candidates,
                                        const struct case_source *source, const char *estimator,
                                        double badness)
{
    const struct measurement *measurement = source->measurement;
    const struct recording *recording = source->recording;
    if (isnan(badness) || recording->count == 0 || recording->signals[0].count == 0)
        return NULL;
    struct worst_case outline = {
        .estimator = estimator,
        .badness = round_as_stored(badness),
        .index = measurement->index,
        .repeat = measurement->repeat,
        .subject = measurement->subject,
        .reference = measurement->reference,
    };
    if (!worst_cases_want(&source->record->worst_cases, &outline, source->record->estimator_count))
        return NULL;
    struct worst_case *added = POOL_APPEND(source->pool, candidates->items, candidates->count);
    *added = outline;
    return added;
}

void worst_case_of_rig(struct worst_cases *candidates, const struct case_source *source)
{
    struct worst_case *worst =
        add_if_wanted(candidates, source, "", source->measurement->tracking.rmse_mmhg);
    if (worst)
        add_traces(worst, source, &(struct answer){0});
}

static double badness_of(const struct case_source *source, const char *estimator)
{
    const struct criteria *criteria = &source->record->protocol.criteria;
    double largest_mmhg = NAN;
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        double error_mmhg = measurement_error(criteria, source->measurement, estimator, quantity);
        largest_mmhg = fmax(largest_mmhg, fabs(error_mmhg));
    }
    return isnan(largest_mmhg) ? REFUSAL_BADNESS : largest_mmhg;
}

static struct estimate *without_beats(const struct estimate *estimate, struct pool *pool)
{
    struct estimate *copy = pool_alloc(pool, 1, sizeof *copy);
    *copy = *estimate;
    if (!estimate->match)
        return copy;
    copy->match = pool_alloc(pool, 1, sizeof *copy->match);
    copy->match->lag_s = estimate->match->lag_s;
    for (enum limb limb = 0; limb < LIMB_COUNT; limb++)
        copy->match->correlation[limb] = estimate->match->correlation[limb];
    return copy;
}

void worst_case_of_estimate(struct worst_cases *candidates, const struct case_source *source,
                            const struct estimate *estimate, const struct answer *answer)
{
    struct worst_case *worst =
        add_if_wanted(candidates, source, estimate->name, badness_of(source, estimate->name));
    if (!worst)
        return;
    worst->estimate = without_beats(estimate, source->pool);
    add_traces(worst, source, answer);
}
