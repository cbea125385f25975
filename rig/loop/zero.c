// Once a second, fits a line through each sensor's readings. When all are level and near what they
// should read, their offsets are the zero.
#include "rig/loop/zero.h"

#include "common/units.h"

#define STEADY_LINE_MMHG_S 0.6 // found by trial on the twin
// A slack cuff's last mmHg drains with a time constant of up to half a minute, so at this rate
// under half a mmHg is left.
#define DRAINED_MMHG_S 0.015
#define DOUBT_SDS 2.0              // about 95 % of the slopes that noise alone gives
#define LEAST_UNEXPLAINED_MMHG 2.2 // 3 cm of water; sound sensors differ by less
#define AGREEING_MMHG 3.0          // offsets this close are taken to have one cause
#define HIGHEST_RESTING_MMHG 75.0  // a metre of water
enum {
    LOOK_TICKS = TICK_HZ,                    // whole cycles of either mains
    LONGEST_WINDOW_TICKS = 4 * TICK_HZ,      // the doubt in a slope is then an eighth of one look's
    PATIENCE_TICKS = 30 * TICK_HZ,           // for the line to come to rest
    DRAINING_PATIENCE_TICKS = 150 * TICK_HZ, // five time constants of the slowest cuff
};

// A straight line through one channel's window.
struct trend {
    double mean_mmhg, slope_mmhg_s;
    double slope_sd; // in mmHg/s
};

static void window_add(struct zero_window *window, const double values[CHANNEL_COUNT])
{
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        window->sums[i] += values[i];
        window->moments[i] += values[i] * window->ticks;
        if (window->ticks > 0)
            window->step_squares[i] += square(values[i] - window->last[i]);
        window->last[i] = values[i];
    }
    window->ticks++;
}

// Least squares, for n readings y in mmHg at ticks t = 0 to n - 1:
//   Stt   = sum (t - mean t)^2 = n (n^2 - 1) / 12
//   slope = (sum y t - (n - 1) / 2 sum y) / Stt,   with an SD of noise / sqrt(Stt), in mmHg a tick
// The noise comes from the steps between readings, which a slow trend hardly touches. Each step has
// twice the variance of a reading.
static struct trend trend_of(const struct zero_window *window, enum channel channel)
{
    double n = window->ticks;
    double time_squares = n * (square(n) - 1) / 12;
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

static bool is_zeroed_in_air(const struct zero *zero, enum channel channel)
{
    return zero->levels->zeroed_in_air & CHANNEL_BIT(channel);
}

// The first water sensor that was zeroed in air, and so measures the head; or CHANNEL_COUNT.
static enum channel head_sensor(const struct zero *zero)
{
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (is_water(zero, i) && is_zeroed_in_air(zero, i))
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

static bool offsets_agree(double one_mmhg, double other_mmhg)
{
    return fabs(one_mmhg - other_mmhg) <= AGREEING_MMHG;
}

static struct group group_around(double mmhg, unsigned channels, const double offsets[])
{
    struct group group = {0};
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        if ((channels & CHANNEL_BIT(i)) && offsets_agree(offsets[i], mmhg)) {
            group.size++;
            group.mean_mmhg += (offsets[i] - group.mean_mmhg) / (double)group.size;
        }
    }
    return group;
}

// Of two that are equally large, the one that would do more harm counts.
static bool outweighs(struct group group, struct group other)
{
    if (group.size != other.size)
        return group.size > other.size;
    return fabs(group.mean_mmhg) > fabs(other.mean_mmhg);
}

static struct group largest_group(unsigned channels, const double offsets[])
{
    struct group largest = {0};
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        if (!(channels & CHANNEL_BIT(i)))
            continue;
        struct group group = group_around(offsets[i], channels, offsets);
        if (outweighs(group, largest))
            largest = group;
    }
    return largest;
}

// An offset that several sensors share is more likely water than electronics. One sensor's counts
// only if nothing else says what the head is.
static double shared_offset(const struct zero *zero, const double offsets[])
{
    unsigned zeroed_here = zero->channels & WATER_CHANNELS & ~zero->levels->zeroed_in_air;
    struct group group = largest_group(zeroed_here, offsets);
    bool head_is_known = head_sensor(zero) != CHANNEL_COUNT || zero->levels->reservoir_declared;
    if (group.size <= 1 && head_is_known)
        return 0;
    return group.mean_mmhg;
}

static double further_from_zero(double one, double other)
{
    if (fabs(other) > fabs(one))
        return other;
    return one;
}

// The largest of three signs of a pressure that no height accounts for.
static double unexplained_pressure(const struct zero *zero, const struct zero_result *result)
{
    double mmhg = shared_offset(zero, result->offsets_mmhg);
    // The head that was measured may differ from the one that was declared.
    if (zero->levels->reservoir_declared)
        mmhg = further_from_zero(mmhg, zero->levels->reservoir_mmhg - result->resting_mmhg);
    // Sensors zeroed in air keep their offsets, so any difference between them stays in the
    // readings.
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (is_water(zero, i) && is_zeroed_in_air(zero, i))
            mmhg = further_from_zero(mmhg, result->offsets_mmhg[i]);
    if (fabs(mmhg) >= LEAST_UNEXPLAINED_MMHG)
        return mmhg;
    return 0;
}

// At rest a water sensor should read the reservoir's head, and the cuff's should read 0.
static struct zero_result result_of(const struct zero *zero, const struct trend trends[])
{
    struct zero_result result = {.resting_mmhg = resting_pressure(zero, trends)};
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        result.offsets_mmhg[i] = trends[i].mean_mmhg;
        if (is_water(zero, i))
            result.offsets_mmhg[i] -= result.resting_mmhg;
    }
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
    bool shared = offsets_agree(offset, result->unexplained_mmhg);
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
    return (struct trip){.cause = TRIP_NONE};
}

enum draining { DRAINED, MAYBE_DRAINING, DRAINING };

static enum draining judge_draining(const struct trend *cuff)
{
    double fall_mmhg_s = -cuff->slope_mmhg_s;
    double doubt_mmhg_s = DOUBT_SDS * cuff->slope_sd;
    if (fall_mmhg_s - doubt_mmhg_s > DRAINED_MMHG_S)
        return DRAINING;
    if (fall_mmhg_s + doubt_mmhg_s > DRAINED_MMHG_S)
        return MAYBE_DRAINING;
    return DRAINED;
}

static struct trip draining_trip(const struct trend *cuff)
{
    return zero_trip(CHANNEL_CUFF, -cuff->slope_mmhg_s, DRAINED_MMHG_S,
                     "the cuff is still draining; press the air out of it, and fit a wider hose "
                     "or dump valve");
}

// Starts a fresh window. Returns false, with `why` as the trip, if patience has run out.
static bool try_again(struct zero *zero, enum draining cuff, struct trip why, struct trip *trip)
{
    zero->window = (struct zero_window){0};
    unsigned patience_ticks = PATIENCE_TICKS;
    if (cuff == DRAINING)
        patience_ticks = DRAINING_PATIENCE_TICKS;
    if (zero->ticks < patience_ticks)
        return true;
    *trip = why;
    return false;
}

static void accept_result(struct zero *zero, struct zero_result result)
{
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (is_zeroed_in_air(zero, i))
            result.offsets_mmhg[i] = 0;
    result.done = true;
    zero->result = result;
}

bool zero_step(struct zero *zero, const double values[CHANNEL_COUNT], struct trip *trip)
{
    window_add(&zero->window, values);
    zero->ticks++;
    if (zero->ticks % LOOK_TICKS != 0)
        return true;

    struct trend trends[PRESSURE_CHANNEL_COUNT];
    for (enum channel i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        trends[i] = trend_of(&zero->window, i);
    struct zero_result result = result_of(zero, trends);
    enum draining cuff = judge_draining(&trends[CHANNEL_CUFF]);

    struct trip unready = obstacle(zero, trends, &result);
    if (unready.cause != TRIP_NONE)
        return try_again(zero, cuff, unready, trip);
    if (cuff == DRAINING)
        return try_again(zero, cuff, draining_trip(&trends[CHANNEL_CUFF]), trip);
    // In noise, a longer window may be needed to show that the cuff has drained.
    if (cuff == MAYBE_DRAINING && zero->window.ticks < LONGEST_WINDOW_TICKS)
        return true;
    accept_result(zero, result);
    return true;
}
