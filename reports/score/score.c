// Works out an estimator's figures, and hands them to each standard that is asked for.
#include "reports/score/score.h"

#include "common/rounding.h"
#include "common/units.h"
#include "reports/score/baseline.h"
#include "reports/score/bhs.h"
#include "reports/score/groups.h"
#include "reports/score/ieee_1708.h"
#include "reports/score/standards.h"

static struct agreement graded_agreement(const struct pair_list *list)
{
    struct agreement agreement = agreement_of(list->pairs, list->count);
    agreement.bhs = bhs_grade(&agreement);
    agreement.ieee_1708 = ieee_1708_grade(&agreement);
    return agreement;
}

// The invasive route's dead band belongs to ISO 81060-2 alone, so only the figures of its criteria
// are counted from it.
static void count_from_band(struct agreement *agreement, const struct scoring *scoring,
                            enum quantity quantity)
{
    const char *estimator = scoring->score->name;
    struct pair_list list = pairs_of_readings(scoring->record, estimator, quantity);
    for (size_t i = 0; i < list.count; i++)
        list.pairs[i].error =
            measurement_error(scoring->criteria, list.pairs[i].measurement, estimator, quantity);
    struct agreement banded = agreement_of(list.pairs, list.count);
    pair_list_free(&list);
    agreement->mean = banded.mean;
    agreement->sd = banded.sd;
    agreement->subject_sd = banded.subject_sd;
}

static void add_extras(struct scoring *scoring)
{
    struct score *score = scoring->score;
    scoring->map_pairs = pairs_of_extra(scoring->record, score->name, EXTRA_MAP);
    scoring->pulse_pairs = pairs_of_extra(scoring->record, score->name, EXTRA_PULSE);
    score->map = agreement_of(scoring->map_pairs.pairs, scoring->map_pairs.count);
    score->pulse = agreement_of(scoring->pulse_pairs.pairs, scoring->pulse_pairs.count);
}

static void add_figures(struct scoring *scoring, enum quantity quantity)
{
    struct quantity_score *figures = &scoring->score->quantities[quantity];
    struct pair_list *pairs = &scoring->pairs[quantity];
    *pairs = pairs_of_readings(scoring->record, scoring->score->name, quantity);
    figures->scored = true;
    figures->agreement = graded_agreement(pairs);
    if (scoring->criteria->invasive)
        count_from_band(&figures->agreement, scoring, quantity);
    for (enum grouping by = 0; by < GROUPING_COUNT; by++)
        figures->groups[by] = groups_of(scoring->pool, pairs, by);

    struct pair_list beats = pairs_of_beats(scoring->record, scoring->score->name, quantity);
    figures->beats = graded_agreement(&beats);
    pair_list_free(&beats);
}

// Over the scored measurements that have one. NaN if none does.
static double mean_correlation(const struct scoring *scoring, enum limb limb)
{
    const struct pair_list *list = &scoring->pairs[QUANTITY_SBP];
    double sum = 0;
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++) {
        const struct waveform_match *match =
            measurement_estimate(list->pairs[i].measurement, scoring->score->name)->match;
        if (match && !isnan(match->correlation[limb])) {
            sum += match->correlation[limb];
            count++;
        }
    }
    return count > 0 ? round_as_stored(sum / (double)count) : NAN;
}

static void apply_standards(struct scoring *scoring)
{
    const struct requirement *requirements = scoring->criteria->requirements;
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        if (!scoring->score->quantities[quantity].scored)
            continue;
        for (size_t i = 0; standards[i]; i++)
            if (requirements[i].asked && standards[i]->check_quantity)
                standards[i]->check_quantity(scoring, &requirements[i], quantity);
    }
    for (size_t i = 0; standards[i]; i++)
        if (requirements[i].asked && standards[i]->check_whole)
            standards[i]->check_whole(scoring, &requirements[i]);
}

// Why a reading gives no whole pair; NULL if it gives one.
static const char *refusal_of(const struct scoring *scoring, const struct measurement *measurement)
{
    const struct reading *reading = measurement_reading(measurement, scoring->score->name);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        bool wanted = scoring->score->quantities[quantity].scored &&
                      !isnan(measurement->reference.mmhg[quantity]);
        if (wanted && isnan(reading->mmhg[quantity]))
            return reading_is_refused(reading) ? reading->refused : "a value is missing";
    }
    return NULL;
}

static void add_exclusion(struct scoring *scoring, const struct measurement *measurement,
                          bool refused, const char *reason)
{
    struct score *score = scoring->score;
    *POOL_APPEND(scoring->pool, score->exclusions, score->exclusion_count) = (struct exclusion){
        .subject = measurement->subject,
        .repeat = measurement->repeat,
        .refused = refused,
        .reason = reason,
    };
}

// A measurement that the rig lost is not the estimator's attempt. Every other one is.
static void count_attempts(struct scoring *scoring)
{
    struct score *score = scoring->score;
    for (size_t i = 0; i < scoring->record->measurement_count; i++) {
        const struct measurement *measurement = &scoring->record->measurements[i];
        const char *gap = measurement_gap(scoring->record, measurement);
        if (gap)
            add_exclusion(scoring, measurement, false, gap);
        if (measurement_exclusion(scoring->criteria, measurement))
            continue;
        score->attempted++;
        const char *refusal = refusal_of(scoring, measurement);
        if (refusal) {
            score->refused++;
            add_exclusion(scoring, measurement, true, refusal);
        }
    }
}

static void check_refusals(struct scoring *scoring)
{
    const struct score *score = scoring->score;
    size_t allowed = count_allowed(scoring->criteria->refusals_percent, score->attempted);
    scoring_check(scoring, QUANTITY_NONE,
                  count_at_most("Readings refused or missing", score->refused, allowed));
}

static void check_design(struct scoring *scoring)
{
    struct design *design = &scoring->score->design;
    size_t unmet = checks_failed(&design->checks);
    design->met = unmet == 0;
    if (scoring->criteria->require_design)
        scoring_check(scoring, QUANTITY_NONE,
                      count_at_most("Demands on the sample not met", unmet, 0));
}

struct score score_of(const struct record *record, const char *estimator, struct pool *pool)
{
    struct score score = {.name = estimator};
    struct scoring scoring = {
        .record = record, .criteria = &record->protocol.criteria, .score = &score, .pool = pool};
    add_figures(&scoring, QUANTITY_SBP);
    if (!record->systolic_only)
        add_figures(&scoring, QUANTITY_DBP);
    for (enum limb limb = 0; limb < LIMB_COUNT; limb++)
        score.correlation[limb] = mean_correlation(&scoring, limb);

    add_extras(&scoring);
    count_attempts(&scoring);

    apply_standards(&scoring);
    check_refusals(&scoring);
    check_design(&scoring);
    baseline_check(&scoring);

    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        pair_list_free(&scoring.pairs[quantity]);
    pair_list_free(&scoring.map_pairs);
    pair_list_free(&scoring.pulse_pairs);
    return score;
}
