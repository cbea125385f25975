// The twin's sensors and converter.
#include "daq/twin/sensors.h"

#include "common/units.h"

#include <string.h>

#define CUFF_NOISE_SHARE 0.1 // of the water sensors' noise and hum; a plausible value
#define AMPLIFIER_V 10.0     // the other channels span a card's usual range, either side of zero
// An amplified pressure sensor puts its rated range on 10 to 90 % of the converter's span.
#define RATED_SHARE_OF_SPAN 0.8
#define BELOW_ZERO_SHARE_OF_RANGE 0.125 // 10 % over 80 %

double sensors_head_mmhg(double height_cm)
{
    return MMHG_PER_CM_WATER * height_cm;
}

static struct scale linear_scale(unsigned bits, double lowest, double span)
{
    uint32_t max_count = (1U << bits) - 1;
    return (struct scale){.max_count = max_count, .terms = {lowest, span / max_count}};
}

static struct scale pressure_scale(unsigned bits, double range_mmhg)
{
    return linear_scale(bits, -range_mmhg * BELOW_ZERO_SHARE_OF_RANGE,
                        range_mmhg / RATED_SHARE_OF_SPAN);
}

struct scale sensors_scale(const struct sensor_settings *settings, enum channel channel)
{
    switch (channel) { // with no default, so that the compiler names a channel that has no range
    case CHANNEL_CUFF:
        return pressure_scale(settings->bits, settings->cuff_range_mmhg);
    case CHANNEL_CATHETER:
    case CHANNEL_PUMP:
    case CHANNEL_PROXIMAL:
    case CHANNEL_DISTAL:
        return pressure_scale(settings->bits, settings->range_mmhg);
    case CHANNEL_PIEZO_ARTERY:
    case CHANNEL_PIEZO_BICEPS:
    case CHANNEL_PIEZO_TRICEPS:
    case CHANNEL_TONOMETER:
    case CHANNEL_TONOMETER_VOLUME:
    case CHANNEL_CURRENT:
    case CHANNEL_COUNT:
        break;
    }
    return linear_scale(settings->bits, -AMPLIFIER_V, 2 * AMPLIFIER_V);
}

static void settle(struct sensors *sensors, double water_mmhg)
{
    biquad_prime(&sensors->catheter, water_mmhg);
    for (size_t tick = 0; tick < SENSOR_HISTORY; tick++)
        for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
            if (WATER_CHANNELS & CHANNEL_BIT(i))
                sensors->history[tick][i] = water_mmhg;
}

static void draw_errors(struct sensors *sensors, uint64_t bench_seed)
{
    const struct sensor_settings *settings = &sensors->settings;
    gsl_rng *bench = random_new(bench_seed, "sensors");
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        sensors->offset_mmhg[i] = settings->offset_mmhg * gsl_ran_flat(bench, -1, 1);
        sensors->gain[i] = 1 + settings->gain_error_percent / 100 * gsl_ran_flat(bench, -1, 1);
        // A sensor above the artery bears that much less water.
        sensors->offset_mmhg[i] -= sensors->gain[i] * sensors_head_mmhg(settings->height_cm[i]);
    }
    gsl_rng_free(bench);
}

void sensors_init(struct sensors *sensors, const struct twin_settings *settings,
                  uint64_t bench_seed)
{
    double turn_rad = TWO_PI * settings->sensors.mains_hz * TICK_S;
    *sensors = (struct sensors){
        .settings = settings->sensors,
        .catheter =
            biquad_lowpass(settings->catheter.natural_hz, settings->catheter.damping, TICK_HZ),
        .ticks = SENSOR_HISTORY, // so that looking back never goes below zero
        .hum_mmhg = {.real = settings->sensors.hum_mmhg},
        .hum_turn = {.real = cos(turn_rad), .imaginary = sin(turn_rad)},
    };
    draw_errors(sensors, bench_seed);
    settle(sensors, sensors_head_mmhg(settings->circuit.reservoir_cm));
    for (enum channel i = 0; i < CHANNEL_COUNT; i++)
        sensors->counts_per_unit[i] = 1 / sensors_scale(&settings->sensors, i).terms[1];
}

// hum cos(2 pi mains t), by one complex multiplication a tick.
static double next_hum_mmhg(struct sensors *sensors)
{
    struct phasor hum = sensors->hum_mmhg;
    struct phasor turn = sensors->hum_turn;
    sensors->hum_mmhg = (struct phasor){
        .real = hum.real * turn.real - hum.imaginary * turn.imaginary,
        .imaginary = hum.real * turn.imaginary + hum.imaginary * turn.real,
    };
    return hum.real;
}

// Spikes come at random, as from a relay nearby, with the same chance in every tick.
static bool spike_is_due(struct sensors *sensors, gsl_rng *noise)
{
    if (sensors->ticks < sensors->spike_tick)
        return false;
    bool due = sensors->ticks == sensors->spike_tick;
    double chance = TICK_S / sensors->settings.spike_interval_s;
    sensors->spike_tick = sensors->ticks + gsl_ran_geometric(noise, chance);
    return due;
}

// A spike strikes every pressure sensor in the same scan, each up or down at random.
static void add_spike(const struct sensors *sensors, const struct daq *daq, unsigned channels,
                      gsl_rng *noise, uint32_t counts[CHANNEL_COUNT])
{
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        if (!(channels & CHANNEL_BIT(i)))
            continue;
        double jump = rint(sensors->settings.spike_mmhg * sensors->counts_per_unit[i]);
        if (gsl_ran_bernoulli(noise, 0.5))
            jump = -jump;
        counts[i] = (uint32_t)clamp(counts[i] + jump, 0, daq->scales[i].max_count);
    }
}

static double sensed_mmhg(const struct sensors *sensors, size_t channel, double true_mmhg,
                          double hum_mmhg, gsl_rng *noise)
{
    double pickup_mmhg = hum_mmhg + sensors->settings.noise_mmhg * random_normal(noise);
    if (channel == CHANNEL_CUFF)
        pickup_mmhg *= CUFF_NOISE_SHARE;
    return true_mmhg * sensors->gain[channel] + sensors->offset_mmhg[channel] + pickup_mmhg;
}

void sensors_convert(struct sensors *sensors, const double truth[CHANNEL_COUNT],
                     const struct daq *daq, unsigned channels, gsl_rng *noise,
                     uint32_t counts[CHANNEL_COUNT])
{
    sensors->ticks++;
    double *now = sensors->history[sensors->ticks % SENSOR_HISTORY];
    memcpy(now, truth, sizeof sensors->history[0]);
    now[CHANNEL_CATHETER] = biquad_step(&sensors->catheter, truth[CHANNEL_CATHETER]);

    // The delay falls between two ticks of the history.
    double delay_ticks = sensors->settings.delay_ms * TICK_HZ / 1000;
    size_t whole_ticks = (size_t)delay_ticks;
    const double *newer = sensors->history[(sensors->ticks - whole_ticks) % SENSOR_HISTORY];
    const double *older = sensors->history[(sensors->ticks - whole_ticks - 1) % SENSOR_HISTORY];

    double hum_mmhg = next_hum_mmhg(sensors);
    for (size_t i = 0; channels >> i != 0; i++) { // as far as the last channel that is read
        if (!(channels & CHANNEL_BIT(i)))
            continue;
        double value = mix(newer[i], older[i], delay_ticks - (double)whole_ticks);
        if (i < PRESSURE_CHANNEL_COUNT)
            value = sensed_mmhg(sensors, i, value, hum_mmhg, noise);
        const struct scale *scale = &daq->scales[i];
        double count = (value - scale->terms[0]) * sensors->counts_per_unit[i];
        counts[i] = (uint32_t)clamp(count + 0.5, 0, scale->max_count);
    }
    if (sensors->settings.spike_mmhg > 0 && spike_is_due(sensors, noise))
        add_spike(sensors, daq, channels, noise, counts);
}
