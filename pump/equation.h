// The inverse model's equation, held against evidence: the head that the duty made, less the head
// that the pressure needed. That difference does not depend on how the duty was chosen, so
// closed-loop data serve as well as any.
#ifndef PUMP_EQUATION_H
#define PUMP_EQUATION_H

#include "pump/evidence.h"

struct equation {
    const struct evidence *evidence;
    size_t first_stretch, row_count;
    double mmhg_per_duty; // so that the residual reads as a pressure
};

// Over the stretches from `first_stretch` on.
struct equation equation_of(const struct inverse_model *model, const struct evidence *evidence,
                            size_t first_stretch);
double equation_mean_square(const struct equation *equation, const struct inverse_model *model);

// Heads are compared in units of duty, where the motor's own values cannot shrink them:
//   duty = (drag + inertia d/dt) head / (d head / d speed)
// So a row is `now` times the head at its frame, plus `before` times the head a frame earlier.
struct row {
    double now, before;
    double made; // the row, for the head that the duty made
};

// One for each of the stretch's rows. The caller frees them.
struct row *equation_rows(const struct equation *equation, const struct stretch *stretch,
                          const struct motor *motor);

static inline double row_of(const struct row *row, const double *at_frame)
{
    return row->now * at_frame[0] + row->before * at_frame[-1];
}

// By frames: what goes into each filter, and the head that comes out of them all.
struct needed {
    double *inputs[FILTER_COUNT];
    double *head;
};

struct needed needed_new(const struct stretch *stretch, const struct inverse_model *model);
void needed_free(struct needed *needed);

#endif
