// ISO 81060-3, for continuous devices, as published reviews quote it. It has two types: one that
// claims to be accurate, and one that claims only to follow each subject's trend.
#include "common/memory.h"
#include "reports/score/sample.h"
#include "reports/score/waveforms.h"

#include <math.h>

#define ACCURACY_SOURCE "ISO 81060-3:2022, 5.1.4"
#define TRENDING_SOURCE "ISO 81060-3:2022, 5.2.4"
#define SHARES_SOURCE "ISO 81060-3:2022, 4.3.3"

#define MEAN_ERROR_MMHG 6.0
#define CORRECTED_SD_MMHG 10.0
#define TRENDING_SD_MMHG 6.0
#define LAST_DECIMAL_MMHG 0.1
enum { LEAST_SUBJECTS = 30, LEAST_INDEPENDENT_READINGS = 278 };

// The edges of its five bands of references.
struct bands {
    double very_low, low, high, very_high;
};
static const struct bands bands_of[QUANTITY_COUNT] = {
    [QUANTITY_SBP] = {90, 110, 140, 160},
    [QUANTITY_DBP] = {50, 60, 80, 90},
};
static const struct bands bands_of_map = {65, 75, 100, 115};

// Beat by beat where the estimator gives a waveform, and otherwise by its readings.
static const struct agreement *judged_figures(const struct scoring *scoring, enum quantity quantity)
{
    const struct agreement *beats = &scoring->score->quantities[quantity].beats;
    return beats->n > 0 ? beats : scoring_agreement(scoring, quantity);
}

static void check_errors(struct scoring *scoring, enum quantity quantity, const char *prefix,
                         const struct agreement *agreement)
{
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = pool_printf(scoring->pool, "%smean error", prefix),
                      .value = agreement->bias.value,
                      .relation = MAGNITUDE_AT_MOST,
                      .limit = MEAN_ERROR_MMHG,
                      .decimals = 1,
                      .source = ACCURACY_SOURCE,
                  });
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = pool_printf(scoring->pool, "%scorrected SD", prefix),
                      .value = agreement->corrected_sd,
                      .relation = AT_MOST,
                      .limit = CORRECTED_SD_MMHG,
                      .decimals = 1,
                      .source = ACCURACY_SOURCE,
                  });
}

// These are criteria, and not only demands of the design.
static void check_size(struct scoring *scoring, enum quantity quantity, size_t subjects,
                       double independent, const char *source)
{
    scoring_check(scoring, quantity,
                  cited(source, count_at_least("ISO 81060-3: subjects", subjects, LEAST_SUBJECTS)));
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = "ISO 81060-3: independent readings",
                      .value = floor(independent),
                      .relation = AT_LEAST,
                      .limit = LEAST_INDEPENDENT_READINGS,
                      .source = source,
                  });
}

static void check_accuracy(struct scoring *scoring, const struct requirement *requirement,
                           enum quantity quantity)
{
    (void)requirement;
    const struct agreement *agreement = judged_figures(scoring, quantity);
    check_errors(scoring, quantity, "ISO 81060-3: ", agreement);
    check_size(scoring, quantity, agreement->subjects, agreement->independent, ACCURACY_SOURCE);
}

// With each subject's offset removed, only the variance within subjects is left. That is the share
// 1 - intraclass of the corrected variance, and then every reading is independent.
static double sd_within_subjects(const struct agreement *agreement)
{
    if (agreement->n == agreement->subjects) // one reading of each subject shows no trend
        return NAN;
    return agreement->corrected_sd * sqrt(1 - agreement->intraclass);
}

// What a device that never moves would get: its errors are the references, but for an offset.
static double sd_of_dead_device(const struct scoring *scoring, enum quantity quantity)
{
    struct pair_list list = pairs_of_beats(scoring->record, scoring->score->name, quantity);
    if (list.count == 0)
        list = pairs_of_readings(scoring->record, scoring->score->name, quantity);
    for (size_t i = 0; i < list.count; i++)
        list.pairs[i].error = list.pairs[i].reference;
    struct agreement agreement = agreement_of(list.pairs, list.count);
    pair_list_free(&list);
    return sd_within_subjects(&agreement);
}

static void check_trend(struct scoring *scoring, const struct requirement *requirement,
                        enum quantity quantity)
{
    (void)requirement;
    const struct agreement *agreement = judged_figures(scoring, quantity);
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = "ISO 81060-3: SD less each offset",
                      .value = sd_within_subjects(agreement),
                      .relation = AT_MOST,
                      .limit = TRENDING_SD_MMHG,
                      .decimals = 1,
                      .source = TRENDING_SOURCE,
                  });
    // Not the standard's. Without it, pressures that hardly move would pass any device.
    scoring_check(scoring, quantity,
                  (struct comparison){
                      .name = "Trend: references' SD within subjects",
                      .value = sd_of_dead_device(scoring, quantity),
                      .relation = AT_LEAST,
                      .limit = TRENDING_SD_MMHG + LAST_DECIMAL_MMHG,
                      .decimals = 1,
                  });
    check_size(scoring, quantity, agreement->subjects, (double)agreement->n, TRENDING_SOURCE);
}

static void check_bands(struct scoring *scoring, const struct pair_list *pairs, const char *name,
                        struct bands bands)
{
    const struct share shares[] = {
        {-INFINITY, bands.very_low, 5}, {-INFINITY, bands.low, 20},     {bands.low, bands.high, 20},
        {bands.high, INFINITY, 20},     {bands.very_high, INFINITY, 5},
    };
    const char *label = pool_printf(scoring->pool, "ISO 81060-3: %s", name);
    for (size_t i = 0; i < COUNT_OF(shares); i++)
        sample_check_share(scoring, pairs, label, shares[i], SHARES_SOURCE);
}

static void check_sample(struct scoring *scoring, const struct requirement *requirement)
{
    (void)requirement;
    // A table may hold a continuous device's readings. On a bench, only a waveform is continuous.
    if (scoring->record->kind == RECORD_VALIDATION ||
        scoring->score->quantities[QUANTITY_SBP].beats.n > 0)
        waveforms_check_whole(scoring);
    struct design *design = &scoring->score->design;
    design->standard = pool_printf(scoring->pool, "%s and ISO 81060-3", design->standard);
    for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
        check_bands(scoring, &scoring->pairs[quantity], quantity_names[quantity],
                    bands_of[quantity]);
    if (scoring->map_pairs.count > 0)
        check_bands(scoring, &scoring->map_pairs, "MAP", bands_of_map);
}

// With or without a reference to hold it against.
static bool gives_map(const struct scoring *scoring)
{
    const struct pair_list *list = &scoring->pairs[QUANTITY_SBP];
    for (size_t i = 0; i < list->count; i++)
        if (!isnan(measurement_reading(list->pairs[i].measurement, scoring->score->name)->map_mmhg))
            return true;
    return false;
}

static void check_map_and_sample(struct scoring *scoring, const struct requirement *requirement)
{
    size_t with_map = scoring->map_pairs.count;
    if (gives_map(scoring)) {
        check_errors(scoring, QUANTITY_NONE, "ISO 81060-3: MAP's ", &scoring->score->map);
        scoring_check(scoring, QUANTITY_NONE,
                      count_at_least("ISO 81060-3: readings with a MAP", with_map,
                                     scoring_readings(scoring)));
    }
    check_sample(scoring, requirement);
}

const struct standard iso_81060_3 = {
    .key = "iso_81060_3",
    .asked_by = ASKED_BY_FLAG,
    .check_quantity = check_accuracy,
    .check_whole = check_map_and_sample,
};

const struct standard iso_81060_3_trending = {
    .key = "iso_81060_3_trending",
    .asked_by = ASKED_BY_FLAG,
    .without_accuracy = true,
    .check_quantity = check_trend,
    .check_whole = check_sample,
};
