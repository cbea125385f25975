// The names of a plan's choices, and its size.
#include "protocols/plan.h"

#include "common/random.h"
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

struct cuff_profile cuff_profile_for(const struct cuff_profile *profile, double sbp, double dbp,
                                     uint64_t seed)
{
    struct bounds above = profile->above_sbp_mmhg;
    struct bounds below = profile->below_dbp_mmhg;
    struct cuff_profile own = *profile;
    gsl_rng *random = random_new(seed, "margins");
    // Without a margin these are NaN, which fmin() and fmax() pass over.
    own.top_mmhg = fmin(sbp + gsl_ran_flat(random, above.low, above.high), profile->top_mmhg);
    own.bottom_mmhg = fmax(dbp - gsl_ran_flat(random, below.low, below.high), profile->bottom_mmhg);
    gsl_rng_free(random);
    if (own.top_mmhg - own.bottom_mmhg >= PLAN_LEAST_SWEEP_MMHG)
        return own;
    own.top_mmhg = fmin(own.bottom_mmhg + PLAN_LEAST_SWEEP_MMHG, profile->top_mmhg);
    own.bottom_mmhg = own.top_mmhg - PLAN_LEAST_SWEEP_MMHG;
    return own;
}
