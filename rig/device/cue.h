// Something to do to a finished monitor during an acquisition, once the cuff's cycle has reached a
// segment.
#ifndef RIG_DEVICE_CUE_H
#define RIG_DEVICE_CUE_H

#include "protocols/plan.h"
#include "rig/bench/bench.h"

#include <sys/types.h>

enum cue_action { CUE_START, CUE_LEAVE_SERVICE, CUE_READ_MANOMETER };

struct cue {
    // Given:
    const struct monitor_plan *plan;
    enum cue_action action;
    unsigned segment;

    // Found:
    size_t at;   // in the capture, where it was given
    double mmhg; // that the manometer showed

    struct bench *bench;
    bool given;
    pid_t helper; // forked beforehand to run a command, since a fork would delay the tick
    int helper_socket;
    struct error failure; // empty if there was none
};

// As bench_acquire(), and gives the cue on the way. It takes the acquisition's observer.
bool cue_acquire(struct cue *cue, struct bench *bench, struct acquisition acquisition,
                 struct error *error);

#endif
