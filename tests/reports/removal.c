// A property: taking evidence out of a run's record never earns it a pass.
//
// Each run is sound but for one or two flaws, so that one removal could well hide them all. The
// limits on refusals and lost measurements are often generous, for the same reason.
#include "common/random.h"
#include "reports/score/baseline.h"
#include "tests/reports/builder.h"

enum { SEEDS = 600, MOST_REMOVALS = 4, SHARDS = 3 };

static size_t below(gsl_rng *random, size_t count)
{
    return gsl_rng_uniform_int(random, count);
}

static struct measurement *any_measurement(struct record *record, gsl_rng *random)
{
    return &record->measurements[below(random, record->measurement_count)];
}

// ---- A run that passes ----

static void add_waveform(struct record *record, struct measurement *measurement)
{
    enum { BEATS = 10 };
    struct waveform_match *match = pool_alloc(record->pool, 1, sizeof *match);
    match->correlation[LIMB_WHOLE] = 0.905;
    for (size_t i = 0; i < (size_t)BEATS * QUANTITY_COUNT; i++) {
        numbers_add(record->pool, &match->beats_mmhg[i % QUANTITY_COUNT], 100);
        numbers_add(record->pool, &match->reference_beats_mmhg[i % QUANTITY_COUNT], 100);
    }
    measurement->estimates[0].match = match;
}

static struct record *sound_run(gsl_rng *random)
{
    static const char *const criteria[] = {
        "",
        "refusals_percent: 50, exclusions_percent: 50",
        "waveform_r: 0.9, refusals_percent: 50",
        "iso_81060_3: true, refusals_percent: 20",
        "map_mean_error: 1, pulse_error_percent: 5, refusals_percent: 30",
        "reference: invasive, bhs: A, ieee_1708: A, repeatability_sd: 3, refusals_percent: 10",
    };
    const char *asked = criteria[below(random, COUNT_OF(criteria))];
    struct record *record = record_asking(asked);
    record->kind = RECORD_VALIDATION;
    record->protocol.most_rig_failures = below(random, 2);
    size_t subjects = strstr(asked, "iso_81060_3") ? 32 : 3 + below(random, 4);
    add_exact_readings(record, subjects, subjects * (2 + below(random, 2)));
    for (size_t i = 0; i < record->measurement_count; i++) {
        struct measurement *measurement = &record->measurements[i];
        measurement->index = i;
        measurement->reference.map_mmhg = measurement->estimates[0].reading.map_mmhg = 95;
        measurement->reference.pulse_bpm = measurement->estimates[0].reading.pulse_bpm = 70;
        add_waveform(record, measurement);
    }
    for (size_t steps = below(random, 3); steps > 0; steps--)
        add_step(record, false);
    record->planned_measurements = record->measurement_count;
    record->planned_steps = record->step_count;
    if (below(random, 2) == 0) {
        record->protocol.baseline_run = "earlier";
        record->protocol.most_regression_mmhg = 2;
        record->baseline = baseline_of(record, record);
    }
    return record;
}

static void add_flaw(struct record *record, gsl_rng *random)
{
    struct measurement *measurement = any_measurement(record, random);
    struct estimate *estimate = &measurement->estimates[0];
    switch (below(random, 8)) {
    case 0:
        estimate->reading.mmhg[below(random, QUANTITY_COUNT)] += 3 + 60 * gsl_rng_uniform(random);
        break;
    case 1:
        estimate->reading = reading_refused("no pulse");
        break;
    case 2:
        estimate->reading.pulse_bpm = 999;
        break;
    case 3:
        estimate->match->correlation[LIMB_WHOLE] = 0;
        estimate->match->beats_mmhg[QUANTITY_SBP].items[0] = 1000;
        break;
    case 4:
        lose(measurement);
        break;
    case 5:
        measurement->reference.span_mmhg[QUANTITY_SBP] = 30;
        break;
    default:
        add_step(record, true);
        record->planned_steps++;
        if (below(random, 2) == 0)
            record->steps[record->step_count - 1].rig_failure = "the cuff came loose";
    }
}

// ---- Removals. Each does nothing if there is nothing of its kind. ----

#define REMOVE_AT(items, count, place)                                                             \
    memmove(&(items)[place], &(items)[(place) + 1], (--(count) - (place)) * sizeof *(items))

static void remove_reading(struct record *record, size_t place)
{
    if (place < record->measurement_count)
        record->measurements[place].estimate_count = 0;
}

static void remove_dbp(struct record *record, size_t place)
{
    if (place < record->measurement_count)
        record->measurements[place].estimates[0].reading.mmhg[QUANTITY_DBP] = NAN;
}

static void remove_waveform(struct record *record, size_t place)
{
    if (place < record->measurement_count)
        record->measurements[place].estimates[0].match = NULL;
}

static void remove_every_waveform(struct record *record, size_t place)
{
    for (place = 0; place < record->measurement_count; place++)
        remove_waveform(record, place);
}

static void remove_measurement(struct record *record, size_t place)
{
    if (place < record->measurement_count)
        REMOVE_AT(record->measurements, record->measurement_count, place);
}

static void remove_shard(struct record *record, size_t place)
{
    for (size_t i = record->measurement_count; i-- > 0;)
        if (record->measurements[i].index % SHARDS == place % SHARDS)
            remove_measurement(record, i);
}

static void remove_step(struct record *record, size_t place)
{
    if (place < record->step_count)
        REMOVE_AT(record->steps, record->step_count, place);
}

static void remove_checks_of_step(struct record *record, size_t place)
{
    if (place < record->step_count)
        record->steps[place].checks.count = 0;
}

static void remove_baseline_row(struct record *record, size_t place)
{
    if (!record->baseline)
        return;
    struct baseline_estimator *rows = &record->baseline->estimators[0];
    if (place < rows->error_count)
        REMOVE_AT(rows->errors, rows->error_count, place);
}

static void remove_baseline(struct record *record, size_t place)
{
    (void)place;
    record->baseline = NULL;
}

static void (*const removals[])(struct record *, size_t) = {
    remove_reading, remove_dbp,  remove_waveform,       remove_every_waveform, remove_measurement,
    remove_shard,   remove_step, remove_checks_of_step, remove_baseline_row,   remove_baseline,
};

// ---- The property ----

// Aims at a flaw, which a blind choice would mostly miss.
static size_t suspect_place(const struct record *record, gsl_rng *random)
{
    if (record->step_count > 0 && below(random, 4) == 0)
        return record->step_count - 1;
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        const struct estimate *estimate = &measurement->estimates[0];
        bool exact = estimate->reading.mmhg[QUANTITY_SBP] == 120 &&
                     estimate->reading.mmhg[QUANTITY_DBP] == 80 &&
                     estimate->reading.pulse_bpm == 70 && estimate->match &&
                     estimate->match->correlation[LIMB_WHOLE] > 0;
        if (!exact || measurement->status != STATUS_OK)
            return i;
    }
    return below(random, record->measurement_count);
}

START_TEST(removing_evidence_never_earns_a_pass)
{
    size_t seen[VERDICT_PASS + 1] = {0};
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        gsl_rng *random = random_new(random_derive(seed, "kind", _i), "removal");
        struct record *record = sound_run(random);
        ck_assert_msg(verdict_of(record) == VERDICT_PASS, "seed %u is not sound", seed);
        for (size_t flaws = 1 + below(random, 2); flaws > 0; flaws--)
            add_flaw(record, random);
        enum verdict verdict = verdict_of(record);
        seen[verdict]++;

        size_t kind = (size_t)_i; // and after it, any
        for (size_t i = 0; verdict != VERDICT_PASS && i < MOST_REMOVALS; i++) {
            removals[kind](record, suspect_place(record, random));
            ck_assert_msg(verdict_of(record) != VERDICT_PASS, "seed %u passes after removal %zu",
                          seed, kind);
            kind = below(random, COUNT_OF(removals));
        }
        record_free(record);
        gsl_rng_free(random);
    }
    ck_assert_uint_gt(seen[VERDICT_FAIL], SEEDS / 10);
    ck_assert_uint_gt(seen[VERDICT_ERROR], SEEDS / 10);
}
END_TEST

void add_removal_tests(Suite *suite)
{
    add_loop(suite, "removal", removing_evidence_never_earns_a_pass, COUNT_OF(removals));
}
