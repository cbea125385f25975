// The motor's speed over the next frames, bent where need be to what the bridge can do.
//
// The inverse model asks for sharp swings in pairs: a push, and then a check that cancels most of
// it. Were the check merely clipped, the push would be left to ring through the bench. So each
// shortfall is spread over its neighbours beforehand, in a shape that has no slow part, since the
// slow part is all that reaches the arm.
#ifndef PUMP_COURSE_H
#define PUMP_COURSE_H

#include "pump/inverse.h"

enum {
    COURSE_AHEAD = 20, // frames that are planned beyond the one being played
    EASING_HALF = 14,  // frames either side over which a shortfall is spread
    COURSE_FRAMES = 2 + COURSE_AHEAD + EASING_HALF,
};

struct course {
    struct motor motor;
    double max_duty, max_brake;
    double easing[2 * EASING_HALF];

    // From the frame before the one being played. Past the planned ones, only easings so far.
    double speeds[COURSE_FRAMES];
    double asked[COURSE_FRAMES];   // the same, before any easing
    double easings[COURSE_FRAMES]; // how much was spread from the step after each frame
    bool strained;                 // a step may still be out of reach
};

void course_init(struct course *course, const struct motor *motor, double max_duty,
                 double max_brake);
// Moves on by a frame, and adds the speed that is asked for at the far end.
void course_add(struct course *course, double speed);
// One pass towards a course that the motor can keep. Call it every tick.
void course_ease(struct course *course);
// At a tick of the frame being played, from 0 to FRAME_TICKS.
double course_speed(const struct course *course, size_t tick);
// The same, had nothing been eased.
double course_asked_speed(const struct course *course, size_t tick);
// Whether the frame being played is at the bridge's limit.
bool course_at_limit(const struct course *course);

#endif
