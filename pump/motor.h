// The bridge, the motor and the pump, from duty to head.
//
//   inertia d(speed)/dt = duty - dead_band - linear speed - quadratic speed^2
//   head = 100 (speed / 10)^exponent
//
// No sensor sees the speed, so it is scaled to sqrt(mmHg): 10 holds about 100 mmHg.
#ifndef PUMP_MOTOR_H
#define PUMP_MOTOR_H

#include <stdbool.h>

#define MOTOR_RATED_SPEED 10.0
#define MOTOR_RATED_MMHG 100.0 // the head at that speed
#define CENTRIFUGAL_EXPONENT 2.0
#define GEAR_EXPONENT 1.0
#define FREEWHEEL_GAP 2.0 // no duty can cross it

struct motor {
    double dead_band, linear, quadratic, inertia_s;
    double back_emf; // duty for each unit of speed; below that duty the current reverses
    // How far below the back EMF the duty must go before it brakes: twice a bridge's dead time,
    // or all the way on a drive that only freewheels.
    double brake_gap;
    double exponent; // 2 for a centrifugal pump's pressure, 1 for a gear pump's flow
};

// The duty that holds a speed, and the speed that a duty holds.
double motor_steady_duty(const struct motor *motor, double speed);
double motor_steady_speed(const struct motor *motor, double duty);

// The change of speed that a duty makes in one tick.
double motor_change(const struct motor *motor, double speed, double duty);
// One tick. A disabled bridge passes no current, and the motor coasts.
double motor_next_speed(const struct motor *motor, double speed, double duty, bool enabled);
// The inverse: the duty that changes the speed by `change` in one tick.
double motor_duty_for(const struct motor *motor, double speed, double change);

double motor_head(const struct motor *motor, double speed);
double motor_speed_for(const struct motor *motor, double head_mmhg);

#endif
