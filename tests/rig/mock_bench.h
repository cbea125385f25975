// The guard on made-up readings, with no twin behind it.
#ifndef TESTS_RIG_MOCK_BENCH_H
#define TESTS_RIG_MOCK_BENCH_H

#include "rig/loop/guard.h"

enum {
    MOCK_MAX_COUNT = 4095,
    NEVER = 0, // in place of the tick of a trip
};

// Sets of sensors.
#define BASIC_SENSORS (CHANNEL_BIT(CHANNEL_CATHETER) | CHANNEL_BIT(CHANNEL_CUFF))
#define WITH_PUMP (BASIC_SENSORS | CHANNEL_BIT(CHANNEL_PUMP))
#define WITH_PROXIMAL (BASIC_SENSORS | CHANNEL_BIT(CHANNEL_PROXIMAL))
#define WITH_BOTH (WITH_PUMP | WITH_PROXIMAL)

// A test changes whatever it likes between ticks.
struct mock_bench {
    struct rig rig;
    struct daq daq;
    struct guard guard;
    struct scan scan;
    struct readings readings;
    struct demand demand;
    unsigned stuck; // the channels whose counts do not flicker
    struct trip trip;
};

// At rest, well into a task, with the default limits.
void mock_init(struct mock_bench *mock, unsigned channels);
void mock_set_water(struct mock_bench *mock, double mmhg);
void mock_stick(struct mock_bench *mock, enum channel channel, uint32_t count);
// As if the duty had been this for a long time.
void mock_hold_duty(struct mock_bench *mock, double duty);
// As if the loop had long been ringing hard, or not at all.
void mock_set_ringing(struct mock_bench *mock, bool ringing);

// Runs up to `ticks`. Returns the one that tripped, counting from 1, or NEVER.
int mock_run(struct mock_bench *mock, int ticks);
// The value must be right to 1 %, and the limit to 0.1 %.
void assert_trip(const struct mock_bench *mock, const char *cause, const char *channel,
                 double value, double limit);
// That `tick` is when a first-order lag, after a step from 0 to `input`, passes `level`.
void assert_lag_passes(int tick, double lag_s, double input, double level);

#endif
