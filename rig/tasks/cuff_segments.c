// Turns a protocol's cuff profile into segments.
#include "rig/tasks/cuff_cycle.h"

#include "common/memory.h"

#define QUIET_S 1.0 // between the pump stopping and the sweep
#define CALIBRATION_REST_S 4.0
#define CALIBRATION_MOTION_S 13.0
#define USUAL_MOVE_MMHG_S 15.0
#define USUAL_DUMP_MMHG_S 45.0
#define INFLATED_MMHG 15.0 // the guard counts the time above this

unsigned segments_add(struct segments *segments, struct segment segment)
{
    segments->items[segments->count] = segment;
    return segments->count++;
}

// Above systolic the pulse is off, so an estimator can learn what each motion does.
static void add_calibration(struct segments *segments)
{
    static const enum motion_kind motions[] = {MOTION_LIFTING, MOTION_TWISTING, MOTION_TREMOR};
    segments_add(segments,
                 (struct segment){SEGMENT_SEAL, PHASE_HOLD, .duration_s = CALIBRATION_REST_S});
    for (size_t i = 0; i < COUNT_OF(motions); i++)
        segments_add(segments,
                     (struct segment){SEGMENT_SEAL, PHASE_HOLD, .duration_s = CALIBRATION_MOTION_S,
                                      .motion = motions[i]});
}

struct segments segments_for_profile(const struct cuff_profile *profile, enum motion_kind motion)
{
    struct segments segments = {0};
    for (size_t i = 0; i < profile->hold_count; i++) {
        segments_add(&segments, (struct segment){SEGMENT_MOVE, i ? PHASE_SWEEP : PHASE_INFLATE,
                                                 profile->holds_mmhg[i], .motion = motion});
        segments_add(&segments, (struct segment){SEGMENT_HOLD, PHASE_SWEEP,
                                                 .duration_s = profile->hold_s, .motion = motion});
    }
    if (profile->kind != PROFILE_HOLD) {
        bool rising = profile->kind == PROFILE_INFLATE;
        segments_add(&segments,
                     (struct segment){SEGMENT_MOVE, PHASE_INFLATE,
                                      rising ? profile->bottom_mmhg : profile->top_mmhg,
                                      .motion = profile->calibration ? MOTION_NONE : motion});
        if (profile->calibration)
            add_calibration(&segments);
        segments_add(&segments, (struct segment){SEGMENT_SEAL, PHASE_HOLD, .duration_s = QUIET_S,
                                                 .motion = motion});
        segments_add(&segments, (struct segment){
                                    profile->kind == PROFILE_STEPPED ? SEGMENT_STEPS : SEGMENT_RAMP,
                                    PHASE_SWEEP, rising ? profile->top_mmhg : profile->bottom_mmhg,
                                    profile->rate_mmhg_s, profile->step_mmhg, .motion = motion});
    }
    segments_add(&segments, (struct segment){SEGMENT_DUMP, PHASE_DUMP});
    segments_add(&segments,
                 (struct segment){SEGMENT_REST, PHASE_REST, .duration_s = profile->rest_s});
    return segments;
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

static double segment_s(const struct segment *segment, const struct cuff_model *model,
                        double from_mmhg)
{
    switch (segment->kind) {
    case SEGMENT_MOVE:
        if (segment->to_mmhg > from_mmhg)
            return travel_s(model, CUFF_BY_PUMP, from_mmhg, segment->to_mmhg);
        return travel_s(model, CUFF_BY_BLEED, segment->to_mmhg, from_mmhg);
    case SEGMENT_RAMP:
    case SEGMENT_STEPS:
        return fabs(segment->to_mmhg - from_mmhg) / segment->rate_mmhg_s;
    case SEGMENT_DUMP:
        return travel_s(model, CUFF_BY_DUMP, 0, from_mmhg);
    default:
        return segment->duration_s;
    }
}

double segments_inflated_s(const struct segments *segments, const struct cuff_model *model)
{
    double total_s = 0, mmhg = 0;
    for (const struct segment *segment = segments->items;
         segment < segments->items + segments->count && segment->kind != SEGMENT_REST; segment++) {
        total_s += segment_s(segment, model, mmhg);
        if (segment->kind != SEGMENT_HOLD && segment->kind != SEGMENT_SEAL)
            mmhg = segment->to_mmhg;
    }
    return total_s;
}
