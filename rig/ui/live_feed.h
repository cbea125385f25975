// What the live page is shown. The collector writes it and the server reads it, under one mutex.
#ifndef RIG_UI_LIVE_FEED_H
#define RIG_UI_LIVE_FEED_H

#include "rig/bench/capture.h"
#include "rig/ui/live_results.h"

#include <pthread.h>

enum feed_trace {
    FEED_TARGET,
    FEED_REFERENCE,
    FEED_CUFF,
    FEED_PIEZO_ARTERY,
    FEED_PIEZO_BICEPS,
    FEED_PIEZO_TRICEPS,
    FEED_TRACES
};
// One sample for every 10 ticks, and room for five minutes of them.
enum { FEED_TICKS = 10, FEED_SAMPLES = 1 << 15 };

struct feed {
    pthread_mutex_t mutex;

    // The run:
    const char *name;
    bool simulated;
    char doing[300]; // empty until there is something
    bool has_progress;
    size_t done, total;
    double left_s;
    struct live_results results;
    const char *verdict; // NULL until the end

    // Its signals:
    double samples[FEED_TRACES][FEED_SAMPLES]; // a ring
    bool present[FEED_TRACES];
    size_t count, sweep_from, sweep_to; // in samples since the start
    size_t captured;                    // ticks of the present acquisition that have been seen

    bool watched; // a page has fetched it
};

// An observer's `notify`.
void feed_notify(void *context, const struct capture *capture);

#endif
