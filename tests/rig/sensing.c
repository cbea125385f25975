// Zeroing, heights and spikes.
#include "common/random.h"
#include "common/units.h"
#include "rig/loop/spikes.h"
#include "rig/loop/zero.h"
#include "tests/suites.h"

#define TEN_CM_MMHG 7.356

struct resting {
    struct levels levels;
    unsigned channels; // 0 for all
    double values[CHANNEL_COUNT];
    enum channel draining;
    double drain_mmhg, drain_s, noise_mmhg;
};

struct zeroed {
    struct zero_result result;
    struct trip trip;
    double took_s;
};

static struct zeroed zero_on(struct resting resting)
{
    struct zero zero = {&resting.levels, resting.channels ? resting.channels : PRESSURE_CHANNELS,
                        10};
    struct zeroed zeroed = {0};
    gsl_rng *random = random_new(1, "zero");
    for (bool going = true; going && !zero.result.done; zeroed.took_s += TICK_S) {
        double values[CHANNEL_COUNT];
        memcpy(values, resting.values, sizeof values);
        values[resting.draining] += resting.noise_mmhg * random_normal(random);
        if (resting.drain_s > 0)
            values[resting.draining] += resting.drain_mmhg * exp(-zeroed.took_s / resting.drain_s);
        going = zero_step(&zero, values, &zeroed.trip);
    }
    gsl_rng_free(random);
    zeroed.result = zero.result;
    return zeroed;
}

// Each water sensor has a small offset of its own.
static struct resting under_head(double mmhg)
{
    return (struct resting){.values = {[CHANNEL_CATHETER] = mmhg + 0.5,
                                       [CHANNEL_PUMP] = mmhg + 1,
                                       [CHANNEL_PROXIMAL] = mmhg - 1,
                                       [CHANNEL_DISTAL] = mmhg - 0.5}};
}

START_TEST(a_declared_head_is_kept)
{
    struct resting resting = under_head(3 * TEN_CM_MMHG);
    resting.levels.reservoir_mmhg = 3 * TEN_CM_MMHG;
    struct zeroed zeroed = zero_on(resting);
    ck_assert_double_eq_tol(zeroed.result.offsets_mmhg[CHANNEL_CATHETER], 0.5, 1e-9);
    ck_assert_double_eq(zeroed.result.offsets_mmhg[CHANNEL_CUFF], 0);
    ck_assert_double_eq(zeroed.result.unexplained_mmhg, 0);
    ck_assert_double_eq_tol(zeroed.took_s, 1, 0.01);
}
END_TEST

START_TEST(an_undeclared_head_is_noticed)
{
    ck_assert_double_eq_tol(zero_on(under_head(TEN_CM_MMHG)).result.unexplained_mmhg, TEN_CM_MMHG,
                            1e-9);
    ck_assert_double_eq_tol(zero_on(under_head(-2.3)).result.unexplained_mmhg, -2.3, 1e-9);
    ck_assert_double_eq(zero_on(under_head(2.1)).result.unexplained_mmhg, 0);
    ASSERT_HAS(zero_on(under_head(2 * TEN_CM_MMHG)).trip.remedy, "reservoir_cm");

    struct resting one_off = under_head(0);
    one_off.values[CHANNEL_PUMP] = 9.9;
    ck_assert(zero_on(one_off).result.done && zero_on(one_off).result.unexplained_mmhg == 0);
    one_off.values[CHANNEL_PUMP] = 10.1;
    ASSERT_HAS(zero_on(one_off).trip.remedy, "height_cm");
    ck_assert_str_eq(zero_on(one_off).trip.channel, "pump");
}
END_TEST

START_TEST(a_head_is_noticed_though_half_the_sensors_stand_at_its_level)
{
    struct resting resting = {.values = {[CHANNEL_CATHETER] = 7, [CHANNEL_PROXIMAL] = 8}};
    ck_assert_double_eq_tol(zero_on(resting).result.unexplained_mmhg, 7.5, 1e-9);
    resting.channels = CHANNEL_BIT(CHANNEL_CATHETER) | CHANNEL_BIT(CHANNEL_PUMP);
    resting.values[CHANNEL_PROXIMAL] = 0;
    ck_assert_double_eq_tol(zero_on(resting).result.unexplained_mmhg, 7, 1e-9);
}
END_TEST

// Its height of -12 cm was left out, so it takes its own column for the reservoir's head.
START_TEST(a_sensor_zeroed_in_air_can_be_contradicted)
{
    struct resting resting = {.levels = {.zeroed_in_air = CHANNEL_BIT(CHANNEL_PUMP)},
                              .values = {[CHANNEL_PUMP] = 8.8}};
    ck_assert_double_eq_tol(zero_on(resting).result.unexplained_mmhg, -8.8, 1e-9);
    resting.channels = CHANNEL_BIT(CHANNEL_PUMP);
    ck_assert_double_eq(zero_on(resting).result.unexplained_mmhg, 0);
    resting.levels.reservoir_declared = true;
    ck_assert_double_eq_tol(zero_on(resting).result.unexplained_mmhg, -8.8, 1e-9);
}
END_TEST

START_TEST(a_lone_sensor_is_doubted_until_the_height_is_declared)
{
    struct resting resting = {.channels = CHANNEL_BIT(CHANNEL_CATHETER) | CHANNEL_BIT(CHANNEL_CUFF),
                              .values = {[CHANNEL_CATHETER] = 5}};
    ck_assert_double_eq_tol(zero_on(resting).result.unexplained_mmhg, 5, 1e-9);
    resting.levels.reservoir_declared = true;
    ck_assert_double_eq(zero_on(resting).result.unexplained_mmhg, 0);
}
END_TEST

START_TEST(a_sensor_zeroed_in_air_measures_the_head_for_the_rest)
{
    struct resting resting = under_head(20);
    resting.levels.zeroed_in_air = CHANNEL_BIT(CHANNEL_CATHETER);
    struct zero_result result = zero_on(resting).result;
    ck_assert_double_eq_tol(result.resting_mmhg, 20.5, 1e-9);
    ck_assert_double_eq(result.offsets_mmhg[CHANNEL_CATHETER], 0);
    ck_assert_double_eq_tol(result.offsets_mmhg[CHANNEL_PROXIMAL], -1.5, 1e-9);
}
END_TEST

START_TEST(zeroing_waits_for_the_line_and_for_a_slack_cuff)
{
    struct zeroed line = zero_on((struct resting){
        .values = {1.5}, .draining = CHANNEL_CATHETER, .drain_mmhg = 40, .drain_s = 0.5});
    ck_assert_double_eq_tol(line.result.offsets_mmhg[CHANNEL_CATHETER], 1.5, 0.35);

    struct resting slack = {.values = {[CHANNEL_CUFF] = -0.6},
                            .draining = CHANNEL_CUFF,
                            .drain_mmhg = 3,
                            .drain_s = 15,
                            .noise_mmhg = 0.1};
    ck_assert_double_eq_tol(zero_on(slack).result.offsets_mmhg[CHANNEL_CUFF], -0.6, 0.4);
    slack.drain_mmhg = 9;
    slack.drain_s = 200;
    slack.noise_mmhg = 0;
    ASSERT_HAS(zero_on(slack).trip.remedy, "still draining");
    ck_assert_double_eq_tol(zero_on(slack).took_s, 150, 0.01);

    struct trip trip = zero_on((struct resting){.values = {[CHANNEL_CUFF] = -12}}).trip;
    ck_assert(trip.cause == TRIP_ZERO && trip.value == -12);
    ck_assert_str_eq(trip.channel, "cuff");
}
END_TEST

// A level of 100 with a jump that lasts `ticks`; returns for how many it was passed on.
static int passed_of_jump(double jump_mmhg, int ticks, unsigned *removed)
{
    struct spike_filter filter = {0};
    int passed = 0;
    for (int i = -50; i < 50; i++) {
        struct sample sample = {1, i >= 0 && i < ticks ? 100 + jump_mmhg : 100};
        passed += spike_filter_step(&filter, sample).mmhg != 100;
    }
    *removed = filter.removed;
    return passed;
}

START_TEST(a_spike_is_removed_and_a_step_is_not)
{
    unsigned removed;
    ck_assert(passed_of_jump(4.1, 1, &removed) == 0 && removed == 1);
    ck_assert(passed_of_jump(3.9, 1, &removed) == 1 && removed == 0);
    ck_assert(passed_of_jump(-200, 2, &removed) == 0 && removed == 1);
    ck_assert(passed_of_jump(200, 50, &removed) == 48 && removed == 0);

    struct spike_filter filter = {0};
    int altered = 0;
    for (int i = 0; i < 2000; i++) { // 6 mmHg a tick at its steepest, from rest
        double mmhg = 100 - 100 * cos(TWO_PI * 10 * i * TICK_S);
        altered += spike_filter_step(&filter, (struct sample){1, mmhg}).mmhg != mmhg;
    }
    ck_assert_int_eq(altered, 0);
}
END_TEST

void add_sensing_tests(Suite *suite)
{
    add_tests(suite, "sensing",
              (const TTest *[]){a_declared_head_is_kept, an_undeclared_head_is_noticed,
                                a_head_is_noticed_though_half_the_sensors_stand_at_its_level,
                                a_sensor_zeroed_in_air_can_be_contradicted,
                                a_lone_sensor_is_doubted_until_the_height_is_declared,
                                a_sensor_zeroed_in_air_measures_the_head_for_the_rest,
                                zeroing_waits_for_the_line_and_for_a_slack_cuff,
                                a_spike_is_removed_and_a_step_is_not, NULL});
}
