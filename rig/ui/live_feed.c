// Keeps the last minutes of the traces at 100 Hz.
#include "rig/ui/live_feed.h"

#include "common/clock.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/pulses.h"

#include <stdlib.h>

enum { CUFF_TRACE = 2, MOST_SENT = 1000, LEAST_SWEEP = 400 };

static const size_t fed[FEED_TRACES] = {TRACE_TARGET,         CHANNEL_CATHETER,
                                        CHANNEL_CUFF,         CHANNEL_PIEZO_ARTERY,
                                        CHANNEL_PIEZO_BICEPS, CHANNEL_PIEZO_TRICEPS};

void feed_notify(void *context, const struct capture *capture)
{
    struct feed *feed = context;
    pthread_mutex_lock(&feed->mutex);
    if (capture->count < feed->captured)
        feed->captured = 0; // a new acquisition
    for (; feed->captured + FEED_TICKS <= capture->count;
         feed->captured += FEED_TICKS, feed->count++) {
        for (size_t t = 0; t < FEED_TRACES; t++) {
            const double *trace =
                capture->traces[fed[t] == CHANNEL_CATHETER ? reference_channel(capture->reference)
                                                           : fed[t]];
            feed->present[t] = trace != NULL;
            feed->samples[t][feed->count % FEED_SAMPLES] =
                trace ? series_mean(trace + feed->captured, FEED_TICKS) : 0;
        }
        uint8_t phase = capture->marks[feed->captured].phase;
        feed->sweep_from =
            phase == PHASE_INFLATE || phase == PHASE_HOLD ? feed->count : feed->sweep_from;
        feed->sweep_to =
            phase >= PHASE_INFLATE && phase <= PHASE_SWEEP ? feed->count : feed->sweep_to;
    }
    pthread_mutex_unlock(&feed->mutex);
}

void feed_set(struct feed *feed, const char *key, json_t *value)
{
    pthread_mutex_lock(&feed->mutex);
    json_object_set_new(feed->status, key, value);
    pthread_mutex_unlock(&feed->mutex);
}

static json_t *envelope_so_far(const double *cuff, size_t count)
{
    json_t *points = json_array();
    size_t top = count ? series_highest(cuff, 0, count) : 0; // a monitor's inflation is left out
    struct sweep sweep = {count - top >= LEAST_SWEEP ? top : 0, count};
    struct pulses pulses = count >= LEAST_SWEEP ? pulses_find(cuff, sweep) : (struct pulses){0};
    for (size_t i = 0; i < pulses.count; i++)
        json_array_append_new(
            points, json_series((double[]){pulses.items[i].mmhg, pulses.items[i].size}, 2));
    free(pulses.items);
    return points;
}

char *feed_state(struct feed *feed, size_t since)
{
    pthread_mutex_lock(&feed->mutex);
    json_t *state = json_deep_copy(feed->status), *traces = json_put_object(state, "traces");
    json_put_count(state, "next", feed->count);
    for (size_t t = 0; t < FEED_TRACES; t++) {
        json_t *values =
            feed->present[t]
                ? json_put_array(traces, fed[t] == TRACE_TARGET ? "target" : channel_labels[fed[t]])
                : NULL;
        for (size_t i = larger(since, less_by(feed->count, MOST_SENT)); values && i < feed->count;
             i++)
            json_array_append_new(
                values, json_real(round(1000 * feed->samples[t][i % FEED_SAMPLES]) / 1000));
    }
    size_t from = larger(feed->sweep_from, less_by(feed->count, FEED_SAMPLES)),
           count = less_by(feed->sweep_to, from);
    double *cuff = series_new(count);
    for (size_t i = 0; i < count; i++)
        cuff[i] = feed->samples[CUFF_TRACE][(from + i) % FEED_SAMPLES];
    feed->asked_s = clock_now_s();
    pthread_mutex_unlock(&feed->mutex);

    json_object_set_new(state, "envelope", envelope_so_far(cuff, count));
    char *text = json_format(state, false);
    json_decref(state);
    free(cuff);
    return text;
}
