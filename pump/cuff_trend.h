// The cuff's pressure without the pulse's oscillations, and where it is heading.
#ifndef PUMP_CUFF_TREND_H
#define PUMP_CUFF_TREND_H

#include "pump/inverse.h"

#define CUFF_TREND_PER_S 2.5 // well under the slowest pulse's 4 rad/s

// Starts from {0}.
struct cuff_trend {
    double mmhg, slope_mmhg_s;
};

// One frame of a critically damped tracker, which follows a ramp with no lag.
static inline double cuff_trend_step(struct cuff_trend *trend, double cuff_mmhg)
{
    double surprise = cuff_mmhg - trend->mmhg;
    trend->mmhg += (trend->slope_mmhg_s + 2 * CUFF_TREND_PER_S * surprise) / FRAME_HZ;
    trend->slope_mmhg_s += square(CUFF_TREND_PER_S) * surprise / FRAME_HZ;
    return trend->mmhg;
}

#endif
