// The checks, in the order in which a cause is most likely to be the true one.
#include "rig/guard.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/units.h"

#define INFLATED_MMHG 15.0
#define SUNK_MMHG 20.0 // below zero
#define SUNK_S 0.06    // longer than the line rings when the pump stops dead
#define FROZEN_LINE_S 0.2
#define FROZEN_DUTY_SWING 0.04
#define FROZEN_CUFF_S 1.0
#define CURRENT_LAG_S 0.1 // acceleration draws far more than the limit, briefly
#define FOLLOW_LAG_S 0.7
#define LEAST_SHARE_OF_EXPECTED 0.5
#define STALLED_DUTY 0.5 // with no model: this much drive must give some pressure
#define STALLED_MMHG 8.0
#define STALLED_S 1.0
#define PUMPING_DRIVE 0.3

static bool stop(struct trip *trip, enum trip_cause cause, const char *channel, double value,
                 double limit)
{
    *trip = (struct trip){cause, channel, value, limit, 0};
    return false;
}

static bool is_read(const struct guard *guard, enum channel channel)
{
    return guard->channels & CHANNEL_BIT(channel);
}

// Rails are found on raw counts. A film or a tonometer may clip without danger.
static bool check_sensors(const struct guard *guard, const struct scan *scan,
                          const struct readings *readings, struct trip *trip)
{
    for (enum channel i = 0; guard->channels >> i; i++) {
        if (!is_read(guard, i))
            continue;
        uint32_t count = scan->counts[i], max_count = guard->daq->scales[i].max_count;
        if (!isfinite(readings->values[i]))
            return stop(trip, TRIP_NOT_FINITE, channel_labels[i], NAN, NAN);
        if ((i < PRESSURE_CHANNEL_COUNT && count == 0) ||
            ((i < PRESSURE_CHANNEL_COUNT || i == CHANNEL_CURRENT) && count >= max_count))
            return stop(trip, TRIP_RAILED, channel_labels[i], count, count ? max_count : 0);
    }
    return isfinite(scan->supply_a) ||
           stop(trip, TRIP_NOT_FINITE, channel_labels[CHANNEL_CURRENT], NAN, NAN);
}

// On a bipolar range a dead sensor's 0 V is no rail, but it is a pressure that cannot be. The
// loops would answer it with full drive.
static bool check_sunk(struct guard *guard, const double *values, struct trip *trip)
{
    enum channel lower =
        values[CHANNEL_CUFF] < values[CHANNEL_CATHETER] ? CHANNEL_CUFF : CHANNEL_CATHETER;
    double least = -fmax(SUNK_MMHG, guard->limits->zero_mmhg);
    guard->sunk_ticks = values[lower] < least ? guard->sunk_ticks + 1 : 0;
    return guard->sunk_ticks * TICK_S <= SUNK_S ||
           stop(trip, TRIP_RAILED, channel_labels[lower], values[lower], least);
}

static bool check_limits(struct guard *guard, const struct scan *scan, const double *values,
                         const struct demand *demand, struct trip *trip)
{
    const struct limits *limits = guard->limits;
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        double limit = i == CHANNEL_CUFF ? limits->cuff_mmhg : limits->line_mmhg;
        if (values[i] > limit)
            return stop(trip, i == CHANNEL_CUFF ? TRIP_CUFF_PRESSURE : TRIP_LINE_PRESSURE,
                        channel_labels[i], values[i], limit);
    }
    // Waiting for a low pressure that never comes counts too.
    bool inflated = values[CHANNEL_CUFF] > INFLATED_MMHG || demand->outputs.bleed > 0 ||
                    demand->phase == PHASE_DUMP;
    guard->inflated_ticks = inflated ? guard->inflated_ticks + 1 : 0;
    if (guard->inflated_ticks * TICK_S > limits->inflated_s)
        return stop(trip, TRIP_TIME_INFLATED, channel_labels[CHANNEL_CUFF],
                    guard->inflated_ticks * TICK_S, limits->inflated_s);
    double current =
        lag_step(&guard->current_a,
                 fabs(is_read(guard, CHANNEL_CURRENT) ? values[CHANNEL_CURRENT] : scan->supply_a),
                 TICK_S / CURRENT_LAG_S);
    return current <= limits->current_a ||
           stop(trip, TRIP_CURRENT, channel_labels[CHANNEL_CURRENT], current, limits->current_a);
}

// A steady count is no fault by itself: it must stand still while its drive moves.
static bool check_frozen(struct guard *guard, const struct scan *scan,
                         const struct readings *readings, const struct outputs *outputs,
                         struct trip *trip)
{
    for (enum channel i = 0; i < CHANNEL_DISTAL;
         i++) { // past a shut artery there is nothing to see
        struct stillness *still = &guard->still[i];
        bool cuff = i == CHANNEL_CUFF;
        bool driven = cuff ? outputs->cuff_pump > PUMPING_DRIVE ||
                                 (outputs->bleed > 0 && readings->values[i] > INFLATED_MMHG &&
                                  fabs(guard->cuff.miss_mmhg) > 2)
                           : guard->duty > 0.15;
        if (scan->counts[i] != still->count || !driven || !is_read(guard, i)) {
            *still = (struct stillness){scan->counts[i], 0, guard->duty, guard->duty};
            continue;
        }
        still->least_duty = fmin(still->least_duty, guard->duty);
        still->most_duty = fmax(still->most_duty, guard->duty);
        double limit_s = cuff ? FROZEN_CUFF_S : FROZEN_LINE_S;
        if (++still->ticks * TICK_S > limit_s &&
            (cuff || still->most_duty - still->least_duty > FROZEN_DUTY_SWING))
            return stop(trip, TRIP_FROZEN, channel_labels[i], still->ticks * TICK_S, limit_s);
    }
    return true;
}

static bool check_line(struct guard *guard, const double *values, const struct demand *demand,
                       struct trip *trip)
{
    const char *catheter = channel_labels[CHANNEL_CATHETER];
    enum channel witness = is_read(guard, CHANNEL_PROXIMAL) ? CHANNEL_PROXIMAL : CHANNEL_PUMP;
    if (is_read(guard, witness)) {
        // The hose from the pump takes its own share of the pressure.
        double allowed = guard->limits->disagreement_mmhg +
                         (witness == CHANNEL_PUMP ? 0.1 * guard->line_mmhg : 0);
        double difference =
            lag_step(&guard->disagreement_mmhg, values[CHANNEL_CATHETER] - values[witness],
                     TICK_S / FOLLOW_LAG_S);
        if (fabs(difference) > allowed)
            return stop(trip, TRIP_DISAGREE, catheter, fabs(difference), allowed);
    }
    double line = lag_step(&guard->line_mmhg, values[CHANNEL_CATHETER], TICK_S / FOLLOW_LAG_S);
    double expected = lag_step(&guard->expected_mmhg,
                               isnan(demand->expected_line_mmhg) ? 0 : demand->expected_line_mmhg,
                               TICK_S / FOLLOW_LAG_S);
    double least = LEAST_SHARE_OF_EXPECTED * expected - STALLED_MMHG;
    if (expected > 2 * STALLED_MMHG && line < least)
        return stop(trip, TRIP_PUMP_NOT_FOLLOWING, catheter, line, least);
    bool stalled = guard->duty > STALLED_DUTY && values[CHANNEL_CATHETER] < STALLED_MMHG;
    guard->stalled_ticks = stalled ? guard->stalled_ticks + 1 : 0;
    return guard->stalled_ticks * TICK_S <= STALLED_S ||
           stop(trip, TRIP_PUMP_NOT_FOLLOWING, catheter, values[CHANNEL_CATHETER], STALLED_MMHG);
}

bool guard_check(struct guard *guard, const struct scan *scan, const struct readings *readings,
                 const struct demand *demand, struct trip *trip)
{
    double late_ms = scan->behind * TICK_S * 1000, limit_ms = guard->limits->late_s * 1000;
    lag_step(&guard->duty, readings->bridge.duty, TICK_S / 0.02);
    if (scan->emergency_stop)
        return stop(trip, TRIP_EMERGENCY_STOP, "emergency_stop", 1, 0);
    if (late_ms > limit_ms)
        return stop(trip, TRIP_LATE, "tick", late_ms, limit_ms);
    return check_sensors(guard, scan, readings, trip) &&
           check_sunk(guard, readings->values, trip) &&
           check_limits(guard, scan, readings->values, demand, trip) &&
           check_frozen(guard, scan, readings, &demand->outputs, trip) &&
           check_line(guard, readings->values, demand, trip) &&
           cuff_guard_check(&guard->cuff, readings->values[CHANNEL_CUFF], demand, trip);
}
