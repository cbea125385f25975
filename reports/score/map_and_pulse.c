// MAP and pulse rate. No standard here limits them, so without a limit in the protocol only a
// reading that cannot be right fails.
#include "reports/score/standard.h"

#include <math.h>

// No adult or child who can be measured is outside these, and no count of beats is off by more.
#define SLOWEST_BPM 15.0
#define FASTEST_BPM 350.0
#define WRONGEST_PULSE_RATIO 3.0

// What was not given, or has no reference, passes each comparison.
static bool cannot_be_right(const struct reading *reading, const struct reference *reference)
{
    if (reading->map_mmhg < reading->mmhg[QUANTITY_DBP] ||
        reading->map_mmhg > reading->mmhg[QUANTITY_SBP])
        return true;
    if (reading->pulse_bpm < SLOWEST_BPM || reading->pulse_bpm > FASTEST_BPM)
        return true;
    return reading->pulse_bpm > WRONGEST_PULSE_RATIO * reference->pulse_bpm ||
           reference->pulse_bpm > WRONGEST_PULSE_RATIO * reading->pulse_bpm;
}

static void check_belief(struct scoring *scoring, const struct requirement *requirement)
{
    (void)requirement;
    size_t given = 0;
    size_t wrong = 0;
    for (size_t i = 0; i < scoring->record->measurement_count; i++) {
        const struct measurement *measurement = &scoring->record->measurements[i];
        const struct reading *reading = measurement_reading(measurement, scoring->score->name);
        if (measurement_exclusion(scoring->criteria, measurement))
            continue;
        given += !isnan(reading->map_mmhg) || !isnan(reading->pulse_bpm);
        wrong += cannot_be_right(reading, &measurement->reference);
    }
    if (given > 0)
        scoring_check(scoring, QUANTITY_NONE,
                      count_at_most("MAP or pulse beyond belief", wrong, 0));
}

// A limit is held against every reading, so none may lack the value or its reference.
static void check_limit(struct scoring *scoring, const struct pair_list *pairs,
                        struct comparison comparison)
{
    comparison.decimals = 1;
    scoring_check(scoring, QUANTITY_NONE, comparison);
    const char *name = pool_printf(scoring->pool, "%s: readings judged", comparison.name);
    scoring_check(scoring, QUANTITY_NONE,
                  count_at_least(name, pairs->count, scoring_readings(scoring)));
}

static void check_map_mean(struct scoring *scoring, const struct requirement *requirement)
{
    check_limit(scoring, &scoring->map_pairs,
                (struct comparison){.name = "MAP's mean error",
                                    .value = scoring->score->map.mean,
                                    .relation = MAGNITUDE_AT_MOST,
                                    .limit = requirement->limit});
}

static void check_map_sd(struct scoring *scoring, const struct requirement *requirement)
{
    check_limit(scoring, &scoring->map_pairs,
                (struct comparison){.name = "MAP's SD of errors",
                                    .value = scoring->score->map.sd,
                                    .relation = AT_MOST,
                                    .limit = requirement->limit});
}

static void check_pulse(struct scoring *scoring, const struct requirement *requirement)
{
    const struct pair_list *list = &scoring->pulse_pairs;
    double worst_percent = NAN;
    for (size_t i = 0; i < list->count; i++)
        worst_percent =
            fmax(worst_percent, 100 * fabs(list->pairs[i].error) / list->pairs[i].reference);
    check_limit(scoring, list,
                (struct comparison){.name = "Worst pulse error, %",
                                    .value = worst_percent,
                                    .relation = AT_MOST,
                                    .limit = requirement->limit});
}

const struct standard belief = {.asked_by = ALWAYS_ASKED, .check_whole = check_belief};

const struct standard map_mean_error = {
    .key = "map_mean_error",
    .asked_by = ASKED_BY_LIMIT,
    .highest_limit = 100,
    .check_whole = check_map_mean,
};

const struct standard map_error_sd = {
    .key = "map_error_sd",
    .asked_by = ASKED_BY_LIMIT,
    .highest_limit = 100,
    .check_whole = check_map_sd,
};

const struct standard pulse_error = {
    .key = "pulse_error_percent",
    .asked_by = ASKED_BY_LIMIT,
    .highest_limit = 100,
    .check_whole = check_pulse,
};
