// Writes the feed as JSON, for rig/ui/live.html.
#include "rig/ui/live_state.h"

#include "common/json.h"
#include "common/series.h"
#include "common/units.h"
#include "estimator/signal/pulses.h"

#include <stdlib.h>

// In samples: 10 s, however long ago a page last asked; and 4 s, in which there are a few beats.
enum { MOST_SENT = 1000, LEAST_SWEEP = 400 };
#define SAMPLE_STEPS 1000.0 // three decimals keep the reply short

static json_t *pair_of(double first, double second)
{
    return json_series((double[]){first, second}, 2);
}

static void put_results(json_t *state, const struct live_results *results)
{
    json_t *scores = json_put_array(state, "scores");
    for (size_t i = 0; i < results->score_count; i++) {
        const struct live_score *score = &results->scores[i];
        json_t *item = json_add_object(scores);
        json_put_text(item, "name", score->name);
        json_put_count(item, "read", score->read);
        for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++)
            json_object_set_new(item, quantity_keys[quantity],
                                pair_of(score->mean_mmhg[quantity], score->sd_mmhg[quantity]));
    }
    json_t *faults = json_put_array(state, "faults");
    for (size_t i = 0; i < results->faults.count; i++)
        json_array_append_new(faults, json_string(results->faults.items[i]));
}

static void put_run(json_t *state, const struct feed *feed)
{
    json_put_text(state, "name", feed->name);
    json_object_set_new(state, "simulated", json_boolean(feed->simulated));
    if (feed->doing[0])
        json_put_text(state, "doing", feed->doing);
    if (feed->has_progress) {
        json_t *progress = json_put_object(state, "progress");
        json_put_count(progress, "done", feed->done);
        json_put_count(progress, "total", feed->total);
        json_object_set_new(progress, "left_s", json_rounded(feed->left_s));
    }
    put_results(state, &feed->results);
    if (feed->verdict)
        json_put_text(state, "verdict", feed->verdict);
}

static void put_traces(json_t *state, const struct feed *feed, size_t since)
{
    static const char *const keys[FEED_TRACES] = {
        [FEED_TARGET] = "target",
        [FEED_REFERENCE] = "catheter",
        [FEED_CUFF] = "cuff",
        [FEED_PIEZO_ARTERY] = "piezo_artery",
        [FEED_PIEZO_BICEPS] = "piezo_biceps",
        [FEED_PIEZO_TRICEPS] = "piezo_triceps",
    };
    json_put_count(state, "next", feed->count);
    json_t *traces = json_put_object(state, "traces");
    for (enum feed_trace trace = 0; trace < FEED_TRACES; trace++) {
        if (!feed->present[trace])
            continue;
        json_t *values = json_put_array(traces, keys[trace]);
        for (size_t i = larger(since, less_by(feed->count, MOST_SENT)); i < feed->count; i++) {
            double value = feed->samples[trace][i % FEED_SAMPLES];
            json_array_append_new(values, json_real(round(SAMPLE_STEPS * value) / SAMPLE_STEPS));
        }
    }
}

// The cuff over the latest sweep, for the caller to free.
static double *copy_sweep(const struct feed *feed, size_t *count)
{
    size_t from = larger(feed->sweep_from, less_by(feed->count, FEED_SAMPLES));
    *count = less_by(feed->sweep_to, from);
    double *cuff = series_new(*count);
    for (size_t i = 0; i < *count; i++)
        cuff[i] = feed->samples[FEED_CUFF][(from + i) % FEED_SAMPLES];
    return cuff;
}

static void put_envelope(json_t *state, const double *cuff, size_t count)
{
    json_t *points = json_put_array(state, "envelope");
    if (count < LEAST_SWEEP)
        return;
    struct sweep sweep = {.from = 0, .to = count};
    size_t top = series_highest(cuff, 0, count);
    if (count - top >= LEAST_SWEEP) // a monitor's inflation is left out
        sweep.from = top;
    struct pulses pulses = pulses_find(cuff, sweep);
    for (size_t i = 0; i < pulses.count; i++)
        json_array_append_new(points, pair_of(pulses.items[i].mmhg, pulses.items[i].size));
    free(pulses.items);
}

char *live_state(struct feed *feed, size_t since)
{
    json_t *state = json_object();
    size_t sweep_count;
    pthread_mutex_lock(&feed->mutex);
    put_run(state, feed);
    put_traces(state, feed, since);
    double *sweep = copy_sweep(feed, &sweep_count);
    feed->watched = true;
    pthread_mutex_unlock(&feed->mutex);

    put_envelope(state, sweep, sweep_count); // slow, so the collector is not kept waiting for it
    char *text = json_format(state, false);
    json_decref(state);
    free(sweep);
    return text;
}
