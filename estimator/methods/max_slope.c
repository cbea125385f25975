// max-slope: SBP and DBP lie where the envelope is steepest.
#include "estimator/methods/method.h"

#include <math.h>

enum { SMOOTHING_MMHG };

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    struct envelope smooth;
    envelope_smooth(&smooth, &gram->pulses, NULL,
                    fmax(input->parameters[SMOOTHING_MMHG].values[0], 1.2 * gram->spacing_mmhg));
    reading_set(reading, envelope_steepest(&smooth, +1), envelope_steepest(&smooth, -1));
}

const struct method max_slope_method = {
    .name = "max-slope",
    .parameters = {{"smoothing_mmhg", "7", 1, 30}},
    .from_envelope = read_envelope,
};
