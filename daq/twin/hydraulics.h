// The water circuit. Its pressures are above the reservoir's head, so they are zero at rest.
//   reservoir - pump - manifold -+- tubing, if any - arm - artery - reservoir
//                                +- bypass - reservoir
//   compliance dp/dt = pump's flow - p / bypass - flow towards the arm                  [mL/s]
#ifndef DAQ_TWIN_HYDRAULICS_H
#define DAQ_TWIN_HYDRAULICS_H

#include "daq/twin/motor.h"
#include "daq/twin/tubing.h"

struct hydraulics {
    struct motor motor;
    struct circuit_settings circuit; // copies, which faults and drift change
    struct gear_settings gear;
    bool has_gear, has_tubing;
    double tooth_rad, tooth_cosine; // the phase of the gear's ripple
    double flow_ml_s;               // through the pump
    double manifold_mmhg, arm_mmhg;
    // In the last tick: the manifold's mean pressure and whole load, and the arm's conductance.
    double halfway_mmhg;
    double load_ml_s_mmhg, artery_ml_s_mmhg;
    struct tubing tubing;
};

// The circuit as the arm met it in the last tick, within which it is linear:
//   volume drawn = yield (undrawn - the pressure at which it is drawn)                    [mL]
struct tap {
    double undrawn_mmhg, yield_ml_mmhg;
};

void hydraulics_init(struct hydraulics *water, const struct twin_settings *settings);
// One tick. `artery_ml_s_mmhg` is the conductance of the branch through the arm.
void hydraulics_step(struct hydraulics *water, double duty, bool enabled, double artery_ml_s_mmhg);
struct tap hydraulics_tap(const struct hydraulics *water);
// Amends the last tick for a draw that lowered the tap's pressure by `fall_mmhg`.
void hydraulics_draw(struct hydraulics *water, double fall_mmhg);

#endif
