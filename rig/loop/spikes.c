// A spike is a jump that neither water nor air could make in one tick, and that does not stay.
#include "rig/loop/spikes.h"

#include "common/filter.h"

#include <math.h>

#define LEAST_SPIKE_MMHG 4.0  // the steepest pulse climbs by 3 mmHg in a tick
#define USUAL_STEPS 4.0       // a noisy or fast signal must jump further
#define USUAL_STEP_TICKS 10.0 // over which the usual step is averaged

struct sample spike_filter_step(struct spike_filter *filter, struct sample sample)
{
    double step_mmhg = 0;
    if (filter->started)
        step_mmhg = fabs(sample.mmhg - filter->last.mmhg);
    bool jumped = step_mmhg > LEAST_SPIKE_MMHG + USUAL_STEPS * filter->usual_step_mmhg;
    if (jumped && filter->held_ticks < LONGEST_SPIKE_TICKS) {
        filter->held_ticks++; // it is too soon to tell
        return filter->last;
    }
    if (filter->held_ticks > 0 && !jumped) // it came back, so it was a spike
        filter->removed++;
    lag_step(&filter->usual_step_mmhg, step_mmhg, 1 / USUAL_STEP_TICKS);
    filter->started = true;
    filter->held_ticks = 0;
    filter->last = sample;
    return sample;
}
