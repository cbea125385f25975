// One frequency's part of a signal.
#ifndef RIG_CHARACTERISE_TONE_H
#define RIG_CHARACTERISE_TONE_H

#include <complex.h>
#include <stddef.h>

// The complex amplitude at `hz` of `values`, which are a tick apart.
double complex tone_of(const double *values, size_t count, double hz);

#endif
