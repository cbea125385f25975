// Maps a wanted duty to what an H-bridge may safely be given.
#ifndef PUMP_BRIDGE_H
#define PUMP_BRIDGE_H

#include <stdbool.h>

struct bridge_settings {
    double max_duty;
    double max_brake; // reverse duty, as a positive number
    double slew_per_s;
    unsigned pause_ticks; // with the bridge off, between one direction and the other
    unsigned steps;       // of the PWM
};

struct bridge {
    double duty; // -1 to 1; 0 while the bridge is off
    bool enable;
    bool reversed;       // the direction last driven
    unsigned pause_left; // ticks
};

// One tick. Starts from {0}. A duty that is not a number turns the bridge off.
void bridge_step(struct bridge *bridge, const struct bridge_settings *settings, bool on,
                 double duty);

#endif
