// Everything that one acquisition sensed and did, tick by tick.
#ifndef RIG_BENCH_CAPTURE_H
#define RIG_BENCH_CAPTURE_H

#include "common/series.h"
#include "daq/daq.h"
#include "rig/loop/queue.h"
#include "rig/loop/task.h"
#include "rig/loop/zero.h"

// What a frame says beside its traces.
struct mark {
    uint8_t phase, segment;
    bool saturated, enabled;
};

// Where the true pressure is taken from.
enum reference_source {
    REFERENCE_CATHETER,
    REFERENCE_PROXIMAL,         // the catheter is under the cuff
    REFERENCE_MATCHED_PROXIMAL, // the catheter is sluggish, and gives only the scale
};

static inline enum channel reference_channel(enum reference_source reference)
{
    if (reference == REFERENCE_CATHETER)
        return CHANNEL_CATHETER;
    return CHANNEL_PROXIMAL;
}

struct capture {
    unsigned channels;
    size_t count, capacity;
    double *traces[TRACE_COUNT]; // NULL for channels that were not read
    struct mark *marks;
    enum reference_source reference;
    struct zero_result zero;
    unsigned spikes; // removed, over all sensors
    struct trip trip;
};

// Empties it for another acquisition, and keeps its memory.
void capture_reset(struct capture *capture, unsigned channels);
void capture_add(struct capture *capture, const struct frame *frame);
// Resamples ticks of `tick_s` to the nominal rate.
void capture_retime(struct capture *capture, double tick_s);
void capture_free(struct capture *capture);

// From the first tick in phase `first` or later, to the last in `last` or earlier.
struct span capture_phases(const struct capture *capture, enum phase first, enum phase last);
struct span capture_segment(const struct capture *capture, unsigned segment);

#endif
