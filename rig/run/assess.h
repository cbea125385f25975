// What a recording says of the rig's own work: the reference, the tracking, and the cuff's sweep.
#ifndef RIG_RUN_ASSESS_H
#define RIG_RUN_ASSESS_H

#include "protocols/plan.h"
#include "rig/bench/capture_recording.h"
#include "rig/setup/cuff_model.h"

// `sweep` is in the recording's samples.
json_t *assess_reference(const struct recording *recording, struct span sweep);
json_t *assess_tracking(const struct recording *recording);
json_t *assess_sweep(const struct recording *recording, struct span sweep,
                     const struct cuff_profile *profile);
// Adds the worst rate error over any 4 s to `cuff`, which assess_sweep() made. Not for holds.
void assess_local_rate(json_t *cuff, const struct recording *recording, struct span sweep,
                       const struct plan *plan, const struct cuff_model *model, double beat_s);
// The mean pressure and the size of the oscillations in one hold.
json_t *assess_hold(const struct recording *recording, struct span hold, double set_mmhg,
                    double beat_s);
// False, with the reason, if the measurement must not be scored.
bool tracking_acceptable(const json_t *measurement, const struct tracking_limits *limits,
                         struct error *why);
// Where a monitor measured: its sweep if that can be found, and otherwise `fallback`.
struct span find_monitor_sweep(const struct recording *recording, struct span fallback);

#endif
