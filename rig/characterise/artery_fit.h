// Fits a law to an artery's data: a cuff's oscillations, or volumes from ultrasound.
#ifndef RIG_CHARACTERISE_ARTERY_FIT_H
#define RIG_CHARACTERISE_ARTERY_FIT_H

#include "common/fit.h"
#include "rig/characterise/laws.h"

#define ARTERY_SAMPLE_HZ 25    // of the oscillations
#define ARTERY_BASELINE_HZ 0.4 // below this is the sweep, which is filtered out of data and model
#define PARAMETER_MMHG 10.0    // the unit of a parameter that is a pressure

enum artery_parameter {
    // The law's:
    SIZE,   // the logarithm of V0, of the largest area, or of the modulus
    FIRST,  // the logarithm of a; or the centre, or the closing pressure
    SECOND, // the logarithm of b, of the width, or of the radius
    // Only under a cuff:
    RESCALE, // the logarithm of a factor on the cuff's volume
    CENTRE,  // this and the rest shape the tissue's transmission
    DROOP,
    EDGE_POWER,
    EDGE,
    PARAMETER_COUNT
};

struct artery_data {
    enum law_kind law;         // that is being fitted
    double radius_mm, wall_mm; // as stated
    size_t count;
    const double *line, *cuff; // mmHg. `cuff` is NULL for ultrasound, whose line is transmural
    const double *measured;    // the cuff's oscillation in mmHg, or the volume in mL
    double cuff_volume_ml;
    const double *stiffness; // the cuff's, as a share of a rigid one's of that volume
    bool scale_assumed;      // so the cuff's volume is only nominal
};

// `closing_mmhg` is a first guess, or NaN.
struct fit artery_fit(const struct artery_data *data, double closing_mmhg);
// Brings the law's size within what the file allows. On an assumed scale the cuff's follows, so
// that their ratio stays as it was measured.
void artery_bound_size(struct artery_data *data, struct fit *fit);

// What the parameters `x` stand for.
struct law artery_law_of(const struct artery_data *data, const double *x);
double artery_cuff_ml(const struct artery_data *data, const double *x);
// The share of the cuff's pressure that reaches the artery. `place` runs from 0 at the cuff's
// centre to 1 at its edge.
double artery_transmission(const double *x, double place);
// Measured less predicted. `context` is a struct artery_data.
void artery_residuals(const double *x, const void *context, double *out);

#endif
