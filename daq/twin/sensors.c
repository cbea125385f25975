// The twin's sensors and converter.
#include "daq/twin/sensors.h"

#include "common/units.h"

#include <string.h>

#define CUFF_NOISE_SHARE 0.1
#define AMPLIFIER_V 10.0

double sensors_head_mmhg(double height_cm)
{
    return MMHG_PER_CM_WATER * height_cm;
}

struct scale sensors_scale(const struct sensor_settings *settings, enum channel channel)
{
    // An amplified pressure sensor puts its rated range on 10 to 90 % of the converter's span.
    double range = channel == CHANNEL_CUFF ? settings->cuff_range_mmhg : settings->range_mmhg;
    bool pressure = channel < PRESSURE_CHANNEL_COUNT;
    double low = pressure ? -range / 8 : -AMPLIFIER_V,
           span = pressure ? range / 0.8 : 2 * AMPLIFIER_V;
    uint32_t max_count = (1U << settings->bits) - 1;
    return (struct scale){.max_count = max_count, .terms = {low, span / max_count}};
}

static void settle(struct sensors *sensors, double water_mmhg)
{
    biquad_prime(&sensors->catheter, water_mmhg);
    for (size_t tick = 0; tick < SENSOR_HISTORY; tick++)
        for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
            if (i != CHANNEL_CUFF)
                sensors->history[tick][i] = water_mmhg;
}

void sensors_init(struct sensors *sensors, const struct twin_settings *settings,
                  uint64_t bench_seed)
{
    double turn = TWO_PI * settings->sensors.mains_hz * TICK_S;
    *sensors = (struct sensors){
        .settings = settings->sensors,
        .catheter =
            biquad_lowpass(settings->catheter.natural_hz, settings->catheter.damping, TICK_HZ),
        .ticks = SENSOR_HISTORY,
        .hum = {settings->sensors.hum_mmhg, 0},
        .hum_turn = {cos(turn), sin(turn)},
    };
    gsl_rng *bench = random_new(bench_seed, "sensors");
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++) {
        sensors->offset[i] = settings->sensors.offset_mmhg * gsl_ran_flat(bench, -1, 1);
        sensors->gain[i] =
            1 + settings->sensors.gain_error_percent / 100 * gsl_ran_flat(bench, -1, 1);
        // A sensor above the artery bears that much less water.
        sensors->offset[i] -= sensors->gain[i] * sensors_head_mmhg(settings->sensors.height_cm[i]);
    }
    gsl_rng_free(bench);
    settle(sensors, sensors_head_mmhg(settings->circuit.reservoir_cm));
    for (enum channel i = 0; i < CHANNEL_COUNT; i++)
        sensors->counts_per_unit[i] = 1 / sensors_scale(&settings->sensors, i).terms[1];
}

static double next_hum(struct sensors *sensors)
{
    double real = sensors->hum[0], imaginary = sensors->hum[1];
    sensors->hum[0] = real * sensors->hum_turn[0] - imaginary * sensors->hum_turn[1];
    sensors->hum[1] = real * sensors->hum_turn[1] + imaginary * sensors->hum_turn[0];
    return real;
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

void sensors_convert(struct sensors *sensors, const double truth[CHANNEL_COUNT],
                     const struct daq *daq, unsigned channels, gsl_rng *noise,
                     uint32_t counts[CHANNEL_COUNT])
{
    double *now = sensors->history[++sensors->ticks % SENSOR_HISTORY];
    memcpy(now, truth, sizeof sensors->history[0]);
    now[CHANNEL_CATHETER] = biquad_step(&sensors->catheter, truth[CHANNEL_CATHETER]);

    double delay = sensors->settings.delay_ms * TICK_HZ / 1000, hum = next_hum(sensors);
    size_t whole = (size_t)delay;
    const double *newer = sensors->history[(sensors->ticks - whole) % SENSOR_HISTORY];
    const double *older = sensors->history[(sensors->ticks - whole - 1) % SENSOR_HISTORY];
    for (size_t i = 0; channels >> i; i++) {
        if (!(channels & CHANNEL_BIT(i)))
            continue;
        double value = mix(newer[i], older[i], delay - (double)whole);
        if (i < PRESSURE_CHANNEL_COUNT) {
            double pickup = hum + sensors->settings.noise_mmhg * random_normal(noise);
            value = value * sensors->gain[i] + sensors->offset[i] +
                    pickup * (i == CHANNEL_CUFF ? CUFF_NOISE_SHARE : 1);
        }
        const struct scale *scale = &daq->scales[i];
        counts[i] = (uint32_t)clamp((value - scale->terms[0]) * sensors->counts_per_unit[i] + 0.5,
                                    0, scale->max_count);
    }
    if (sensors->settings.spike_mmhg > 0 && spike_is_due(sensors, noise))
        add_spike(sensors, daq, channels, noise, counts);
}
