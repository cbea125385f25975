// Some measure of the pulses, smoothed against cuff pressure.
#ifndef ESTIMATOR_SIGNAL_ENVELOPE_H
#define ESTIMATOR_SIGNAL_ENVELOPE_H

#include "estimator/signal/pulses.h"

enum { ENVELOPE_MOST_MMHG = 400 };
// Directions from the peak, as steps in the cuff's pressure.
enum { TO_SYSTOLIC = +1, TO_DIASTOLIC = -1 };

struct envelope {
    int low, high; // the whole pressures that have values
    double at[ENVELOPE_MOST_MMHG + 1];
    int peak_mmhg;
    double peak;
};

// `values` has one entry a pulse; NULL stands for their sizes. `width_mmhg` is the SD of the
// window.
void envelope_smooth(struct envelope *envelope, const struct pulses *pulses, const double *values,
                     double width_mmhg);
double envelope_value(const struct envelope *envelope, double mmhg);
// Whether it has a value at this pressure.
bool envelope_covers(const struct envelope *envelope, int mmhg);
// Where it first falls to `level`, going from the peak in a direction; NaN if it never does.
double envelope_crossing(const struct envelope *envelope, int direction, double level);
// Where it falls most steeply on that side; NaN if that is at its end.
double envelope_steepest(const struct envelope *envelope, int direction);
// The span of pressure, in mmHg, over which it is above `share` of its peak.
double envelope_width(const struct envelope *envelope, double share);
// In mmHg, between one sound pulse and the next, where it is above `share` of its peak at either.
double envelope_widest_hole(const struct envelope *envelope, const struct pulses *pulses,
                            double share);
// The weighted RMS of the sizes about it, as a share of its peak.
double envelope_scatter(const struct envelope *envelope, const struct pulses *pulses);

#endif
