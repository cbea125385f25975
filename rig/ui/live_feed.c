// Keeps the last minutes of the traces at 100 Hz.
#include "rig/ui/live_feed.h"

#include "common/series.h"

// NULL if that channel is not being read.
static const double *trace_of(const struct capture *capture, enum feed_trace trace)
{
    const size_t sources[FEED_TRACES] = {
        [FEED_TARGET] = TRACE_TARGET,
        [FEED_REFERENCE] = reference_channel(capture->reference),
        [FEED_CUFF] = CHANNEL_CUFF,
        [FEED_PIEZO_ARTERY] = CHANNEL_PIEZO_ARTERY,
        [FEED_PIEZO_BICEPS] = CHANNEL_PIEZO_BICEPS,
        [FEED_PIEZO_TRICEPS] = CHANNEL_PIEZO_TRICEPS,
    };
    return capture->traces[sources[trace]];
}

static void add_sample(struct feed *feed, const struct capture *capture)
{
    for (enum feed_trace trace = 0; trace < FEED_TRACES; trace++) {
        const double *ticks = trace_of(capture, trace);
        feed->present[trace] = ticks != NULL;
        feed->samples[trace][feed->count % FEED_SAMPLES] =
            ticks ? series_mean(ticks + feed->captured, FEED_TICKS) : 0;
    }
    // The sweep's start keeps moving up until the sweep itself begins.
    uint8_t phase = capture->marks[feed->captured].phase;
    if (phase == PHASE_INFLATE || phase == PHASE_HOLD)
        feed->sweep_from = feed->count;
    if (phase >= PHASE_INFLATE && phase <= PHASE_SWEEP)
        feed->sweep_to = feed->count;
    feed->captured += FEED_TICKS;
    feed->count++;
}

void feed_notify(void *context, const struct capture *capture)
{
    struct feed *feed = context;
    pthread_mutex_lock(&feed->mutex);
    if (capture->count < feed->captured)
        feed->captured = 0; // a new acquisition
    while (feed->captured + FEED_TICKS <= capture->count)
        add_sample(feed, capture);
    pthread_mutex_unlock(&feed->mutex);
}
