// The checks on the cuff's pneumatics.
#include "rig/loop/cuff_guard.h"

#include "common/filter.h"
#include "common/units.h"

#define FOLLOW_LAG_S 0.7    // rides out the pulse and the arm's motion
#define CUFF_MISS_MMHG 25.0 // more than a step and a large pulse together

// Only the task knows how long a wait may take on this cuff, so it keeps the deadlines, and the
// guard trips when told that one has passed.
static bool check_deadline(const struct demand *demand, struct trip *trip)
{
    const struct overdue *overdue = &demand->cuff_overdue;
    if (!overdue->remedy)
        return true;
    enum trip_cause cause = TRIP_CUFF_NOT_FOLLOWING;
    if (demand->phase == PHASE_DUMP)
        cause = TRIP_TIME_INFLATED;
    trip_on(trip, cause, CHANNEL_CUFF, overdue->limit_s + TICK_S, overdue->limit_s);
    trip->remedy = overdue->remedy;
    return false;
}

static bool check_course(struct cuff_guard *guard, const struct guard_facts *facts,
                         struct trip *trip)
{
    double expected_mmhg = facts->demand->expected_cuff_mmhg;
    double miss_mmhg = 0;
    if (!isnan(expected_mmhg))
        miss_mmhg = facts->readings->values[CHANNEL_CUFF] - expected_mmhg;
    lag_step(&guard->miss_mmhg, miss_mmhg, TICK_S / FOLLOW_LAG_S);

    const char *remedy = NULL;
    if (guard->miss_mmhg > CUFF_MISS_MMHG)
        remedy = "the cuff is above its course; look for an air pump that stays on or a bleed "
                 "valve that stays shut";
    if (guard->miss_mmhg < -CUFF_MISS_MMHG)
        remedy = "the cuff is below its course; look for a loose cuff, an open hose or valve, or "
                 "an air pump that is off";
    if (!remedy)
        return true;
    trip_on(trip, TRIP_CUFF_NOT_FOLLOWING, CHANNEL_CUFF, fabs(guard->miss_mmhg), CUFF_MISS_MMHG);
    trip->remedy = remedy;
    return false;
}

bool cuff_guard_check(struct cuff_guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    if (!check_deadline(facts->demand, trip))
        return false;
    return check_course(guard, facts, trip);
}
