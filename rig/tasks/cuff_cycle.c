// The cuff's controller. Its drives come from the model. Its feedback sees only the level, from
// which whole-beat means have taken the pulse, so it does not cancel the oscillations.
// A figure with no reason beside it was found by trial on the twin.
#include "rig/tasks/cuff_cycle.h"

#include "common/units.h"

#define FASTEST_MMHG_S 25.0         // of a move, a step, or a dump through the pulse
#define REGULATOR_MMHG_S 10.0       // of a regulator's set point, in a move or a step
#define ARRIVED_MMHG 1e-6           // a set point this near its goal differs only by rounding
#define APPROACH_PER_S 6.0          // a move slows as it nears its end
#define SLOWEST_APPROACH_MMHG_S 6.0 // but not to nothing, or it would never arrive
#define OVERSHOOT_MMHG 2.0          // that a move may leave for the cooling air to take back

#define CROSSOVER_PER_BEAT 0.55 // the mean's delay of half a beat then costs 16 degrees
#define SHORTEST_BEAT_S 0.8     // a quicker pulse gets no more gain
#define INTEGRAL_SHARE 0.3      // of the crossover, for little overshoot
#define MOST_TRIM_MMHG_S 6.0    // beside the rate itself; covers an error in a threshold
#define BLEED_RESERVE 1.15      // with less than this in hand, the dump valve may help
#define LEAST_DEAD_BAND 0.03    // of the air pump's drive; less is within the fit's error
#define SLOWEST_RAMP_SHARE 0.1  // a ramp that gives way to weak parts still ends

#define STEP_SPEED_RATIO 2.0    // to the mean rate, at least, so half the time is level
#define REBOUND_MMHG 0.1        // at the sensor when a step ends; far smaller than a pulse
#define STEP_LEARNING 0.5       // of each landing's error
#define MOST_STEP_SHORTFALL 0.6 // keeps one bad landing from doubling the next step
#define STILL_MMHG_S 0.15       // a level that drifts less is left sealed
#define PASSIVE_HASTE 3.0       // a passive bleed that is this much too fast has left its course

#define EMPTY_MMHG 3.0 // below this, little is left to drive the air out
#define LOWEST_STEP_MMHG (2 * EMPTY_MMHG)
#define VENTED_MMHG 15.0 // a cuff this far below its course has been let down by something else
// A move must gain this much in this time, unless the model expects it to be slower.
#define HEADWAY_MMHG 3.0
#define MOVE_PATIENCE_S 5.0
#define DUMP_PATIENCE_S 10.0    // for the last few mmHg, which may be the sensor's drift
#define PATIENCE_RATIO 3.0      // to the time that the model expects
#define LONGEST_PATIENCE_S 60.0 // whatever the model expects
#define URGE_AFTER_S 1.0        // without headway
#define URGE_DOUBLING_S 0.4     // reaches full drive on any cuff before patience ends

static void drive(struct cuff_cycle *cycle, struct cuff_request request, struct demand *demand)
{
    if (!cycle->regulated)
        cuff_air_drive(&cycle->air, &cycle->model, request, &demand->outputs);
}

// The sensor leads the bladder by this time at a steady rate.
static double hose_lead_s(const struct cuff_cycle *cycle)
{
    return cycle->model.hose_s / cycle->air.stiffness;
}

// The rate for each mmHg left to go. At 1 / lead the sensor stands at the goal while the bladder
// catches up; any faster, and it would pass the goal and rebound.
static double approach_per_s(const struct cuff_cycle *cycle)
{
    return 1 / fmax(1 / APPROACH_PER_S, hose_lead_s(cycle));
}

static void mark_headway(struct cuff_cycle *cycle)
{
    cycle->mark_mmhg = cycle->air.bladder_mmhg;
    cycle->stalled_s = 0;
}

// How long the next headway may take on this cuff.
static double patience_s(const struct cuff_cycle *cycle, enum cuff_path path, double least_s)
{
    double most_mmhg_s = cuff_most_rate(&cycle->model, path, cycle->mark_mmhg);
    if (most_mmhg_s > 0)
        return clamp(PATIENCE_RATIO * HEADWAY_MMHG / most_mmhg_s, least_s, LONGEST_PATIENCE_S);
    return least_s;
}

// Returns the deadline, once it has passed with no headway; until then, 0.
static double watch_headway(struct cuff_cycle *cycle, enum cuff_path path, double least_s)
{
    double gained_mmhg = cycle->air.bladder_mmhg - cycle->mark_mmhg;
    if (path != CUFF_BY_PUMP)
        gained_mmhg = -gained_mmhg;
    cycle->stalled_s += TICK_S;
    if (gained_mmhg > HEADWAY_MMHG)
        mark_headway(cycle);
    if (cycle->stalled_s <= least_s)
        return 0; // and the model need not be asked
    double deadline_s = patience_s(cycle, path, least_s);
    if (cycle->stalled_s > deadline_s)
        return deadline_s;
    return 0;
}

// Which way a move or a ramp goes.
struct direction {
    bool rising;
    double sign;
    enum cuff_path path;
    const char *stall_remedy;
};

static const struct direction upwards = {
    .rising = true,
    .sign = 1,
    .path = CUFF_BY_PUMP,
    .stall_remedy = "the cuff stopped filling; look for a loose cuff, an open hose or valve, or an "
                    "air pump that is off or too weak",
};

static const struct direction downwards = {
    .rising = false,
    .sign = -1,
    .path = CUFF_BY_BLEED,
    .stall_remedy = "the cuff stopped falling; look for a bleed valve that stays shut, or an air "
                    "pump that stays on",
};

static const struct direction *direction_to(const struct cuff_cycle *cycle, double to_mmhg)
{
    if (to_mmhg > cycle->from_mmhg)
        return &upwards;
    return &downwards;
}

static bool move_regulator(struct cuff_cycle *cycle, double to_mmhg, struct demand *demand)
{
    double most_mmhg = REGULATOR_MMHG_S * TICK_S;
    cycle->set_mmhg += clamp(to_mmhg - cycle->set_mmhg, -most_mmhg, most_mmhg);
    demand->expected_cuff_mmhg = cycle->set_mmhg;
    return fabs(cycle->set_mmhg - to_mmhg) > ARRIVED_MMHG;
}

// In proportion to what will be left once the air has cooled, but tapered so that the pressure of
// the moment stops within OVERSHOOT_MMHG of the goal.
static double move_speed_mmhg_s(const struct cuff_cycle *cycle, double left_now_mmhg,
                                double left_settled_mmhg)
{
    double per_s = approach_per_s(cycle);
    double speed = clamp(per_s * left_settled_mmhg, SLOWEST_APPROACH_MMHG_S, FASTEST_MMHG_S);
    return fmin(speed, per_s * (left_now_mmhg + OVERSHOOT_MMHG));
}

// More drive, against a dead band or a leak that the model does not know. After t without headway:
//   urge = 2^((t - URGE_AFTER_S) / URGE_DOUBLING_S) - 1,   in mmHg/s
static double urge_mmhg_s(const struct cuff_cycle *cycle, double left_now_mmhg)
{
    if (left_now_mmhg > 0 && cycle->stalled_s > URGE_AFTER_S)
        return exp2((cycle->stalled_s - URGE_AFTER_S) / URGE_DOUBLING_S) - 1;
    return 0;
}

// Ends when the pressure that the cuff will settle at has arrived.
static bool move(struct cuff_cycle *cycle, double to_mmhg, struct demand *demand)
{
    if (cycle->regulated)
        return move_regulator(cycle, to_mmhg, demand);
    const struct cuff_air *air = &cycle->air;
    const struct direction *way = direction_to(cycle, to_mmhg);
    double left_now_mmhg = way->sign * (to_mmhg - air->bladder_mmhg);
    double left_settled_mmhg = left_now_mmhg + way->sign * air->warmth_mmhg;
    cycle->set_mmhg = to_mmhg;
    if (left_settled_mmhg <= 0)
        return false;

    double missed_s = watch_headway(cycle, way->path, MOVE_PATIENCE_S);
    if (missed_s > 0) {
        // It is no fault if only the cooling is slow, or if the last of the air has no pressure to
        // drive it out.
        bool emptied = !way->rising && air->bladder_mmhg < EMPTY_MMHG;
        if (left_now_mmhg <= 0 || emptied)
            return false;
        demand->cuff_overdue = (struct overdue){.remedy = way->stall_remedy, .limit_s = missed_s};
    }

    struct cuff_request request = {
        .rate_mmhg_s = way->sign * move_speed_mmhg_s(cycle, left_now_mmhg, left_settled_mmhg),
        .trim_mmhg_s = way->sign * urge_mmhg_s(cycle, left_now_mmhg),
        .may_pump = way->rising,
        .may_bleed = !way->rising,
    };
    drive(cycle, request, demand);
    return true;
}

// Proportional and integral feedback. With miss = set point - level in mmHg, and gain in 1/s:
//   rate = the course's rate + gain miss + trim,   d(trim)/dt = INTEGRAL_SHARE gain^2 miss
// The cuff integrates the rate, so the gain is also the loop's crossover, in rad/s.
static void follow(struct cuff_cycle *cycle, struct cuff_request request, struct demand *demand)
{
    double miss_mmhg = cycle->set_mmhg - cycle->air.level_mmhg;
    double gain = CROSSOVER_PER_BEAT / fmax(cycle->beat_s, SHORTEST_BEAT_S);
    double most_trim = fabs(request.rate_mmhg_s) + MOST_TRIM_MMHG_S;
    double trim = cycle->trim_mmhg_s + INTEGRAL_SHARE * square(gain) * miss_mmhg * TICK_S;
    cycle->trim_mmhg_s = clamp(trim, -most_trim, most_trim);
    request.rate_mmhg_s += gain * miss_mmhg;
    request.trim_mmhg_s = cycle->trim_mmhg_s;
    drive(cycle, request, demand);
    demand->expected_cuff_mmhg = cycle->set_mmhg + cycle->air.hose_drop_mmhg;
}

// The ramp's rate, or as near it as the parts allow. A ramp uses only its own actuator, unless the
// pump would turn so slowly that its strokes passed for pulses. Pressure alone shows no strokes,
// but a dead band is the mark of a pump that has them.
static struct cuff_request ramp_request(const struct cuff_cycle *cycle,
                                        const struct segment *segment)
{
    const struct cuff_model *model = &cycle->model;
    const struct direction *way = direction_to(cycle, segment->to_mmhg);
    double speed = segment->rate_mmhg_s;
    struct cuff_request request = {
        .rate_mmhg_s = way->sign * speed,
        .may_pump = way->rising,
        .may_bleed = !way->rising,
        .keep_pump_fast = way->rising && model->inflate_threshold > LEAST_DEAD_BAND,
    };
    if (cycle->regulated)
        return request;
    double most = cuff_most_rate(model, way->path, cycle->set_mmhg);
    if (!way->rising && most < BLEED_RESERVE * speed) {
        request.may_dump = true;
        most = cuff_most_rate(model, CUFF_BY_BOTH_VALVES, cycle->set_mmhg);
    }
    request.rate_mmhg_s = way->sign * clamp(most, SLOWEST_RAMP_SHARE * speed, speed);
    return request;
}

static bool ramp(struct cuff_cycle *cycle, const struct segment *segment, struct demand *demand)
{
    struct cuff_request request = ramp_request(cycle, segment);
    cycle->set_mmhg += request.rate_mmhg_s * TICK_S;
    follow(cycle, request, demand);
    if (segment->until_vented && cycle->air.bladder_mmhg < cycle->set_mmhg - VENTED_MMHG)
        return false;
    bool goal_is_ahead = (segment->to_mmhg - cycle->set_mmhg) * request.rate_mmhg_s > 0;
    return goal_is_ahead;
}

// With no feedback, the fall is the cuff's own. The set point only trails it, so that the guard
// still sees a cuff that comes loose.
static bool bleed(struct cuff_cycle *cycle, const struct segment *segment, struct demand *demand)
{
    if (cycle->regulated) {
        cycle->set_mmhg -=
            passive_rate_mmhg_s(NULL, segment->rate_mmhg_s, cycle->set_mmhg) * TICK_S;
    } else {
        const struct cuff_model *model = &cycle->model;
        // Air that cools as it leaves gives back that share of the fall.
        cuff_air_bleed(&cycle->air, model, segment->rate_mmhg_s / (1 - model->cooling_share),
                       &demand->outputs);
        double usual_mmhg_s = passive_rate_mmhg_s(model, segment->rate_mmhg_s, cycle->set_mmhg);
        cycle->set_mmhg =
            fmax(cycle->air.level_mmhg, cycle->set_mmhg - PASSIVE_HASTE * usual_mmhg_s * TICK_S);
        double least_s = MOVE_PATIENCE_S + PATIENCE_RATIO * HEADWAY_MMHG / usual_mmhg_s;
        double missed_s = watch_headway(cycle, CUFF_BY_BLEED, least_s);
        if (missed_s > 0)
            demand->cuff_overdue =
                (struct overdue){.remedy = downwards.stall_remedy, .limit_s = missed_s};
    }
    demand->expected_cuff_mmhg = cycle->set_mmhg + cycle->air.hose_drop_mmhg;
    return cycle->set_mmhg > segment->to_mmhg;
}

// Each step starts from where the last one landed, and learns from that.
static void begin_step(struct cuff_cycle *cycle, const struct segment *segment)
{
    double landing_error = (cycle->air.level_mmhg - cycle->set_mmhg) / segment->step_mmhg;
    if (cycle->steps_begun > 0)
        cycle->step_shortfall = clamp(cycle->step_shortfall + STEP_LEARNING * landing_error,
                                      -MOST_STEP_SHORTFALL, MOST_STEP_SHORTFALL);
    cycle->set_mmhg = cycle->air.level_mmhg;
    cycle->steps_begun++;
}

// The falling part of a step. The flow tapers, since the sensor rebounds by speed x lead when it
// stops.
static void fall_to(struct cuff_cycle *cycle, const struct segment *segment, double to_mmhg,
                    struct demand *demand)
{
    const struct cuff_model *model = &cycle->model;
    double slowest = fmin(SLOWEST_APPROACH_MMHG_S, REBOUND_MMHG / hose_lead_s(cycle));
    double speed =
        clamp(approach_per_s(cycle) * (cycle->set_mmhg - to_mmhg), slowest, FASTEST_MMHG_S);
    double most = cuff_most_rate(model, CUFF_BY_BLEED, cycle->set_mmhg);
    // The dump valve helps only as far as the mean rate needs it.
    double needed = STEP_SPEED_RATIO * segment->rate_mmhg_s;
    bool may_dump = most < fmin(needed, speed);
    if (may_dump)
        most = fmin(needed, cuff_most_rate(model, CUFF_BY_BOTH_VALVES, cycle->set_mmhg));
    speed = fmin(speed, most);
    cycle->set_mmhg -= speed * TICK_S;
    struct cuff_request request = {
        .rate_mmhg_s = -speed,
        .trim_mmhg_s = -speed * cycle->step_shortfall,
        .may_bleed = true,
        .may_dump = may_dump,
    };
    drive(cycle, request, demand);
}

// Air that a step has chilled warms again, and the valve lets that rise out. A pulsed valve does
// not, since single pulses would look like beats.
static void stay_level(struct cuff_cycle *cycle, struct demand *demand)
{
    const struct cuff_model *model = &cycle->model;
    double flow = -cuff_air_flow_for(&cycle->air, model, 0);
    double least_flow = model->bleed_least * model->bleed_mmhg_s * cuff_orifice(cycle->set_mmhg);
    if (flow * cycle->air.stiffness > STILL_MMHG_S && flow > least_flow)
        drive(cycle, (struct cuff_request){.may_bleed = true}, demand);
}

// Steps begin on the clock, so the mean rate is exact. No feedback acts within one.
static bool step_down(struct cuff_cycle *cycle, const struct segment *segment,
                      struct demand *demand)
{
    unsigned steps_due = (unsigned)(cycle->elapsed_s * segment->rate_mmhg_s / segment->step_mmhg);
    double level_mmhg = cycle->from_mmhg - steps_due * segment->step_mmhg;
    // The last level is the one nearest the goal.
    if (level_mmhg < segment->to_mmhg - segment->step_mmhg / 2 || level_mmhg < LOWEST_STEP_MMHG)
        return false;
    if (cycle->regulated) {
        move_regulator(cycle, level_mmhg, demand);
    } else {
        if (cycle->steps_begun < steps_due)
            begin_step(cycle, segment);
        if (cycle->set_mmhg > level_mmhg)
            fall_to(cycle, segment, level_mmhg, demand);
        else
            stay_level(cycle, demand);
    }
    demand->expected_cuff_mmhg = cycle->set_mmhg + cycle->air.hose_drop_mmhg;
    return true;
}

// With the dump valve wide open, there is only the waiting to do.
static bool dump(struct cuff_cycle *cycle, struct demand *demand)
{
    cycle->set_mmhg = 0;
    double missed_s = watch_headway(cycle, CUFF_BY_DUMP, DUMP_PATIENCE_S);
    if (missed_s == 0)
        return cycle->air.bladder_mmhg > EMPTY_MMHG;
    if (cycle->air.bladder_mmhg <= CUFF_INFLATED_MMHG)
        return false; // what is left may be the sensor's drift
    demand->cuff_overdue = (struct overdue){.remedy = CUFF_DUMP_REMEDY, .limit_s = missed_s};
    return true;
}

// Whether a dump has yet to come down through the pulse at a pace that the water's loop can follow.
// That goes by the clock, so a valve that fails cannot hold up the dump.
static bool is_releasing(const struct cuff_cycle *cycle, const struct segment *segment)
{
    if (segment->kind != SEGMENT_DUMP || cycle->regulated)
        return false;
    double course_mmhg = cycle->from_mmhg - FASTEST_MMHG_S * cycle->elapsed_s;
    return cycle->release_to_mmhg > 0 && course_mmhg > cycle->release_to_mmhg;
}

static void release(struct cuff_cycle *cycle, struct demand *demand)
{
    struct cuff_request request = {
        .rate_mmhg_s = -FASTEST_MMHG_S, .may_bleed = true, .may_dump = true};
    drive(cycle, request, demand);
}

static bool is_sealed(const struct cuff_cycle *cycle, const struct segment *segment)
{
    if (segment->kind == SEGMENT_DUMP)
        return is_releasing(cycle, segment);
    return segment->kind != SEGMENT_REST;
}

static void begin_segment(struct cuff_cycle *cycle, const struct segment *segment)
{
    cycle->trim_mmhg_s = 0;
    cycle->step_shortfall = 0;
    cycle->steps_begun = 0;
    mark_headway(cycle);
    if (cycle->regulated) {
        cycle->from_mmhg = cycle->set_mmhg;
    } else if (segment->kind == SEGMENT_RAMP || segment->kind == SEGMENT_STEPS ||
               segment->kind == SEGMENT_BLEED) {
        // A sweep starts from where the cuff is, so that the feedback starts with no miss.
        cycle->from_mmhg = cycle->air.level_mmhg;
        cycle->set_mmhg = cycle->air.level_mmhg;
    } else {
        // Where the cuff would settle, if it were left sealed.
        cycle->from_mmhg = cycle->air.bladder_mmhg - cycle->air.warmth_mmhg;
    }
}

// Returns whether the segment goes on.
static bool run_segment(struct cuff_cycle *cycle, const struct segment *segment,
                        struct demand *demand)
{
    switch (segment->kind) {
    case SEGMENT_MOVE:
        return move(cycle, segment->to_mmhg, demand);
    case SEGMENT_RAMP:
        return ramp(cycle, segment, demand);
    case SEGMENT_STEPS:
        return step_down(cycle, segment, demand);
    case SEGMENT_BLEED:
        return bleed(cycle, segment, demand);
    case SEGMENT_HOLD:
        follow(cycle, (struct cuff_request){.may_pump = true, .may_bleed = true}, demand);
        break;
    case SEGMENT_DUMP:
        if (!is_releasing(cycle, segment))
            return dump(cycle, demand);
        release(cycle, demand);
        return true;
    case SEGMENT_SEAL:
    case SEGMENT_REST:
        break;
    }
    return cycle->elapsed_s < segment->duration_s;
}

bool cuff_cycle_step(struct cuff_cycle *cycle, double cuff_mmhg, struct demand *demand)
{
    if (cycle->segment >= cycle->segments.count)
        return false;
    const struct segment *segment = &cycle->segments.items[cycle->segment];
    cuff_air_observe(&cycle->air, &cycle->model, cycle->beat_s, cuff_mmhg, demand->artery_mmhg);
    if (cycle->elapsed_s == 0)
        begin_segment(cycle, segment);

    demand->phase = segment->phase;
    demand->segment = cycle->segment;
    demand->outputs.motion = segment->motion;
    demand->outputs.monitor = segment->monitor;
    demand->outputs.seal = is_sealed(cycle, segment);
    if (!demand->outputs.seal)
        cuff_air_dump(&cycle->air, &cycle->model, cuff_mmhg);

    if (run_segment(cycle, segment, demand)) {
        cycle->elapsed_s += TICK_S;
    } else {
        cycle->elapsed_s = 0;
        cycle->segment++;
    }
    demand->outputs.cuff_mmhg = cycle->set_mmhg;
    return true;
}
