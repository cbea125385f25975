// What a built-in method is, and what all of them share.
#ifndef ESTIMATOR_METHODS_METHOD_H
#define ESTIMATOR_METHODS_METHOD_H

#include "common/channel.h"
#include "common/error.h"
#include "common/settings.h"
#include "estimator/pulserig_estimator.h"
#include "estimator/signal/oscillogram.h"

enum { METHOD_MOST_PARAMETERS = 8, PARAMETER_MOST_VALUES = 128 };

struct parameter_spec {
    const char *name;
    const char *fallback; // as a protocol would write it; "" for an empty list
    double low, high;
    size_t most;                // values in a list; 0 for a single number
    const char *const *choices; // if set, the value is an index into these
};

struct parameter_value {
    double values[PARAMETER_MOST_VALUES];
    size_t count;
};

struct method_input {
    double rate_hz;
    size_t count;
    double *channels[CHANNEL_COUNT]; // a device's only; NULL where the recording has none
    struct parameter_value parameters[METHOD_MOST_PARAMETERS]; // in the order of the specs
    double *scratch; // `count` values, for a signal that the reading points to
};

// One reference reading and its recording's envelope, to fit a table to.
struct example {
    const struct oscillogram *oscillogram;
    double sbp, dbp, map;
};

struct method {
    const char *name;
    unsigned channels; // needed beside the cuff
    double frailty;    // the share by which a disturbance moves its reading more than robust's
    struct parameter_spec parameters[METHOD_MOST_PARAMETERS];
    // One of these two. The first is called only if the envelope has a peak.
    void (*from_envelope)(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading);
    void (*from_signals)(const struct method_input *input, struct pulserig_reading *reading);
    // Optional: checks that the parameters agree with each other.
    bool (*check)(const struct parameter_value *parameters, struct error *error);
    // Optional: fits the method's table, and adds it to `parameters`.
    bool (*fit)(const struct example *examples, size_t count, struct settings *parameters,
                struct error *error);
};

bool method_has_parameter(const struct method *method, const char *name);
// Reads the setup's parameters, over the defaults.
bool method_parameters(const struct method *method, const struct pulserig_setup *setup,
                       struct parameter_value values[METHOD_MOST_PARAMETERS], struct error *error);

// The front end, the method's from_envelope(), and the quality. `removed` may be NULL; it is as for
// oscillogram_restore_pressure().
void method_read_cuff(const struct method *method, const struct method_input *input,
                      const double *cuff_mmhg, const double *removed,
                      struct pulserig_reading *reading);
// Sets SBP and DBP, or refuses if the envelope did not reach one of them.
void reading_set(struct pulserig_reading *reading, double sbp, double dbp);

#endif
