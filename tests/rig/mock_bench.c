// Feeds the guard what a test has made up.
#include "tests/rig/mock_bench.h"

#include "tests/suites.h"

enum { MID_COUNT = 2000 };

void mock_init(struct mock_bench *mock, unsigned channels)
{
    memset(mock, 0, sizeof *mock);
    mock->rig.limits = (struct limits){.line_mmhg = 250,
                                       .cuff_mmhg = 270,
                                       .inflated_s = 180,
                                       .current_a = 10,
                                       .disagreement_mmhg = 15,
                                       .zero_mmhg = 10,
                                       .late_s = 0.1,
                                       .oscillation_mmhg = 8};
    mock->guard = (struct guard){.rig = &mock->rig, .daq = &mock->daq, .channels = channels};
    mock->readings.time_s = 10;
    mock->demand =
        (struct demand){.phase = PHASE_SWEEP, .expected_line_mmhg = NAN, .expected_cuff_mmhg = NAN};
    for (enum channel i = 0; i < CHANNEL_COUNT; i++) {
        mock->daq.scales[i].max_count = MOCK_MAX_COUNT;
        mock->scan.counts[i] = MID_COUNT;
    }
}

void mock_set_water(struct mock_bench *mock, double mmhg)
{
    for (enum channel i = 0; i < CHANNEL_COUNT; i++)
        if (WATER_CHANNELS & CHANNEL_BIT(i))
            mock->readings.values[i] = mmhg;
}

void mock_stick(struct mock_bench *mock, enum channel channel, uint32_t count)
{
    mock->stuck |= CHANNEL_BIT(channel);
    mock->scan.counts[channel] = count;
}

void mock_hold_duty(struct mock_bench *mock, double duty)
{
    mock->readings.bridge.duty = duty;
    mock->guard.duty = duty;
}

void mock_set_ringing(struct mock_bench *mock, bool ringing)
{
    struct swing swing = {0};
    if (ringing)
        swing.square = square(100);
    mock->guard.line.line = swing;
    mock->guard.line.error = swing;
}

int mock_run(struct mock_bench *mock, int ticks)
{
    for (int tick = 1; tick <= ticks; tick++) {
        for (enum channel i = 0; i < CHANNEL_COUNT; i++)
            if (!(mock->stuck & CHANNEL_BIT(i)))
                mock->scan.counts[i] ^= 1;
        if (!guard_check(&mock->guard, &mock->scan, &mock->readings, &mock->demand, &mock->trip))
            return tick;
    }
    return NEVER;
}

static void assert_near(double found, double expected, double share)
{
    if (isnan(expected))
        ck_assert_double_nan(found);
    else
        ck_assert_msg(fabs(found - expected) <= share * fabs(expected), "%g is not %g", found,
                      expected);
}

void assert_trip(const struct mock_bench *mock, const char *cause, const char *channel,
                 double value, double limit)
{
    ck_assert_str_eq(trip_name(mock->trip.cause), cause);
    ck_assert_str_eq(mock->trip.channel, channel);
    assert_near(mock->trip.value, value, 0.01);
    assert_near(mock->trip.limit, limit, 0.001);
}

// input (1 - exp(-t / lag)) = level
void assert_lag_passes(int tick, double lag_s, double input, double level)
{
    double expected_s = -lag_s * log(1 - level / input);
    ck_assert_double_eq_tol(tick * TICK_S, expected_s, 3 * TICK_S);
}
