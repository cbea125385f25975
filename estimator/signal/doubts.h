// What a recording must show to be read at all. Each function returns a refusal, or NULL.
#ifndef ESTIMATOR_SIGNAL_DOUBTS_H
#define ESTIMATOR_SIGNAL_DOUBTS_H

#include "estimator/signal/findings.h"

// Whether the oscillations are a heart's at all.
const char *doubt_of_pulse(const struct oscillogram *gram);
// Whether the envelope was seen whole, from above SBP to below DBP.
const char *doubt_of_envelope(const struct oscillogram *gram);

#endif
