// The cuff's pressure without the pulse's oscillations, and where it is heading.
#ifndef PUMP_CUFF_TREND_H
#define PUMP_CUFF_TREND_H

#include "pump/inverse.h"

#define CUFF_TREND_PER_S 2.5 // well under the slowest pulse's 4 rad/s
// No pulse or motion swings the cuff this far from its trend, but a dump does. The model must then
// keep up, or it would push for an artery that has already filled.
#define CUFF_JUMP_MMHG 8.0
#define CUFF_JUMP_PER_S 15.0

// Starts from {0}.
struct cuff_trend {
    double mmhg, slope_mmhg_s;
    double alarm; // 1 after a jump, and back to 0 over a second
};

// One frame of a critically damped tracker, which follows a ramp with no lag. At a rate w, in 1/s:
//   d mmhg / dt  = slope + 2 w surprise
//   d slope / dt = w^2 surprise
static inline double cuff_trend_step(struct cuff_trend *trend, double cuff_mmhg)
{
    double surprise_mmhg = cuff_mmhg - trend->mmhg;
    double jump = ease(fabs(surprise_mmhg) / CUFF_JUMP_MMHG - 1); // 1 at twice CUFF_JUMP_MMHG
    trend->alarm = fmax(trend->alarm - 1.0 / FRAME_HZ, jump);
    double per_s = mix(CUFF_TREND_PER_S, CUFF_JUMP_PER_S, trend->alarm);
    trend->mmhg += (trend->slope_mmhg_s + 2 * per_s * surprise_mmhg) / FRAME_HZ;
    trend->slope_mmhg_s += square(per_s) * surprise_mmhg / FRAME_HZ;
    return trend->mmhg;
}

#endif
