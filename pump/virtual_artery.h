// Makes a linear tube feel to the cuff like a real artery. The tube passes a fixed share of its
// pulse to the cuff, so the pump is given the oscillation that is wanted at the cuff's present
// pressure, divided by that share.
#ifndef PUMP_VIRTUAL_ARTERY_H
#define PUMP_VIRTUAL_ARTERY_H

#include "pump/waveform.h"

enum { VIRTUAL_ROWS = 176, VIRTUAL_ROW_MMHG = 2, VIRTUAL_COLUMNS = 160, VIRTUAL_AHEAD_TICKS = 256 };

struct virtual_artery {
    // The oscillation in mmHg. The rows span the cuff's baseline. The columns span the subject's
    // arterial pressure, from `low_mmhg` to `high_mmhg`, or the phase of a recorded beat.
    double table[VIRTUAL_ROWS][VIRTUAL_COLUMNS];
    const struct waveform *pressure; // NULL for a recording
    double low_mmhg, high_mmhg, sbp, beat_s;
    double sway_mmhg; // RMS
    double tube_gain; // the share of the tube's pulse that reaches the cuff, at 100 mmHg

    double planned[VIRTUAL_AHEAD_TICKS]; // a ring of the oscillations that were asked for
    double baseline_mmhg, slope_mmhg_s;
    size_t ticks;
};

// An exponential artery of this stiffness and tissue, scaled so that a normal one at 120/80 would
// give `size_mmhg` at most. Free with free().
struct virtual_artery *virtual_artery_for_subject(const struct waveform *pressure,
                                                  const struct arm *arm, double size_mmhg,
                                                  double tube_gain);
// With an empty table, for the caller to fill from a recording.
struct virtual_artery *virtual_artery_for_recording(double beat_s, double tube_gain);

// Before each acquisition.
void virtual_artery_reset(struct virtual_artery *artery);
// One tick. Returns the tube's target for `time_s`, which is `ahead` ticks from now.
double virtual_artery_step(struct virtual_artery *artery, double time_s, size_t ahead,
                           double cuff_mmhg);
// The size of the oscillation that is wanted at a baseline.
double virtual_artery_envelope(const struct virtual_artery *artery, double cuff_mmhg);
// The same for one beat, between two times of the subject's waveform.
double virtual_artery_swing(const struct virtual_artery *artery, double cuff_mmhg, double from_s,
                            double to_s);
// What the pump would play with the cuff held there, for oscillations `scale` times those wanted.
struct waveform virtual_artery_waveform(const struct virtual_artery *artery, double cuff_mmhg,
                                        double scale);

#endif
