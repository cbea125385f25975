// Collects frames, and turns them into recordings.
#include "rig/bench/capture.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "daq/files/files.h"
#include "pump/catheter.h"

#define TARGET_RANGE_MMHG 400.0
#define REFERENCE_LABEL "reference"
enum { FIRST_CAPACITY = 1 << 17 };

static bool is_kept(const struct capture *capture, size_t trace)
{
    return trace >= CHANNEL_COUNT || capture->channels & CHANNEL_BIT(trace);
}

void capture_free(struct capture *capture)
{
    for (size_t t = 0; t < TRACE_COUNT; t++)
        free(capture->traces[t]);
    free(capture->marks);
    *capture = (struct capture){0};
}

void capture_reset(struct capture *capture, unsigned channels)
{
    if (channels != capture->channels)
        capture_free(capture);
    capture->channels = channels;
    capture->count = 0;
    capture->spikes = 0;
    capture->trip = (struct trip){0};
}

void capture_add(struct capture *capture, const struct frame *frame)
{
    if (capture->count == capture->capacity) {
        capture->capacity = larger(2 * capture->count, FIRST_CAPACITY);
        capture->marks = memory_resize(capture->marks, capture->capacity, sizeof *capture->marks);
        for (size_t t = 0; t < TRACE_COUNT; t++)
            if (is_kept(capture, t))
                capture->traces[t] =
                    memory_resize(capture->traces[t], capture->capacity, sizeof(double));
    }
    for (size_t t = 0; t < TRACE_COUNT; t++)
        if (capture->traces[t])
            capture->traces[t][capture->count] = frame->traces[t];
    capture->marks[capture->count++] =
        (struct mark){frame->phase, frame->segment, frame->saturated, frame->enabled};
}

void capture_retime(struct capture *capture, double tick_s)
{
    if (fabs(tick_s * TICK_HZ - 1) < 1e-9 || capture->count < 3)
        return;
    size_t count = 0;
    for (size_t t = 0; t < TRACE_COUNT; t++) {
        double *old = capture->traces[t];
        capture->traces[t] =
            old ? filter_resample(old, capture->count, 1 / tick_s, TICK_HZ, &count) : NULL;
        free(old);
    }
    struct mark *marks = memory_new(count, sizeof *marks);
    for (size_t i = 0; i < count; i++)
        marks[i] =
            capture->marks[smaller(count_of((double)i * TICK_S / tick_s), capture->count - 1)];
    free(capture->marks);
    capture->marks = marks;
    capture->count = capture->capacity = count;
}

struct span capture_phases(const struct capture *capture, enum phase first, enum phase last)
{
    struct span span = {0, capture->count};
    while (span.from < span.to && capture->marks[span.from].phase < first)
        span.from++;
    while (span.to > span.from && capture->marks[span.to - 1].phase > last)
        span.to--;
    return span;
}

struct span capture_segment(const struct capture *capture, unsigned segment)
{
    struct span span = capture_phases(capture, PHASE_INFLATE, PHASE_REST);
    while (span.from < span.to && capture->marks[span.from].segment < segment)
        span.from++;
    while (span.to > span.from && capture->marks[span.to - 1].segment > segment)
        span.to--;
    return span;
}

const struct signal *recording_reference(const struct recording *recording)
{
    const struct signal *reference = recording_find(recording, REFERENCE_LABEL);
    return reference ? reference : recording_find(recording, channel_labels[CHANNEL_CATHETER]);
}

bool daq_is_wide(const struct daq *daq)
{
    return daq->scales[CHANNEL_CUFF].max_count > UINT16_MAX;
}

struct cut {
    struct recording recording;
    struct span span;
    unsigned rate_hz;
};

static void add_trace(struct cut *cut, const char *label, const char *unit, const double *trace,
                      double one_end, double other_end)
{
    size_t factor = TICK_HZ / cut->rate_hz, count = span_length(cut->span);
    struct signal *signal =
        recording_add(&cut->recording, label, unit, cut->rate_hz,
                      filter_decimate(trace + cut->span.from, count, factor), count / factor);
    signal->low = fmin(one_end, other_end);
    signal->high = fmax(one_end, other_end);
}

static void add_channel(struct cut *cut, const char *label, enum channel channel,
                        const double *trace, const struct daq *daq)
{
    const struct scale *scale = &daq->scales[channel];
    add_trace(cut, label, channel_unit(channel), trace, scale_apply(scale, 0),
              scale_apply(scale, scale->max_count));
}

static double *proximal_as_reference(const struct capture *capture, struct span span)
{
    const double *proximal = capture->traces[CHANNEL_PROXIMAL];
    double *reference = catheter_band_of(proximal, capture->count);
    if (capture->reference == REFERENCE_MATCHED_PROXIMAL) {
        double gain =
            series_mean(capture->traces[CHANNEL_CATHETER] + span.from, span_length(span)) /
            series_mean(proximal + span.from, span_length(span));
        for (size_t i = 0; i < capture->count; i++)
            reference[i] *= clamp(gain, 1 - MOST_SENSOR_MISMATCH, 1 + MOST_SENSOR_MISMATCH);
    }
    return reference;
}

struct recording capture_recording(const struct capture *capture, struct span span,
                                   unsigned rate_hz, const struct daq *daq,
                                   const struct mode *catheter)
{
    struct cut cut = {.span = span, .rate_hz = rate_hz};
    const double *raw = capture->traces[CHANNEL_CATHETER];
    double *corrected = catheter ? catheter_corrected(raw, capture->count, *catheter) : NULL;
    add_trace(&cut, "target", "mmHg", capture->traces[TRACE_TARGET], 0, TARGET_RANGE_MMHG);
    add_channel(&cut, channel_labels[CHANNEL_CATHETER], CHANNEL_CATHETER,
                corrected ? corrected : raw, daq);
    add_channel(&cut, channel_labels[CHANNEL_CUFF], CHANNEL_CUFF, capture->traces[CHANNEL_CUFF],
                daq);
    add_trace(&cut, "duty", "", capture->traces[TRACE_DUTY], -1, 1);
    for (enum channel i = CHANNEL_PUMP; i < CHANNEL_COUNT; i++)
        if (capture->traces[i])
            add_channel(&cut, channel_labels[i], i, capture->traces[i], daq);
    if (corrected)
        add_channel(&cut, "catheter_raw", CHANNEL_CATHETER, raw, daq);
    free(corrected);
    if (capture->reference != REFERENCE_CATHETER) {
        double *reference = proximal_as_reference(capture, span);
        add_channel(&cut, REFERENCE_LABEL, CHANNEL_PROXIMAL, reference, daq);
        free(reference);
    }
    edf_quantise(&cut.recording, daq_is_wide(daq));
    return cut.recording;
}
