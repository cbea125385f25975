// A person's waveform, and changes of pressure.
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/beat_shape.h"
#include "pump/changes.h"
#include "tests/suites.h"

#include <stdlib.h>

static const struct pulse person = {120,      80, 60, 0.4, .breaths_per_min = 15, .lifelike = true,
                                    .age = 50};

// After the peak: the largest rise from any low.
static double second_wave(double age)
{
    struct pulse pulse = person;
    pulse.age = age;
    double *beat = beat_shape_new(&pulse);
    ck_assert_double_eq_tol(series_mean(beat, BEAT_POINTS), 0.4, 1e-6);
    double low = 1, rise = 0;
    for (size_t i = series_highest(beat, 0, BEAT_POINTS); i < BEAT_POINTS; i++) {
        low = fmin(low, beat[i]);
        rise = fmax(rise, beat[i] - low);
    }
    free(beat);
    return rise;
}

START_TEST(the_notch_fades_with_age)
{
    ck_assert_double_gt(second_wave(20), 0.08);
    ck_assert_double_lt(second_wave(80), second_wave(20) / 2);
}
END_TEST

START_TEST(slow_waves_have_their_stated_sizes)
{
    struct pulse pulse = person;
    pulse.mayer_mmhg = 2;
    struct waveform waveform = waveform_synthesise(&pulse, 1);
    struct beat_summary beats = waveform_beats(&waveform);
    ck_assert_double_eq_tol(beats.sbp, 120, 0.1);
    ck_assert_double_eq_tol(beats.dbp, 80, 0.1);
    ck_assert_double_eq_tol(beats.dbp_sd, 2, 0.1);
    waveform_free(&waveform);

    pulse = person;
    pulse.breathing_mmhg = 6; // a sine with that swing has an SD of 6 / sqrt(8)
    waveform = waveform_synthesise(&pulse, 1);
    ck_assert_double_eq_tol(waveform_beats(&waveform).sbp_sd, 6 / sqrt(8), 0.25);
    waveform_free(&waveform);
}
END_TEST

static void expect_level(const struct pulse *pulse, size_t repeat, double at_s, double sbp,
                         double dbp)
{
    struct waveform waveform = waveform_synthesise(pulse, 1);
    ASSERT_OK(changes_apply(&waveform, pulse, repeat, 1, &error));
    struct beat_summary beats = waveform_beats_within(&waveform, CHANGES_LEAD_S + at_s - 1.6, 3.2);
    ck_assert_double_eq_tol(beats.sbp, sbp, 1);
    ck_assert_double_eq_tol(beats.dbp, dbp, 1);
    waveform_free(&waveform);
}

START_TEST(changes_come_when_they_are_due_and_stay)
{
    const struct change changes[] = {
        {.sbp = 30, .dbp = 10, .at_s = 10, .over_s = 40, .repeat = 2, .over_repeats = 1},
        {.sbp = -40, .dbp = -20, .at_s = NAN, .repeat = 4, .over_repeats = 2},
    };
    struct pulse pulse = {120, 80, 60, 0.36, .changes = changes, .change_count = 2};
    expect_level(&pulse, 1, 60, 120, 80);
    expect_level(&pulse, 2, 5, 120, 80);
    expect_level(&pulse, 2, 30, 135, 85);
    expect_level(&pulse, 2, 500, 150, 90); // long after the waveform has looped
    expect_level(&pulse, 3, 0, 150, 90);
    expect_level(&pulse, 4, 0, 130, 80);
    expect_level(&pulse, 6, 0, 110, 70);

    pulse.changes = &(struct change){.sbp = 20, .at_s = 10, .over_s = 1, .over_repeats = 1};
    pulse.change_count = 1;
    expect_level(&pulse, 3, 5, 120, 80); // with no repeat, each starts afresh
    expect_level(&pulse, 3, 15, 140, 80);
}
END_TEST

START_TEST(a_change_that_leaves_no_pulse_is_refused)
{
    struct pulse pulse = {120, 80, 60, 0.36, .change_count = 1};
    pulse.changes = &(struct change){.sbp = -39, .at_s = NAN, .repeat = 1, .over_repeats = 1};
    struct waveform waveform = waveform_synthesise(&pulse, 1);
    struct error why;
    ck_assert(!changes_apply(&waveform, &pulse, 1, 1, &why));
    ASSERT_HAS(why.text, "81/80");
    waveform_free(&waveform);
}
END_TEST

START_TEST(later_repeats_drift_from_the_first)
{
    struct pulse pulse = person;
    pulse.drift_mmhg = 4;
    double sbp[200];
    for (size_t i = 0; i < COUNT_OF(sbp); i++) {
        struct waveform waveform = waveform_synthesise(&pulse, i);
        ASSERT_OK(changes_apply(&waveform, &pulse, i + 1, i, &error));
        sbp[i] = waveform_beats(&waveform).sbp;
        waveform_free(&waveform);
    }
    ck_assert_double_eq_tol(sbp[0], 120, 1e-9);
    ck_assert_double_eq_tol(series_sd(sbp, COUNT_OF(sbp)), 4, 0.6);
}
END_TEST

void add_people_tests(Suite *suite)
{
    add_tests(suite, "people",
              (const TTest *[]){the_notch_fades_with_age, slow_waves_have_their_stated_sizes,
                                changes_come_when_they_are_due_and_stay,
                                a_change_that_leaves_no_pulse_is_refused,
                                later_repeats_drift_from_the_first, NULL});
}
