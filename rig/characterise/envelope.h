// The envelope step: whether an oscillometric device could read the phantom.
#ifndef RIG_CHARACTERISE_ENVELOPE_H
#define RIG_CHARACTERISE_ENVELOPE_H

#include "rig/characterise/state.h"

#define ENVELOPE_PEAK_CHECK "Envelopes with a peak"

bool characterise_envelope(struct characterisation *job, struct error *error);

#endif
