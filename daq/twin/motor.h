// The supply, the bridge and the pump's DC motor.
//   L di/dt = volts - R i - ke w      J dw/dt = ke i - load w|w| - friction sign(w) - torque
#ifndef DAQ_TWIN_MOTOR_H
#define DAQ_TWIN_MOTOR_H

#include "daq/twin/parameters.h"

struct motor {
    struct motor_settings settings;    // a copy, which drift changes
    bool ideal_bridge;                 // volts = supply duty, whatever the current
    double current_decay, current_lag; // of the winding over a tick: at its end, and on average
    double current_a, speed_rad_s;
};

void motor_init(struct motor *motor, const struct motor_settings *settings);
// One tick, against `torque_nm` beside the motor's own load and friction.
void motor_step(struct motor *motor, double duty, bool enabled, double torque_nm);

#endif
