// Copies a device's channels between a recording and the public header's samples.
#include "estimator/host/device_view.h"

#include "common/channel.h"
#include "common/memory.h"
#include "common/series.h"

#include <math.h>

// Where each channel is in a sample.
static const struct member {
    enum channel channel;
    size_t offset;
} members[] = {
    {CHANNEL_CUFF, offsetof(struct pulserig_sample, cuff_mmhg)},
    {CHANNEL_PIEZO_ARTERY, offsetof(struct pulserig_sample, piezo_artery_v)},
    {CHANNEL_PIEZO_BICEPS, offsetof(struct pulserig_sample, piezo_biceps_v)},
    {CHANNEL_PIEZO_TRICEPS, offsetof(struct pulserig_sample, piezo_triceps_v)},
    {CHANNEL_TONOMETER, offsetof(struct pulserig_sample, tonometer_v)},
    {CHANNEL_TONOMETER_VOLUME, offsetof(struct pulserig_sample, tonometer_volume_v)},
};

_Static_assert(COUNT_OF(members) * sizeof(double) == sizeof(struct pulserig_sample),
               "each member of a sample needs its channel");

static double *value_in(struct pulserig_sample *sample, const struct member *member)
{
    return (double *)((char *)sample + member->offset);
}

struct device_view device_view_of(const struct recording *recording)
{
    const struct signal *cuff = recording_find(recording, channel_labels[CHANNEL_CUFF]);
    struct device_view view = {
        .rate_hz = cuff->rate_hz,
        .count = cuff->count,
        .samples = memory_new(cuff->count, sizeof *view.samples),
    };
    for (const struct member *member = members; member < members + COUNT_OF(members); member++) {
        const struct signal *signal = recording_find(recording, channel_labels[member->channel]);
        bool usable = signal && signal->count == view.count;
        for (size_t i = 0; i < view.count; i++)
            *value_in(&view.samples[i], member) = usable ? signal->values[i] : NAN;
    }
    return view;
}

static bool is_present(const struct device_view *view, const struct member *member)
{
    if (member->channel == CHANNEL_CUFF)
        return true;
    return view->count > 0 && !isnan(*value_in(&view->samples[0], member));
}

struct recording device_view_recording(const struct device_view *view)
{
    struct recording recording = {0};
    for (const struct member *member = members; member < members + COUNT_OF(members); member++) {
        if (!is_present(view, member))
            continue;
        double *values = series_new(view->count);
        for (size_t i = 0; i < view->count; i++)
            values[i] = *value_in(&view->samples[i], member);
        recording_add(&recording, channel_labels[member->channel], channel_unit(member->channel),
                      view->rate_hz, values, view->count);
    }
    return recording;
}
