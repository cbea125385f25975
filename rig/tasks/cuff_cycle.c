// The cuff's controller. Its drives come from the model. Its feedback sees only the level, from
// which whole-beat means have taken the pulse, so it does not cancel the oscillations.
#include "rig/tasks/cuff_cycle.h"

#include "common/units.h"

#define FASTEST_MMHG_S 25.0
#define REGULATOR_MMHG_S 10.0
#define APPROACH_PER_S 6.0 // a move slows as it nears its end
#define SLOWEST_APPROACH_MMHG_S 6.0
#define OVERSHOOT_MMHG 2.0 // that a move may leave for the cooling air to take back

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

#define EMPTY_MMHG 3.0
#define VENTED_MMHG 15.0
#define HEADWAY_MMHG 3.0
#define MOVE_PATIENCE_S 5.0
#define DUMP_PATIENCE_S 10.0 // for the last few mmHg, which may be the sensor's drift
#define PATIENCE_RATIO 3.0   // to the time that the model expects
#define LONGEST_PATIENCE_S 60.0
#define URGE_AFTER_S 1.0
#define URGE_DOUBLING_S 0.4 // reaches full drive on any cuff before patience ends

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

// Returns the deadline, once it has passed with no headway; until then, 0.
static double watch_headway(struct cuff_cycle *cycle, enum cuff_path path, double least_s)
{
    double mmhg = cycle->air.bladder_mmhg;
    double gained = path == CUFF_BY_PUMP ? mmhg - cycle->mark_mmhg : cycle->mark_mmhg - mmhg;
    cycle->stalled_s += TICK_S;
    if (gained > HEADWAY_MMHG) {
        cycle->mark_mmhg = mmhg;
        cycle->stalled_s = 0;
    }
    if (cycle->stalled_s <= least_s)
        return 0;
    double most_mmhg_s = cuff_most_rate(&cycle->model, path, cycle->mark_mmhg),
           patience_s = least_s;
    if (most_mmhg_s > 0)
        patience_s =
            clamp(PATIENCE_RATIO * HEADWAY_MMHG / most_mmhg_s, least_s, LONGEST_PATIENCE_S);
    return cycle->stalled_s > patience_s ? patience_s : 0;
}

static bool move_regulator(struct cuff_cycle *cycle, double to_mmhg, struct demand *demand)
{
    cycle->set_mmhg +=
        clamp(to_mmhg - cycle->set_mmhg, -REGULATOR_MMHG_S * TICK_S, REGULATOR_MMHG_S * TICK_S);
    demand->expected_cuff_mmhg = cycle->set_mmhg;
    return fabs(cycle->set_mmhg - to_mmhg) > 1e-6;
}

// Ends when the pressure that the cuff will settle at has arrived.
static bool move(struct cuff_cycle *cycle, double to_mmhg, struct demand *demand)
{
    if (cycle->regulated)
        return move_regulator(cycle, to_mmhg, demand);
    const struct cuff_air *air = &cycle->air;
    bool rising = to_mmhg > cycle->from_mmhg;
    double direction = rising ? 1 : -1;
    double left_now = direction * (to_mmhg - air->bladder_mmhg);
    double left_settled = left_now + direction * air->warmth_mmhg;
    cycle->set_mmhg = to_mmhg;
    if (left_settled <= 0)
        return false;

    double missed_s = watch_headway(cycle, rising ? CUFF_BY_PUMP : CUFF_BY_BLEED, MOVE_PATIENCE_S);
    // Only the cooling is slow, or the last of the air has no pressure to drive it out.
    bool as_near_as_it_gets = left_now <= 0 || (!rising && air->bladder_mmhg < EMPTY_MMHG);
    if (missed_s > 0 && as_near_as_it_gets)
        return false;
    if (missed_s > 0)
        demand->cuff_overdue = (struct overdue){
            .remedy = rising ? "the cuff stopped filling; look for a loose cuff, an open hose or "
                               "valve, or an air pump that is off or too weak"
                             : "the cuff stopped falling; look for a bleed valve that stays shut, "
                               "or an air pump that stays on",
            .limit_s = missed_s};

    double per_s = approach_per_s(cycle);
    double speed = fmin(clamp(per_s * left_settled, SLOWEST_APPROACH_MMHG_S, FASTEST_MMHG_S),
                        per_s * (left_now + OVERSHOOT_MMHG));
    double urge = 0; // against a dead band or a leak that the model does not know
    if (left_now > 0 && cycle->stalled_s > URGE_AFTER_S)
        urge = exp2((cycle->stalled_s - URGE_AFTER_S) / URGE_DOUBLING_S) - 1;
    drive(cycle,
          (struct cuff_request){.rate_mmhg_s = direction * speed,
                                .trim_mmhg_s = direction * urge,
                                .may_pump = rising,
                                .may_bleed = !rising},
          demand);
    return true;
}

// rate = the course's + gain miss + trim, and d(trim)/dt = share gain^2 miss, with gain in 1/s.
static void follow(struct cuff_cycle *cycle, struct cuff_request request, struct demand *demand)
{
    double miss_mmhg = cycle->set_mmhg - cycle->air.level_mmhg;
    double gain = CROSSOVER_PER_BEAT / fmax(cycle->beat_s, SHORTEST_BEAT_S);
    double most_trim = fabs(request.rate_mmhg_s) + MOST_TRIM_MMHG_S;
    cycle->trim_mmhg_s =
        clamp(cycle->trim_mmhg_s + INTEGRAL_SHARE * square(gain) * miss_mmhg * TICK_S, -most_trim,
              most_trim);
    request.rate_mmhg_s += gain * miss_mmhg;
    request.trim_mmhg_s = cycle->trim_mmhg_s;
    drive(cycle, request, demand);
    demand->expected_cuff_mmhg = cycle->set_mmhg + cycle->air.hose_drop_mmhg;
}

// A ramp uses only its own actuator, unless the pump would turn so slowly that its strokes passed
// for pulses. Pressure alone shows no strokes, but a dead band is the mark of a pump that has them.
static bool ramp(struct cuff_cycle *cycle, const struct segment *segment, struct demand *demand)
{
    bool rising = segment->to_mmhg > cycle->from_mmhg;
    struct cuff_request request = {
        .may_pump = rising,
        .may_bleed = !rising,
        .keep_pump_fast = rising && cycle->model.inflate_threshold > LEAST_DEAD_BAND,
    };
    double speed = segment->rate_mmhg_s;
    if (!cycle->regulated) {
        const struct cuff_model *model = &cycle->model;
        double most = cuff_most_rate(model, rising ? CUFF_BY_PUMP : CUFF_BY_BLEED, cycle->set_mmhg);
        request.may_dump = !rising && most < BLEED_RESERVE * speed;
        if (request.may_dump)
            most = cuff_most_rate(model, CUFF_BY_BOTH_VALVES, cycle->set_mmhg);
        speed = clamp(most, SLOWEST_RAMP_SHARE * speed, speed);
    }
    request.rate_mmhg_s = rising ? speed : -speed;
    cycle->set_mmhg += request.rate_mmhg_s * TICK_S;
    follow(cycle, request, demand);
    if (segment->until_vented && cycle->air.bladder_mmhg < cycle->set_mmhg - VENTED_MMHG)
        return false;
    return (segment->to_mmhg - cycle->set_mmhg) * request.rate_mmhg_s > 0;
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

static void fall_to(struct cuff_cycle *cycle, const struct segment *segment, double to_mmhg,
                    struct demand *demand)
{
    const struct cuff_model *model = &cycle->model;
    double slowest = fmin(SLOWEST_APPROACH_MMHG_S, REBOUND_MMHG / hose_lead_s(cycle));
    double speed =
        clamp(approach_per_s(cycle) * (cycle->set_mmhg - to_mmhg), slowest, FASTEST_MMHG_S);
    double most = cuff_most_rate(model, CUFF_BY_BLEED, cycle->set_mmhg);
    double needed = STEP_SPEED_RATIO * segment->rate_mmhg_s;
    bool may_dump = most < fmin(needed, speed);
    if (may_dump)
        most = fmin(needed, cuff_most_rate(model, CUFF_BY_BOTH_VALVES, cycle->set_mmhg));
    speed = fmin(speed, most);
    cycle->set_mmhg -= speed * TICK_S;
    drive(cycle,
          (struct cuff_request){.rate_mmhg_s = -speed,
                                .trim_mmhg_s = -speed * cycle->step_shortfall,
                                .may_bleed = true,
                                .may_dump = may_dump},
          demand);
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
    unsigned due = (unsigned)(cycle->elapsed_s * segment->rate_mmhg_s / segment->step_mmhg);
    double level = cycle->from_mmhg - due * segment->step_mmhg;
    if (level < segment->to_mmhg - segment->step_mmhg / 2 || level < 2 * EMPTY_MMHG)
        return false;
    if (cycle->regulated) {
        move_regulator(cycle, level, demand);
    } else {
        if (cycle->steps_begun < due)
            begin_step(cycle, segment);
        if (cycle->set_mmhg > level)
            fall_to(cycle, segment, level, demand);
        else
            stay_level(cycle, demand);
    }
    demand->expected_cuff_mmhg = cycle->set_mmhg + cycle->air.hose_drop_mmhg;
    return true;
}

static bool dump(struct cuff_cycle *cycle, struct demand *demand)
{
    cycle->set_mmhg = 0;
    double missed_s = watch_headway(cycle, CUFF_BY_DUMP, DUMP_PATIENCE_S);
    if (missed_s == 0)
        return cycle->air.bladder_mmhg > EMPTY_MMHG;
    if (cycle->air.bladder_mmhg <= VENTED_MMHG)
        return false;
    demand->cuff_overdue = (struct overdue){
        .remedy = "the cuff does not empty; check that the dump valve opens and the air pump stops",
        .limit_s = missed_s};
    return true;
}

// Whether a dump has yet to come down through the pulse at a pace that the water's loop can follow.
// That goes by the clock, so a valve that fails cannot hold up the dump.
static bool is_releasing(const struct cuff_cycle *cycle, const struct segment *segment)
{
    return segment->kind == SEGMENT_DUMP && cycle->release_to_mmhg > 0 && !cycle->regulated &&
           cycle->from_mmhg - FASTEST_MMHG_S * cycle->elapsed_s > cycle->release_to_mmhg;
}

static void release(struct cuff_cycle *cycle, struct demand *demand)
{
    drive(
        cycle,
        (struct cuff_request){.rate_mmhg_s = -FASTEST_MMHG_S, .may_bleed = true, .may_dump = true},
        demand);
}

static bool is_sealed(const struct cuff_cycle *cycle, const struct segment *segment)
{
    if (segment->kind == SEGMENT_DUMP)
        return is_releasing(cycle, segment);
    return segment->kind != SEGMENT_REST;
}

static void begin_segment(struct cuff_cycle *cycle, const struct segment *segment)
{
    cycle->trim_mmhg_s = cycle->stalled_s = cycle->step_shortfall = 0;
    cycle->steps_begun = 0;
    cycle->mark_mmhg = cycle->air.bladder_mmhg;
    if (cycle->regulated)
        cycle->from_mmhg = cycle->set_mmhg;
    else if (segment->kind == SEGMENT_RAMP || segment->kind == SEGMENT_STEPS)
        cycle->from_mmhg = cycle->set_mmhg = cycle->air.level_mmhg;
    else
        cycle->from_mmhg = cycle->air.bladder_mmhg - cycle->air.warmth_mmhg;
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
    case SEGMENT_HOLD:
        follow(cycle, (struct cuff_request){.may_pump = true, .may_bleed = true}, demand);
        break;
    case SEGMENT_DUMP:
        if (!is_releasing(cycle, segment))
            return dump(cycle, demand);
        release(cycle, demand);
        return true;
    default:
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
