// The controller's parts, each against a closed form.
#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "pump/catheter.h"
#include "pump/course.h"
#include "pump/inverse_guess.h"
#include "pump/learner.h"
#include "tests/suites.h"

static const struct motor plain = {
    .dead_band = 0.05, .linear = 0.05, .inertia_s = 0.002, .back_emf = 0.05, .exponent = 2};

START_TEST(the_motor_lags_by_its_inertia_over_its_drag)
{
    double speed = 0;
    for (int tick = 0; tick < 40; tick++) // 0.002 / 0.05 s
        speed = motor_next_speed(&plain, speed, 0.55, true);
    ck_assert_double_eq_tol(speed, 10 * (1 - exp(-1)), 1e-3);
    ck_assert_double_eq_tol(motor_steady_speed(&plain, 0.55), 10, 1e-12);
}
END_TEST

START_TEST(dead_time_is_crossed_and_a_freewheel_only_coasts)
{
    struct motor motor = plain;
    motor.brake_gap = 0.08;
    double coasting = motor_next_speed(&motor, 10, 0, false);
    ck_assert_double_eq(motor_next_speed(&motor, 10, 0.5 - 0.079, true), coasting);
    ck_assert_double_lt(motor_next_speed(&motor, 10, 0.5 - 0.081, true), coasting);
    double duty = motor_duty_for(&motor, 10, -0.1);
    ck_assert_double_eq_tol(motor_next_speed(&motor, 10, duty, true), 9.9, 1e-9);

    motor.brake_gap = FREEWHEEL_GAP;
    ck_assert_double_eq(motor_next_speed(&motor, 10, -1, true), coasting);
}
END_TEST

START_TEST(a_lumped_model_is_inverted_across_a_pulses_band)
{
    struct lumped_model lumped = {
        .motor = plain, .modes = {{9, 0.4}, {28, 0.3}}, .delay_s = 0.002 + 0.019 * _i};
    struct inverse_model model = inverse_from_lumped(&lumped);
    struct operating_point point = inverse_linearise(&model, 100, 0);
    for (int hz = 0; hz <= 12; hz++) {
        double complex s = TWO_PI * hz * I, slow = s / (TWO_PI * 9), fast = s / (TWO_PI * 28);
        double complex wanted = (1 + 0.8 * slow + slow * slow) * (1 + 0.6 * fast + fast * fast) *
                                cexp(s * lumped.delay_s);
        ck_assert_double_lt(cabs(inverse_response(&point, hz) / wanted - 1), 0.002 + 0.004 * hz);
    }
    ck_assert_double_eq_tol(inverse_steady_pressure(&model, 0.55), 100, 0.2);
}
END_TEST

static struct learner *learner_new(void)
{
    struct learner *learner = memory_new(1, sizeof *learner);
    struct inverse_model model = inverse_from_motor(plain);
    learner_init(learner, &model);
    return learner;
}

static void learn(struct learner *learner, const double terms[TERM_COUNT], double missed_mmhg)
{
    learner_set_lesson(learner, terms, missed_mmhg);
    for (size_t part = 0; part < LESSON_PARTS; part++)
        learner_work(learner);
}

// Lessons in which only one gate's weight is wrong, by `change`.
static void teach(struct learner *learner, gsl_rng *random, int lessons, double change)
{
    for (int i = 0; i < lessons; i++) {
        double terms[TERM_COUNT] = {[TERM_OFFSET] = 1};
        for (size_t term = TERM_FLOW; term < TERM_COUNT; term++)
            terms[term] = random_normal(random);
        learn(learner, terms, change * terms[TERM_FLOW + 3]);
    }
}

START_TEST(the_learner_finds_a_changed_weight)
{
    struct learner *learner = learner_new();
    gsl_rng *random = random_new(1, "lessons");
    teach(learner, random, 200, 3);
    for (enum term term = TERM_FLOW; term < TERM_COUNT; term++)
        ck_assert_double_eq_tol(learner->changes[term], term == TERM_FLOW + 3 ? 3 : 0, 0.05);
    gsl_rng_free(random);
    free(learner);
}
END_TEST

START_TEST(no_lesson_takes_a_weight_past_its_bound)
{
    struct learner *learner = learner_new();
    gsl_rng *random = random_new(1, "lessons");
    for (int i = 0; i < 3000; i++) {
        double terms[TERM_COUNT];
        for (size_t term = 0; term < TERM_COUNT; term++)
            terms[term] = random_normal(random) * pow(10, gsl_ran_flat(random, -3, 4));
        learn(learner, terms, 1e6 * random_normal(random));
        double worst_share = 0;
        for (enum term term = 0; term < TERM_COUNT; term++)
            if (!(fabs(learner->changes[term]) <= worst_share * learner_bound(learner, term)))
                worst_share = fabs(learner->changes[term]) / learner_bound(learner, term);
        ck_assert_double_le(worst_share, 1);
    }
    free(learner);

    learner = learner_new(); // a flow gate starts with an SD of 2 mmHg, and may go five times that
    teach(learner, random, 20000, 14);
    ck_assert_double_eq_tol(learner->changes[TERM_FLOW + 3], 10, 1e-9);
    gsl_rng_free(random);
    free(learner);
}
END_TEST

START_TEST(learning_that_hurts_is_given_up)
{
    struct learner *learner = learner_new();
    gsl_rng *random = random_new(1, "lessons");
    // Sure of a wrong weight, so that the filter alone would keep it.
    memset(learner->covariance, 0, sizeof learner->covariance);
    memset(learner->wander, 0, sizeof learner->wander);
    learner->changes[TERM_FLOW + 3] = 8;
    teach(learner, random, 200, 8);
    ck_assert_double_eq(learner->changes[TERM_FLOW + 3], 8);
    teach(learner, random, 400, 0);
    ck_assert_double_lt(fabs(learner->changes[TERM_FLOW + 3]), 0.5);
    gsl_rng_free(random);
    free(learner);
}
END_TEST

enum { FRAMES = 200 };

// A push and a check about a speed of 10, on a drive that only freewheels.
static void run_course(double size, double asked[FRAMES], double played[FRAMES])
{
    struct motor motor = plain;
    struct course course;
    motor.brake_gap = FREEWHEEL_GAP;
    course_init(&course, &motor, 1, 0);
    for (int frame = -100; frame < FRAMES; frame++) {
        double x = (frame - 80) / 6.0;
        course_add(&course, 10 * ease((frame + 100) / 60.0) - size * x * exp(-square(x) / 2));
        for (size_t tick = 0; tick < FRAME_TICKS; tick++)
            course_ease(&course);
        if (frame >= 0) {
            asked[frame] = course_asked_speed(&course, 1);
            played[frame] = course_speed(&course, 1);
        }
    }
}

START_TEST(a_course_out_of_reach_is_eased_and_keeps_its_area)
{
    double asked[FRAMES], played[FRAMES];
    const double coasting = 0.05 / 0.002 / FRAME_HZ; // the dead band over the inertia, in a frame
    run_course(0.9 * 6 * coasting, asked, played);
    ck_assert_double_eq(series_rms_difference(asked, played, FRAMES), 0);

    run_course(3 * 6 * coasting, asked, played);
    double steepest = 0;
    for (size_t frame = 1; frame < FRAMES; frame++)
        steepest = fmax(steepest, played[frame - 1] - played[frame]);
    ck_assert_double_lt(steepest - coasting, 0.25 * 2 * coasting); // of the excess that was asked
    double clipped = asked[0], clipped_area = 0;
    for (size_t frame = 1; frame < FRAMES; frame++) {
        clipped = fmax(asked[frame], clipped - coasting);
        clipped_area += clipped - asked[frame];
    }
    double eased_area = FRAMES * (series_mean(played, FRAMES) - series_mean(asked, FRAMES));
    ck_assert_double_lt(fabs(eased_area), 0.1 * clipped_area);
}
END_TEST

// Tones, through the resonance's closed form.
static struct catheter_fit fit_tones(struct mode mode, double gain, double stray_mmhg)
{
    enum { COUNT = 6000 };
    double *proximal = series_new(COUNT), *catheter = series_new(COUNT);
    for (size_t i = 0; i < COUNT; i++) {
        double time_s = (double)i * TICK_S;
        proximal[i] = 100;
        catheter[i] = 100 * gain + stray_mmhg * sin(TWO_PI * 0.7 * time_s);
        for (int hz = 2; hz < 40; hz += 5) {
            double ratio = hz / mode.natural_hz;
            double complex tone = 30.0 / hz * cexp(TWO_PI * hz * time_s * I);
            proximal[i] += cimag(tone);
            catheter[i] += gain * cimag(tone / (1 - square(ratio) + 2 * mode.damping * ratio * I));
        }
    }
    struct catheter_fit fit = catheter_fit(proximal, catheter, COUNT);
    free(proximal);
    free(catheter);
    return fit;
}

START_TEST(a_catheter_is_measured_or_called_implausible)
{
    static const struct mode modes[] = {{30, 0.2}, {11, 0.5}, {45, 0.7}};
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        struct catheter_fit fit = fit_tones(modes[i], 1.03, 0);
        ck_assert(fit.plausible);
        ck_assert_double_eq_tol(fit.mode.natural_hz / modes[i].natural_hz, 1, 0.02);
        ck_assert_double_eq_tol(fit.mode.damping / modes[i].damping, 1, 0.04);
        ck_assert(catheter_is_sluggish(fit.mode) == (i == 1));
    }
    ck_assert(!fit_tones(modes[0], 1.2, 0).plausible);
    ck_assert(!fit_tones(modes[0], 1, 3).plausible);
}
END_TEST

void add_inverse_tests(Suite *suite)
{
    add_loop(suite, "lumped inverse", a_lumped_model_is_inverted_across_a_pulses_band, 4);
    add_tests(suite, "inverse",
              (const TTest *[]){the_motor_lags_by_its_inertia_over_its_drag,
                                dead_time_is_crossed_and_a_freewheel_only_coasts,
                                the_learner_finds_a_changed_weight,
                                no_lesson_takes_a_weight_past_its_bound,
                                learning_that_hurts_is_given_up,
                                a_course_out_of_reach_is_eased_and_keeps_its_area,
                                a_catheter_is_measured_or_called_implausible, NULL});
}
