// The pump controller. The model runs on frames, and each frame's work is spread over its ticks.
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
#define LEAST_SPEED 1.0
enum { LESSON_TICKS = LESSON_FRAMES * FRAME_TICKS, FILTERING_TICKS = LESSON_TICKS - FRAME_TICKS };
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

static void gather(struct frame_means *means, const struct control_input *input, double speed)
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
    // d speed / d head = speed / (exponent head)
    double made_mmhg = fmax(controller->checking.made_mmhg, AUTHORITY_MMHG);
    controller->feedback_speed =
        head * fmax(means->speed, LEAST_SPEED) / (controller->model.motor.exponent * made_mmhg);
}

// Finishes the speed for the far end of the course, and starts on the next.
static void plan_frame(struct controller *controller)
{
    struct planning *planning = &controller->planning;
    const struct inverse_model *model = &controller->model;
    double terms[TERM_COUNT];
    window_terms(&planning->window, terms);
    double head = series_dot(model->weights, terms, TERM_COUNT);
    double authority = AUTHORITY_SHARE * model->motor.exponent * fabs(head) + AUTHORITY_MMHG;
    head +=
        clamp(series_dot(controller->learner.changes, terms, TERM_COUNT), -authority, authority);

    // The model knows nothing of an empty line, so the rise from rest is by speed alone.
    double risen = ease((double)controller->ticks * TICK_S / CONTROLLER_RISE_S);
    double speed = fmax(motor_speed_for(&model->motor, fmax(head, 0)), LEAST_SPEED);
    course_add(&planning->course, risen * speed);

    double features[TERM_COUNT];
    double cuff_ahead_mmhg =
        controller->cuff.mmhg + controller->cuff.slope_mmhg_s * LOOKAHEAD_FRAMES / FRAME_HZ;
    inverse_features(&planning->maker, controller->means.target_ahead_mmhg, cuff_ahead_mmhg,
                     features);
    bool first = controller->ticks < FRAME_TICKS; // as if the target had always been there
    for (size_t copies = first ? WINDOW_FRAMES : 1; copies > 0; copies--)
        window_add(&planning->window, features);
    window_begin(&planning->window);
}

// biquad_step(), for every feature at once. The smallest of offsets keeps a feature that stays at
// zero from decaying into subnormal numbers, which are slow.
VECTORISED static void filter_features(struct checking *restrict checking,
                                       double *restrict features)
{
    const struct biquad band = checking->band;
    double *first = checking->band_states[0], *second = checking->band_states[1];
    for (size_t term = 0; term < TERM_COUNT; term++) {
        double input = features[term] + 1e-12;
        features[term] = band.b0 * input + first[term];
        first[term] = band.b1 * input - band.a1 * features[term] + second[term];
        second[term] = band.b2 * input - band.a2 * features[term];
    }
}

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
    if (stage % FRAME_TICKS != FRAME_TICKS - 1)
        learner_work(&controller->learner);
}

static double closed_loop_duty(struct controller *controller, const struct control_input *input)
{
    size_t tick = controller->ticks % FRAME_TICKS;
    // Steering the model's speed, which has seen the duty as applied, makes up for saturation,
    // pauses and PWM steps on the following ticks.
    struct course *course = &controller->planning.course;
    course_ease(course);
    controller->asked_speed = course_asked_speed(course, tick) + controller->feedback_speed;
    double planned = course_speed(course, tick);
    double change = course_speed(course, tick + 1) - planned +
                    CATCH_UP_SHARE * (planned + controller->feedback_speed - controller->speed);
    double duty = motor_duty_for(&controller->model.motor, controller->speed, change);

    if (tick == 0) { // with the means of the frame just ended
        check_frame(controller);
        controller->means = (struct frame_means){0};
    }
    gather(&controller->means, input, controller->speed);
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
    return duty;
}

double controller_step(struct controller *controller, const struct control_input *input)
{
    controller->speed = motor_next_speed(&controller->model.motor, controller->speed,
                                         input->applied_duty, input->applied_enable);
    double duty;
    if (controller->mode == CONTROL_OPEN_LOOP)
        duty = motor_steady_duty(&controller->steady_motor, sqrt(fmax(input->target_mmhg, 0)));
    else
        duty = closed_loop_duty(controller, input);
    controller->ticks++;

    double least = controller->speed > LEAST_BRAKING_SPEED ? -controller->max_brake : 0;
    double limited = clamp(duty, least, controller->max_duty);
    controller->saturated = limited != duty || course_at_limit(&controller->planning.course);
    controller->was_saturated |= controller->saturated;
    return limited;
}
