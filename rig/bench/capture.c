// Collects frames, and finds spans among them.
#include "rig/bench/capture.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/units.h"

#define SAME_TICK_SHARE 1e-9 // ticks that differ by less than this differ only by rounding
enum {
    FIRST_CAPACITY = 1 << 17, // ticks; two minutes, which most acquisitions fit in
    LEAST_TICKS_TO_RESAMPLE = 3,
};

// What the rig itself did is always kept, and a channel if it is read.
static bool is_kept(const struct capture *capture, size_t trace)
{
    return trace >= CHANNEL_COUNT || (capture->channels & CHANNEL_BIT(trace));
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

static void grow(struct capture *capture)
{
    capture->capacity = larger(2 * capture->count, FIRST_CAPACITY);
    capture->marks = memory_resize(capture->marks, capture->capacity, sizeof *capture->marks);
    for (size_t t = 0; t < TRACE_COUNT; t++)
        if (is_kept(capture, t))
            capture->traces[t] =
                memory_resize(capture->traces[t], capture->capacity, sizeof(double));
}

void capture_add(struct capture *capture, const struct frame *frame)
{
    if (capture->count == capture->capacity)
        grow(capture);
    for (size_t t = 0; t < TRACE_COUNT; t++)
        if (capture->traces[t])
            capture->traces[t][capture->count] = frame->traces[t];
    capture->marks[capture->count] = (struct mark){.phase = frame->phase,
                                                   .segment = frame->segment,
                                                   .saturated = frame->saturated,
                                                   .enabled = frame->enabled};
    capture->count++;
}

void capture_retime(struct capture *capture, double tick_s)
{
    bool nominal = fabs(tick_s * TICK_HZ - 1) < SAME_TICK_SHARE;
    if (nominal || capture->count < LEAST_TICKS_TO_RESAMPLE)
        return;
    size_t count = 0;
    for (size_t t = 0; t < TRACE_COUNT; t++) {
        double *old = capture->traces[t];
        if (!old)
            continue;
        capture->traces[t] = filter_resample(old, capture->count, 1 / tick_s, TICK_HZ, &count);
        free(old);
    }
    // Marks cannot be interpolated, so each new tick takes the nearest old one's.
    struct mark *marks = memory_new(count, sizeof *marks);
    for (size_t i = 0; i < count; i++) {
        size_t nearest = count_of((double)i * TICK_S / tick_s);
        marks[i] = capture->marks[smaller(nearest, capture->count - 1)];
    }
    free(capture->marks);
    capture->marks = marks;
    capture->count = count;
    capture->capacity = count;
}

struct span capture_phases(const struct capture *capture, enum phase first, enum phase last)
{
    struct span span = {.from = 0, .to = capture->count};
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
