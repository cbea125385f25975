// Zeroing.
#include "rig/loop/zero.h"

#include "common/units.h"

#define STEADY_LINE_MMHG_S 0.6
// A slack cuff's last mmHg drains with a time constant of up to half a minute, so at this rate
// under half a mmHg is left.
#define DRAINED_MMHG_S 0.015
#define DOUBT_SDS 2.0
#define LEAST_UNEXPLAINED_MMHG 2.2 // 3 cm of water; sound sensors differ by less
#define AGREEING_MMHG 3.0
#define HIGHEST_RESTING_MMHG 75.0 // a metre of water
enum {
    LOOK_TICKS = TICK_HZ, // whole cycles of either mains
    LONGEST_WINDOW_TICKS = 4 * TICK_HZ,
    PATIENCE_TICKS = 30 * TICK_HZ,
    DRAINING_PATIENCE_TICKS = 150 * TICK_HZ,
};

// A straight line through one channel's window.
struct trend {
    double mean_mmhg, slope_mmhg_s, slope_sd;
};

static void window_add(struct zero_window *window, const double values[CHANNEL_COUNT])
{
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        window->sums[i] += values[i];
        window->moments[i] += values[i] * window->ticks;
        if (window->ticks)
            window->step_squares[i] += square(values[i] - window->last[i]);
        window->last[i] = values[i];
    }
    window->ticks++;
}

static struct trend trend_of(const struct zero_window *window, enum channel channel)
{
    double n = window->ticks, time_squares = n * (square(n) - 1) / 12;
    double noise = sqrt(window->step_squares[channel] / (2 * n));
    double slope = (window->moments[channel] - window->sums[channel] * (n - 1) / 2) / time_squares;
    return (struct trend){
        .mean_mmhg = window->sums[channel] / n,
        .slope_mmhg_s = slope * TICK_HZ,
        .slope_sd = noise / sqrt(time_squares) * TICK_HZ,
    };
}

static bool is_water(const struct zero *zero, enum channel channel)
{
    return zero->channels & WATER_CHANNELS & CHANNEL_BIT(channel);
}

// The first water sensor that was zeroed in air, and so measures the head; or CHANNEL_COUNT.
static enum channel head_sensor(const struct zero *zero)
{
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (is_water(zero, i) && zero->levels->zeroed_in_air & CHANNEL_BIT(i))
            return i;
    return CHANNEL_COUNT;
}

static double resting_pressure(const struct zero *zero, const struct trend trends[])
{
    enum channel sensor = head_sensor(zero);
    if (sensor == CHANNEL_COUNT)
        return zero->levels->reservoir_mmhg;
    return clamp(trends[sensor].mean_mmhg, -HIGHEST_RESTING_MMHG, HIGHEST_RESTING_MMHG);
}

// Sensors whose offsets lie close together.
struct group {
    size_t size;
    double mean_mmhg;
};

static struct group group_around(double mmhg, unsigned channels, const double offsets[])
{
    struct group group = {0};
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        if (channels & CHANNEL_BIT(i) && fabs(offsets[i] - mmhg) <= AGREEING_MMHG) {
            group.size++;
            group.mean_mmhg += (offsets[i] - group.mean_mmhg) / (double)group.size;
        }
    }
    return group;
}

// Of two that are equally large, the one that would do more harm.
static struct group largest_group(unsigned channels, const double offsets[])
{
    struct group largest = {0};
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        if (!(channels & CHANNEL_BIT(i)))
            continue;
        struct group group = group_around(offsets[i], channels, offsets);
        if (group.size > largest.size ||
            (group.size == largest.size && fabs(group.mean_mmhg) > fabs(largest.mean_mmhg)))
            largest = group;
    }
    return largest;
}

// An offset that several sensors share is more likely water than electronics. One sensor's counts
// only if nothing else says what the head is.
static double unexplained_pressure(const struct zero *zero, const struct zero_result *result)
{
    const struct levels *levels = zero->levels;
    unsigned water = zero->channels & WATER_CHANNELS;
    bool measured = water & levels->zeroed_in_air;
    struct group group = largest_group(water & ~levels->zeroed_in_air, result->offsets_mmhg);
    double mmhg = group.mean_mmhg;
    if (group.size < 2 && (measured || levels->reservoir_declared))
        mmhg = 0;
    double against_ruler = levels->reservoir_mmhg - result->resting_mmhg;
    if (levels->reservoir_declared && fabs(against_ruler) > fabs(mmhg))
        mmhg = against_ruler;
    // Sensors zeroed in air keep their offsets, so any difference between them stays in the
    // readings.
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (water & levels->zeroed_in_air & CHANNEL_BIT(i) &&
            fabs(result->offsets_mmhg[i]) > fabs(mmhg))
            mmhg = result->offsets_mmhg[i];
    return fabs(mmhg) >= LEAST_UNEXPLAINED_MMHG ? mmhg : 0;
}

static struct zero_result result_of(const struct zero *zero, const struct trend trends[])
{
    struct zero_result result = {.resting_mmhg = resting_pressure(zero, trends)};
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        result.offsets_mmhg[i] =
            trends[i].mean_mmhg - (is_water(zero, i) ? result.resting_mmhg : 0);
    result.unexplained_mmhg = unexplained_pressure(zero, &result);
    return result;
}

static struct trip zero_trip(enum channel channel, double value, double limit, const char *remedy)
{
    return (struct trip){.cause = TRIP_ZERO,
                         .channel = channel_labels[channel],
                         .value = value,
                         .limit = limit,
                         .remedy = remedy};
}

// For a sensor that is further from what it should read than the limit allows.
static struct trip offset_trip(const struct zero *zero, const struct zero_result *result,
                               enum channel channel)
{
    double offset = result->offsets_mmhg[channel];
    struct trip trip = zero_trip(channel, offset, zero->limit_mmhg, NULL);
    bool shared = fabs(offset - result->unexplained_mmhg) <= AGREEING_MMHG;
    if (channel == CHANNEL_CUFF) {
        trip.remedy =
            "the cuff does not read zero; check that the dump valve opens, and the sensor's zero_v";
    } else if (shared && head_sensor(zero) != CHANNEL_COUNT) {
        trip.channel = channel_labels[head_sensor(zero)];
        trip.value = -offset;
        trip.remedy = "this sensor is zeroed in air and gives the head, but the others disagree "
                      "with it; check the zero_v and the height_cm of each, starting with this one";
    } else if (shared) {
        trip.remedy =
            "the water sensors show a pressure at rest; measure the height of the reservoir's "
            "surface above the artery and give it as daq.reservoir_cm, or check their zero_v";
    } else if (result->unexplained_mmhg != 0) {
        trip.remedy = "this sensor differs from the rest, and they show a pressure at rest too; "
                      "measure heights from the artery, and give this one's as height_cm under "
                      "daq.channels and the water's as daq.reservoir_cm";
    } else {
        trip.remedy =
            "this sensor differs from the rest; give its height above the artery as height_cm "
            "under daq.channels, or check its zero_v";
    }
    return trip;
}

// What still stands in the way, if anything.
static struct trip obstacle(const struct zero *zero, const struct trend trends[],
                            const struct zero_result *result)
{
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        if (fabs(result->offsets_mmhg[i]) > zero->limit_mmhg)
            return offset_trip(zero, result, i);
        double steady = STEADY_LINE_MMHG_S + DOUBT_SDS * trends[i].slope_sd;
        if (fabs(trends[i].slope_mmhg_s) > steady)
            return zero_trip(i, fabs(trends[i].slope_mmhg_s), steady,
                             "the pressure will not stand still; check that both pumps stop, and "
                             "that the bypass and the dump valve are open");
    }
    return (struct trip){0};
}

bool zero_step(struct zero *zero, const double values[CHANNEL_COUNT], struct trip *trip)
{
    window_add(&zero->window, values);
    if (++zero->ticks % LOOK_TICKS)
        return true;
    struct trend trends[PRESSURE_CHANNEL_COUNT];
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        trends[i] = trend_of(&zero->window, i);
    struct zero_result result = result_of(zero, trends);
    struct trip unready = obstacle(zero, trends, &result);

    // In noise, a longer window may be needed to show that the cuff has drained.
    double fall = -trends[CHANNEL_CUFF].slope_mmhg_s;
    double doubt = DOUBT_SDS * trends[CHANNEL_CUFF].slope_sd;
    bool draining = fall - doubt > DRAINED_MMHG_S;
    bool unsure = !draining && fall + doubt > DRAINED_MMHG_S;
    if (unready.cause == TRIP_NONE && unsure && zero->window.ticks < LONGEST_WINDOW_TICKS)
        return true;
    if (unready.cause == TRIP_NONE && draining)
        unready = zero_trip(CHANNEL_CUFF, fall, DRAINED_MMHG_S,
                            "the cuff is still draining; press the air out of it, and fit a wider "
                            "hose or dump valve");
    if (unready.cause != TRIP_NONE) {
        zero->window = (struct zero_window){0};
        if (zero->ticks < (draining ? DRAINING_PATIENCE_TICKS : PATIENCE_TICKS))
            return true;
        *trip = unready;
        return false;
    }
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (zero->levels->zeroed_in_air & CHANNEL_BIT(i))
            result.offsets_mmhg[i] = 0;
    zero->result = result;
    zero->result.done = true;
    return true;
}
