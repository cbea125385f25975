// max-slope: SBP and DBP lie where the envelope is steepest.
#include "estimator/methods/method.h"

#include <math.h>

#define IRREGULAR 0.45
#define CHECK_RATIO 1.5
#define MOST_MOVE_MMHG 6.0

enum { SMOOTHING_MMHG };

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    double width_mmhg = fmax(input->parameters[SMOOTHING_MMHG].values[0] * gram->scale,
                             LEAST_WIDTH_SPACINGS * gram->spacing_mmhg);
    // Where beats differ in length they differ in size, and each step between two is steep.
    bool irregular = !gram->pulses.stepped && gram->pulses.regularity < IRREGULAR;
    if (irregular)
        width_mmhg *= CHECK_RATIO;
    if (gram->widened)
        width_mmhg = fmax(width_mmhg, gram->width_mmhg);
    struct envelope smooth;
    envelope_smooth(&smooth, &gram->pulses, NULL, width_mmhg);
    reading_set(reading, envelope_steepest(&smooth, TO_SYSTOLIC),
                envelope_steepest(&smooth, TO_DIASTOLIC));
    if (reading->refused || !(gram->widened || irregular))
        return;

    // What is left of an artefact has steep sides too, but they go under more smoothing.
    envelope_smooth(&smooth, &gram->pulses, NULL, CHECK_RATIO * width_mmhg);
    double sbp_moved = fabs(envelope_steepest(&smooth, TO_SYSTOLIC) - reading->sbp);
    double dbp_moved = fabs(envelope_steepest(&smooth, TO_DIASTOLIC) - reading->dbp);
    if (!(sbp_moved <= MOST_MOVE_MMHG && dbp_moved <= MOST_MOVE_MMHG))
        reading->refused = "the envelope is too rough to show where it is steepest";
}

const struct method max_slope_method = {
    .name = "max-slope",
    .frailty = 1.6,
    .parameters[SMOOTHING_MMHG] = {.name = "smoothing_mmhg", .fallback = "7", .low = 1, .high = 30},
    .from_envelope = read_envelope,
};
