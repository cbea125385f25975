// The rig's cuff as it sits on one subject's limb, and that limb's small movements.
#ifndef DAQ_TWIN_WRAP_H
#define DAQ_TWIN_WRAP_H

#include "common/filter.h"
#include "common/random.h"
#include "common/subject.h"
#include "daq/twin/parameters.h"

// On the rig's own arm, it is the rig's own cuff.
struct cuff_settings wrap_cuff(struct cuff_settings cuff, const struct arm *arm);

struct sway {
    struct biquad low, high;
    double scale_mmhg;
};

struct sway sway_new(double rms_mmhg);
// One tick. Returns what it would add to a cuff at 100 mmHg, in mmHg.
double sway_step(struct sway *sway, gsl_rng *noise);

#endif
