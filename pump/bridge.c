// Duty limits, slew limit, PWM steps, and the pause on reversal.
#include "pump/bridge.h"

#include "common/units.h"

#define FULL_SWING 2.0 // of the duty, from full reverse to full forward

static double round_down(double steps)
{
    return (unsigned)steps;
}

// The nearest duty that is a whole number of the PWM's steps, and within the limits:
//   |duty - last| <= slew_per_s TICK_S,   -max_brake <= duty <= max_duty
// Each limit is rounded inwards, but the duty may always move by one step, or it would never move.
static double allowed_duty(const struct bridge_settings *settings, double last_duty, double duty)
{
    double steps = settings->steps; // all that follows is in steps
    double slew = round_down(clamp(settings->slew_per_s * TICK_S * steps, 1, FULL_SWING * steps));
    double most_forward = round_down(settings->max_duty * steps);
    double most_reverse = round_down(settings->max_brake * steps);
    double last = last_duty * steps;
    double slewed = clamp(duty * steps, last - slew, last + slew);
    return rint(clamp(slewed, -most_reverse, most_forward)) / steps;
}

// A duty of 0 has no direction.
static bool is_reversal(const struct bridge *bridge, double duty)
{
    if (bridge->reversed)
        return duty > 0;
    return duty < 0;
}

static void switch_off(struct bridge *bridge)
{
    bridge->duty = 0;
    bridge->enable = false;
}

void bridge_step(struct bridge *bridge, const struct bridge_settings *settings, bool on,
                 double duty)
{
    if (bridge->pause_left > 0) {
        bridge->pause_left--; // and the bridge stays off
        return;
    }
    if (!on || isnan(duty)) {
        switch_off(bridge);
        return;
    }
    bridge->duty = allowed_duty(settings, bridge->duty, duty);
    bridge->enable = true;
    if (!is_reversal(bridge, bridge->duty))
        return;
    bridge->reversed = !bridge->reversed;
    if (settings->pause_ticks > 0) {
        switch_off(bridge);
        bridge->pause_left = settings->pause_ticks - 1; // this tick is the first
    }
}
