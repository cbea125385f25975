// The shape of one synthetic beat.
#ifndef PUMP_BEAT_SHAPE_H
#define PUMP_BEAT_SHAPE_H

#include "common/subject.h"

enum { BEAT_POINTS = 2048 };

// BEAT_POINTS levels from one foot to the next. They span 0 to 1, and their mean is the pulse's
// shape index. The caller frees them.
double *beat_shape_new(const struct pulse *pulse);

#endif
