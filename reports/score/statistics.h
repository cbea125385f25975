// The agreement of a device with its reference, over repeated readings of several subjects.
#ifndef REPORTS_SCORE_STATISTICS_H
#define REPORTS_SCORE_STATISTICS_H

#include "reports/record/score.h"

// In mmHg.
struct pair {
    size_t subject; // counted from 0; gaps are allowed
    double reference, device;
    double error; // device less reference
    const struct measurement *measurement;
};

// All but the grades, which are the standards' to give.
struct agreement agreement_of(const struct pair *pairs, size_t count);

#endif
