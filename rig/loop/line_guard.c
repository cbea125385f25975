// The checks on the water line.
#include "rig/loop/line_guard.h"

#include "common/filter.h"
#include "common/units.h"

#define FOLLOW_LAG_S 0.7 // rides out the pulse
#define HOSE_SHARE 0.1   // of the pressure, which the hose from the pump may take
#define SQUEEZING_MMHG 15.0
#define SHUTTING_SHARE 0.7 // a cuff at this share of the mean pressure shuts the artery in diastole
#define FILLING_S 1.5 // a long tube and an empty artery take this long to catch up with the pump
#define LEAST_SHARE_OF_EXPECTED 0.5
#define STALLED_DUTY 0.5 // with no model: this much drive must give some pressure
#define STALLED_MMHG 8.0
#define STALLED_S 1.0
#define SWING_LAG_S 1.0
#define RINGING_S 2.0 // outlasts a jolt, or the dump of a full cuff

static bool stop(struct trip *trip, enum trip_cause cause, enum channel channel, double value,
                 double limit)
{
    *trip = (struct trip){
        .cause = cause, .channel = channel_labels[channel], .value = value, .limit = limit};
    return false;
}

static bool is_read(const struct line_facts *facts, enum channel channel)
{
    return facts->channels & CHANNEL_BIT(channel);
}

static bool check_catheter(struct line_guard *guard, const struct line_facts *facts,
                           struct trip *trip)
{
    const double *values = facts->readings->values;
    enum channel witness = is_read(facts, CHANNEL_PROXIMAL) ? CHANNEL_PROXIMAL : CHANNEL_PUMP;
    if (!is_read(facts, witness))
        return true;
    bool excused = facts->rig->catheter_under_cuff && values[CHANNEL_CUFF] > SQUEEZING_MMHG;
    double gap =
        lag_step(&guard->catheter_gap_mmhg,
                 excused ? 0 : values[CHANNEL_CATHETER] - values[witness], TICK_S / FOLLOW_LAG_S);
    double allowed = facts->rig->limits.disagreement_mmhg;
    if (witness == CHANNEL_PUMP)
        allowed += HOSE_SHARE * guard->line_mmhg;
    if (fabs(gap) <= allowed)
        return true;
    stop(trip, TRIP_DISAGREE, CHANNEL_CATHETER, fabs(gap), allowed);
    if (gap < 0 && values[CHANNEL_CUFF] > SHUTTING_SHARE * guard->line_mmhg)
        trip->remedy = "the catheter reads low while the cuff shuts the artery; if its tip lies "
                       "under the cuff, pull it back or set daq.catheter.under_cuff, and otherwise "
                       "flush it";
    return false;
}

// While the catheter is excused, only the pump's sensor can vouch for the proximal one.
static bool check_proximal(struct line_guard *guard, const struct line_facts *facts,
                           struct trip *trip)
{
    if (!facts->rig->catheter_under_cuff || !is_read(facts, CHANNEL_PUMP))
        return true;
    const double *values = facts->readings->values;
    double gap = lag_step(&guard->pump_gap_mmhg, values[CHANNEL_PROXIMAL] - values[CHANNEL_PUMP],
                          TICK_S / FOLLOW_LAG_S);
    double allowed = facts->rig->limits.disagreement_mmhg + HOSE_SHARE * guard->line_mmhg;
    if (fabs(gap) <= allowed)
        return true;
    stop(trip, TRIP_DISAGREE, CHANNEL_PROXIMAL, fabs(gap), allowed);
    trip->remedy = "look for a kink between the pump and the arm, and calibrate both sensors";
    return false;
}

static bool check_following(struct line_guard *guard, const struct line_facts *facts,
                            struct trip *trip)
{
    enum channel channel = rig_reference(facts->rig);
    double mmhg = facts->readings->values[channel], wanted = facts->demand->expected_line_mmhg;
    double line = lag_step(&guard->line_mmhg, mmhg, TICK_S / FOLLOW_LAG_S);
    if (isnan(wanted) || facts->readings->time_s < FILLING_S)
        wanted = 0;
    double expected = lag_step(&guard->expected_mmhg, wanted, TICK_S / FOLLOW_LAG_S);
    double least = LEAST_SHARE_OF_EXPECTED * expected - STALLED_MMHG;
    if (expected > 2 * STALLED_MMHG && line < least)
        return stop(trip, TRIP_PUMP_NOT_FOLLOWING, channel, line, least);

    least = facts->readings->resting_mmhg + STALLED_MMHG;
    bool stalled = facts->duty > STALLED_DUTY && mmhg < least;
    guard->stalled_ticks = stalled ? guard->stalled_ticks + 1 : 0;
    if (guard->stalled_ticks * TICK_S > STALLED_S)
        return stop(trip, TRIP_PUMP_NOT_FOLLOWING, channel, mmhg, least);
    return true;
}

static void swing_step(struct swing *swing, double value)
{
    lag_step(&swing->mean, value, TICK_S / SWING_LAG_S);
    lag_step(&swing->square, square(value - swing->mean), TICK_S / SWING_LAG_S);
}

// A pump that is too slow misses its target too, but then the line swings less than was asked.
bool line_guard_is_ringing(const struct line_guard *guard, const struct rig *rig)
{
    return guard->error.square > square(rig->limits.oscillation_mmhg) &&
           guard->line.square > guard->target.square;
}

static bool check_ringing(struct line_guard *guard, const struct line_facts *facts,
                          struct trip *trip)
{
    if (!facts->demand->closed_loop)
        return true;
    enum channel channel = rig_reference(facts->rig);
    double target = facts->demand->target_mmhg, error = facts->demand->error_mmhg;
    swing_step(&guard->line, target - error);
    swing_step(&guard->target, target);
    swing_step(&guard->error, error);
    // It counts down as well as up, so that ringing for part of every beat still adds up.
    if (line_guard_is_ringing(guard, facts->rig))
        guard->ringing_ticks++;
    else if (guard->ringing_ticks > 0)
        guard->ringing_ticks--;
    if (guard->ringing_ticks * TICK_S > RINGING_S)
        return stop(trip, TRIP_OSCILLATION, channel, sqrt(guard->error.square),
                    facts->rig->limits.oscillation_mmhg);
    return true;
}

bool line_guard_check(struct line_guard *guard, const struct line_facts *facts, struct trip *trip)
{
    return check_catheter(guard, facts, trip) && check_proximal(guard, facts, trip) &&
           check_following(guard, facts, trip) && check_ringing(guard, facts, trip);
}
