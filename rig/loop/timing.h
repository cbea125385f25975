// How punctual the tick was.
#ifndef RIG_LOOP_TIMING_H
#define RIG_LOOP_TIMING_H

#include <stdint.h>

enum { HISTOGRAM_BINS = 5000 };

struct histogram {
    uint64_t bins[HISTOGRAM_BINS];
    uint64_t count;
    int64_t longest_ns;
};

struct timing {
    struct histogram wake, compute;
    uint64_t ticks, skipped;
};

void histogram_add(struct histogram *histogram, int64_t ns);
double histogram_quantile_us(const struct histogram *histogram, double share);

#endif
