// A drive between 0 and 1, as the pulses of a line that is only on or off.
#ifndef DAQ_PULSE_WIDTH_H
#define DAQ_PULSE_WIDTH_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { PULSE_PERIOD_TICKS = 40 }; // 25 Hz: slow enough for a solenoid, and well above the pulse

// Whether the line is on in this tick. Each period has one pulse of whole ticks, and the fraction
// that is left is carried over in `owed_ticks`, which starts from 0. NaN is off.
static inline bool pulse_width_step(double *owed_ticks, double drive, size_t tick)
{
    if (!(drive > 0))
        *owed_ticks = 0;
    else if (tick % PULSE_PERIOD_TICKS == 0)
        *owed_ticks = fmin(*owed_ticks, 1) + fmin(drive, 1) * PULSE_PERIOD_TICKS;
    if (*owed_ticks < 1)
        return false;
    *owed_ticks -= 1;
    return true;
}

#endif
