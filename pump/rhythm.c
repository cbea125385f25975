// Draws log-normal lengths and normal sizes, and then makes some beats ectopic.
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
    }
    add_ectopic_beats(rhythm, pulse->ectopic_percent, random);
    gsl_rng_free(random);

    // The lengths are relative so far. Their mean becomes the subject's.
    double scale = beat_s / series_mean(rhythm->length_s, rhythm->count);
    double shortest_s = fmin(SHORTEST_BEAT_S, beat_s);
    rhythm->total_s = 0;
    for (size_t i = 0; i < rhythm->count; i++) {
        rhythm->length_s[i] = fmax(rhythm->length_s[i] * scale, shortest_s);
        rhythm->total_s += rhythm->length_s[i];
    }
}
