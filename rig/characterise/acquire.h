// The steps' acquisitions, each of which is kept as a raw recording.
#ifndef RIG_CHARACTERISE_ACQUIRE_H
#define RIG_CHARACTERISE_ACQUIRE_H

#include "rig/characterise/state.h"
#include "rig/tasks/play.h"

#define SWEEP_MMHG_S 3.0     // a protocol's usual rate
#define SWEEP_TOP_MMHG 200.0 // above the SBP of every pulse that the steps play

// For the step's next acquisition. It does not depend on which other steps are run.
uint64_t acquire_seed(const struct characterisation *job);
// Keeps the bench's last acquisition as one of the step's raw recordings.
bool acquire_keep(struct characterisation *job, struct error *error);
// Plays `waveform`, or nothing, through the segments, and keeps the acquisition. Only the channels,
// arm and observer of `acquisition` are used.
bool acquire_play(struct characterisation *job, const struct waveform *waveform,
                  const struct segments *segments, struct acquisition acquisition,
                  struct error *error);
// The same for a steady pulse, under a deflation from SWEEP_TOP_MMHG to `bottom_mmhg`.
bool acquire_sweep(struct characterisation *job, struct pulse pulse, double bottom_mmhg,
                   struct acquisition acquisition, struct error *error);
// Chirps the pump, and keeps the acquisition. `study` gets the fits; its evidence is freed.
bool acquire_chirps(struct characterisation *job, struct pump_study *study, struct error *error);

// The segments of the deflation that every step's sweep follows.
struct segments sweep_segments(double bottom_mmhg);
// The line's true pressure over the last acquisition, as nearly as the sensors give it. To be
// freed.
double *acquired_line_pressure(const struct characterisation *job);

#endif
