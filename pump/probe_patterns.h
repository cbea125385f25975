// Random waveforms for probes and trials.
#ifndef PUMP_PROBE_PATTERNS_H
#define PUMP_PROBE_PATTERNS_H

#include "pump/waveform.h"

// Pulses of every length and size on a wandering pressure, none above `top_mmhg`. Under a cuff's
// sweep they open and shut the artery at every pressure.
struct waveform probe_pulses(double top_mmhg, uint64_t seed);
// Noise across the band that the pump can answer, with an RMS of 1.
struct waveform probe_noise(uint64_t seed);

#endif
