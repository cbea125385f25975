// The motor's equation, forwards and backwards.
#include "pump/motor.h"

#include "common/units.h"

#define GAP_ONSET_DUTY 0.01 // the gap is crossed over this much duty, so that noise cannot chatter

double motor_steady_duty(const struct motor *motor, double speed)
{
    return motor->dead_band + speed * (motor->linear + speed * motor->quadratic);
}

double motor_steady_speed(const struct motor *motor, double duty)
{
    // The root of quadratic speed^2 + linear speed = excess, in the form that survives a quadratic
    // term of zero:  speed = 2 excess / (linear + sqrt(linear^2 + 4 quadratic excess)).
    double excess = fmax(duty - motor->dead_band, 0);
    double root = sqrt(fmax(square(motor->linear) + 4 * motor->quadratic * excess, 0));
    return 2 * excess / (motor->linear + root);
}

// `current` is a share of the stall current. By the trapezoidal rule, which is stable however light
// the rotor: the drag is taken at the middle of the tick, so
//   inertia change / TICK_S = surplus - drag change / 2        (in duty)
static double change_at(const struct motor *motor, double speed, double current)
{
    double drag = motor->linear + 2 * motor->quadratic * speed; // duty for each unit of speed
    double surplus = current + motor->back_emf * speed - motor_steady_duty(motor, speed);
    return TICK_S * surplus / (motor->inertia_s + 0.5 * TICK_S * drag);
}

double motor_change(const struct motor *motor, double speed, double duty)
{
    double current = duty - motor->back_emf * speed;
    if (current < -motor->brake_gap)
        current += motor->brake_gap;
    else if (current < 0) // within the gap, the bridge neither drives nor brakes
        current = 0;
    return change_at(motor, speed, current);
}

double motor_next_speed(const struct motor *motor, double speed, double duty, bool enabled)
{
    double change;
    if (enabled)
        change = motor_change(motor, speed, duty);
    else
        change = change_at(motor, speed, 0);
    double next = speed + change;
    if (next > 0)
        return next;
    return 0;
}

double motor_duty_for(const struct motor *motor, double speed, double change)
{
    double duty =
        motor_steady_duty(motor, speed + change / 2) + motor->inertia_s * change * TICK_HZ;
    if (motor->brake_gap >= FREEWHEEL_GAP)
        return duty;
    // To brake at all, the duty must first cross the gap.
    double braking = clamp((motor->back_emf * speed - duty) / GAP_ONSET_DUTY, 0, 1);
    return duty - braking * motor->brake_gap;
}

double motor_head(const struct motor *motor, double speed)
{
    return MOTOR_RATED_MMHG * pow(speed / MOTOR_RATED_SPEED, motor->exponent);
}

double motor_speed_for(const struct motor *motor, double head_mmhg)
{
    return MOTOR_RATED_SPEED * pow(head_mmhg / MOTOR_RATED_MMHG, 1 / motor->exponent);
}
