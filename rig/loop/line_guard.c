// The checks on the water line. A threshold with no reason beside it was found by trial on the
// twin.
#include "rig/loop/line_guard.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/units.h"

#define FOLLOW_LAG_S 0.7   // rides out the pulse
#define HOSE_SHARE 0.1     // of the pressure, which the hose from the pump may take
#define SHUTTING_SHARE 0.7 // a cuff at this share of the mean pressure shuts the artery in diastole

#define FILLING_S 1.5 // a long tube and an empty artery take this long to catch up with the pump
// The line must hold this share of the pressure that is expected, less the margin.
#define LEAST_SHARE_OF_EXPECTED 0.5
#define FOLLOW_MARGIN_MMHG 8.0

// With or without a model, this much duty must raise the line by this much within this time.
#define STALLED_DUTY 0.5
#define STALLED_MMHG 8.0
#define STALLED_S 1.0

#define SWING_LAG_S 1.0 // about a beat
#define RINGING_S 2.0   // outlasts a jolt, or the dump of a full cuff

static double smooth(double *state_mmhg, double mmhg)
{
    return lag_step(state_mmhg, mmhg, TICK_S / FOLLOW_LAG_S);
}

// The catheter must agree with a witness: the proximal sensor, or else the pump's.
static bool check_catheter(struct line_guard *guard, const struct guard_facts *facts,
                           struct trip *trip)
{
    enum channel witness = CHANNEL_PUMP;
    if (channel_is_read(facts, CHANNEL_PROXIMAL))
        witness = CHANNEL_PROXIMAL;
    if (!channel_is_read(facts, witness))
        return true;

    const double *values = facts->readings->values;
    double now_mmhg = values[CHANNEL_CATHETER] - values[witness];
    if (facts->rig->catheter_under_cuff && values[CHANNEL_CUFF] > CUFF_INFLATED_MMHG)
        now_mmhg = 0; // it is excused while the cuff squeezes its tip
    double gap_mmhg = smooth(&guard->catheter_gap_mmhg, now_mmhg);
    double allowed_mmhg = facts->rig->limits.disagreement_mmhg;
    if (witness == CHANNEL_PUMP)
        allowed_mmhg += HOSE_SHARE * guard->line_mmhg;
    if (fabs(gap_mmhg) <= allowed_mmhg)
        return true;

    trip_on(trip, TRIP_DISAGREE, CHANNEL_CATHETER, fabs(gap_mmhg), allowed_mmhg);
    bool artery_is_shut = values[CHANNEL_CUFF] > SHUTTING_SHARE * guard->line_mmhg;
    if (gap_mmhg < 0 && artery_is_shut)
        trip->remedy = "the catheter reads low while the cuff shuts the artery; if its tip lies "
                       "under the cuff, pull it back or set daq.catheter.under_cuff, and otherwise "
                       "flush it";
    return false;
}

// While the catheter is excused, only the pump's sensor can vouch for the proximal one.
static bool check_proximal(struct line_guard *guard, const struct guard_facts *facts,
                           struct trip *trip)
{
    if (!facts->rig->catheter_under_cuff || !channel_is_read(facts, CHANNEL_PUMP))
        return true;
    const double *values = facts->readings->values;
    double gap_mmhg =
        smooth(&guard->pump_gap_mmhg, values[CHANNEL_PROXIMAL] - values[CHANNEL_PUMP]);
    double allowed_mmhg = facts->rig->limits.disagreement_mmhg + HOSE_SHARE * guard->line_mmhg;
    if (fabs(gap_mmhg) <= allowed_mmhg)
        return true;
    trip_on(trip, TRIP_DISAGREE, CHANNEL_PROXIMAL, fabs(gap_mmhg), allowed_mmhg);
    trip->remedy = "look for a kink between the pump and the arm, and calibrate both sensors";
    return false;
}

// The line must come near what the pump's model expects of the duty.
static bool check_following(struct line_guard *guard, const struct guard_facts *facts,
                            struct trip *trip)
{
    enum channel channel = rig_reference(facts->rig);
    smooth(&guard->line_mmhg, facts->readings->values[channel]);
    double expected_mmhg = facts->demand->expected_line_mmhg;
    if (isnan(expected_mmhg) || facts->readings->time_s < FILLING_S)
        expected_mmhg = 0;
    smooth(&guard->expected_mmhg, expected_mmhg);

    // Where the margin is all that is expected, there is nothing to hold the line to.
    double least_mmhg = LEAST_SHARE_OF_EXPECTED * guard->expected_mmhg - FOLLOW_MARGIN_MMHG;
    if (least_mmhg > 0 && guard->line_mmhg < least_mmhg)
        return trip_on(trip, TRIP_PUMP_NOT_FOLLOWING, channel, guard->line_mmhg, least_mmhg);
    return true;
}

// This needs no model, so it guards identification too.
static bool check_stalled(struct line_guard *guard, const struct guard_facts *facts,
                          struct trip *trip)
{
    enum channel channel = rig_reference(facts->rig);
    double mmhg = facts->readings->values[channel];
    double least_mmhg = facts->readings->resting_mmhg + STALLED_MMHG;
    bool stalled = facts->duty > STALLED_DUTY && mmhg < least_mmhg;
    double stalled_s = time_while(stalled, &guard->stalled_ticks);
    if (stalled_s > STALLED_S)
        return trip_on(trip, TRIP_PUMP_NOT_FOLLOWING, channel, mmhg, least_mmhg);
    return true;
}

// With x in mmHg and T = SWING_LAG_S:
//   T d(mean)/dt = x - mean,   T d(square)/dt = (x - mean)^2 - square
static void swing_step(struct swing *swing, double mmhg)
{
    lag_step(&swing->mean, mmhg, TICK_S / SWING_LAG_S);
    lag_step(&swing->square, square(mmhg - swing->mean), TICK_S / SWING_LAG_S);
}

// A pump that is too slow misses its target too, but then the line swings less than was asked.
bool line_guard_is_ringing(const struct line_guard *guard, const struct rig *rig)
{
    return guard->error.square > square(rig->limits.oscillation_mmhg) &&
           guard->line.square > guard->target.square;
}

bool line_guard_trip_on_ringing(struct trip *trip, const struct guard_facts *facts,
                                enum channel channel, double value, double limit)
{
    trip_on(trip, TRIP_OSCILLATION, channel, value, limit);
    // Motion squeezes the artery without warning, and the loop cannot take that out.
    if (facts->demand->outputs.motion != MOTION_NONE)
        trip->remedy =
            "the arm's motion shakes the line; make the motion smaller, shorten the tube to the "
            "arm, or raise daq.limits.oscillation_mmhg; if it rings with the arm still too, play a "
            "slower or narrower pulse, or bleed the air from the circuit";
    return false;
}

static bool check_ringing(struct line_guard *guard, const struct guard_facts *facts,
                          struct trip *trip)
{
    const struct demand *demand = facts->demand;
    if (!demand->closed_loop)
        return true;
    swing_step(&guard->line, demand->target_mmhg - demand->error_mmhg);
    swing_step(&guard->target, demand->target_mmhg);
    swing_step(&guard->error, demand->error_mmhg);
    // It counts down as well as up, so that ringing for part of every beat still adds up.
    if (line_guard_is_ringing(guard, facts->rig))
        guard->ringing_ticks++;
    else if (guard->ringing_ticks > 0)
        guard->ringing_ticks--;
    if (guard->ringing_ticks * TICK_S <= RINGING_S)
        return true;
    return line_guard_trip_on_ringing(trip, facts, rig_reference(facts->rig),
                                      sqrt(guard->error.square),
                                      facts->rig->limits.oscillation_mmhg);
}

typedef bool check_function(struct line_guard *guard, const struct guard_facts *facts,
                            struct trip *trip);

// The sensors come first, since the other checks trust them.
static check_function *const checks[] = {
    check_catheter,  // sensors-disagree
    check_proximal,  // sensors-disagree
    check_following, // pump-not-following
    check_stalled,   // pump-not-following
    check_ringing,   // oscillation
};

bool line_guard_check(struct line_guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    for (size_t i = 0; i < COUNT_OF(checks); i++)
        if (!checks[i](guard, facts, trip))
            return false;
    return true;
}
