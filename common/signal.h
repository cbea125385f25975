// Sampled signals, and recordings that hold several.
#ifndef COMMON_SIGNAL_H
#define COMMON_SIGNAL_H

#include <stdbool.h>
#include <stddef.h>

struct signal {
    char label[96];
    char unit[24];
    double rate_hz; // 0 if the file does not say
    double start_s;
    size_t count;
    double *values;   // NaN where a sample is missing
    double *times_s;  // only while the samples are unevenly spaced
    double low, high; // the range that a recording's integers span
};

struct recording {
    struct signal *signals;
    size_t count;
    bool idealised; // pulserig made it, of a subject that was not `physiology: people`
    char note[200]; // what the reader did that the user should know
};

// Takes over `values`. The pointer is good until the next call.
struct signal *recording_add(struct recording *recording, const char *label, const char *unit,
                             double rate_hz, double *values, size_t count);
// NULL if there is no signal with exactly this label.
struct signal *recording_find(const struct recording *recording, const char *label);
void recording_free(struct recording *recording);

// Puts uneven samples on an even grid at `rate_hz`; long pauses become NaN.
void signal_make_even(struct signal *signal);

#endif
