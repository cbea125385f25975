// The bench in a few numbers that a person can read, for reports and for open-loop play:
//
//   duty -> motor -> head = speed^2 -> two resonances -> delay -> catheter reading
//
// It is exact for a centrifugal pump on a short, stiff circuit, and a sketch of any other.
#ifndef PUMP_LUMPED_H
#define PUMP_LUMPED_H

#include "pump/bridge.h"
#include "pump/mode.h"
#include "pump/motor.h"

enum { MODE_COUNT = 2 };
#define LUMPED_LONGEST_DELAY_S 0.06

struct lumped_model {
    struct motor motor;            // centrifugal, with no brake gap
    struct mode modes[MODE_COUNT]; // the slower first; usually the circuit, then the catheter
    double delay_s;
    double residual_mmhg; // of the fit
};

struct motor lumped_motor(double dead_band, double linear, double quadratic, double inertia_s);
// The steady pressure at a duty, above the reservoir's.
double lumped_pressure(const struct lumped_model *model, double duty);
// One tick of the rotor, whose `speed` starts from 0. Returns the head that it makes.
double lumped_head_step(const struct motor *motor, double *speed, const struct bridge *applied);
// From head to reading.
double complex lumped_response(const struct lumped_model *model, double hz);
// From duty to reading, for small swings about a pressure, as a share of the steady gain.
double complex lumped_duty_response(const struct lumped_model *model, double mmhg, double hz);
// The readings that the duties would give, from rest.
void lumped_simulate(const struct lumped_model *model, const double *duty, size_t count,
                     double *mmhg);

#endif
