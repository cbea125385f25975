// Follows a monitor's cycle from the cuff's pressure.
#include "rig/tasks/listen.h"

#include "common/units.h"

#define PRESS_S 0.3 // of the start line
#define INFLATED_MMHG 15.0
#define OVER_S 3.0 // some monitors vent, and then try again

bool listen_step(struct listen *listen, double cuff_mmhg, struct demand *demand)
{
    bool inflated = cuff_mmhg > INFLATED_MMHG;
    listen->elapsed_s += TICK_S;
    listen->inflated_s += inflated ? TICK_S : 0;
    listen->empty_s = inflated || listen->inflated_s == 0 ? 0 : listen->empty_s + TICK_S;
    if (listen->outcome == LISTEN_WAITING) {
        if (cuff_mmhg > listen->highest_mmhg)
            listen->outcome = LISTEN_TOO_HIGH;
        else if (listen->inflated_s > listen->longest_s)
            listen->outcome = LISTEN_TOO_LONG;
        else if (listen->inflated_s == 0 && listen->elapsed_s > listen->wait_s)
            listen->outcome = LISTEN_NEVER_INFLATED;
        else if (listen->empty_s > OVER_S)
            listen->outcome = LISTEN_CYCLED;
    }
    bool waiting = listen->outcome == LISTEN_WAITING;
    demand->outputs.seal = waiting;
    demand->outputs.monitor = listen->elapsed_s < PRESS_S ? MONITOR_MEASURE : MONITOR_IDLE;
    demand->phase = !waiting ? PHASE_REST : listen->inflated_s > 0 ? PHASE_SWEEP : PHASE_INFLATE;
    return waiting ||
           (listen->outcome != LISTEN_NEVER_INFLATED && listen->empty_s < listen->rest_s + TICK_S);
}

const char *listen_refusal(const struct listen *listen)
{
    switch (listen->outcome) {
    case LISTEN_NEVER_INFLATED:
        return "the monitor never inflated the cuff";
    case LISTEN_TOO_LONG:
        return "the monitor kept the cuff inflated until the rig had to vent it";
    case LISTEN_TOO_HIGH:
        return "the monitor inflated the cuff until the rig had to vent it";
    default:
        return NULL;
    }
}
