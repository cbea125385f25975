// The keys of a score.
#include "reports/record/file_score.h"

#include "reports/record/file_measurement.h"

#include <math.h>

static void code_check(struct codec codec, struct check *check)
{
    codec_text(codec, "name", &check->name);
    check->quantity = codec_choice(codec, "quantity", quantity_keys, check->quantity);
    codec_flag(codec, "passed", &check->passed);
    codec_number(codec, "value", &check->value);
    codec_number(codec, "limit", &check->limit);
    codec_text(codec, "value_text", &check->value_text);
    codec_text(codec, "limit_text", &check->limit_text);
    codec_optional_text(codec, "source", &check->source);
    codec_optional_flag(codec, "loosened", &check->loosened);
}

void code_checks(struct codec owner, struct checks *checks)
{
    CODEC_LIST(owner, "checks", checks->items, checks->count, code_check);
}

static void code_interval(struct codec owner, const char *key, const char *ends_key,
                          struct interval *interval)
{
    codec_number(owner, key, &interval->value);
    struct numbers ends = {0};
    double both[] = {interval->low, interval->high};
    if (codec_has(owner, ends_key, isfinite(interval->low))) {
        ends = (struct numbers){both, 2};
        codec_numbers(owner, ends_key, &ends);
    }
    interval->low = ends.count == 2 ? ends.items[0] : NAN;
    interval->high = ends.count == 2 ? ends.items[1] : NAN;
}

static void code_agreement(struct codec codec, struct agreement *agreement)
{
    static const char *const band_keys[BAND_COUNT] = {"within_5", "within_10", "within_15"};
    codec_count(codec, "n", &agreement->n);
    // With no pairs these are NaN, and so are left out.
    codec_number(codec, "mean", &agreement->mean);
    codec_number(codec, "sd", &agreement->sd);
    if (agreement->n == 0)
        return;
    codec_count(codec, "subjects", &agreement->subjects);
    codec_number(codec, "subject_sd", &agreement->subject_sd);
    codec_number(codec, "mean_absolute", &agreement->mean_absolute);
    for (size_t band = 0; band < BAND_COUNT; band++)
        codec_count(codec, band_keys[band], &agreement->within[band]);
    agreement->bhs = codec_choice(codec, "bhs", grade_names, agreement->bhs);
    agreement->ieee_1708 = codec_choice(codec, "ieee_1708", grade_names, agreement->ieee_1708);
    codec_number(codec, "repeatability_sd", &agreement->repeatability_sd);
    codec_number(codec, "worst_repeatability_sd", &agreement->worst_repeatability_sd);

    struct codec limits = codec_object(codec, "agreement");
    codec_number(limits, "sd", &agreement->replicate_sd);
    codec_optional_flag(limits, "pressure_varies", &agreement->pressure_varies);
    code_interval(limits, "bias", "bias_ci", &agreement->bias);
    code_interval(limits, "lower", "lower_ci", &agreement->lower);
    code_interval(limits, "upper", "upper_ci", &agreement->upper);
    code_interval(limits, "slope", "slope_ci", &agreement->slope);

    struct codec first = codec_object(codec, "first_readings");
    codec_number(first, "mean", &agreement->first_readings.mean);
    codec_number(first, "sd", &agreement->first_readings.sd);
    codec_number(first, "lower", &agreement->first_readings.lower);
    codec_number(first, "upper", &agreement->first_readings.upper);

    struct codec continuous = codec_object(codec, "iso_81060_3");
    codec_number(continuous, "corrected_sd", &agreement->corrected_sd);
    codec_number(continuous, "intraclass", &agreement->intraclass);
    codec_number(continuous, "independent", &agreement->independent);
}

static void code_group(struct codec codec, struct group *group)
{
    codec_text(codec, "label", &group->label);
    codec_count(codec, "n", &group->n);
    codec_number(codec, "mean", &group->mean_mmhg);
    codec_number(codec, "sd", &group->sd_mmhg);
}

static void code_quantity(struct codec codec, struct quantity_score *score)
{
    static const char *const grouping_keys[GROUPING_COUNT] = {"pressure", "rate", "stiffness",
                                                              "condition"};
    score->scored = codec_has(codec, "n", score->scored);
    if (!score->scored)
        return;
    code_agreement(codec, &score->agreement);
    struct codec groupings = codec_object(codec, "groups");
    for (enum grouping by = 0; by < GROUPING_COUNT; by++) {
        struct groups *groups = &score->groups[by];
        if (codec_has(groupings, grouping_keys[by], groups->count > 0))
            CODEC_LIST(groupings, grouping_keys[by], groups->items, groups->count, code_group);
    }
}

static void code_waveform(struct codec codec, struct score *score)
{
    struct codec beats = codec_optional_object(codec, "beats");
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
        struct agreement *agreement = &score->quantities[quantity].beats;
        if (codec_has(beats, quantity_keys[quantity], agreement->n > 0))
            code_agreement(codec_object(beats, quantity_keys[quantity]), agreement);
    }
    codec_drop_if_empty(codec, "beats");
    code_correlation(codec_optional_object(codec, "correlation"), score->correlation);
    codec_drop_if_empty(codec, "correlation");
}

static void code_exclusion(struct codec codec, struct exclusion *exclusion)
{
    static const char *const kinds[] = {"excluded", "refused", NULL};
    codec_text(codec, "subject", &exclusion->subject);
    codec_count(codec, "repeat", &exclusion->repeat);
    exclusion->refused = codec_choice(codec, "kind", kinds, exclusion->refused);
    codec_text(codec, "reason", &exclusion->reason);
}

static void code_design(struct codec codec, struct design *design)
{
    codec_text(codec, "standard", &design->standard);
    codec_flag(codec, "met", &design->met);
    code_checks(codec, &design->checks);
}

static void code_regression(struct codec codec, struct regression *regression)
{
    codec_text(codec, "subject", &regression->subject);
    codec_count(codec, "repeat", &regression->repeat);
    regression->quantity = codec_choice(codec, "quantity", quantity_keys, regression->quantity);
    codec_number(codec, "was", &regression->was_mmhg);
    codec_number(codec, "now", &regression->now_mmhg);
}

static void code_baseline_score(struct codec codec, struct baseline_score *baseline)
{
    codec_count(codec, "compared", &baseline->compared);
    CODEC_LIST(codec, "regressions", baseline->regressions, baseline->regression_count,
               code_regression);
}

// Only the figures that mean something for MAP and for a pulse rate.
static void code_extra(struct codec owner, const char *key, struct agreement *agreement)
{
    if (!codec_has(owner, key, agreement->n > 0))
        return;
    struct codec codec = codec_object(owner, key);
    codec_count(codec, "n", &agreement->n);
    codec_number(codec, "mean", &agreement->mean);
    codec_number(codec, "sd", &agreement->sd);
    codec_number(codec, "mean_absolute", &agreement->mean_absolute);
}

void code_score(struct codec codec, struct score *score)
{
    score->verdict = codec_choice(codec, "verdict", verdict_names, score->verdict);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        code_quantity(codec_object(codec, quantity_keys[quantity]), &score->quantities[quantity]);
    code_extra(codec, "map", &score->map);
    code_extra(codec, "pulse_bpm", &score->pulse);
    code_checks(codec, &score->checks);
    code_waveform(codec, score);
    codec_count(codec, "attempted", &score->attempted);
    codec_count(codec, "refused", &score->refused);
    CODEC_LIST(codec, "exclusions", score->exclusions, score->exclusion_count, code_exclusion);
    code_design(codec_object(codec, "design"), &score->design);
    CODEC_POINTER(codec, "baseline", score->baseline, code_baseline_score);
}

static void code_uncertainty(struct codec owner, struct uncertainty *uncertainty)
{
    static const char *const keys[UNCERTAINTY_PART_COUNT] = {
        [UNCERTAINTY_CALIBRATION] = "calibration",
        [UNCERTAINTY_CUFF_CALIBRATION] = "cuff_calibration",
        [UNCERTAINTY_ZERO] = "zero",
        [UNCERTAINTY_HEIGHTS] = "heights",
        [UNCERTAINTY_DYNAMICS] = "dynamics",
        [UNCERTAINTY_SCATTER] = "scatter",
    };
    struct codec codec = codec_object(owner, "uncertainty");
    codec_flag(codec, "established", &uncertainty->established);
    codec_number(codec, "mmhg", &uncertainty->mmhg);
    for (enum uncertainty_part i = 0; i < UNCERTAINTY_PART_COUNT; i++) {
        struct contribution *part = &uncertainty->parts[i];
        if (!codec_has(codec, keys[i], part->basis != NULL))
            continue;
        struct codec place = codec_object(codec, keys[i]);
        codec_flag(place, "established", &part->established);
        codec_number(place, "mmhg", &part->mmhg);
        codec_text(place, "basis", &part->basis);
    }
}

void code_evidence(struct codec owner, struct judgement *judgement)
{
    if (!codec_has(owner, "evidence", judgement->rig_checks.count > 0))
        return;
    struct codec codec = codec_object(owner, "evidence");
    code_checks(codec, &judgement->rig_checks);
    codec_texts(codec, "objections", &judgement->objections);
    code_uncertainty(codec, &judgement->uncertainty);
}

static void code_baseline_error(struct codec codec, struct baseline_error *error)
{
    code_by_quantity(codec, error->mmhg);
    struct codec played = codec_optional_object(codec, "played");
    codec_optional_text(played, "stimulus", &error->stimulus);
    code_by_quantity(played, error->reference_mmhg);
    codec_number(played, "pulse_bpm", &error->pulse_bpm);
    codec_number(played, "stiffness", &error->stiffness);
    codec_drop_if_empty(codec, "played");
}

static void code_baseline_estimator(struct codec codec, struct baseline_estimator *estimator)
{
    const char *name = NULL;
    estimator->errors =
        codec_fit(codec, estimator->errors, &estimator->error_count, sizeof *estimator->errors);
    for (size_t i = 0; i < estimator->error_count; i++) {
        name = codec_next_name(codec, name, &estimator->errors[i].name);
        code_baseline_error(codec_object(codec, name), &estimator->errors[i]);
    }
}

void code_baseline(struct codec codec, struct baseline *baseline)
{
    codec_text(codec, "name", &baseline->name);
    codec_text(codec, "started", &baseline->started);
    if (codec_has(codec, "errors", baseline->estimator_count > 0))
        CODEC_MAP(codec, "errors", baseline->estimators, baseline->estimator_count,
                  code_baseline_estimator);
}
