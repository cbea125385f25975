// What a standard is given, and what it must provide. Each has a file of its own, and a row in
// standards.c.
#ifndef REPORTS_SCORE_STANDARD_H
#define REPORTS_SCORE_STANDARD_H

#include "reports/score/pairs.h"

// One estimator, while it is being scored. Its figures in `score` are already there.
struct scoring {
    const struct record *record;
    const struct criteria *criteria;
    struct pair_list pairs[QUANTITY_COUNT], map_pairs, pulse_pairs;
    struct score *score;
    struct pool *pool;
    bool waveforms_checked;
};

// How a protocol asks for a standard, by its key under `criteria`.
enum asked_by {
    ALWAYS_ASKED,
    ASKED_BY_FLAG,  // true or false
    ASKED_BY_GRADE, // the worst that passes, or none
    ASKED_BY_LIMIT, // a number from 0 to `highest_limit`
};

// The functions are called only if the standard was asked for. Either may be NULL.
struct standard {
    const char *key;
    enum asked_by asked_by;
    double highest_limit;
    bool without_accuracy; // for a device that claims none, so ISO 81060-2's limits have no default
    // For SBP, and then for DBP if that is scored.
    void (*check_quantity)(struct scoring *scoring, const struct requirement *requirement,
                           enum quantity quantity);
    // Once, after those.
    void (*check_whole)(struct scoring *scoring, const struct requirement *requirement);
};

// A criterion that the estimator must meet.
static inline void scoring_check(struct scoring *scoring, enum quantity quantity,
                                 struct comparison comparison)
{
    checks_add(scoring->pool, &scoring->score->checks, quantity, comparison);
}

// A least size or spread of the sample. It fails the estimator only under `require_design`.
static inline void scoring_check_sample(struct scoring *scoring, enum quantity quantity,
                                        struct comparison comparison)
{
    checks_add(scoring->pool, &scoring->score->design.checks, quantity, comparison);
}

static inline const struct agreement *scoring_agreement(const struct scoring *scoring,
                                                        enum quantity quantity)
{
    return &scoring->score->quantities[quantity].agreement;
}

// The readings that were given and scored, whether or not the reference is whole.
static inline size_t scoring_readings(const struct scoring *scoring)
{
    return scoring->score->attempted - scoring->score->refused;
}

// Those with a pair of SBP, or of DBP if they are fewer.
static inline size_t scoring_subjects(const struct scoring *scoring)
{
    size_t count = scoring_agreement(scoring, QUANTITY_SBP)->subjects;
    if (!scoring->record->systolic_only &&
        scoring_agreement(scoring, QUANTITY_DBP)->subjects < count)
        count = scoring_agreement(scoring, QUANTITY_DBP)->subjects;
    return count;
}

// The readings that have a pair for every quantity that is scored.
static inline size_t scoring_whole_pairs(const struct scoring *scoring)
{
    size_t count = scoring->pairs[QUANTITY_SBP].count;
    if (!scoring->record->systolic_only && scoring->pairs[QUANTITY_DBP].count < count)
        count = scoring->pairs[QUANTITY_DBP].count;
    return count;
}

#endif
