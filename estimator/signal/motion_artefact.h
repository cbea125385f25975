// What the arm's motion added to the cuff's pressure: X (PS - G CP), in the terms of films.h.
#ifndef ESTIMATOR_SIGNAL_MOTION_ARTEFACT_H
#define ESTIMATOR_SIGNAL_MOTION_ARTEFACT_H

#include "estimator/signal/films.h"

// Each fills `artefact_mmhg` with a value for every sample, or is false if X cannot be learnt.

// As Lan did it: from a motion of this kind, made while the cuff held the pulse off.
bool motion_artefact_from_hold(const struct films *films, enum motion_kind kind,
                               double *artefact_mmhg);
// From the sweep itself, weighted towards where the pulse is small.
bool motion_artefact_from_sweep(const struct films *films, double *artefact_mmhg);

#endif
