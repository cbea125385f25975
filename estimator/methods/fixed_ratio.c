// fixed-ratio: SBP and DBP lie where the envelope falls to set shares of its peak.
#include "estimator/methods/method.h"

enum { SYSTOLIC_RATIO, DIASTOLIC_RATIO };

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    const struct envelope *envelope = &gram->envelope;
    double systolic_size = input->parameters[SYSTOLIC_RATIO].values[0] * envelope->peak;
    double diastolic_size = input->parameters[DIASTOLIC_RATIO].values[0] * envelope->peak;
    reading_set(reading, envelope_crossing(envelope, TO_SYSTOLIC, systolic_size),
                envelope_crossing(envelope, TO_DIASTOLIC, diastolic_size));
}

const struct method fixed_ratio_method = {
    .name = "fixed-ratio",
    .frailty = 0.4,
    // The defaults lie amid the published ratios.
    .parameters[SYSTOLIC_RATIO] = {.name = "systolic_ratio",
                                   .fallback = "0.55",
                                   .low = 0.05,
                                   .high = 0.99},
    .parameters[DIASTOLIC_RATIO] = {.name = "diastolic_ratio",
                                    .fallback = "0.78",
                                    .low = 0.05,
                                    .high = 0.99},
    .from_envelope = read_envelope,
};
