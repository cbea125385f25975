// Draws the probes' pulses and noise.
#include "pump/probe_patterns.h"

#include "common/filter.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"

#define PATTERN_S 60.0 // longer than a sweep

// The beats: 60 to 120 a minute, of a usual shape.
#define SHORTEST_BEAT_S 0.5
#define LONGEST_BEAT_S 1.0
#define SHAPE_INDEX 0.36
#define JOIN_BAND_HZ 20.0 // rounds the joins between them

// As shares of the top, which the highest floor and the largest pulse just reach together.
#define FLOOR_SHARE 0.47
#define WANDER_SHARE 0.15 // of the floor, either way
#define SMALLEST_SHARE 0.18
#define LARGEST_SHARE 0.38
#define WANDER_S 7.0 // its period

#define NOISE_FROM_HZ 3.0 // the pulses cover what is slower
#define NOISE_TO_HZ 30.0

static struct waveform pattern_new(void)
{
    size_t count = count_of(PATTERN_S * TICK_HZ);
    return (struct waveform){.mmhg = series_new(count),
                             .count = count,
                             .rate_hz = TICK_HZ,
                             .beat_s = (SHORTEST_BEAT_S + LONGEST_BEAT_S) / 2};
}

struct waveform probe_pulses(double top_mmhg, uint64_t seed)
{
    struct waveform pattern = pattern_new();
    // From 0 to 1 and a second long, so that it can be read by its phase.
    struct waveform beat = waveform_synthesise(
        &(struct pulse){.sbp = 1, .dbp = 0, .pulse_bpm = 60, .shape_index = SHAPE_INDEX}, 0);
    gsl_rng *random = random_new(seed, "probe pulses");
    size_t at = 0;
    while (at < pattern.count) {
        size_t length = count_of(gsl_ran_flat(random, SHORTEST_BEAT_S, LONGEST_BEAT_S) * TICK_HZ);
        size_t left = pattern.count - at;
        if (left < 3 * length / 2) // the last beat ends with the pattern
            length = left;
        double size = gsl_ran_flat(random, SMALLEST_SHARE, LARGEST_SHARE);
        for (size_t i = 0; i < length; i++, at++) {
            double floor_share =
                FLOOR_SHARE + WANDER_SHARE * sin(TWO_PI * (double)at * TICK_S / WANDER_S);
            pattern.mmhg[at] =
                top_mmhg * (floor_share + size * waveform_at(&beat, (double)i / (double)length));
        }
    }
    gsl_rng_free(random);
    waveform_free(&beat);
    filter_lowpass(pattern.mmhg, pattern.count, JOIN_BAND_HZ, TICK_HZ);
    return pattern;
}

struct waveform probe_noise(uint64_t seed)
{
    struct waveform noise = pattern_new();
    gsl_rng *random = random_new(seed, "probe noise");
    for (size_t i = 0; i < noise.count; i++)
        noise.mmhg[i] = random_normal(random);
    gsl_rng_free(random);
    filter_highpass(noise.mmhg, noise.count, NOISE_FROM_HZ, TICK_HZ);
    filter_lowpass(noise.mmhg, noise.count, NOISE_TO_HZ, TICK_HZ);
    double rms = series_rms(noise.mmhg, noise.count);
    for (size_t i = 0; i < noise.count; i++)
        noise.mmhg[i] /= rms;
    return noise;
}
