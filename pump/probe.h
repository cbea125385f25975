// Open-loop drives that make a bench show what it is, inside a ceiling on its pressure.
#ifndef PUMP_PROBE_H
#define PUMP_PROBE_H

#include "pump/motor.h"
#include "pump/waveform.h"

// With the cuff empty. A slow ramp finds the duties for a low and a high pressure. Gentle chirps
// follow at three levels between them, which barely reverse the motor's current, and then a hard
// one that does. The probe backs off whenever the pressure nears its ceiling.
struct chirp_probe {
    double ceiling_mmhg, max_duty;
    double low_duty, high_duty; // 0 until found
    double duty, smooth_mmhg, phase, restraint;
    size_t chirp_ticks;
};

enum { PROBE_HARD_TICKS = 3000 }; // the last of the probe

struct chirp_probe chirp_probe_new(double ceiling_mmhg, double max_duty);
// Gives this tick's duty; false once the probe is over. `mmhg` is the highest in the line.
bool chirp_probe_step(struct chirp_probe *probe, double mmhg, double *duty);

// Plays pulses by the steady map alone, with noise on top. It cannot ring, but the bench may
// resonate, so it too backs off near the ceiling.
struct pulse_probe {
    const struct waveform *pulses, *noise;
    struct motor motor;
    double ceiling_mmhg, max_duty;
    double smooth_mmhg, arm_mmhg, mean_duty, restraint; // start from 0
};

// `mmhg` is the highest in the line.
double pulse_probe_step(struct pulse_probe *probe, double time_s, double mmhg, double arm_mmhg);

#endif
