// The scoring of an estimator that gives a waveform.
#include "reports/score/verdict.h"
#include "tests/reports/builder.h"

#define CORRELATION "Waveform: mean correlation"

// With a reading that has no error.
static struct waveform_match *add_waveform(struct record *record, size_t subject, double whole)
{
    struct waveform_match *match = pool_alloc(record->pool, 1, sizeof *match);
    match->correlation[LIMB_RISING] = 0.5;
    match->correlation[LIMB_FALLING] = NAN;
    match->correlation[LIMB_WHOLE] = whole;
    add_errors(record, subject, 0, 0)->estimates[0].match = match;
    return match;
}

static void add_beat(struct record *record, struct waveform_match *match, double reference_sbp,
                     double sbp)
{
    numbers_add(record->pool, &match->reference_beats_mmhg[QUANTITY_SBP], reference_sbp);
    numbers_add(record->pool, &match->beats_mmhg[QUANTITY_SBP], sbp);
}

START_TEST(the_mean_correlation_has_a_least_value)
{
    struct record *record = record_asking("waveform_r: 0.9");
    add_errors(record, 0, 0, 0);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, CORRELATION), "unmet: no value, ≥ 0.900");
    add_waveform(record, 0, 0.8995);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, CORRELATION), "met: 0.900, ≥ 0.900");
    add_waveform(record, 0, 0.8993);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, CORRELATION), "unmet: 0.899, ≥ 0.900");
    record_free(record);
}
END_TEST

START_TEST(each_limb_is_averaged_over_the_waveforms_that_have_it)
{
    struct record *record = record_asking("");
    add_waveform(record, 0, 0.7);
    add_waveform(record, 0, NAN);
    add_waveform(record, 1, 0.9);
    const struct score *score = first_score(record);
    ASSERT_NEAR(score->correlation[LIMB_RISING], 0.5);
    ck_assert_double_nan(score->correlation[LIMB_FALLING]);
    ASSERT_NEAR(score->correlation[LIMB_WHOLE], 0.8);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, CORRELATION), "not checked");
    record_free(record);
}
END_TEST

START_TEST(iso_81060_3_goes_by_the_beats)
{
    const char *name = "ISO 81060-3: mean error";
    struct record *record = record_asking("iso_81060_3: true");
    add_beat(record, add_waveform(record, 0, 0.9), 110, 114);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, name), "met: 4.0, within ±6.0");
    add_errors(record, 1, 0, 0); // with no waveform
    struct waveform_match *match = add_waveform(record, 2, 0.9);
    add_beat(record, match, 130, 140);
    add_beat(record, match, 120, 127);
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, name), "unmet: 7.0, within ±6.0");
    ck_assert_str_eq(criterion(record, QUANTITY_SBP, "Criterion 1: mean error"),
                     "met: 0.0, within ±5.0");
    record_free(record);
}
END_TEST

static const struct {
    const char *criteria;
    enum record_kind kind;
    size_t waveforms;
    const char *outcome;
} wholes[] = {
    {"waveform_r: 0.9", RECORD_VALIDATION, 2, "met: 0, ≤ 0"},
    {"waveform_r: 0.9", RECORD_VALIDATION, 1, "unmet: 1, ≤ 0"},
    {"iso_81060_3: true", RECORD_VALIDATION, 0, "unmet: 2, ≤ 0"},
    {"iso_81060_3: true", RECORD_PAIRS, 1, "unmet: 1, ≤ 0"},
    {"iso_81060_3: true", RECORD_PAIRS, 0, "not checked"},
    {"", RECORD_VALIDATION, 1, "not checked"},
};

START_TEST(an_estimator_may_not_choose_which_waveforms_are_judged)
{
    struct record *record = record_asking(wholes[_i].criteria);
    record->kind = wholes[_i].kind;
    for (size_t i = 0; i < wholes[_i].waveforms; i++)
        add_beat(record, add_waveform(record, i, 1), 120, 120);
    add_exact_readings(record, 2, 2 - wholes[_i].waveforms);
    ck_assert_str_eq(criterion(record, QUANTITY_NONE, "Readings without a waveform"),
                     wholes[_i].outcome);
    record_free(record);
}
END_TEST

START_TEST(two_criteria_ask_for_the_waveforms_only_once)
{
    struct record *record = record_asking("waveform_r: 0.9, iso_81060_3: true");
    add_beat(record, add_waveform(record, 0, 1), 120, 120);
    const struct checks *checks = &first_score(record)->checks;
    size_t count = 0;
    for (size_t i = 0; i < checks->count; i++)
        count += strcmp(checks->items[i].name, "Readings without a waveform") == 0;
    ck_assert_uint_eq(count, 1);
    record_free(record);
}
END_TEST

#define MOVEMENT "Trend: references' SD within subjects"

// Three references, `step` apart, have an SD of `step`.
START_TEST(a_trend_needs_pressures_that_would_fail_a_dead_device)
{
    const double steps_mmhg[] = {6.04, 6.06};
    const char *const outcomes[] = {"unmet: 6.0, ≥ 6.1", "met: 6.1, ≥ 6.1"};
    struct record *readings = record_asking("iso_81060_3_trending: true");
    struct record *beats = record_asking("iso_81060_3_trending: true");
    for (size_t subject = 0; subject < 2; subject++) {
        struct waveform_match *match = add_waveform(beats, subject, 1);
        for (int i = 0; i < 3; i++) {
            double sbp = 100 + 50 * (double)subject + i * steps_mmhg[_i];
            add_reading(readings, subject, sbp, 80, sbp, 80);
            add_beat(beats, match, sbp, sbp);
        }
    }
    ck_assert_str_eq(criterion(readings, QUANTITY_SBP, MOVEMENT), outcomes[_i]);
    ck_assert_str_eq(criterion(beats, QUANTITY_SBP, MOVEMENT), outcomes[_i]);
    record_free(beats);
    record_free(readings);
}
END_TEST

static void judge(const void *record)
{
    struct pool *pool = pool_new();
    verdict_judge(record, pool);
    pool_free(pool);
}

START_TEST(judging_a_trend_leaks_nothing)
{
    struct record *record = record_asking("iso_81060_3_trending: true");
    add_exact_readings(record, 2, 4);
    expect_no_leak(judge, record);
    record_free(record);
}
END_TEST

void add_continuous_tests(Suite *suite)
{
    add_loop(suite, "scoring", an_estimator_may_not_choose_which_waveforms_are_judged,
             COUNT_OF(wholes));
    add_loop(suite, "scoring", a_trend_needs_pressures_that_would_fail_a_dead_device, 2);
    add_tests(suite, "scoring",
              (const TTest *[]){two_criteria_ask_for_the_waveforms_only_once,
                                the_mean_correlation_has_a_least_value,
                                each_limb_is_averaged_over_the_waveforms_that_have_it,
                                iso_81060_3_goes_by_the_beats, judging_a_trend_leaks_nothing,
                                NULL});
}
