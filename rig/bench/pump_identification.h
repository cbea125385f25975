// The acquisitions that learn the water side of a bench, and then test what was learned.
#ifndef RIG_BENCH_PUMP_IDENTIFICATION_H
#define RIG_BENCH_PUMP_IDENTIFICATION_H

#include "pump/catheter.h"
#include "pump/inverse_fit.h"
#include "pump/lumped_fit.h"
#include "rig/bench/bench.h"
#include "rig/setup/phantom.h"

#define HOPELESS_TRIAL_MMHG 6.0 // four times what a protocol allows by default

// Pulses that the model was not fitted to, played on it in closed loop. All are RMS, in mmHg.
struct pump_trial {
    double error_mmhg;  // of the pressure
    double misfit_mmhg; // of the model's equation
    double saturated_share;
    bool abandoned; // for straying far, or nearing the limit; the error is then infinite
};

// Starts from {0}. Free with pump_study_free().
struct pump_study {
    struct pump_model model;
    struct lumped_fit lumped;     // to the catheter
    struct catheter_fit catheter; // implausible if there is no proximal sensor
    double fitted_mmhg;           // what the inverse model left of its own evidence
    struct pump_trial trial;
    struct evidence evidence;
};

// The first acquisition: chirps with the cuff empty, which it leaves in the bench's capture. It
// gives the lumped model and the catheter.
bool study_chirps(struct bench *bench, uint64_t seed, struct pump_study *study,
                  struct error *error);
// The rest, which give the inverse model. With `cuff` the artery is measured too, under sweeps;
// without, the cuff is left alone. A poor trial is the caller's to judge.
bool study_pulses(struct bench *bench, uint64_t seed, const struct cuff_model *cuff,
                  struct pump_study *study, struct error *error);
// Why the trial was no better, and what to do about it.
const char *pump_study_remedy(const struct pump_study *study);
void pump_study_free(struct pump_study *study);

// False, with the reason, if the trial shows that nothing could be played.
bool pump_study_usable(const struct pump_study *study, struct error *error);

#endif
