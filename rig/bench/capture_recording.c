// Turns a span of a capture into the signals of a recording.
#include "rig/bench/capture_recording.h"

#include "common/filter.h"
#include "common/series.h"
#include "common/units.h"
#include "daq/files/files.h"
#include "pump/catheter.h"

#include <stdlib.h>

#define TARGET_RANGE_MMHG 400.0 // the most that daq.limits.line_mmhg may be
#define REFERENCE_LABEL "reference"

const struct signal *recording_reference(const struct recording *recording)
{
    const struct signal *reference = recording_find(recording, REFERENCE_LABEL);
    if (reference)
        return reference;
    return recording_find(recording, channel_labels[CHANNEL_CATHETER]);
}

bool daq_is_wide(const struct daq *daq)
{
    return daq->scales[CHANNEL_CUFF].max_count > UINT16_MAX;
}

// A recording in the making.
struct cut {
    struct recording recording;
    struct span span;
    unsigned rate_hz;
    const struct daq *daq;
};

// The ends are those of the signal's range, in either order.
static void add_trace(struct cut *cut, const char *label, const char *unit, const double *trace,
                      double one_end, double other_end)
{
    size_t factor = TICK_HZ / cut->rate_hz;
    size_t ticks = span_length(cut->span);
    double *values = filter_decimate(trace + cut->span.from, ticks, factor);
    struct signal *signal =
        recording_add(&cut->recording, label, unit, cut->rate_hz, values, ticks / factor);
    signal->low = fmin(one_end, other_end);
    signal->high = fmax(one_end, other_end);
}

// With the unit and the range of the channel's sensor.
static void add_channel(struct cut *cut, const char *label, enum channel channel,
                        const double *trace)
{
    const struct scale *scale = &cut->daq->scales[channel];
    add_trace(cut, label, channel_unit(channel), trace, scale_apply(scale, 0),
              scale_apply(scale, scale->max_count));
}

// `dynamics` is NULL to leave the catheter as it was read.
static void add_catheter(struct cut *cut, const struct capture *capture,
                         const struct mode *dynamics)
{
    const char *label = channel_labels[CHANNEL_CATHETER];
    const double *raw = capture->traces[CHANNEL_CATHETER];
    if (!dynamics) {
        add_channel(cut, label, CHANNEL_CATHETER, raw);
        return;
    }
    double *corrected = catheter_corrected(raw, capture->count, *dynamics);
    add_channel(cut, label, CHANNEL_CATHETER, corrected);
    free(corrected);
}

// A sluggish catheter still has the right mean, so gain = its mean / the proximal sensor's.
static double gain_to_match_catheter(const struct capture *capture, struct span span)
{
    size_t ticks = span_length(span);
    double catheter_mmhg = series_mean(capture->traces[CHANNEL_CATHETER] + span.from, ticks);
    double proximal_mmhg = series_mean(capture->traces[CHANNEL_PROXIMAL] + span.from, ticks);
    return clamp(catheter_mmhg / proximal_mmhg, 1 - MOST_SENSOR_MISMATCH, 1 + MOST_SENSOR_MISMATCH);
}

static void add_proximal_as_reference(struct cut *cut, const struct capture *capture)
{
    double *reference = catheter_band_of(capture->traces[CHANNEL_PROXIMAL], capture->count);
    if (capture->reference == REFERENCE_MATCHED_PROXIMAL) {
        double gain = gain_to_match_catheter(capture, cut->span);
        for (size_t i = 0; i < capture->count; i++)
            reference[i] *= gain;
    }
    add_channel(cut, REFERENCE_LABEL, CHANNEL_PROXIMAL, reference);
    free(reference);
}

struct recording capture_recording(const struct capture *capture, struct span span,
                                   unsigned rate_hz, const struct daq *daq,
                                   const struct mode *catheter)
{
    struct cut cut = {.span = span, .rate_hz = rate_hz, .daq = daq};
    // Every recording starts with these four.
    add_trace(&cut, "target", "mmHg", capture->traces[TRACE_TARGET], 0, TARGET_RANGE_MMHG);
    add_catheter(&cut, capture, catheter);
    add_channel(&cut, channel_labels[CHANNEL_CUFF], CHANNEL_CUFF, capture->traces[CHANNEL_CUFF]);
    add_trace(&cut, "duty", "", capture->traces[TRACE_DUTY], -1, 1);

    for (enum channel i = 0; i < CHANNEL_COUNT; i++)
        if (capture->traces[i] && i != CHANNEL_CATHETER && i != CHANNEL_CUFF)
            add_channel(&cut, channel_labels[i], i, capture->traces[i]);
    if (catheter)
        add_channel(&cut, "catheter_raw", CHANNEL_CATHETER, capture->traces[CHANNEL_CATHETER]);
    if (capture->reference != REFERENCE_CATHETER)
        add_proximal_as_reference(&cut, capture);
    edf_quantise(&cut.recording, daq_is_wide(daq));
    return cut.recording;
}
