// Inverse models that are derived, not measured: for a phantom file that holds only the lumped
// model, and as starting points for the fit.
#ifndef PUMP_INVERSE_GUESS_H
#define PUMP_INVERSE_GUESS_H

#include "pump/inverse.h"
#include "pump/lumped.h"

// A circuit with no dynamics of its own, in which a speed of sqrt(p) holds the pressure p.
struct inverse_model inverse_from_motor(struct motor motor);
// To the catheter's reading.
struct inverse_model inverse_from_lumped(const struct lumped_model *lumped);
// Gives the artery the filters of a short hose, and leaves its curves for the learner to find.
void inverse_guess_artery(struct inverse_model *model, double delay_s);

#endif
