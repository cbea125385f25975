// Finds the voltage that the bridge applies, and integrates the motor under it.
#include "daq/twin/motor.h"

#include "common/units.h"

struct bridge_output {
    double volts;
    bool conducts;
};

// With x = R dt / L:  decay = exp(-x), and lag = (1 - exp(-x)) / x, its mean over the tick.
void motor_init(struct motor *motor, const struct motor_settings *settings)
{
    double time_constants = TICK_S * settings->resistance_ohm / settings->inductance_h;
    *motor = (struct motor){
        .settings = *settings,
        .ideal_bridge =
            settings->dead_duty == 0 && !settings->freewheels && settings->supply_limit_a == 0,
        .current_decay = exp(-time_constants),
        .current_lag = -expm1(-time_constants) / time_constants,
    };
}

// The steady voltage that would end this tick at `end_a`. It inverts
//   end = settled + (i - settled) decay,   settled = (volts - ke w) / R                    [A]
static double volts_to_reach(const struct motor *motor, double end_a)
{
    double decay = motor->current_decay;
    double settled_a = (end_a - decay * motor->current_a) / (1 - decay);
    return motor->settings.resistance_ohm * settled_a + motor->settings.ke_v_s * motor->speed_rad_s;
}

// The supply delivers duty i [A]. At its limit its voltage gives way, as far as zero.
static double supplied_volts(const struct motor *motor, double duty)
{
    double volts = motor->settings.supply_v * duty;
    if (motor->settings.supply_limit_a == 0 || duty == 0)
        return volts;
    double at_limit_v = volts_to_reach(motor, motor->settings.supply_limit_a / duty);
    if (duty > 0)
        return clamp(at_limit_v, 0, volts);
    return clamp(at_limit_v, volts, 0);
}

// While both switches of a half bridge are off, the current picks the diode that opposes it:
//   volts = supply (duty - dead_duty sign(i))                                              [V]
// So there is a voltage for each direction of the current, and between the two none flows.
static struct bridge_output real_bridge(const struct motor *motor, double duty)
{
    const struct motor_settings *settings = &motor->settings;
    double volts = supplied_volts(motor, duty);
    double dead_v = settings->supply_v * settings->dead_duty;
    double forward_v = volts - dead_v;
    double reverse_v = volts + dead_v;
    if (settings->freewheels) { // one switch and a diode: no negative voltage, no way back
        forward_v = fmax(forward_v, 0);
        reverse_v = INFINITY;
    }
    double stopping_v = volts_to_reach(motor, 0);
    if (forward_v > stopping_v)
        return (struct bridge_output){.volts = forward_v, .conducts = true};
    if (reverse_v < stopping_v)
        return (struct bridge_output){.volts = reverse_v, .conducts = true};
    return (struct bridge_output){.conducts = false};
}

// It opposes the motion. At rest it holds against the drive, as far as it can.
static double friction_nm(const struct motor *motor, double drive_nm)
{
    double most_nm = motor->settings.friction_nm;
    if (motor->speed_rad_s == 0)
        return clamp(drive_nm, -most_nm, most_nm);
    return copysign(most_nm, motor->speed_rad_s);
}

// Second order, and stable for any values. The winding is solved exactly, for a speed that
// changes by dw at an even rate:
//   i at the end = settled + (i - settled) decay - ke dw (1 - lag) / R                     [A]
// The rotor follows the implicit midpoint rule. `net` is the torque if the speed stayed as it is,
// and `damping` is its fall for each rad/s more:
//   J dw = (net - damping dw / 2) dt                                                   [N m s]
static void turn(struct motor *motor, struct bridge_output bridge, double torque_nm)
{
    const struct motor_settings *settings = &motor->settings;
    double speed_rad_s = motor->speed_rad_s;
    double conductance_a_v = 0;
    double settled_a = 0;
    double excess_a = 0;
    if (bridge.conducts) {
        conductance_a_v = 1 / settings->resistance_ohm;
        settled_a = (bridge.volts - settings->ke_v_s * speed_rad_s) * conductance_a_v;
        excess_a = motor->current_a - settled_a;
    }

    double mean_a = settled_a + excess_a * motor->current_lag;
    double drive_nm = settings->ke_v_s * mean_a - torque_nm;
    double load_nm = settings->load_nm_s2 * speed_rad_s * fabs(speed_rad_s);
    double net_nm = drive_nm - load_nm - friction_nm(motor, drive_nm);
    double damping_nm_s = square(settings->ke_v_s) * conductance_a_v * (1 - motor->current_lag) +
                          2 * settings->load_nm_s2 * fabs(speed_rad_s);
    double change_rad_s = TICK_S * net_nm / (settings->inertia_kg_m2 + 0.5 * TICK_S * damping_nm_s);

    motor->speed_rad_s = speed_rad_s + change_rad_s;
    if (speed_rad_s * motor->speed_rad_s < 0) // friction stops the rotor; it does not reverse it
        motor->speed_rad_s = 0;
    motor->current_a = settled_a + excess_a * motor->current_decay -
                       settings->ke_v_s * change_rad_s * conductance_a_v * (1 - motor->current_lag);
}

void motor_step(struct motor *motor, double duty, bool enabled, double torque_nm)
{
    struct bridge_output bridge = {.volts = motor->settings.supply_v * duty, .conducts = enabled};
    if (enabled && !motor->ideal_bridge)
        bridge = real_bridge(motor, duty);
    turn(motor, bridge, torque_nm);
    if (motor->settings.freewheels && motor->current_a < 0)
        motor->current_a = 0;
}
