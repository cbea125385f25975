// Turns a protocol's cuff profile into legs.
#include "rig/tasks/cuff_cycle.h"

#include "common/memory.h"

#define QUIET_S 1.0 // between the pump stopping and the sweep
#define CALIBRATION_REST_S 4.0
#define CALIBRATION_MOTION_S 13.0
#define USUAL_MOVE_MMHG_S 15.0
#define USUAL_DUMP_MMHG_S 45.0
#define INFLATED_MMHG 15.0 // the guard counts the time above this

unsigned legs_add(struct legs *legs, struct leg leg)
{
    legs->items[legs->count] = leg;
    return legs->count++;
}

// Above systolic the pulse is off, so an estimator can learn what each motion does.
static void add_calibration(struct legs *legs)
{
    static const enum motion_kind motions[] = {MOTION_LIFTING, MOTION_TWISTING, MOTION_TREMOR};
    legs_add(legs, (struct leg){LEG_SEAL, PHASE_HOLD, .duration_s = CALIBRATION_REST_S});
    for (size_t i = 0; i < COUNT_OF(motions); i++)
        legs_add(legs, (struct leg){LEG_SEAL, PHASE_HOLD, .duration_s = CALIBRATION_MOTION_S,
                                    .motion = motions[i]});
}

struct legs legs_for_profile(const struct cuff_profile *profile, enum motion_kind motion)
{
    struct legs legs = {0};
    for (size_t i = 0; i < profile->hold_count; i++) {
        legs_add(&legs, (struct leg){LEG_MOVE, i ? PHASE_SWEEP : PHASE_INFLATE,
                                     profile->holds_mmhg[i], .motion = motion});
        legs_add(&legs, (struct leg){LEG_HOLD, PHASE_SWEEP, .duration_s = profile->hold_s,
                                     .motion = motion});
    }
    if (profile->kind != PROFILE_HOLD) {
        bool rising = profile->kind == PROFILE_INFLATE;
        legs_add(&legs, (struct leg){LEG_MOVE, PHASE_INFLATE,
                                     rising ? profile->bottom_mmhg : profile->top_mmhg,
                                     .motion = profile->calibration ? MOTION_NONE : motion});
        if (profile->calibration)
            add_calibration(&legs);
        legs_add(&legs,
                 (struct leg){LEG_SEAL, PHASE_HOLD, .duration_s = QUIET_S, .motion = motion});
        legs_add(&legs, (struct leg){profile->kind == PROFILE_STEPPED ? LEG_STEPS : LEG_RAMP,
                                     PHASE_SWEEP, rising ? profile->top_mmhg : profile->bottom_mmhg,
                                     profile->rate_mmhg_s, profile->step_mmhg, .motion = motion});
    }
    legs_add(&legs, (struct leg){LEG_DUMP, PHASE_DUMP});
    legs_add(&legs, (struct leg){LEG_REST, PHASE_REST, .duration_s = profile->rest_s});
    return legs;
}

// Never less than at the usual speed.
static double travel_s(const struct cuff_model *model, enum cuff_path path, double low_mmhg,
                       double high_mmhg)
{
    double usual_s =
        (high_mmhg - low_mmhg) / (path == CUFF_BY_DUMP ? USUAL_DUMP_MMHG_S : USUAL_MOVE_MMHG_S);
    double modelled_s = 0;
    for (int mmhg = (int)fmax(low_mmhg, INFLATED_MMHG); model && mmhg < high_mmhg; mmhg++) {
        double rate_mmhg_s = cuff_most_rate(model, path, mmhg);
        if (rate_mmhg_s > 0) // a model may lack the dump valve
            modelled_s += 1 / rate_mmhg_s;
    }
    return fmax(usual_s, modelled_s);
}

static double leg_s(const struct leg *leg, const struct cuff_model *model, double from_mmhg)
{
    switch (leg->kind) {
    case LEG_MOVE:
        if (leg->to_mmhg > from_mmhg)
            return travel_s(model, CUFF_BY_PUMP, from_mmhg, leg->to_mmhg);
        return travel_s(model, CUFF_BY_BLEED, leg->to_mmhg, from_mmhg);
    case LEG_RAMP:
    case LEG_STEPS:
        return fabs(leg->to_mmhg - from_mmhg) / leg->rate_mmhg_s;
    case LEG_DUMP:
        return travel_s(model, CUFF_BY_DUMP, 0, from_mmhg);
    default:
        return leg->duration_s;
    }
}

double legs_inflated_s(const struct legs *legs, const struct cuff_model *model)
{
    double total_s = 0, mmhg = 0;
    for (const struct leg *leg = legs->items;
         leg < legs->items + legs->count && leg->kind != LEG_REST; leg++) {
        total_s += leg_s(leg, model, mmhg);
        if (leg->kind != LEG_HOLD && leg->kind != LEG_SEAL)
            mmhg = leg->to_mmhg;
    }
    return total_s;
}
