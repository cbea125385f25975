// The pump controller. The model runs on frames, and each frame's work is spread over its ticks.
//
//   planning:  target ahead -> features -> terms -> head -> speed -> course -> duty
//   checking:  sensed pressure -> features -> terms -> head needed, less head made -> learner
//   feedback:  target less sensed pressure -> head -> speed, added to the course
#include "pump/controller.h"

#include "common/series.h"

#include <string.h>

#define LESSON_HZ 7.0       // errors above this barely reach the arm
#define CATCH_UP_SHARE 0.35 // of the model's lag behind the plan, made up each tick
// Corrections are bounded, so that a burst tube or a dead sensor cannot run the pump away.
#define AUTHORITY_SHARE 0.25 // of the speed
#define AUTHORITY_MMHG 15.0
// No braking below this speed, in sqrt(mmHg), so that the rotor can never be turned backwards.
#define LEAST_BRAKING_SPEED 4.0
#define LEAST_SPEED 1.0 // the head's slope vanishes at rest
// Keeps a feature that stays at zero from decaying into subnormal numbers, which are slow.
#define SUBNORMAL_GUARD 1e-12

enum {
    LESSON_TICKS = LESSON_FRAMES * FRAME_TICKS,
    FILTERING_TICKS = LESSON_TICKS - FRAME_TICKS, // of those, spent on summing its terms
};
_Static_assert(LESSON_PARTS == LESSON_TICKS - LESSON_FRAMES, "one on each tick that ends no frame");

void controller_init(struct controller *controller, const struct pump_model *model,
                     const struct bridge_settings *bridge, enum control_mode mode)
{
    memset(controller, 0, sizeof *controller);
    controller->model = model->inverse;
    controller->steady_motor = model->lumped.motor;
    controller->mode = mode;
    controller->max_duty = bridge->max_duty;
    controller->max_brake = bridge->max_brake;
    controller->feedback = feedback_new(model->feedback);
    controller->checking.band = biquad_lowpass(LESSON_HZ, BUTTERWORTH_DAMPING, FRAME_HZ);
    course_init(&controller->planning.course, &model->inverse.motor, bridge->max_duty,
                bridge->max_brake);
    kernels_init(&controller->kernels, &model->inverse);
    learner_init(&controller->learner, &model->inverse);
}

static void add_to_means(struct frame_means *means, const struct control_input *input, double speed)
{
    means->target_ahead_mmhg += input->target_ahead_mmhg / FRAME_TICKS;
    means->target_mmhg += input->target_mmhg / FRAME_TICKS;
    means->mmhg += input->mmhg / FRAME_TICKS;
    means->cuff_mmhg += input->cuff_mmhg / FRAME_TICKS;
    means->speed += speed / FRAME_TICKS;
}

// Feedback cannot wait for the course, so it is added to the speed that is being played.
static void feed_back(struct controller *controller)
{
    const struct frame_means *means = &controller->means;
    double head = feedback_step(&controller->feedback, means->target_mmhg - means->mmhg,
                                controller->was_saturated);
    // Head goes as speed^exponent, so d speed = d head speed / (exponent head).
    double made_mmhg = fmax(controller->checking.made_mmhg, AUTHORITY_MMHG);
    controller->feedback_speed =
        head * fmax(means->speed, LEAST_SPEED) / (controller->model.motor.exponent * made_mmhg);
}

// The head for the planning window's terms: by the identified weights, and by what was learned.
static double planned_head_mmhg(const struct controller *controller)
{
    const struct inverse_model *model = &controller->model;
    double terms[TERM_COUNT];
    window_terms(&controller->planning.window, terms);
    double identified_mmhg = series_dot(model->weights, terms, TERM_COUNT);
    double learned_mmhg = series_dot(controller->learner.changes, terms, TERM_COUNT);
    // A share of the speed is `exponent` times that share of the head.
    double authority_mmhg =
        AUTHORITY_SHARE * model->motor.exponent * fabs(identified_mmhg) + AUTHORITY_MMHG;
    return identified_mmhg + clamp(learned_mmhg, -authority_mmhg, authority_mmhg);
}

// Finishes the speed for the far end of the course, and starts on the next.
static void plan_frame(struct controller *controller)
{
    struct planning *planning = &controller->planning;
    double head_mmhg = fmax(planned_head_mmhg(controller), 0);
    double speed = fmax(motor_speed_for(&controller->model.motor, head_mmhg), LEAST_SPEED);
    // The model knows nothing of an empty line, so the rise from rest is by speed alone.
    double risen = ease((double)controller->ticks * TICK_S / CONTROLLER_RISE_S);
    course_add(&planning->course, risen * speed);

    double features[TERM_COUNT];
    double cuff_ahead_mmhg =
        controller->cuff.mmhg + controller->cuff.slope_mmhg_s * LOOKAHEAD_FRAMES / FRAME_HZ;
    inverse_features(&planning->maker, controller->means.target_ahead_mmhg, cuff_ahead_mmhg,
                     features);
    // The first frame fills the window, as if the target had always been there.
    size_t copies = 1;
    if (controller->ticks < FRAME_TICKS)
        copies = WINDOW_FRAMES;
    for (size_t i = 0; i < copies; i++)
        window_add(&planning->window, features);
    window_begin(&planning->window);
}

// biquad_step(), for every feature at once.
VECTORISED static void filter_features(struct checking *restrict checking,
                                       double *restrict features)
{
    const struct biquad band = checking->band;
    double *first = checking->band_states[0];
    double *second = checking->band_states[1];
    for (size_t term = 0; term < TERM_COUNT; term++) {
        double input = features[term] + SUBNORMAL_GUARD;
        features[term] = band.b0 * input + first[term];
        first[term] = band.b1 * input - band.a1 * features[term] + second[term];
        second[term] = band.b2 * input - band.a2 * features[term];
    }
}

// Records the frame just ended: the features of what was sensed, and the head that was made.
static void check_frame(struct controller *controller)
{
    struct checking *checking = &controller->checking;
    double features[TERM_COUNT];
    inverse_features(&checking->maker, controller->means.mmhg, controller->cuff.mmhg, features);
    filter_features(checking, features);
    checking->made_mmhg = motor_head(&controller->model.motor, controller->means.speed);
    checking->heads[checking->window.next] = biquad_step(&checking->band, checking->made_mmhg);
    window_add(&checking->window, features);
}

// One tick's share: filtering the next lesson's terms, and learning the last one.
static void learn(struct controller *controller)
{
    struct checking *checking = &controller->checking;
    struct window *window = &checking->window;
    size_t stage = controller->ticks % LESSON_TICKS;
    if (stage == 0) {
        window_begin(window);
        // The terms are those of the frame that has KERNEL_PAST before it in the window.
        checking->head_mmhg = checking->heads[(window->oldest + KERNEL_PAST) % WINDOW_FRAMES];
        checking->begun = true;
    }
    if (stage < FILTERING_TICKS) {
        window_advance(window, &controller->kernels, FILTERING_TICKS);
    } else if (stage == FILTERING_TICKS && checking->begun) {
        double terms[TERM_COUNT];
        window_terms(window, terms);
        double needed = series_dot(controller->model.weights, terms, TERM_COUNT);
        learner_set_lesson(&controller->learner, terms, checking->head_mmhg - needed);
    }
    bool ends_frame = stage % FRAME_TICKS == FRAME_TICKS - 1; // that tick has planning to do
    if (!ends_frame)
        learner_work(&controller->learner);
}

// The duty that takes the model's speed along the course, with `tick` counted within the frame:
//   change = (course[tick + 1] - course[tick]) + CATCH_UP_SHARE (course[tick] + feedback - speed)
// That speed has seen the duty as it was applied, so steering it makes up for saturation, pauses
// and PWM steps on the following ticks.
static double follow_course(struct controller *controller, size_t tick)
{
    struct course *course = &controller->planning.course;
    course_ease(course);
    controller->asked_speed = course_asked_speed(course, tick) + controller->feedback_speed;
    double planned = course_speed(course, tick);
    double change = course_speed(course, tick + 1) - planned +
                    CATCH_UP_SHARE * (planned + controller->feedback_speed - controller->speed);
    return motor_duty_for(&controller->model.motor, controller->speed, change);
}

// This tick's share of the frame's work.
static void work_on_frame(struct controller *controller, const struct control_input *input,
                          size_t tick)
{
    if (tick == 0) { // with the means of the frame just ended
        check_frame(controller);
        controller->means = (struct frame_means){0};
    }
    add_to_means(&controller->means, input, controller->speed);
    window_advance(&controller->planning.window, &controller->kernels, FRAME_TICKS);
    if (input->learning)
        learn(controller);
    if (tick == FRAME_TICKS - 1) {
        cuff_trend_step(&controller->cuff, controller->means.cuff_mmhg);
        if (input->learning)
            feed_back(controller);
        plan_frame(controller);
        controller->was_saturated = false;
    }
}

double controller_step(struct controller *controller, const struct control_input *input)
{
    controller->speed = motor_next_speed(&controller->model.motor, controller->speed,
                                         input->applied_duty, input->applied_enable);
    double duty;
    if (controller->mode == CONTROL_OPEN_LOOP) {
        duty = motor_steady_duty(&controller->steady_motor, sqrt(fmax(input->target_mmhg, 0)));
    } else {
        size_t tick = controller->ticks % FRAME_TICKS;
        duty = follow_course(controller, tick);
        work_on_frame(controller, input, tick);
    }
    controller->ticks++;

    double least_duty = 0;
    if (controller->speed > LEAST_BRAKING_SPEED)
        least_duty = -controller->max_brake;
    double limited = clamp(duty, least_duty, controller->max_duty);
    controller->saturated = limited != duty || course_at_limit(&controller->planning.course);
    controller->was_saturated |= controller->saturated;
    return limited;
}
