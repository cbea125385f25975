// Drives an estimator through the public header, and checks whatever any estimator answers.
#ifndef ESTIMATOR_HOST_READING_H
#define ESTIMATOR_HOST_READING_H

#include "common/json.h"
#include "common/signal.h"
#include "estimator/pulserig_estimator.h"

struct device_view {
    double rate_hz;
    size_t count;
    struct pulserig_sample *samples;
};

// The only way from a recording to an estimator: it copies a device's channels and no others.
struct device_view device_view_of(const struct recording *recording);
// The channels that are present, as a recording again.
struct recording device_view_recording(const struct device_view *view);

// A setup whose text lives in `*storage`. Free it with setup_free().
struct pulserig_setup setup_new(const char *name, double rate_hz, const json_t *parameters,
                                json_t **storage);
void setup_free(struct pulserig_setup *setup, json_t *storage);

// create, feed, result, destroy. Returns the answer, unchecked.
json_t *reading_ask(const struct pulserig_estimator *estimator, const char *name,
                    const json_t *parameters, const struct device_view *view);

json_t *reading_refusal(const char *format, ...) PRINTF_LIKE(1);
// A sound reading, or a refusal that says what was wrong with the answer. Signals of
// `sample_count` values are kept, as "arterial_mmhg" and "cleaned_cuff_mmhg".
json_t *reading_checked(const json_t *answer, size_t sample_count);
// The same, from what a program printed: one JSON object, alone or on the last line.
json_t *reading_parse(const char *text, size_t sample_count);

#endif
