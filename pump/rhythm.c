// Draws log-normal lengths and normal sizes, makes some beats ectopic, and gives a person's pulse
// its slow waves.
#include "pump/rhythm.h"

#include "common/random.h"
#include "common/series.h"
#include "common/units.h"

#define RHYTHM_S 200.0          // longer than a measurement, so that none sees a repeat
#define SHORTEST_BEAT_S 0.27    // about 220 a minute
#define FIBRILLATION_SPREAD 0.2 // the SD of the logarithm of a beat's length
#define MOST_SDS 2.5            // keeps out freak beats

// An ectopic beat is early and weak, and the pause after it makes up the time.
#define EARLY_SHARE 0.65
#define PAUSE_SHARE 1.35
#define ECTOPIC_SIZE 0.75

// A person's breathing. Its swing in SBP comes partly from the size of the beats, and the rest from
// their level.
#define BREATH_SIZE_SHARE 0.6
#define BREATH_LENGTH_SHARE 0.3 // the swing of a beat's length, over that of its size
#define BREATH_WANDER_RAD 1.5   // nobody breathes evenly
enum { WANDER_CYCLES = 7 };     // in RHYTHM_S
// Mayer waves.
#define MAYER_FROM_HZ 0.07
#define MAYER_TO_HZ 0.12

static double bounded_normal(gsl_rng *random)
{
    return clamp(random_normal(random), -MOST_SDS, MOST_SDS);
}

static void add_ectopic_beats(struct rhythm *rhythm, double percent, gsl_rng *random)
{
    // No two come in a row, so the chance is taken among the other beats.
    double chance = percent / (100 - percent);
    for (size_t i = 1; i < rhythm->count; i++) {
        if (gsl_rng_uniform(random) >= chance)
            continue;
        rhythm->length_s[i - 1] *= EARLY_SHARE;
        rhythm->length_s[i] *= PAUSE_SHARE;
        rhythm->size[i] *= ECTOPIC_SIZE;
        i++; // the next is a normal beat
    }
}

// Every wave makes whole cycles in the rhythm, so that its loop has no step. This is the phase of
// one cycle at a beat.
static double phase_rad(const struct rhythm *rhythm, size_t beat)
{
    return TWO_PI * (double)beat / (double)rhythm->count;
}

static void add_breathing(struct rhythm *rhythm, const struct pulse *pulse, gsl_rng *random)
{
    double breaths = round((double)rhythm->count * pulse->breaths_per_min / pulse->pulse_bpm);
    double start_rad = gsl_ran_flat(random, 0, TWO_PI);
    double amplitude_mmhg = pulse->breathing_mmhg / 2;
    double size_share = BREATH_SIZE_SHARE * amplitude_mmhg / (pulse->sbp - pulse->dbp);
    size_share = fmin(size_share, ECTOPIC_SIZE / 2); // so that no beat vanishes
    for (size_t i = 0; i < rhythm->count; i++) {
        double at_rad = start_rad + phase_rad(rhythm, i);
        double breath = sin(breaths * at_rad + BREATH_WANDER_RAD * sin(WANDER_CYCLES * at_rad));
        rhythm->size[i] += size_share * breath;
        rhythm->length_s[i] *= 1 + BREATH_LENGTH_SHARE * size_share * breath;
        rhythm->level_mmhg[i] += (1 - BREATH_SIZE_SHARE) * amplitude_mmhg * breath;
    }
}

// n sines of amplitude A, at random phases, have an SD of A sqrt(n / 2).
static void add_mayer_waves(struct rhythm *rhythm, double sd_mmhg, gsl_rng *random)
{
    size_t fewest = count_of(MAYER_FROM_HZ * RHYTHM_S);
    size_t most = count_of(MAYER_TO_HZ * RHYTHM_S);
    double amplitude_mmhg = sd_mmhg / sqrt((double)(most - fewest + 1) / 2);
    for (size_t cycles = fewest; cycles <= most; cycles++) {
        double start_rad = gsl_ran_flat(random, 0, TWO_PI);
        for (size_t i = 0; i < rhythm->count; i++)
            rhythm->level_mmhg[i] +=
                amplitude_mmhg * sin(start_rad + (double)cycles * phase_rad(rhythm, i));
    }
}

void rhythm_draw(struct rhythm *rhythm, const struct pulse *pulse, uint64_t seed)
{
    double beat_s = 60 / pulse->pulse_bpm;
    double size_spread = pulse->variation_percent / 100;
    double length_spread = size_spread;
    if (pulse->fibrillation)
        length_spread = hypot(size_spread, FIBRILLATION_SPREAD);

    gsl_rng *random = random_new(seed, "rhythm");
    rhythm->count = smaller(count_of(RHYTHM_S / beat_s), RHYTHM_MOST_BEATS);
    for (size_t i = 0; i < rhythm->count; i++) {
        rhythm->length_s[i] = exp(length_spread * bounded_normal(random));
        rhythm->size[i] = 1 + size_spread * bounded_normal(random);
        rhythm->level_mmhg[i] = 0;
    }
    add_ectopic_beats(rhythm, pulse->ectopic_percent, random);
    if (pulse->lifelike) {
        add_breathing(rhythm, pulse, random);
        add_mayer_waves(rhythm, pulse->mayer_mmhg, random);
    }
    gsl_rng_free(random);

    // The lengths are relative so far. Their mean becomes the subject's.
    double scale = beat_s / series_mean(rhythm->length_s, rhythm->count);
    double shortest_s = fmin(SHORTEST_BEAT_S, beat_s);
    if (beat_s < SHORTEST_BEAT_S) // such a heart still varies either way
        shortest_s = EARLY_SHARE * beat_s;
    rhythm->total_s = 0;
    for (size_t i = 0; i < rhythm->count; i++) {
        rhythm->length_s[i] = fmax(rhythm->length_s[i] * scale, shortest_s);
        rhythm->total_s += rhythm->length_s[i];
    }
}
