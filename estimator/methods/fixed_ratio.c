// fixed-ratio: SBP and DBP lie where the envelope falls to set shares of its peak.
#include "estimator/methods/method.h"

enum { SYSTOLIC_RATIO, DIASTOLIC_RATIO };

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    const struct envelope *envelope = &gram->envelope;
    reading_set(reading,
                envelope_crossing(envelope, +1,
                                  input->parameters[SYSTOLIC_RATIO].values[0] * envelope->peak),
                envelope_crossing(envelope, -1,
                                  input->parameters[DIASTOLIC_RATIO].values[0] * envelope->peak));
}

const struct method fixed_ratio_method = {
    .name = "fixed-ratio",
    .parameters = {{"systolic_ratio", "0.55", 0.05, 0.99}, {"diastolic_ratio", "0.78", 0.05, 0.99}},
    .from_envelope = read_envelope,
};
