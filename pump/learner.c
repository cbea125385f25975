// The Kalman filter, its bounds, and its retreat.
//
// The state c holds the changes to the weights, and P is its covariance. A lesson gives the terms x
// and the missed head y, in mmHg:
//   c[n] = c[n - 1] + a random step of variance Q        (diagonal: wander + unrest drift)
//   y    = x' c + noise of variance r                    (mmHg^2)
// With the surprise e = y - x' c, whose variance is S = r + x' P x, the usual update is
//   c += P x e / S
//   P -= (P x) (P x)' / S,  and then P += Q
// Here `leverage` is P x, and `gain` is P x / sqrt(S), so that
//   c += gain e / sqrt(S)
//   P -= gain gain'
// Sharing the square root keeps P symmetric to the last digit.
#include "pump/learner.h"

#include "common/filter.h"
#include "common/series.h"

#include <string.h>

#define NOISE_MMHG 0.5       // of a miss, with what no term explains
#define BOUND_SPREADS 5.0    // no weight moves by more than this many of its starting SDs
#define JUDGE_S 1.5          // over which the learning is judged: a beat or two
#define HURTING_RATIO 1.5    // of the misses' mean squares, with the learning and without
#define RETREAT_S 0.5        // the time constant of going back to the identified weights
#define USUAL_BIAS_MMHG 0.05 // the mean surprise on a bench that does not drift
#define MOST_UNREST 400.0    // reached at a mean surprise of 1 mmHg
#define LESSON_S ((double)LESSON_FRAMES / FRAME_HZ)
_Static_assert(TERM_COUNT % LESSON_PARTS == 0, "the parts are equal");

// How far a weight may be from its identified value, and how far it may wander in a second: at any
// time, and in addition for each USUAL_BIAS_MMHG of a surprise that keeps its sign.
struct doubt {
    double spread, wander, drift;
};

static double largest_weight(const struct inverse_model *model, enum term from, enum term to)
{
    double largest = 0;
    for (enum term term = from; term < to; term++)
        largest = fmax(largest, fabs(model->weights[term]));
    return largest;
}

// The figures were found by trial on the twin.
static struct doubt doubt_of(const struct inverse_model *model, enum term term)
{
    // Supply, bypass and winding all drift. Any faster, and these would chase the pulse itself.
    // They scale the pressure more than they shift it, so fast drift goes mostly to the gains.
    if (term == TERM_OFFSET)
        return (struct doubt){.spread = 8, .wander = 0.15, .drift = 0.15}; // mmHg
    if (term == TERM_PRESSURE || term == TERM_ROOT) // shares, as are the next two
        return (struct doubt){.spread = 0.08, .wander = 0.002, .drift = 0.006};
    if (term_is_creep(term))
        return (struct doubt){.spread = 0.01, .wander = 0.0003};
    if (term < TERM_VOLUME) // the trims
        return (struct doubt){.spread = 0.2, .wander = 0.04};

    // In mmHg of head. Unmeasured, the artery is taken for an adult's behind a short hose.
    bool is_flow = term >= TERM_FLOW;
    if (!model->artery_measured) {
        if (is_flow)
            return (struct doubt){.spread = 2, .wander = 0.15};
        return (struct doubt){.spread = 4, .wander = 0.1};
    }

    // Measured, each of its weights is doubted by a share of the largest in the same curve.
    double largest;
    if (is_flow)
        largest = largest_weight(model, TERM_FLOW, TERM_COUNT);
    else
        largest = largest_weight(model, TERM_VOLUME, TERM_TILT);
    return (struct doubt){.spread = 0.15 * largest, .wander = 0.06 * largest};
}

void learner_init(struct learner *learner, const struct inverse_model *model)
{
    memset(learner, 0, sizeof *learner);
    for (enum term term = 0; term < TERM_COUNT; term++) {
        struct doubt doubt = doubt_of(model, term);
        learner->spread[term] = doubt.spread;
        learner->wander[term] = square(doubt.wander) * LESSON_S;
        learner->drift[term] = square(doubt.drift) * LESSON_S;
        learner->covariance[term][term] = square(doubt.spread);
    }
}

double learner_bound(const struct learner *learner, enum term term)
{
    return BOUND_SPREADS * learner->spread[term];
}

// If the identified weights have lately predicted better than the learned ones, go back to them.
static void retreat_if_hurting(struct learner *learner, double learned_miss, double unlearned_miss)
{
    lag_step(&learner->learned_square, square(learned_miss), LESSON_S / JUDGE_S);
    lag_step(&learner->unlearned_square, square(unlearned_miss), LESSON_S / JUDGE_S);
    if (learner->learned_square <= HURTING_RATIO * learner->unlearned_square + square(NOISE_MMHG))
        return;
    for (enum term term = TERM_TRIM; term < TERM_COUNT; term++)
        lag_step(&learner->changes[term], 0, LESSON_S / RETREAT_S);
}

void learner_set_lesson(struct learner *learner, const double terms[TERM_COUNT], double missed_mmhg)
{
    memcpy(learner->terms, terms, sizeof learner->terms);
    learner->missed_mmhg = missed_mmhg;
    learner->rows_left = TERM_COUNT;
}

// Updates c, once P x is whole. P takes in the new gain during the next lesson.
static void finish_lesson(struct learner *learner)
{
    const double *terms = learner->terms;
    double surprise = learner->missed_mmhg - series_dot(learner->changes, terms, TERM_COUNT);
    // The terms before the trims follow drift, and are never taken back.
    double after_drift = learner->missed_mmhg - series_dot(learner->changes, terms, TERM_TRIM);
    retreat_if_hurting(learner, surprise, after_drift);

    // A surprise that keeps its sign from beat to beat is drift, and faster than was allowed for.
    lag_step(&learner->bias_mmhg, surprise, LESSON_S / JUDGE_S);
    learner->unrest = fmin(square(learner->bias_mmhg / USUAL_BIAS_MMHG), MOST_UNREST);

    // Where much stays unexplained, one lesson counts for less.
    double noise_variance = square(NOISE_MMHG) + learner->learned_square;              // r
    double model_variance = fmax(series_dot(learner->leverage, terms, TERM_COUNT), 0); // x' P x
    double inverse_sd = 1 / sqrt(noise_variance + model_variance); // 1 / sqrt(S)
    for (enum term term = 0; term < TERM_COUNT; term++) {
        learner->gain[term] = learner->leverage[term] * inverse_sd;
        double change = learner->changes[term] + learner->gain[term] * inverse_sd * surprise;
        double bound = learner_bound(learner, term);
        learner->changes[term] = clamp(change, -bound, bound);
    }
}

// Each row of P takes in the last lesson and serves this one in a single visit: P -= gain gain',
// then P += Q, then its element of P x.
void learner_work(struct learner *learner)
{
    if (learner->rows_left == 0)
        return;
    for (size_t i = 0; i < TERM_COUNT / LESSON_PARTS; i++) {
        learner->rows_left--;
        size_t term = learner->rows_left;
        double *row = learner->covariance[term];
        series_add_scaled(row, learner->gain, -learner->gain[term], TERM_COUNT);
        // Doubt about a term that is never exercised grows back only to where it began.
        if (row[term] < square(learner->spread[term]))
            row[term] += learner->wander[term] + learner->unrest * learner->drift[term];
        learner->leverage[term] = series_dot(row, learner->terms, TERM_COUNT);
    }
    if (learner->rows_left == 0)
        finish_lesson(learner);
}
