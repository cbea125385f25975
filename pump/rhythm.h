// The lengths and sizes of a subject's beats, where they differ from one to the next.
#ifndef PUMP_RHYTHM_H
#define PUMP_RHYTHM_H

#include "common/subject.h"

#include <stddef.h>

enum { RHYTHM_MOST_BEATS = 1024 };

struct rhythm {
    size_t count;
    double length_s[RHYTHM_MOST_BEATS];
    double size[RHYTHM_MOST_BEATS];       // as a share of the pulse pressure
    double level_mmhg[RHYTHM_MOST_BEATS]; // that a person's slow waves add at its foot
    double total_s;
};

void rhythm_draw(struct rhythm *rhythm, const struct pulse *pulse, uint64_t seed);

#endif
