// What a recording says of the rig's own work: the reference, the tracking, and the cuff's sweep.
// Spans are in the recording's samples, and figures that do not apply are left as they were.
#ifndef RIG_RUN_ASSESS_H
#define RIG_RUN_ASSESS_H

#include "protocols/plan.h"
#include "reports/record/measurement.h"
#include "rig/bench/capture_recording.h"
#include "rig/setup/cuff_model.h"

void assess_reference(struct reference *reference, const struct recording *recording,
                      struct span sweep);
// The error, RMS and in SBP and DBP.
void assess_tracking(struct tracking *tracking, const struct recording *recording);

// The slope of the line through the cuff's pressure, in mmHg/s.
double assess_cuff_slope(const struct recording *recording, struct span sweep);
// Its ends and its rate. `profile` is NULL for a monitor's own sweep.
void assess_sweep(struct sweep_figures *figures, const struct recording *recording,
                  struct span sweep, const struct cuff_profile *profile);
// The worst rate error over any 4 s, or 12 s if the pressure changes. Not for holds.
void assess_local_rate(struct sweep_figures *figures, const struct recording *recording,
                       struct span sweep, const struct plan *plan, const struct cuff_model *model,
                       double beat_s, bool pressure_changes);
// A passive bleed's time as a whole, against the model's. `model` is NULL under a regulator.
void assess_passive_rate(struct sweep_figures *figures, const struct recording *recording,
                         struct span sweep, const struct plan *plan,
                         const struct cuff_model *model);
struct hold assess_hold(const struct recording *recording, struct span hold, double set_mmhg,
                        double beat_s);
// Where a monitor measured: its sweep if that can be found, and otherwise `fallback`.
struct span assess_monitor_sweep(const struct recording *recording, struct span fallback);

// False, with the reason, if the rig did too badly for the measurement to be scored.
bool assess_is_scorable(const struct measurement *measurement, const struct tracking_limits *limits,
                        struct error *why);
// The same for a virtual artery's envelope, in a measurement that should show one.
bool assess_kept_envelope(const struct virtual_envelope *envelope, double limit_percent,
                          struct error *why);

#endif
