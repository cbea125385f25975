// Turns a protocol's cuff profile into segments, and works out how long they take.
#include "rig/tasks/cuff_segments.h"

#include "common/memory.h"

#define QUIET_S 1.0 // between the pump stopping and the sweep
// For an estimator's calibration: the arm is still, and then makes each motion in turn.
#define CALIBRATION_REST_S 4.0
#define CALIBRATION_MOTION_S 13.0
// Allowances for a cuff that has not been identified.
#define USUAL_MOVE_MMHG_S 15.0
#define USUAL_DUMP_MMHG_S 45.0

unsigned segments_add(struct segments *segments, struct segment segment)
{
    segments->items[segments->count] = segment;
    return segments->count++;
}

static void add_move(struct segments *segments, enum phase phase, double to_mmhg,
                     enum motion_kind motion)
{
    segments_add(segments,
                 (struct segment){
                     .kind = SEGMENT_MOVE, .phase = phase, .to_mmhg = to_mmhg, .motion = motion});
}

static void add_seal(struct segments *segments, double duration_s, enum motion_kind motion)
{
    segments_add(segments, (struct segment){.kind = SEGMENT_SEAL,
                                            .phase = PHASE_HOLD,
                                            .duration_s = duration_s,
                                            .motion = motion});
}

// Above systolic the pulse is off, so an estimator can learn what each motion does.
static void add_calibration(struct segments *segments)
{
    static const enum motion_kind motions[] = {MOTION_LIFTING, MOTION_TWISTING, MOTION_TREMOR};
    add_seal(segments, CALIBRATION_REST_S, MOTION_NONE);
    for (size_t i = 0; i < COUNT_OF(motions); i++)
        add_seal(segments, CALIBRATION_MOTION_S, motions[i]);
}

// All from the first level on counts as the sweep.
static void add_holds(struct segments *segments, const struct cuff_profile *profile,
                      enum motion_kind motion)
{
    for (size_t i = 0; i < profile->hold_count; i++) {
        enum phase phase = PHASE_SWEEP;
        if (i == 0)
            phase = PHASE_INFLATE;
        add_move(segments, phase, profile->holds_mmhg[i], motion);
        segments_add(segments, (struct segment){.kind = SEGMENT_HOLD,
                                                .phase = PHASE_SWEEP,
                                                .duration_s = profile->hold_s,
                                                .motion = motion});
    }
}

// A move to one end, a quiet moment, and the sweep to the other end.
static void add_sweep(struct segments *segments, const struct cuff_profile *profile,
                      enum motion_kind motion)
{
    double start_mmhg = profile->top_mmhg;
    struct segment sweep = {
        .kind = SEGMENT_RAMP,
        .phase = PHASE_SWEEP,
        .to_mmhg = profile->bottom_mmhg,
        .rate_mmhg_s = profile->rate_mmhg_s,
        .step_mmhg = profile->step_mmhg,
        .motion = motion,
    };
    if (profile->kind == PROFILE_STEPPED)
        sweep.kind = SEGMENT_STEPS;
    if (profile->kind == PROFILE_PASSIVE)
        sweep.kind = SEGMENT_BLEED;
    if (profile->kind == PROFILE_INFLATE) {
        start_mmhg = profile->bottom_mmhg;
        sweep.to_mmhg = profile->top_mmhg;
    }

    if (profile->calibration) {
        add_move(segments, PHASE_INFLATE, start_mmhg, MOTION_NONE);
        add_calibration(segments);
    } else {
        add_move(segments, PHASE_INFLATE, start_mmhg, motion);
    }
    add_seal(segments, QUIET_S, motion);
    segments_add(segments, sweep);
}

struct segments segments_for_profile(const struct cuff_profile *profile, enum motion_kind motion)
{
    struct segments segments = {0};
    add_holds(&segments, profile, motion);
    if (profile->kind != PROFILE_HOLD)
        add_sweep(&segments, profile, motion);
    segments_add(&segments, (struct segment){.kind = SEGMENT_DUMP, .phase = PHASE_DUMP});
    segments_add(
        &segments,
        (struct segment){.kind = SEGMENT_REST, .phase = PHASE_REST, .duration_s = profile->rest_s});
    return segments;
}

// The integral of dp / rate(p), in steps of 1 mmHg, over the part that counts as inflated. Never
// less than at the usual speed.
static double travel_s(const struct cuff_model *model, enum cuff_path path, double low_mmhg,
                       double high_mmhg)
{
    double usual_mmhg_s = USUAL_MOVE_MMHG_S;
    if (path == CUFF_BY_DUMP)
        usual_mmhg_s = USUAL_DUMP_MMHG_S;
    double usual_s = (high_mmhg - low_mmhg) / usual_mmhg_s;
    double modelled_s = 0;
    for (int mmhg = (int)fmax(low_mmhg, CUFF_INFLATED_MMHG); model && mmhg < high_mmhg; mmhg++) {
        double rate_mmhg_s = cuff_most_rate(model, path, mmhg);
        if (rate_mmhg_s > 0) // a model may lack the dump valve
            modelled_s += 1 / rate_mmhg_s;
    }
    return fmax(usual_s, modelled_s);
}

double passive_rate_mmhg_s(const struct cuff_model *model, double rated_mmhg_s, double mmhg)
{
    double rigid_mmhg_s = rated_mmhg_s * cuff_orifice(mmhg);
    if (!model)
        return rigid_mmhg_s;
    return rigid_mmhg_s * cuff_stiffness(model, mmhg);
}

double passive_bleed_s(const struct cuff_model *model, double rated_mmhg_s, double from_mmhg,
                       double to_mmhg)
{
    double total_s = 0;
    for (int mmhg = (int)ceil(fmax(to_mmhg, 1)); mmhg < from_mmhg; mmhg++)
        total_s += 1 / passive_rate_mmhg_s(model, rated_mmhg_s, mmhg);
    return total_s;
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
    case SEGMENT_BLEED:
        return passive_bleed_s(model, segment->rate_mmhg_s, from_mmhg, segment->to_mmhg);
    case SEGMENT_DUMP:
        return travel_s(model, CUFF_BY_DUMP, 0, from_mmhg);
    default:
        return segment->duration_s;
    }
}

double segments_inflated_s(const struct segments *segments, const struct cuff_model *model)
{
    double total_s = 0;
    double mmhg = 0;
    for (unsigned i = 0; i < segments->count; i++) {
        const struct segment *segment = &segments->items[i];
        if (segment->kind == SEGMENT_REST)
            break;
        total_s += segment_s(segment, model, mmhg);
        bool stays_level = segment->kind == SEGMENT_HOLD || segment->kind == SEGMENT_SEAL;
        if (!stays_level)
            mmhg = segment->to_mmhg;
    }
    return total_s;
}
