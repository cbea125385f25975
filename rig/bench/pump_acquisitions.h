// The three kinds of acquisition that identify the pump. Each leaves its samples in the bench's
// capture, and is false if the acquisition fails.
#ifndef RIG_BENCH_PUMP_ACQUISITIONS_H
#define RIG_BENCH_PUMP_ACQUISITIONS_H

#include "rig/bench/bench.h"
#include "rig/setup/phantom.h"
#include "rig/tasks/play.h"

#define WILD_TRIAL_MMHG 35.0 // an error that ends a trial at once

// What the pulses are played with.
struct pulse_setup {
    struct phantom phantom;   // the models in hand
    struct segments segments; // for the cuff
    double top_mmhg;          // of the pulses
};

struct trial_outcome {
    double error_mmhg; // RMS; infinite if the trial was abandoned
    double saturated_share;
    bool abandoned;
};

// `cuff` may be NULL, to leave the cuff alone. The pump's model in `setup` is left to the caller.
void pulse_setup_init(struct pulse_setup *setup, const struct bench *bench,
                      const struct lumped_model *lumped, const struct cuff_model *cuff);

// With the cuff empty.
bool pump_acquire_chirps(struct bench *bench, uint64_t seed, struct error *error);
// In open loop, by the lumped motor of `model`.
bool pump_acquire_pulses(struct bench *bench, uint64_t seed, const struct pulse_setup *setup,
                         const struct pump_model *model, struct error *error);
// In closed loop. A trial that goes far wrong is ended before the guard has to, and still serves as
// evidence.
bool pump_acquire_trial(struct bench *bench, uint64_t seed, const struct pulse_setup *setup,
                        struct trial_outcome *outcome, struct error *error);

#endif
