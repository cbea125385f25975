// Zeroes the pressure sensors, once the bench is stopped, vented and steady. A stopped bench is not
// at zero: the reservoir's head stands on every water sensor, and that pressure is real.
#ifndef RIG_LOOP_ZERO_H
#define RIG_LOOP_ZERO_H

#include "daq/daq.h"
#include "rig/setup/levels.h"

struct zero_result {
    bool done;
    double offsets_mmhg[PRESSURE_CHANNEL_COUNT]; // taken off each sensor
    double resting_mmhg;                         // left in the line
    // A pressure that the water sensors agreed on, or by which those zeroed in air differ, and that
    // no height accounts for. The reference may be low by this much. 0 if there was none.
    double unexplained_mmhg;
};

// Sums over the window in hand, for each channel's reading y in mmHg at tick t = 0, 1, ...
struct zero_window {
    unsigned ticks;
    double sums[PRESSURE_CHANNEL_COUNT];         // of y
    double moments[PRESSURE_CHANNEL_COUNT];      // of y t
    double step_squares[PRESSURE_CHANNEL_COUNT]; // of (y - the y before)^2
    double last[PRESSURE_CHANNEL_COUNT];
};

struct zero {
    // Given:
    const struct levels *levels;
    unsigned channels;
    double limit_mmhg;

    // The rest starts from 0.
    unsigned ticks;
    struct zero_window window;
    struct zero_result result;
};

// One tick. `values` are at the artery's height. Returns false if the sensors have not settled, in
// time, within the limit of what they should read.
bool zero_step(struct zero *zero, const double values[CHANNEL_COUNT], struct trip *trip);

#endif
