// What tells a heart's beats from noise and from shaking: they are alike, they rise faster than
// they fall, and they end quietly.
#ifndef ESTIMATOR_SIGNAL_PULSE_SHAPE_H
#define ESTIMATOR_SIGNAL_PULSE_SHAPE_H

#include "estimator/signal/cuff_pulse.h"
#include "estimator/signal/upstrokes.h"

// Sets each one's `likeness`, `skew`, `unrest` and `stray`.
void pulse_shape_measure(struct pulses *pulses, const struct upstrokes *upstrokes);

#endif
