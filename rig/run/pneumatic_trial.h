// What the pneumatic tests share: acquiring, confirming their condition, and adding a check.
#ifndef RIG_RUN_PNEUMATIC_TRIAL_H
#define RIG_RUN_PNEUMATIC_TRIAL_H

#include "rig/device/cue.h"
#include "rig/run/state.h"
#include "rig/tasks/play.h"

// A mean over this long has lost the sensor's noise, the mains and the air pump's strokes.
enum { TRIAL_LEVEL_TICKS = TICK_HZ / 10 };

// One test under way.
struct trial {
    struct run *run;
    const struct pneumatic_step *plan;
    const struct pneumatic_limits *usual; // for the protocol's population
    struct step *step;
    bool in_service; // the rig inflates the cuff, and the monitor must let it
    struct segments segments;
    unsigned acquisitions;
    enum listen_outcome outcome; // of the monitor's own cycle
};

// ---- Acquiring. False means that the run must stop. ----

// Each returns the new segment's number.
unsigned trial_seal(struct trial *trial, double duration_s, enum monitor_order order);
unsigned trial_settle(struct trial *trial);
// `cue` may be NULL.
bool trial_acquire(struct trial *trial, struct play_setup setup, struct cue *cue,
                   struct error *error);
// The rig runs the trial's segments, and then dumps the cuff.
bool trial_acquire_segments(struct trial *trial, struct cue *cue, struct error *error);
struct cue trial_cue(const struct trial *trial, enum cue_action action, unsigned segment);

// ---- The latest acquisition ----

const struct capture *trial_capture(const struct trial *trial);
const double *trial_cuff(const struct trial *trial);
// The cuff's mean over TRIAL_LEVEL_TICKS from a tick.
double trial_level_mmhg(const struct trial *trial, size_t from);
double trial_peak_mmhg(const struct trial *trial);
// Through the cuff's pressure, by ticks from the start of the span.
struct line trial_line(const struct trial *trial, struct span span);
void trial_chart(struct trial *trial, const char *title);

// ---- Judging ----

// Says, with cause and remedy, that the rig did not bring about the test's condition.
void trial_fail_rig(struct trial *trial, const char *format, ...) PRINTF_LIKE(2);
// A cuff that has come loose looks like a monitor that vents. So this inflates the cuff again, and
// fails the rig unless it holds. It replaces the latest acquisition.
bool trial_confirm_tight(struct trial *trial, struct error *error);
// And the rig's own air pump, stuck on, looks like a monitor that will not empty the cuff.
bool trial_confirm_pump_off(struct trial *trial, struct error *error);
// Whether the check would pass.
bool trial_meets(const struct trial *trial, struct comparison comparison);
// Names the standards, unless the limit is loosened. Adds nothing after a failure of the rig.
void trial_check(struct trial *trial, struct comparison comparison);

#endif
