// Adapts the inverse model's weights while it plays: to drift, to the artery in hand, and to what
// the fit left over. A Kalman filter, in which each weight is a slow random walk.
//
// It learns from the model's equation, not from the tracking error, so a lesson is true whatever
// the loop is doing and no resonance can turn it round. And it is bounded by construction: no
// weight ever leaves a fixed range about its identified value.
#ifndef PUMP_LEARNER_H
#define PUMP_LEARNER_H

#include "pump/inverse.h"

// There is a lesson every LESSON_FRAMES, and its work is done in LESSON_PARTS.
enum { LESSON_FRAMES = 4, LESSON_PARTS = 12 };

struct learner {
    double changes[TERM_COUNT]; // to the model's weights
    double covariance[TERM_COUNT][TERM_COUNT];
    double spread[TERM_COUNT], wander[TERM_COUNT]; // SD at the start; variance gained in a lesson
    double drift[TERM_COUNT];                      // more variance, for each unit of `unrest`
    // The lesson in hand:
    double terms[TERM_COUNT], missed_mmhg;
    double leverage[TERM_COUNT]; // covariance times terms
    size_t rows_left;
    double gain[TERM_COUNT];  // of the last lesson, which the covariance has yet to take in
    double bias_mmhg, unrest; // the recent mean surprise, and its square over the usual one's
    // Mean squares of recent misses: with all the changes, and with only those that follow drift.
    double learned_square, unlearned_square;
};

void learner_init(struct learner *learner, const struct inverse_model *model);
// `missed_mmhg` is the head that the motor made, less the head that the identified weights make of
// `terms`. The lesson is learned over the next LESSON_PARTS calls of learner_work(), so that no one
// tick bears all of it.
void learner_set_lesson(struct learner *learner, const double terms[TERM_COUNT],
                        double missed_mmhg);
void learner_work(struct learner *learner);
// The most that a weight can ever be changed.
double learner_bound(const struct learner *learner, enum term term);

#endif
