// The catheter's dynamics: measuring them against the proximal sensor, and undoing them.
#ifndef PUMP_CATHETER_H
#define PUMP_CATHETER_H

#include "pump/mode.h"

#include <stdbool.h>

// The most, as a share, by which the proximal sensor is scaled to agree with the catheter.
#define MOST_SENSOR_MISMATCH 0.2

// catheter = gain * mode(proximal) + offset
struct catheter_fit {
    struct mode mode, mode_sd;
    double gain, offset_mmhg;
    // Whether the two sensors see one pressure, through a catheter that could exist.
    bool plausible;
};

// From ticks of both sensors under a pressure that swings at many frequencies.
struct catheter_fit catheter_fit(const double *proximal, const double *catheter, size_t count);
// What the catheter would read, by the fit.
void catheter_simulate(const struct catheter_fit *fit, const double *proximal, size_t count,
                       double *catheter);
// The signs of an air bubble or a clot, whose resonance moves with the pressure.
bool catheter_shows_bubble(struct mode catheter);
// Those, or more lag than a correction from one short probe should be trusted with.
bool catheter_is_sluggish(struct mode catheter);
// Readings that need no correction, cut to the same band as those that do. The caller frees it.
double *catheter_band_of(const double *readings, size_t count);
// The pressure that gave these readings. The caller frees it.
double *catheter_corrected(const double *readings, size_t count, struct mode catheter);

#endif
