// The first inverse model of a bench, when not even the kind of its pump is known.
#ifndef PUMP_INVERSE_SEARCH_H
#define PUMP_INVERSE_SEARCH_H

#include "pump/evidence.h"
#include "pump/lumped_fit.h"

enum { INVERSE_FIT_STEPS = 12 }; // at most, in a full fit

struct inverse_search {
    const struct evidence *evidence;
    const struct lumped_fit *lumped;
    bool cuffed;      // the evidence holds a sweep, so the artery can be fitted
    bool can_reverse; // the bridge may be given a negative duty
};

// Returns what `model` leaves unexplained, as inverse_fit() does.
double inverse_search(struct inverse_model *model, const struct inverse_search *search);

#endif
