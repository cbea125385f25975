// The names of a plan's choices, and its size.
#include "protocols/plan.h"

#include "common/series.h"

const char *const keep_policy_names[] = {"all", "failures", "none", NULL};

const char *const pneumatic_test_names[] = {
    "manometer", "leak", "deflation-rate", "rapid-exhaust", "over-pressure", "time-inflated", NULL};

double cuff_profile_highest_mmhg(const struct cuff_profile *profile)
{
    if (profile->kind == PROFILE_HOLD)
        return series_max(profile->holds_mmhg, profile->hold_count);
    return profile->top_mmhg;
}

void plan_free(struct plan *plan)
{
    settings_free(plan->used);
    pool_free(plan->pool);
    *plan = (struct plan){0};
}

size_t plan_measurement_count(const struct plan *plan)
{
    return plan->subject_count * plan->repeats;
}
