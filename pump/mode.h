// A resonance: 1 / (1 + 2 damping s / w + s^2 / w^2), with w = 2 pi natural_hz.
#ifndef PUMP_MODE_H
#define PUMP_MODE_H

#include "common/filter.h"

#include <complex.h>

struct mode {
    double natural_hz, damping;
};

double complex mode_response(struct mode mode, double hz);
// At the tick's rate.
struct biquad mode_filter(struct mode mode);

#endif
