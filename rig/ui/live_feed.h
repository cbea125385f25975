// What the live page is shown. The collector writes it and the server reads it, under one mutex.
#ifndef RIG_UI_LIVE_FEED_H
#define RIG_UI_LIVE_FEED_H

#include "rig/bench/capture.h"

#include <pthread.h>

enum { FEED_TRACES = 6, FEED_SAMPLES = 1 << 15, FEED_TICKS = 10 };

struct feed {
    pthread_mutex_t mutex;
    json_t *status;
    double samples[FEED_TRACES][FEED_SAMPLES]; // a ring
    bool present[FEED_TRACES];
    size_t count, sweep_from, sweep_to;
    size_t captured; // ticks of the present acquisition that have been seen
    double asked_s;  // when a page last fetched
};

// An observer's `notify`.
void feed_notify(void *context, const struct capture *capture);
// Takes over `value`.
void feed_set(struct feed *feed, const char *key, json_t *value);
// The status, the samples from number `since` on, and the envelope so far, as JSON text.
char *feed_state(struct feed *feed, size_t since);

#endif
