// max-slope: SBP and DBP lie where the envelope is steepest.
#include "estimator/methods/method.h"

#include <math.h>

enum { SMOOTHING_MMHG };

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    double width_mmhg = fmax(input->parameters[SMOOTHING_MMHG].values[0],
                             LEAST_WIDTH_SPACINGS * gram->spacing_mmhg);
    struct envelope smooth;
    envelope_smooth(&smooth, &gram->pulses, NULL, width_mmhg);
    reading_set(reading, envelope_steepest(&smooth, TO_SYSTOLIC),
                envelope_steepest(&smooth, TO_DIASTOLIC));
}

const struct method max_slope_method = {
    .name = "max-slope",
    .parameters[SMOOTHING_MMHG] = {.name = "smoothing_mmhg", .fallback = "7", .low = 1, .high = 30},
    .from_envelope = read_envelope,
};
