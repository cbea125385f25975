// Least squares under limits on each step of the speed, by Hildreth's method: visit the steps in
// turn, and give each the easing that just brings it within reach, or take back what it no longer
// needs. Each step stays in view for about 70 passes. With `shape` as shape_easing() makes it,
//   speeds[n] = asked[n] + sum over steps k of easings[k] shape[n - k]
//   least[k] <= speeds[k + 1] - speeds[k] <= most[k]
// Speeds are in sqrt(mmHg), as in motor.h.
#include "pump/course.h"

#include "common/memory.h"

#include <string.h>

#define SLOW_SHARE 0.9      // of an easing's slow part that is taken out; the rest keeps it bounded
#define OVER_RELAXATION 1.7 // hastens the passes; over-relaxation must stay under 2
#define SPARE_SHARE 0.01    // of the duty, left for the catching up
#define SETTLED_SPEED 1e-4  // a pass that eases by less than this in all is the last

// Places in the course. The parabola being played rests on the frame after it too, so the first
// that may still be changed is the one after that.
enum { PLAYING = 1, FIRST_FREE = PLAYING + 2, LAST_PLANNED = PLAYING + COURSE_AHEAD };

// A step down and up, less its own slow part by a raised-cosine low-pass. It is scaled so that an
// easing of 1 raises its own step by 1.
static void shape_easing(double easing[2 * EASING_HALF])
{
    double highpass[2 * EASING_HALF + 1] = {0};
    const int half = EASING_HALF;
    for (int i = -half + 1; i < half; i++) {
        double slow_part = SLOW_SHARE * (1 + cos(M_PI * i / half)) / (2 * half);
        highpass[EASING_HALF + i] -= slow_part;
    }
    highpass[EASING_HALF] += 1;

    for (size_t i = 0; i < 2 * EASING_HALF; i++)
        easing[i] = highpass[i] - highpass[i + 1];
    double own_step = easing[EASING_HALF] - easing[EASING_HALF - 1];
    for (size_t i = 0; i < 2 * EASING_HALF; i++)
        easing[i] /= own_step;
}

void course_init(struct course *course, const struct motor *motor, double max_duty,
                 double max_brake)
{
    *course = (struct course){.motor = *motor,
                              .max_duty = (1 - SPARE_SHARE) * max_duty,
                              .max_brake = (1 - SPARE_SHARE) * max_brake};
    shape_easing(course->easing);
}

// The steps from this frame's speed to the next that the bridge can make.
struct steps {
    double least, most;
};

static struct steps steps_within_reach(const struct course *course, size_t frame)
{
    double speed = (course->speeds[frame] + course->speeds[frame + 1]) / 2;
    return (struct steps){
        .least = FRAME_TICKS * motor_change(&course->motor, speed, -course->max_brake),
        .most = FRAME_TICKS * motor_change(&course->motor, speed, course->max_duty),
    };
}

static void shift(double values[COURSE_FRAMES])
{
    memmove(values, values + 1, (COURSE_FRAMES - 1) * sizeof *values);
    values[COURSE_FRAMES - 1] = 0;
}

void course_add(struct course *course, double speed)
{
    shift(course->speeds);
    shift(course->asked);
    shift(course->easings);
    course->speeds[LAST_PLANNED] += speed;
    course->asked[LAST_PLANNED] = speed;
    struct steps steps = steps_within_reach(course, LAST_PLANNED - 1);
    double step = course->speeds[LAST_PLANNED] - course->speeds[LAST_PLANNED - 1];
    course->strained |= step < steps.least || step > steps.most;
}

// Returns by how much it changed the step's easing.
static double ease_step(struct course *course, size_t frame)
{
    struct steps steps = steps_within_reach(course, frame);
    double step = course->speeds[frame + 1] - course->speeds[frame];
    double had = course->easings[frame];
    // A positive easing raises a step that falls too fast; a negative one lowers a climb.
    double raising = had + OVER_RELAXATION * (steps.least - step);
    double lowering = had + OVER_RELAXATION * (steps.most - step);
    double change = fmax(raising, 0) + fmin(lowering, 0) - had;
    if (change == 0)
        return 0;
    course->easings[frame] += change;
    // The part of the shape that falls before FIRST_FREE comes too late.
    size_t first = less_by(FIRST_FREE + EASING_HALF - 1, frame);
    for (size_t i = first; i < 2 * EASING_HALF; i++)
        course->speeds[frame + 1 + i - EASING_HALF] += change * course->easing[i];
    return change;
}

void course_ease(struct course *course)
{
    if (!course->strained)
        return;
    double moved = 0;
    for (size_t frame = FIRST_FREE; frame < LAST_PLANNED; frame++)
        moved += fabs(ease_step(course, frame));
    course->strained = moved > SETTLED_SPEED;
}

// The parabola whose means over three frames are their speeds. With x in frames from the centre of
// the middle one,
//   speed(x) = speeds[1] + slope x + bend (x^2 - mean of x^2 over that frame's ticks)
static double parabola_at(const double speeds[3], size_t tick)
{
    double x = ((double)tick - (FRAME_TICKS - 1) / 2.0) / FRAME_TICKS;
    double mean_square_x = (1 - 1.0 / square(FRAME_TICKS)) / 12;
    double slope = (speeds[2] - speeds[0]) / 2;
    double bend = (speeds[0] + speeds[2]) / 2 - speeds[1];
    return speeds[1] + slope * x + bend * (square(x) - mean_square_x);
}

double course_speed(const struct course *course, size_t tick)
{
    return parabola_at(course->speeds + PLAYING - 1, tick);
}

double course_asked_speed(const struct course *course, size_t tick)
{
    return parabola_at(course->asked + PLAYING - 1, tick);
}

bool course_at_limit(const struct course *course)
{
    return course->easings[PLAYING] != 0;
}
