// Follows a monitor's cycle from the cuff's pressure.
#include "rig/tasks/listen.h"

#include "common/units.h"

#define PRESS_S 0.3 // of the start line
#define OVER_S 3.0  // some monitors vent, and then try again

static bool has_inflated(const struct listen *listen)
{
    return listen->inflated_s > 0;
}

static void keep_times(struct listen *listen, double cuff_mmhg)
{
    listen->elapsed_s += TICK_S;
    if (cuff_mmhg > listen->empty_mmhg) {
        listen->inflated_s += TICK_S;
        listen->empty_s = 0;
    } else if (has_inflated(listen)) {
        listen->empty_s += TICK_S;
    }
}

static enum listen_outcome outcome_now(const struct listen *listen, double cuff_mmhg)
{
    if (cuff_mmhg > listen->highest_mmhg)
        return LISTEN_TOO_HIGH;
    if (listen->inflated_s > listen->longest_s)
        return LISTEN_TOO_LONG;
    if (!has_inflated(listen) && listen->elapsed_s > listen->wait_s)
        return LISTEN_NEVER_INFLATED;
    if (listen->empty_s > OVER_S)
        return LISTEN_CYCLED;
    return LISTEN_WAITING;
}

static enum phase phase_of(const struct listen *listen)
{
    if (listen->outcome != LISTEN_WAITING)
        return PHASE_REST;
    if (has_inflated(listen))
        return PHASE_SWEEP;
    return PHASE_INFLATE;
}

bool listen_step(struct listen *listen, double cuff_mmhg, struct demand *demand)
{
    keep_times(listen, cuff_mmhg);
    if (listen->outcome == LISTEN_WAITING)
        listen->outcome = outcome_now(listen, cuff_mmhg);

    demand->phase = phase_of(listen);
    demand->outputs.seal = listen->outcome == LISTEN_WAITING;
    demand->outputs.motion = demand->phase == PHASE_SWEEP ? listen->motion : MOTION_NONE;
    demand->outputs.monitor = MONITOR_IDLE;
    if (listen->elapsed_s < PRESS_S)
        demand->outputs.monitor = MONITOR_MEASURE;

    if (listen->outcome == LISTEN_WAITING)
        return true;
    if (listen->outcome == LISTEN_NEVER_INFLATED)
        return false;
    // The extra tick makes it wait for the cuff to empty, even with no rest.
    return listen->empty_s < listen->rest_s + TICK_S;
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
