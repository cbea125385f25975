// What the bench did, made ready for fitting the inverse model.
#ifndef PUMP_EVIDENCE_H
#define PUMP_EVIDENCE_H

#include "pump/inverse.h"

#define EVIDENCE_LAG_S 0.045 // of the weighting; a small pump's motor lags by about this

// One stretch of ticks that starts with the pump at rest.
struct pump_ticks {
    const double *duty, *mmhg, *cuff_mmhg;
    const bool *enabled;
    size_t count;
};

struct stretch {
    size_t frames;
    double *duty; // these two by ticks
    bool *enabled;
    double *features[TERM_COUNT]; // weighted, and through a tap's low-pass
    size_t *rows, row_count;      // the frames at which the model's equation is held
};

// Starts from {0}.
enum { EVIDENCE_MOST_STRETCHES = 6 };
struct evidence {
    struct stretch *stretches[EVIDENCE_MOST_STRETCHES];
    size_t count;
};

// Copies what it needs.
void evidence_add(struct evidence *evidence, struct pump_ticks ticks);
void evidence_free(struct evidence *evidence);
// Filters frames, in place, roughly as a bench would turn a duty into pressure: through a motor's
// lag and a circuit's resonance. Drift is the learner's business, so it is made to count for
// little.
void evidence_weigh(double *values, size_t count);

#endif
