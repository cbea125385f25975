// Feedback from the pressure's error to the head, chosen from the inverse model:
//
//   head / error = integral_per_s / s
//                + (proportional delay(echo_frames) + derivative_s s) lowpass(corner_hz)
//
// The integral takes up drift. The rest damps a long tube, which would otherwise magnify whatever
// the model misses near its resonance. There the proportional gain is negative, and delayed by
// about the time that a wave takes to come back, so that the pump gives way to the echo.
#ifndef PUMP_FEEDBACK_H
#define PUMP_FEEDBACK_H

#include "common/filter.h"
#include "pump/inverse.h"

enum { ECHO_FRAMES = 20 }; // of the error that are remembered: 80 ms

struct feedback_gains {
    double integral_per_s, proportional, derivative_s, corner_hz;
    size_t echo_frames;
};

// The gains that leave the least error, among those that keep a margin with the artery open, shut,
// and at every stage between.
struct feedback_gains feedback_choose(const struct inverse_model *model);

struct feedback {
    struct feedback_gains gains;
    struct biquad lowpass;
    double integral_mmhg, error_square;
    double recent_mmhg[ECHO_FRAMES]; // of the smoothed error, the latest first
};

struct feedback feedback_new(struct feedback_gains gains);
// One frame. Returns the head to add, in mmHg. The integral stands still while `saturated`.
double feedback_step(struct feedback *feedback, double error_mmhg, bool saturated);

#endif
