// How far a reading from an envelope can be trusted.
#ifndef ESTIMATOR_METHODS_QUALITY_H
#define ESTIMATOR_METHODS_QUALITY_H

#include "estimator/signal/oscillogram.h"

#define LEAST_QUALITY 0.45 // below which a method refuses

// 1 / (1 + (error / 10)^2), where `error` is the RMS error that is to be expected, in mmHg.
// `frailty` is as in struct method.
double quality_of(const struct oscillogram *gram, double sbp, double dbp, double frailty);

#endif
