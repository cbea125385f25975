// The guard's checks on sensors and limits, each on both sides of its threshold. The figures are
// those of docs/rigs.md and docs/hardware.md.
#include "common/memory.h"
#include "rig/setup/rig_file.h"
#include "tests/rig/mock_bench.h"
#include "tests/suites.h"

#define ALL_SENSORS (CHANNEL_BIT(CHANNEL_COUNT) - 1)

START_TEST(the_default_limits_are_as_documented)
{
    struct rig rig;
    ASSERT_OK(rig_load(&rig, NULL, RIG_TO_RUN, &error));
    ck_assert_double_eq(rig.limits.line_mmhg, 250);
    ck_assert_double_eq(rig.limits.cuff_mmhg, 270);
    ck_assert_double_eq(rig.limits.inflated_s, 180);
    ck_assert_double_eq(rig.limits.current_a, 10);
    ck_assert_double_eq(rig.limits.disagreement_mmhg, 15);
    ck_assert_double_eq(rig.limits.zero_mmhg, 10);
    ck_assert_double_eq(rig.limits.oscillation_mmhg, 8);
    ck_assert_double_eq(rig.limits.late_s, 0.1);
    rig_free(&rig);

    ASSERT_OK(rig_load(&rig, NULL, RIG_FOR_MONITOR, &error));
    ck_assert_double_eq(rig.limits.cuff_mmhg, 330);
    ck_assert_double_eq(rig.limits.inflated_s, 210);
    rig_free(&rig);
}
END_TEST

START_TEST(the_stop_button_trips_before_any_other_cause)
{
    struct mock_bench mock;
    mock_init(&mock, ALL_SENSORS);
    ck_assert_int_eq(mock_run(&mock, 100), NEVER);
    mock.scan.emergency_stop = true;
    mock.scan.behind = 1000;
    mock_set_water(&mock, 300);
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    assert_trip(&mock, "emergency-stop", "emergency_stop", 1, 0);
}
END_TEST

START_TEST(a_tick_may_be_100_ms_late)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.scan.behind = 100;
    ck_assert_int_eq(mock_run(&mock, 1), NEVER);
    mock.scan.behind = 101;
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    assert_trip(&mock, "late-ticks", "tick", 101, 100);
}
END_TEST

START_TEST(a_reading_that_is_not_finite_trips)
{
    struct mock_bench mock;
    mock_init(&mock, ALL_SENSORS);
    mock.readings.values[_i] = INFINITY;
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    assert_trip(&mock, "sensor-non-finite", channel_labels[_i], NAN, NAN);
}
END_TEST

START_TEST(a_supply_current_that_is_not_a_number_trips)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.scan.supply_a = NAN;
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    assert_trip(&mock, "sensor-non-finite", "current", NAN, NAN);
}
END_TEST

static bool trips_at_count(unsigned channels, enum channel channel, uint32_t count)
{
    struct mock_bench mock;
    mock_init(&mock, channels);
    mock_stick(&mock, channel, count);
    if (mock_run(&mock, 1) == NEVER)
        return false;
    assert_trip(&mock, "sensor-railed", channel_labels[channel], count, count);
    return true;
}

START_TEST(a_pressure_has_two_rails_and_the_current_one)
{
    enum channel channel = _i;
    bool pressure = channel < PRESSURE_CHANNEL_COUNT;
    ck_assert(trips_at_count(ALL_SENSORS, channel, 0) == pressure);
    ck_assert(!trips_at_count(ALL_SENSORS, channel, 1));
    ck_assert(!trips_at_count(ALL_SENSORS, channel, MOCK_MAX_COUNT - 1));
    ck_assert(trips_at_count(ALL_SENSORS, channel, MOCK_MAX_COUNT) ==
              (pressure || channel == CHANNEL_CURRENT));
    ck_assert(!trips_at_count(ALL_SENSORS & ~CHANNEL_BIT(channel), channel, 0));
}
END_TEST

static const struct collapse {
    unsigned channels;
    enum channel railed;
    double held_mmhg, pump_mmhg, proximal_mmhg;
    bool burst;
} collapses[] = {
    // Under a quarter is left, of more than 40 mmHg.
    {WITH_BOTH, CHANNEL_CATHETER, 100, 24.9, 100, true},
    {WITH_BOTH, CHANNEL_CATHETER, 100, 25, 0, false},
    {WITH_BOTH, CHANNEL_CATHETER, 100, -25, 0, false},
    {WITH_BOTH, CHANNEL_CATHETER, 40.1, 0, 0, true},
    {WITH_BOTH, CHANNEL_CATHETER, 40, 0, 0, false},
    // The witness is another sensor, as near the pump as there is one.
    {WITH_PROXIMAL, CHANNEL_CATHETER, 100, 100, 0, true},
    {WITH_BOTH, CHANNEL_PROXIMAL, 100, 0, 0, true},
    {WITH_BOTH, CHANNEL_PUMP, 100, 0, 0, false},
    {BASIC_SENSORS, CHANNEL_CATHETER, 100, 0, 0, false},
    {WITH_BOTH, CHANNEL_CUFF, 100, 0, 0, false},
};

START_TEST(a_burst_tube_is_not_blamed_on_a_sensor)
{
    const struct collapse *row = &collapses[_i];
    struct mock_bench mock;
    mock_init(&mock, row->channels);
    mock.guard.line.line_mmhg = row->held_mmhg;
    mock.readings.values[CHANNEL_PUMP] = row->pump_mmhg;
    mock.readings.values[CHANNEL_PROXIMAL] = row->proximal_mmhg;
    mock.readings.values[row->railed] = -10;
    mock_stick(&mock, row->railed, 0);
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    if (row->burst)
        assert_trip(&mock, "pump-not-following", channel_labels[row->railed], -10, 0);
    else
        assert_trip(&mock, "sensor-railed", channel_labels[row->railed], 0, 0);
}
END_TEST

START_TEST(a_ringing_line_is_not_blamed_on_a_water_sensor)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock_set_ringing(&mock, true);
    mock_stick(&mock, CHANNEL_CUFF, 0);
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    assert_trip(&mock, "sensor-railed", "cuff", 0, 0);
    mock_stick(&mock, CHANNEL_CATHETER, 0);
    mock_set_water(&mock, -10);
    ck_assert_int_eq(mock_run(&mock, 1), 1);
    assert_trip(&mock, "oscillation", "catheter", -10, NAN);
}
END_TEST

static const struct sinking {
    enum channel channel;
    double mmhg, zero_limit_mmhg;
    enum phase phase;
    int tick;
    double limit_mmhg;
} sinkings[] = {
    {CHANNEL_CATHETER, -20, 10, PHASE_SWEEP, NEVER},
    {CHANNEL_CATHETER, -20.1, 10, PHASE_SWEEP, 61, -20},
    {CHANNEL_CUFF, -20.1, 10, PHASE_SWEEP, 61, -20},
    {CHANNEL_CUFF, -20.1, 10, PHASE_ZERO, 501, -20},
    {CHANNEL_CUFF, -30, 30, PHASE_SWEEP, NEVER},
    {CHANNEL_CUFF, -30.1, 30, PHASE_SWEEP, 61, -30},
};

START_TEST(a_pressure_far_below_zero_is_a_dead_sensor)
{
    const struct sinking *row = &sinkings[_i];
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.rig.limits.zero_mmhg = row->zero_limit_mmhg;
    mock.demand.phase = row->phase;
    // The other sensor is low too, but not as low.
    mock.readings.values[CHANNEL_CATHETER] = -15;
    mock.readings.values[CHANNEL_CUFF] = -15;
    mock.readings.values[row->channel] = row->mmhg;
    ck_assert_int_eq(mock_run(&mock, 600), row->tick);
    if (row->tick != NEVER)
        assert_trip(&mock, "sensor-railed", channel_labels[row->channel], row->mmhg,
                    row->limit_mmhg);
}
END_TEST

START_TEST(a_pressure_far_below_zero_may_be_a_burst_tube)
{
    struct mock_bench mock;
    mock_init(&mock, WITH_PUMP);
    mock.guard.line.line_mmhg = 100;
    mock.readings.values[CHANNEL_CATHETER] = -25;
    ck_assert_int_eq(mock_run(&mock, 100), 61);
    assert_trip(&mock, "pump-not-following", "catheter", -25, -20);
}
END_TEST

static void assert_pressure_limit(struct mock_bench *mock, enum channel channel, const char *cause,
                                  double limit_mmhg)
{
    mock->readings.values[channel] = limit_mmhg;
    ck_assert_int_eq(mock_run(mock, 1), NEVER);
    mock->readings.values[channel] = limit_mmhg + 0.01;
    ck_assert_int_eq(mock_run(mock, 1), 1);
    assert_trip(mock, cause, channel_labels[channel], limit_mmhg + 0.01, limit_mmhg);
    mock->readings.values[channel] = 0;
}

START_TEST(each_pressure_trips_just_past_its_own_limit)
{
    struct mock_bench mock;
    mock_init(&mock, ALL_SENSORS);
    mock.readings.values[CHANNEL_PIEZO_ARTERY] = 1000; // which is no pressure
    assert_pressure_limit(&mock, CHANNEL_CUFF, "cuff-over-pressure", 270);
    assert_pressure_limit(&mock, CHANNEL_CATHETER, "line-over-pressure", 250);
    assert_pressure_limit(&mock, CHANNEL_PUMP, "line-over-pressure", 250);
    assert_pressure_limit(&mock, CHANNEL_PROXIMAL, "line-over-pressure", 250);
    assert_pressure_limit(&mock, CHANNEL_DISTAL, "line-over-pressure", 250);
    mock.rig.limits.line_mmhg = 300;
    assert_pressure_limit(&mock, CHANNEL_CATHETER, "line-over-pressure", 300);
}
END_TEST

static const struct inflation {
    double mmhg, bleed;
    enum phase phase;
    int tick;
} inflations[] = {
    {15, 0, PHASE_SWEEP, NEVER},
    {15.1, 0, PHASE_SWEEP, 501},
    {0, 0.01, PHASE_SWEEP, 501},
    {0, 0, PHASE_DUMP, 501},
};

START_TEST(a_neonates_time_counts_from_its_own_pressure)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.guard.neonatal = (struct brief_inflation){.above_mmhg = 5, .most_s = 0.3};
    mock.readings.values[CHANNEL_CUFF] = 4;
    ck_assert_int_eq(mock_run(&mock, 400), NEVER);
    mock.readings.values[CHANNEL_CUFF] = 6;
    ck_assert_int_eq(mock_run(&mock, 300), NEVER);
    ck_assert_int_ne(mock_run(&mock, 2), NEVER);
    ck_assert_int_eq(mock.trip.cause, TRIP_TIME_INFLATED);
}
END_TEST

START_TEST(the_time_inflated_or_emptying_is_limited)
{
    const struct inflation *row = &inflations[_i];
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.rig.limits.inflated_s = 0.5;
    // An earlier cycle does not count, once the cuff has been empty.
    mock.readings.values[CHANNEL_CUFF] = 100;
    ck_assert_int_eq(mock_run(&mock, 400), NEVER);
    mock.readings.values[CHANNEL_CUFF] = 0;
    ck_assert_int_eq(mock_run(&mock, 1), NEVER);

    mock.readings.values[CHANNEL_CUFF] = row->mmhg;
    mock.demand.outputs.bleed = row->bleed;
    mock.demand.phase = row->phase;
    ck_assert_int_eq(mock_run(&mock, 600), row->tick);
    if (row->tick != NEVER)
        assert_trip(&mock, "time-inflated", "cuff", 0.501, 0.5);
}
END_TEST

START_TEST(the_current_is_averaged_over_a_tenth_of_a_second)
{
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.scan.supply_a = 10;
    mock.guard.current_a = 10;
    ck_assert_int_eq(mock_run(&mock, 100), NEVER);
    mock.scan.supply_a = 10.01;
    ck_assert_int_eq(mock_run(&mock, 1), 1);

    // A sensor of its own is used before the supply's figure, and either sign counts.
    mock_init(&mock, ALL_SENSORS);
    mock.readings.values[CHANNEL_CURRENT] = -12;
    assert_lag_passes(mock_run(&mock, 1000), 0.1, 12, 10);
    assert_trip(&mock, "over-current", "current", 10, 10);
}
END_TEST

static const struct frozen_line {
    enum channel channel;
    double first_duty, duty;
    bool under_cuff;
    double cuff_mmhg;
    int tick;
} frozen_lines[] = {
    // The duty must move by more than 0.04, either way.
    {CHANNEL_CATHETER, 0.3, 0.341, .tick = 201},
    {CHANNEL_CATHETER, 0.3, 0.339, .tick = NEVER},
    {CHANNEL_CATHETER, 0.3, 0.259, .tick = 201},
    {CHANNEL_CATHETER, 0.3, 0.261, .tick = NEVER},
    // It must be over 0.15.
    {CHANNEL_CATHETER, 0.3, 0.151, .tick = 201},
    {CHANNEL_CATHETER, 0.3, 0.15, .tick = NEVER},
    // Not every sensor can see the pump.
    {CHANNEL_PUMP, 0.3, 0.4, .tick = 201},
    {CHANNEL_DISTAL, 0.3, 0.4, .tick = NEVER},
    {CHANNEL_CUFF, 0.3, 0.4, .tick = NEVER},
    {CHANNEL_CATHETER, 0.3, 0.4, .cuff_mmhg = 100, .tick = 201},
    {CHANNEL_CATHETER, 0.3, 0.4, .under_cuff = true, .cuff_mmhg = 15, .tick = 201},
    {CHANNEL_CATHETER, 0.3, 0.4, .under_cuff = true, .cuff_mmhg = 15.1, .tick = NEVER},
    {CHANNEL_PROXIMAL, 0.3, 0.4, .under_cuff = true, .cuff_mmhg = 100, .tick = 201},
};

static int run_frozen_line(struct mock_bench *mock, const struct frozen_line *row)
{
    mock->rig.catheter_under_cuff = row->under_cuff;
    mock->readings.values[CHANNEL_CUFF] = row->cuff_mmhg;
    mock_stick(mock, row->channel, 1000);
    mock_hold_duty(mock, row->first_duty);
    ck_assert_int_eq(mock_run(mock, 1), NEVER);
    mock_hold_duty(mock, row->duty);
    return mock_run(mock, 1100);
}

START_TEST(a_water_sensor_is_frozen_if_it_ignores_the_duty)
{
    const struct frozen_line *row = &frozen_lines[_i];
    struct mock_bench mock;
    mock_init(&mock, ALL_SENSORS);
    ck_assert_int_eq(run_frozen_line(&mock, row), row->tick);
    if (row->tick != NEVER)
        assert_trip(&mock, "sensor-frozen", channel_labels[row->channel], 0.201, 0.2);

    mock_init(&mock, ALL_SENSORS & ~CHANNEL_BIT(row->channel));
    ck_assert_int_eq(run_frozen_line(&mock, row), NEVER);
}
END_TEST

static const struct frozen_cuff {
    double pump, bleed, mmhg;
    double miss_mmhg; // NaN if it has no course
    int tick;
} frozen_cuffs[] = {
    // The pump runs, and the cuff is off its course or has none.
    {0.31, 0, 100, NAN, 1001},
    {0.3, 0, 100, NAN, NEVER},
    {1, 0, 100, -2.1, 1001},
    {1, 0, 100, -2, NEVER},
    // The valve is open, and the cuff is inflated and off its course.
    {0, 0.01, 100, 2.1, 1001},
    {0, 0.01, 100, 2, NEVER},
    {0, 0, 100, 5, NEVER},
    {0, 0.01, 15, 5, NEVER},
};

START_TEST(the_cuffs_sensor_is_frozen_if_it_ignores_the_air)
{
    const struct frozen_cuff *row = &frozen_cuffs[_i];
    struct mock_bench mock;
    mock_init(&mock, BASIC_SENSORS);
    mock.demand.outputs.cuff_pump = row->pump;
    mock.demand.outputs.bleed = row->bleed;
    mock.readings.values[CHANNEL_CUFF] = row->mmhg;
    mock.demand.expected_cuff_mmhg = row->mmhg - row->miss_mmhg;
    if (!isnan(row->miss_mmhg))
        mock.guard.cuff.miss_mmhg = row->miss_mmhg;
    mock_stick(&mock, CHANNEL_CUFF, 1000);
    ck_assert_int_eq(mock_run(&mock, 1), NEVER);
    mock_hold_duty(&mock, 0.3); // the water pump has no bearing on it
    ck_assert_int_eq(mock_run(&mock, 1100), row->tick);
    if (row->tick != NEVER)
        assert_trip(&mock, "sensor-frozen", "cuff", 1.001, 1);
}
END_TEST

START_TEST(every_cause_has_a_name_and_a_remedy_and_every_channel_a_label)
{
    for (enum trip_cause cause = TRIP_NONE + 1; cause < TRIP_CAUSE_COUNT; cause++) {
        ck_assert_msg(trip_name(cause), "cause %d has no name", cause);
        ck_assert_msg(trip_remedy(&(struct trip){.cause = cause}), "cause %d has no remedy", cause);
    }
    for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++)
        ck_assert_msg(channel_labels[channel], "channel %d has no label", channel);
}
END_TEST

void add_guard_tests(Suite *suite)
{
    add_line_guard_tests(suite);
    add_cuff_guard_tests(suite);
    add_loop(suite, "guard", a_reading_that_is_not_finite_trips, CHANNEL_COUNT);
    add_loop(suite, "guard", a_pressure_has_two_rails_and_the_current_one, CHANNEL_COUNT);
    add_loop(suite, "guard", a_burst_tube_is_not_blamed_on_a_sensor, COUNT_OF(collapses));
    add_loop(suite, "guard", a_pressure_far_below_zero_is_a_dead_sensor, COUNT_OF(sinkings));
    add_tests(suite, "guard",
              (const TTest *[]){a_neonates_time_counts_from_its_own_pressure, NULL});
    add_loop(suite, "guard", the_time_inflated_or_emptying_is_limited, COUNT_OF(inflations));
    add_loop(suite, "guard", a_water_sensor_is_frozen_if_it_ignores_the_duty,
             COUNT_OF(frozen_lines));
    add_loop(suite, "guard", the_cuffs_sensor_is_frozen_if_it_ignores_the_air,
             COUNT_OF(frozen_cuffs));
    add_tests(suite, "guard",
              (const TTest *[]){the_default_limits_are_as_documented,
                                every_cause_has_a_name_and_a_remedy_and_every_channel_a_label,
                                the_stop_button_trips_before_any_other_cause,
                                a_tick_may_be_100_ms_late,
                                a_supply_current_that_is_not_a_number_trips,
                                a_ringing_line_is_not_blamed_on_a_water_sensor,
                                a_pressure_far_below_zero_may_be_a_burst_tube,
                                each_pressure_trips_just_past_its_own_limit,
                                the_current_is_averaged_over_a_tenth_of_a_second, NULL});
}
