// Tells the pulses that jolts and shaking have spoilt from the rest.
#ifndef ESTIMATOR_SIGNAL_ARTEFACTS_H
#define ESTIMATOR_SIGNAL_ARTEFACTS_H

#include "estimator/signal/pulses.h"

// Lowers their weights, to 0 for most. It needs three pulses at least.
void artefacts_reject(struct pulses *pulses);

#endif
