// The checks on the cuff's pneumatics. Only the task knows how long a wait may take on this
// cuff, so it keeps the deadlines, and the guard trips when told that one has passed.
#include "rig/loop/cuff_guard.h"

#include "common/filter.h"
#include "common/units.h"

#define FOLLOW_LAG_S 0.7    // rides out the pulse and the arm's motion
#define CUFF_MISS_MMHG 25.0 // more than a step and a large pulse together

static struct trip overdue_trip(const struct demand *demand)
{
    return (struct trip){
        .cause = demand->phase == PHASE_DUMP ? TRIP_TIME_INFLATED : TRIP_CUFF_NOT_FOLLOWING,
        .channel = channel_labels[CHANNEL_CUFF],
        .value = demand->cuff_overdue.limit_s + TICK_S,
        .limit = demand->cuff_overdue.limit_s,
        .remedy = demand->cuff_overdue.remedy,
    };
}

static struct trip off_course_trip(double miss_mmhg)
{
    return (struct trip){
        .cause = TRIP_CUFF_NOT_FOLLOWING,
        .channel = channel_labels[CHANNEL_CUFF],
        .value = fabs(miss_mmhg),
        .limit = CUFF_MISS_MMHG,
        .remedy = miss_mmhg > 0 ? "the cuff is above its course; look for an air pump that stays "
                                  "on or a bleed valve that stays shut"
                                : "the cuff is below its course; look for a loose cuff, an open "
                                  "hose or valve, or an air pump that is off",
    };
}

bool cuff_guard_check(struct cuff_guard *guard, double cuff_mmhg, const struct demand *demand,
                      struct trip *trip)
{
    if (demand->cuff_overdue.remedy) {
        *trip = overdue_trip(demand);
        return false;
    }
    double miss = isnan(demand->expected_cuff_mmhg) ? 0 : cuff_mmhg - demand->expected_cuff_mmhg;
    lag_step(&guard->miss_mmhg, miss, TICK_S / FOLLOW_LAG_S);
    if (fabs(guard->miss_mmhg) > CUFF_MISS_MMHG) {
        *trip = off_course_trip(guard->miss_mmhg);
        return false;
    }
    return true;
}
