// The judging of a sweep's rate, on traces whose rate is known.
#include "rig/bench/cuff_rate.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/run/assess.h"
#include "tests/suites.h"

#include <stdlib.h>

enum { HZ = 100, COUNT = 40 * HZ };
#define BEAT_S 0.8

// 3 mmHg/s under a pulse of 3 mmHg, but `percent` faster for 6 s.
static double *deflation(double percent, double from_s)
{
    double *mmhg = series_new(COUNT);
    for (size_t i = 0; i < COUNT; i++) {
        double s = (double)i / HZ;
        mmhg[i] = 180 - 3 * s - 3 * percent / 100 * clamp(s - from_s, 0, 6) +
                  1.5 * sin(TWO_PI * s / BEAT_S);
    }
    return mmhg;
}

// Frees the trace.
static struct rate_error judge(double *mmhg, double hose_s, double step_s, size_t from)
{
    struct cuff_model model = {.hose_s = hose_s, .stiffness = {1, 1, 1, 1, 1, 1, 1, 1}};
    struct rate_error error = cuff_rate_error(mmhg, HZ, (struct span){from, COUNT}, &model,
                                              (struct sweep_course){-3, BEAT_S, step_s, 4});
    free(mmhg);
    return error;
}

START_TEST(a_local_error_is_found_wherever_it_lies)
{
    ck_assert_double_eq_tol(judge(deflation(0, 0), 0, 0, 0).percent, 0, 0.1);
    ck_assert_double_eq_tol(judge(deflation(30, 0), 0, 0, 0).percent, 30, 2);
    ck_assert_double_eq_tol(judge(deflation(-30, 34), 0, 0, 0).percent, -30, 2);
    ck_assert_double_eq_tol(judge(deflation(30, 20), 0, 0, 0).at_mmhg, 108, 4);
}
END_TEST

START_TEST(motion_widens_the_window_but_hides_no_large_error)
{
    double *steady = deflation(0, 0), *fast = deflation(70, 20);
    for (size_t i = 0; i < COUNT; i++) {
        double motion = 8 * sin(TWO_PI * 1.7 * (double)i / HZ);
        steady[i] += motion;
        fast[i] += motion;
    }
    ck_assert_double_eq_tol(judge(deflation(0, 0), 0, 0, 0).window_s, 4, 1e-9);
    struct rate_error moving = judge(steady, 0, 0, 0);
    ck_assert_double_eq_tol(moving.percent, 0, 10);
    ck_assert_double_gt(moving.window_s, 4);
    ck_assert_double_gt(judge(fast, 0, 0, 0).percent, 20); // the default limit
}
END_TEST

static double *staircase(double step_mmhg)
{
    double *mmhg = series_new(COUNT);
    for (size_t i = 0; i < COUNT; i++)
        mmhg[i] = 180 - step_mmhg * floor((double)i / HZ / 3);
    return mmhg;
}

START_TEST(steps_are_judged_by_their_mean_rate)
{
    ck_assert_double_eq_tol(judge(staircase(9), 0, 3, 0).percent, 0, 0.5);
    ck_assert_double_eq_tol(judge(staircase(6), 0, 3, 0).percent, -100.0 / 3, 0.5);
}
END_TEST

// Sealed for a second; then the sensor leads the bladder by 1 s of its rate.
static double *through_a_hose(void)
{
    double *mmhg = series_new(COUNT);
    for (size_t i = 0; i < COUNT; i++)
        mmhg[i] = i < HZ ? 180 : 180 - 3 * (double)i / HZ;
    return mmhg;
}

START_TEST(the_hoses_drop_is_no_rate_error)
{
    ck_assert_double_eq_tol(judge(through_a_hose(), 1, 0, HZ - 30).percent, 0, 3);
    ck_assert_double_gt(judge(through_a_hose(), 0, 0, HZ - 30).percent, 4);
}
END_TEST

static bool acceptable(double percent, struct error *why)
{
    struct measurement measurement = {.reference.beats = 10,
                                      .sweep = {.worst_rate_error_percent = percent,
                                                .worst_rate_at_mmhg = 50,
                                                .rate_limit_percent = 20}};
    return assess_is_scorable(&measurement, &(struct tracking_limits){1, 1, 1}, why);
}

START_TEST(the_limit_holds_on_both_sides)
{
    struct error why;
    ck_assert(acceptable(19.9, &why) && acceptable(-19.9, &why));
    ck_assert(!acceptable(20.1, &why));
    ck_assert(!acceptable(-20.1, &why));
    ASSERT_HAS(why.text, "too slow near 50 mmHg");
    ck_assert(!acceptable(NAN, &why));
}
END_TEST

void add_cuff_rate_tests(Suite *suite)
{
    add_tests(suite, "local rate",
              (const TTest *[]){a_local_error_is_found_wherever_it_lies,
                                motion_widens_the_window_but_hides_no_large_error,
                                steps_are_judged_by_their_mean_rate,
                                the_hoses_drop_is_no_rate_error, the_limit_holds_on_both_sides,
                                NULL});
}
