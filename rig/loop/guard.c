// The checks, in the order in which a cause is most likely to be the true one.
#include "rig/loop/guard.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/units.h"

#define INFLATED_MMHG 15.0
#define SUNK_MMHG 20.0     // below zero
#define SUNK_S 0.06        // outlasts a knock on the sensor
#define SUNK_AT_REST_S 0.5 // nothing is driven then, and a long line may still be ringing
#define HELD_MMHG 40.0
#define COLLAPSED_SHARE 0.25
#define FROZEN_LINE_S 0.2
#define FROZEN_DUTY_SWING 0.04
#define FROZEN_CUFF_S 1.0
#define CURRENT_LAG_S 0.1 // acceleration draws far more than the limit, briefly
#define PUMPING_DRIVE 0.3
#define TURNING_DUTY 0.15
#define OFF_COURSE_MMHG 2.0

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

// When a tube bursts, the arm's sensors ring down past the end of their range. One nearer the pump
// then shows that the pressure really has gone.
static bool line_has_collapsed(const struct guard *guard, enum channel railed, const double *values)
{
    enum channel witness = is_read(guard, CHANNEL_PUMP) ? CHANNEL_PUMP : CHANNEL_PROXIMAL;
    if (railed == CHANNEL_CUFF || railed == witness || !is_read(guard, witness))
        return false;
    return guard->line.line_mmhg > HELD_MMHG &&
           fabs(values[witness]) < COLLAPSED_SHARE * guard->line.line_mmhg;
}

// Rails are found on raw counts. A film or a tonometer may clip without danger.
static bool check_sensors(const struct guard *guard, const struct scan *scan,
                          const struct readings *readings, struct trip *trip)
{
    const double *values = readings->values;
    for (enum channel i = 0; guard->channels >> i; i++) {
        if (!is_read(guard, i))
            continue;
        uint32_t count = scan->counts[i], max_count = guard->daq->scales[i].max_count;
        bool pressure = i < PRESSURE_CHANNEL_COUNT;
        if (!isfinite(values[i]))
            return stop(trip, TRIP_NOT_FINITE, channel_labels[i], NAN, NAN);
        if (pressure && count == 0 && line_has_collapsed(guard, i, values))
            return stop(trip, TRIP_PUMP_NOT_FOLLOWING, channel_labels[i], values[i], 0);
        if (WATER_CHANNELS & CHANNEL_BIT(i) && count == 0 &&
            line_guard_is_ringing(&guard->line, guard->rig))
            return stop(trip, TRIP_OSCILLATION, channel_labels[i], values[i], NAN);
        if (pressure && count == 0)
            return stop(trip, TRIP_RAILED, channel_labels[i], count, 0);
        if ((pressure || i == CHANNEL_CURRENT) && count >= max_count)
            return stop(trip, TRIP_RAILED, channel_labels[i], count, max_count);
    }
    if (!isfinite(scan->supply_a))
        return stop(trip, TRIP_NOT_FINITE, channel_labels[CHANNEL_CURRENT], NAN, NAN);
    return true;
}

// On a bipolar range a dead sensor's 0 V is no rail, but it is a pressure that cannot be. The
// loops would answer it with full drive.
static bool check_sunk(struct guard *guard, const struct readings *readings,
                       const struct demand *demand, struct trip *trip)
{
    const double *values = readings->values;
    enum channel lower =
        values[CHANNEL_CUFF] < values[CHANNEL_CATHETER] ? CHANNEL_CUFF : CHANNEL_CATHETER;
    double least = -fmax(SUNK_MMHG, guard->rig->limits.zero_mmhg);
    guard->sunk_ticks = values[lower] < least ? guard->sunk_ticks + 1 : 0;
    double limit_s = demand->phase == PHASE_ZERO ? SUNK_AT_REST_S : SUNK_S;
    if (guard->sunk_ticks * TICK_S <= limit_s)
        return true;
    enum trip_cause cause =
        line_has_collapsed(guard, lower, values) ? TRIP_PUMP_NOT_FOLLOWING : TRIP_RAILED;
    return stop(trip, cause, channel_labels[lower], values[lower], least);
}

static bool check_limits(struct guard *guard, const struct scan *scan, const double *values,
                         const struct demand *demand, struct trip *trip)
{
    const struct limits *limits = &guard->rig->limits;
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

// Whether the sensor's pressure ought to be changing.
static bool is_driven(const struct guard *guard, enum channel channel, const double *values,
                      const struct demand *demand)
{
    bool inflated = values[CHANNEL_CUFF] > INFLATED_MMHG;
    if (channel == CHANNEL_CATHETER && guard->rig->catheter_under_cuff && inflated)
        return false;
    if (channel != CHANNEL_CUFF)
        return guard->duty > TURNING_DUTY;
    // On a course, a drive may be just what holds the cuff still against a leak.
    bool off_course = fabs(guard->cuff.miss_mmhg) > OFF_COURSE_MMHG;
    if (demand->outputs.cuff_pump > PUMPING_DRIVE)
        return off_course || isnan(demand->expected_cuff_mmhg);
    return demand->outputs.bleed > 0 && inflated && off_course;
}

// A steady count is no fault by itself: it must stand still while its drive moves. The distal
// sensor is left out, since past a shut artery there is nothing to see.
static bool check_frozen(struct guard *guard, const struct scan *scan, const double *values,
                         const struct demand *demand, struct trip *trip)
{
    for (enum channel i = 0; i < CHANNEL_DISTAL; i++) {
        struct stillness *still = &guard->still[i];
        if (scan->counts[i] != still->count || !is_read(guard, i) ||
            !is_driven(guard, i, values, demand)) {
            *still = (struct stillness){scan->counts[i], 0, guard->duty, guard->duty};
            continue;
        }
        still->least_duty = fmin(still->least_duty, guard->duty);
        still->most_duty = fmax(still->most_duty, guard->duty);
        bool cuff = i == CHANNEL_CUFF;
        bool drive_moved = cuff || still->most_duty - still->least_duty > FROZEN_DUTY_SWING;
        double limit_s = cuff ? FROZEN_CUFF_S : FROZEN_LINE_S;
        if (++still->ticks * TICK_S > limit_s && drive_moved)
            return stop(trip, TRIP_FROZEN, channel_labels[i], still->ticks * TICK_S, limit_s);
    }
    return true;
}

bool guard_check(struct guard *guard, const struct scan *scan, const struct readings *readings,
                 const struct demand *demand, struct trip *trip)
{
    double late_ms = scan->behind * TICK_S * 1000, limit_ms = guard->rig->limits.late_s * 1000;
    lag_step(&guard->duty, readings->bridge.duty, TICK_S / 0.02);
    if (scan->emergency_stop)
        return stop(trip, TRIP_EMERGENCY_STOP, "emergency_stop", 1, 0);
    if (late_ms > limit_ms)
        return stop(trip, TRIP_LATE, "tick", late_ms, limit_ms);
    struct line_facts facts = {guard->rig, guard->channels, readings, demand, guard->duty};
    return check_sensors(guard, scan, readings, trip) &&
           check_sunk(guard, readings, demand, trip) &&
           check_limits(guard, scan, readings->values, demand, trip) &&
           check_frozen(guard, scan, readings->values, demand, trip) &&
           line_guard_check(&guard->line, &facts, trip) &&
           cuff_guard_check(&guard->cuff, readings->values[CHANNEL_CUFF], demand, trip);
}
