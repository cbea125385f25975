// What a device would sense, which is all that an estimator is ever given.
#ifndef ESTIMATOR_HOST_DEVICE_VIEW_H
#define ESTIMATOR_HOST_DEVICE_VIEW_H

#include "common/signal.h"
#include "estimator/pulserig_estimator.h"

struct device_view {
    double rate_hz;
    size_t count;
    struct pulserig_sample *samples; // the caller's to free
};

// The only way from a recording to an estimator: it copies a device's channels and no others.
// The recording must have a cuff.
struct device_view device_view_of(const struct recording *recording);
// The channels that are present, as a recording again.
struct recording device_view_recording(const struct device_view *view);

#endif
