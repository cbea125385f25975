// Removes spikes from a pressure sensor's samples, with no delay to any other sample.
#ifndef RIG_LOOP_SPIKES_H
#define RIG_LOOP_SPIKES_H

#include <stdbool.h>
#include <stdint.h>

// A jump that lasts longer than this is real, and is passed on.
enum { LONGEST_SPIKE_TICKS = 2 };

struct sample {
    uint32_t count;
    double mmhg;
};

// Starts from {0}.
struct spike_filter {
    bool started;
    struct sample last;
    double usual_step_mmhg;
    unsigned held_ticks;
    unsigned removed; // spikes so far
};

// Returns `sample`, or in place of a spike the last good one.
struct sample spike_filter_step(struct spike_filter *filter, struct sample sample);

#endif
