// The checks on the cuff's pneumatics.
#include "rig/cuff_guard.h"

#include "common/filter.h"
#include "common/units.h"

#define FOLLOW_LAG_S 0.7
#define CUFF_MISS_MMHG 25.0
#define PUMPING_DRIVE 0.3
#define PUMPING_S 5.0
#define PUMPING_RISE_MMHG 3.0

static bool stop(struct trip *trip, double value, double limit)
{
    *trip = (struct trip){TRIP_CUFF_NOT_FOLLOWING, channel_labels[CHANNEL_CUFF], value, limit};
    return false;
}

bool cuff_guard_check(struct cuff_guard *guard, double cuff_mmhg, const struct demand *demand,
                      struct trip *trip)
{
    double miss = isnan(demand->expected_cuff_mmhg) ? 0 : cuff_mmhg - demand->expected_cuff_mmhg;
    lag_step(&guard->miss_mmhg, miss, TICK_S / FOLLOW_LAG_S);
    if (fabs(guard->miss_mmhg) > CUFF_MISS_MMHG)
        return stop(trip, fabs(guard->miss_mmhg), CUFF_MISS_MMHG);
    if (demand->outputs.cuff_pump < PUMPING_DRIVE ||
        cuff_mmhg > guard->pumping_from_mmhg + PUMPING_RISE_MMHG) {
        guard->pumping_ticks = 0;
        guard->pumping_from_mmhg = cuff_mmhg;
    }
    if (++guard->pumping_ticks * TICK_S > PUMPING_S)
        return stop(trip, cuff_mmhg, guard->pumping_from_mmhg + PUMPING_RISE_MMHG);
    return true;
}
