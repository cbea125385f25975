// What each of the guard's checks is given, and how it stops the rig.
#ifndef RIG_LOOP_CHECK_H
#define RIG_LOOP_CHECK_H

#include "common/units.h"
#include "rig/loop/task.h"
#include "rig/setup/rig.h"

// What is known in this tick.
struct guard_facts {
    const struct rig *rig;
    unsigned channels; // those that are read
    const struct scan *scan;
    const struct readings *readings;
    const struct demand *demand; // the last tick's
    double duty;                 // as applied, smoothed
};

static inline bool channel_is_read(const struct guard_facts *facts, enum channel channel)
{
    return facts->channels & CHANNEL_BIT(channel);
}

// Call in every tick. Returns for how many seconds the condition has held without a break.
static inline double time_while(bool condition, unsigned *ticks)
{
    if (condition)
        ++*ticks;
    else
        *ticks = 0;
    return *ticks * TICK_S;
}

// Fills in the trip and returns false, so that a check can end with `return trip_on(...)`.
static inline bool trip_on(struct trip *trip, enum trip_cause cause, enum channel channel,
                           double value, double limit)
{
    *trip = (struct trip){
        .cause = cause, .channel = channel_labels[channel], .value = value, .limit = limit};
    return false;
}

#endif
