// The checks on the sensors and on the rig file's limits, and the list of all checks.
// A threshold with no reason beside it was found by trial on the twin.
#include "rig/loop/guard.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/units.h"

#define MS_PER_S 1000.0
#define DUTY_LAG_S 0.02   // so that one tick's duty does not count as a drive
#define CURRENT_LAG_S 0.1 // acceleration draws far more than the limit, briefly

// A line has collapsed if it lately held more than this, and under this share of it is left.
#define HELD_MMHG 40.0
#define COLLAPSED_SHARE 0.25

#define SUNK_MMHG 20.0     // below zero; twice the default limit on a sensor's offset
#define SUNK_S 0.06        // outlasts a knock on the sensor
#define SUNK_AT_REST_S 0.5 // nothing is driven then, and a long line may still be ringing

// A count may stand still for this long while it is driven. Air is slower than water.
#define FROZEN_LINE_S 0.2
#define FROZEN_CUFF_S 1.0
#define FROZEN_DUTY_SWING 0.04 // a steady duty may well give a steady pressure
#define TURNING_DUTY 0.15      // below this, the water pump may be in its dead band
#define PUMPING_DRIVE 0.3      // the same for the air pump
#define OFF_COURSE_MMHG 2.0    // a cuff that is nearer its course need not move

static bool is_pressure(enum channel channel)
{
    return PRESSURE_CHANNELS & CHANNEL_BIT(channel);
}

static bool is_inflated(const struct guard_facts *facts)
{
    return facts->readings->values[CHANNEL_CUFF] > CUFF_INFLATED_MMHG;
}

static bool check_stop_button(struct guard *guard, const struct guard_facts *facts,
                              struct trip *trip)
{
    (void)guard;
    if (!facts->scan->emergency_stop)
        return true;
    *trip = (struct trip){.cause = TRIP_EMERGENCY_STOP, .channel = "emergency_stop", .value = 1};
    return false;
}

static bool check_lateness(struct guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    double late_ms = facts->scan->behind * TICK_S * MS_PER_S;
    double limit_ms = guard->rig->limits.late_s * MS_PER_S;
    if (late_ms <= limit_ms)
        return true;
    *trip =
        (struct trip){.cause = TRIP_LATE, .channel = "tick", .value = late_ms, .limit = limit_ms};
    return false;
}

// When a tube bursts, the arm's sensors ring down past the end of their range. A witness nearer the
// pump then shows that the pressure really has gone, and that the suspect sensor is sound.
static bool line_has_collapsed(const struct guard *guard, const struct guard_facts *facts,
                               enum channel suspect)
{
    enum channel witness = CHANNEL_PROXIMAL;
    if (channel_is_read(facts, CHANNEL_PUMP))
        witness = CHANNEL_PUMP;
    if (suspect == CHANNEL_CUFF || suspect == witness || !channel_is_read(facts, witness))
        return false;
    double held_mmhg = guard->line.line_mmhg;
    double left_mmhg = fabs(facts->readings->values[witness]);
    return held_mmhg > HELD_MMHG && left_mmhg < COLLAPSED_SHARE * held_mmhg;
}

// A count of 0 is the sensor's fault, unless the water can have taken it there.
static bool trip_on_lower_rail(const struct guard *guard, const struct guard_facts *facts,
                               enum channel channel, struct trip *trip)
{
    double mmhg = facts->readings->values[channel];
    if (line_has_collapsed(guard, facts, channel))
        return trip_on(trip, TRIP_PUMP_NOT_FOLLOWING, channel, mmhg, 0);
    if (channel != CHANNEL_CUFF && line_guard_is_ringing(&guard->line, guard->rig))
        return line_guard_trip_on_ringing(trip, facts, channel, mmhg, NAN);
    return trip_on(trip, TRIP_RAILED, channel, 0, 0);
}

// Rails are found on raw counts. A film or a tonometer may clip without danger, and a current may
// be zero.
static bool check_sensor(const struct guard *guard, const struct guard_facts *facts,
                         enum channel channel, struct trip *trip)
{
    if (!isfinite(facts->readings->values[channel]))
        return trip_on(trip, TRIP_NOT_FINITE, channel, NAN, NAN);
    uint32_t count = facts->scan->counts[channel];
    if (is_pressure(channel) && count == 0)
        return trip_on_lower_rail(guard, facts, channel, trip);
    uint32_t max_count = guard->daq->scales[channel].max_count;
    bool has_limit = is_pressure(channel) || channel == CHANNEL_CURRENT;
    if (has_limit && count >= max_count)
        return trip_on(trip, TRIP_RAILED, channel, count, max_count);
    return true;
}

static bool check_sensors(struct guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    for (enum channel i = 0; i < CHANNEL_COUNT; i++)
        if (channel_is_read(facts, i) && !check_sensor(guard, facts, i, trip))
            return false;
    if (!isfinite(facts->scan->supply_a))
        return trip_on(trip, TRIP_NOT_FINITE, CHANNEL_CURRENT, NAN, NAN);
    return true;
}

// On a bipolar range a dead sensor's 0 V is no rail, but it is a pressure that cannot be. The
// loops would answer it with full drive.
static bool check_sunk(struct guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    const double *values = facts->readings->values;
    enum channel lower = CHANNEL_CATHETER;
    if (values[CHANNEL_CUFF] < values[CHANNEL_CATHETER])
        lower = CHANNEL_CUFF;
    double least_mmhg = -fmax(SUNK_MMHG, guard->rig->limits.zero_mmhg);
    double sunk_s = time_while(values[lower] < least_mmhg, &guard->sunk_ticks);
    double limit_s = SUNK_S;
    if (facts->demand->phase == PHASE_ZERO)
        limit_s = SUNK_AT_REST_S;
    if (sunk_s <= limit_s)
        return true;
    if (line_has_collapsed(guard, facts, lower))
        return trip_on(trip, TRIP_PUMP_NOT_FOLLOWING, lower, values[lower], least_mmhg);
    return trip_on(trip, TRIP_RAILED, lower, values[lower], least_mmhg);
}

static bool check_pressures(struct guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    const struct limits *limits = &guard->rig->limits;
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        double mmhg = facts->readings->values[i];
        if (i == CHANNEL_CUFF && mmhg > limits->cuff_mmhg)
            return trip_on(trip, TRIP_CUFF_PRESSURE, i, mmhg, limits->cuff_mmhg);
        if (i != CHANNEL_CUFF && mmhg > limits->line_mmhg)
            return trip_on(trip, TRIP_LINE_PRESSURE, i, mmhg, limits->line_mmhg);
    }
    return true;
}

static bool check_neonatal_time(struct guard *guard, const struct guard_facts *facts,
                                struct trip *trip)
{
    const struct brief_inflation *limit = &guard->neonatal;
    bool inflated = facts->readings->values[CHANNEL_CUFF] > limit->above_mmhg;
    double inflated_s = time_while(inflated, &guard->neonatal_ticks);
    if (limit->most_s == 0 || inflated_s <= limit->most_s)
        return true;
    trip_on(trip, TRIP_TIME_INFLATED, CHANNEL_CUFF, inflated_s, limit->most_s);
    trip->remedy = "that limit is a neonate's; raise cuff.rate_mmhg_s, or shorten the sweep";
    return false;
}

static bool check_time_inflated(struct guard *guard, const struct guard_facts *facts,
                                struct trip *trip)
{
    // Waiting for a low pressure that never comes counts too.
    bool emptying = facts->demand->outputs.bleed > 0 || facts->demand->phase == PHASE_DUMP;
    double inflated_s = time_while(is_inflated(facts) || emptying, &guard->inflated_ticks);
    double limit_s = guard->rig->limits.inflated_s;
    if (inflated_s > limit_s)
        return trip_on(trip, TRIP_TIME_INFLATED, CHANNEL_CUFF, inflated_s, limit_s);
    return check_neonatal_time(guard, facts, trip);
}

static bool check_current(struct guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    double now_a = facts->scan->supply_a;
    if (channel_is_read(facts, CHANNEL_CURRENT))
        now_a = facts->readings->values[CHANNEL_CURRENT];
    lag_step(&guard->current_a, fabs(now_a), TICK_S / CURRENT_LAG_S);
    double limit_a = guard->rig->limits.current_a;
    if (guard->current_a <= limit_a)
        return true;
    return trip_on(trip, TRIP_CURRENT, CHANNEL_CURRENT, guard->current_a, limit_a);
}

static bool cuff_is_driven(const struct guard *guard, const struct guard_facts *facts)
{
    const struct demand *demand = facts->demand;
    // On a course, a drive may be just what holds the cuff still against a leak.
    bool off_course = fabs(guard->cuff.miss_mmhg) > OFF_COURSE_MMHG;
    if (demand->outputs.cuff_pump > PUMPING_DRIVE)
        return off_course || isnan(demand->expected_cuff_mmhg);
    return demand->outputs.bleed > 0 && is_inflated(facts) && off_course;
}

// Whether the sensor's pressure ought to be changing.
static bool is_driven(const struct guard *guard, const struct guard_facts *facts,
                      enum channel channel)
{
    if (channel == CHANNEL_CUFF)
        return cuff_is_driven(guard, facts);
    if (channel == CHANNEL_CATHETER && guard->rig->catheter_under_cuff && is_inflated(facts))
        return false;
    return facts->duty > TURNING_DUTY;
}

// A steady count is no fault by itself: it must stand still while its drive moves.
static bool check_moving(struct guard *guard, const struct guard_facts *facts, enum channel channel,
                         struct trip *trip)
{
    struct stillness *still = &guard->still[channel];
    uint32_t count = facts->scan->counts[channel];
    if (count != still->count || !is_driven(guard, facts, channel)) {
        *still =
            (struct stillness){.count = count, .least_duty = facts->duty, .most_duty = facts->duty};
        return true;
    }
    still->ticks++;
    still->least_duty = fmin(still->least_duty, facts->duty);
    still->most_duty = fmax(still->most_duty, facts->duty);

    double still_s = still->ticks * TICK_S;
    if (channel == CHANNEL_CUFF && still_s > FROZEN_CUFF_S)
        return trip_on(trip, TRIP_FROZEN, channel, still_s, FROZEN_CUFF_S);
    bool duty_moved = still->most_duty - still->least_duty > FROZEN_DUTY_SWING;
    if (channel != CHANNEL_CUFF && duty_moved && still_s > FROZEN_LINE_S)
        return trip_on(trip, TRIP_FROZEN, channel, still_s, FROZEN_LINE_S);
    return true;
}

// The distal sensor is left out, since past a shut artery there is nothing to see.
static bool check_frozen(struct guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (i != CHANNEL_DISTAL && channel_is_read(facts, i) &&
            !check_moving(guard, facts, i, trip))
            return false;
    return true;
}

static bool check_line(struct guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    return line_guard_check(&guard->line, facts, trip);
}

static bool check_cuff(struct guard *guard, const struct guard_facts *facts, struct trip *trip)
{
    return cuff_guard_check(&guard->cuff, facts, trip);
}

// Returns false, with the trip filled in, if the rig must stop.
typedef bool check_function(struct guard *guard, const struct guard_facts *facts,
                            struct trip *trip);

// Every check. The first to fail gives the cause, so they are in the order in which a cause is most
// likely to be the true one: a broken sensor comes before the pressure that it seems to show.
static check_function *const checks[] = {
    check_stop_button,   // emergency-stop
    check_lateness,      // late-ticks
    check_sensors,       // sensor-non-finite, sensor-railed
    check_sunk,          // sensor-railed
    check_pressures,     // line-over-pressure, cuff-over-pressure
    check_time_inflated, // time-inflated
    check_current,       // over-current
    check_frozen,        // sensor-frozen
    check_line,          // sensors-disagree, pump-not-following, oscillation
    check_cuff,          // cuff-not-following
};

bool guard_check(struct guard *guard, const struct scan *scan, const struct readings *readings,
                 const struct demand *demand, struct trip *trip)
{
    lag_step(&guard->duty, readings->bridge.duty, TICK_S / DUTY_LAG_S);
    const struct guard_facts facts = {
        .rig = guard->rig,
        .channels = guard->channels,
        .scan = scan,
        .readings = readings,
        .demand = demand,
        .duty = guard->duty,
    };
    for (size_t i = 0; i < COUNT_OF(checks); i++)
        if (!checks[i](guard, &facts, trip))
            return false;
    return true;
}
