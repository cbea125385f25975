// Moves a waveform's pressures, within one of a subject's measurements or between them.
#ifndef PUMP_CHANGES_H
#define PUMP_CHANGES_H

#include "common/error.h"
#include "pump/waveform.h"

// The cuff waits until this time in a waveform that changes, which is long enough to settle.
#define CHANGES_LEAD_S 10.0

// Whether its repeats have waveforms of their own.
bool changes_set_repeats_apart(const struct pulse *pulse);
// When the last change within this repeat begins, from the start of the cuff's cycle; NaN if it has
// none.
double changes_last_start_s(const struct pulse *pulse, size_t repeat);
// The least share, of any change within this repeat, that is made between these two times of the
// cuff's cycle; NaN if it has none.
double changes_least_share(const struct pulse *pulse, size_t repeat, double from_s, double to_s);
// Applies the subject's changes, and a person's drift, which `seed` draws. False if they leave no
// pulse to play.
bool changes_apply(struct waveform *waveform, const struct pulse *pulse, size_t repeat,
                   uint64_t seed, struct error *error);

#endif
