// The lumped model's responses and its simulation.
#include "pump/lumped.h"

#include "common/filter.h"
#include "common/series.h"
#include "common/units.h"

struct motor lumped_motor(double dead_band, double linear, double quadratic, double inertia_s)
{
    return (struct motor){.dead_band = dead_band,
                          .linear = linear,
                          .quadratic = quadratic,
                          .inertia_s = inertia_s,
                          .back_emf = linear,
                          .exponent = CENTRIFUGAL_EXPONENT};
}

double lumped_pressure(const struct lumped_model *model, double duty)
{
    return square(motor_steady_speed(&model->motor, duty));
}

double lumped_head_step(const struct motor *motor, double *speed, const struct bridge *applied)
{
    *speed = motor_next_speed(motor, *speed, applied->duty, applied->enable);
    return square(*speed);
}

double complex lumped_response(const struct lumped_model *model, double hz)
{
    return mode_response(model->modes[0], hz) * mode_response(model->modes[1], hz) *
           cexp(-TWO_PI * hz * model->delay_s * I);
}

double complex lumped_duty_response(const struct lumped_model *model, double mmhg, double hz)
{
    const struct motor *motor = &model->motor;
    // The motor is a first-order lag: its inertia over its drag, at the speed sqrt(mmhg).
    double lag_s = motor->inertia_s / (motor->linear + 2 * motor->quadratic * sqrt(mmhg));
    return lumped_response(model, hz) / (1 + TWO_PI * hz * lag_s * I);
}

void lumped_simulate(const struct lumped_model *model, const double *duty, size_t count,
                     double *mmhg)
{
    struct biquad slow = mode_filter(model->modes[0]);
    struct biquad fast = mode_filter(model->modes[1]);
    double speed = 0;
    for (size_t i = 0; i < count; i++) {
        mmhg[i] = biquad_step(&fast, biquad_step(&slow, square(speed)));
        speed = motor_next_speed(&model->motor, speed, duty[i], true);
    }
    // From the end backwards, so that the delay can be made in place.
    double delay_ticks = clamp(model->delay_s, 0, LUMPED_LONGEST_DELAY_S) * TICK_HZ;
    for (size_t i = count; i-- > 0;)
        mmhg[i] = series_at(mmhg, count, (double)i - delay_ticks);
}
