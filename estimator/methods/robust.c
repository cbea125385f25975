// robust: a ratio method, with the usual causes of its scatter taken out.
//  - One crossing hangs on a few pulses, so each pressure is the mean over a band of ratios, on an
//    envelope that is smoothed over several breaths.
//  - Pulses above systolic come from the cuff's edge, and differ with its fit. They are measured
//    and the systolic band is set above them.
//  - A pulse much wider than the artery's range of collapse flattens the peak, and the diastolic
//    crossing then comes early.
// An ideal subject's pulses are larger at SBP than a person's, so each has its own bands.
//
// The figures are empirical, and were chosen with the recordings of people in view.
#include "estimator/methods/robust.h"

#include "common/series.h"
#include "common/units.h"

#define WIDTH_MMHG 11.0 // of the smoothing

// Shares of the envelope's peak, over which a distance is averaged.
struct band {
    double low, high;
};
enum { BAND_LEVELS = 9 };

enum { PEOPLE, IDEAL };
const char *const robust_tunings[] = {[PEOPLE] = "people", [IDEAL] = TUNING_IDEAL, NULL};
static const struct tuning {
    struct band systolic_band; // from the background to the peak
    double beyond_mmhg;        // by which SBP lies above that band
    struct band diastolic_band;
} tunings[] = {
    [PEOPLE] = {.systolic_band = {.low = 0.2, .high = 0.72},
                .beyond_mmhg = 3,
                .diastolic_band = {.low = 0.66, .high = 0.94}},
    [IDEAL] = {.systolic_band = {.low = 0.38, .high = 0.68},
               .diastolic_band = {.low = 0.70, .high = 0.94}},
};

// The background is read this far above a rough systolic pressure.
static const struct band rough_systolic_band = {.low = 0.5, .high = 0.75};
#define BACKGROUND_ABOVE_MMHG 40.0
#define MOST_BACKGROUND 0.45 // of the peak

// DBP is lowered by this share of any pulse pressure beyond a wide one.
#define WIDE_PULSE_MMHG 50.0
#define WIDE_PULSE_SHARE 0.3

// Past the end of the sweep.
#define LEAST_FALL_PER_MMHG 0.012 // of the peak
#define MOST_EXTRAPOLATION_MMHG 6.0
enum { END_SLOPE_MMHG = 8 }; // over which the last slope is taken

// Lim and Lee's line from a cuff pulse's shape index to the artery's, and the range that is
// believed.
#define SHAPE_OFFSET 0.048
#define SHAPE_SLOPE 0.8189
#define LEAST_SHAPE_INDEX 0.25
#define MOST_SHAPE_INDEX 0.5

// One side of the envelope, from the peak outwards, as shares of it that never rise again.
struct flank {
    double shares[ENVELOPE_MOST_MMHG + 1]; // one for each mmHg
    size_t count;
};

static void flank_of(struct flank *flank, const struct envelope *envelope, int direction)
{
    flank->shares[0] = 1;
    flank->count = 1;
    for (int at = envelope->peak_mmhg + direction; envelope_covers(envelope, at); at += direction) {
        flank->shares[flank->count] =
            fmin(flank->shares[flank->count - 1], envelope->at[at] / envelope->peak);
        flank->count++;
    }
}

// How far from the peak it has fallen to `share`. Past the sweep's end, its last slope carries on.
static double distance_to(const struct flank *flank, double share)
{
    const double *shares = flank->shares;
    for (size_t i = 1; i < flank->count; i++)
        if (shares[i] <= share)
            return (double)i - (share - shares[i]) / (shares[i - 1] - shares[i]);

    size_t last = flank->count - 1;
    size_t back = smaller(last, END_SLOPE_MMHG);
    double fall_per_mmhg = (shares[last - back] - shares[last]) / (double)larger(back, 1);
    return (double)last + (shares[last] - share) / fmax(fall_per_mmhg, LEAST_FALL_PER_MMHG);
}

static double mean_distance(const struct flank *flank, struct band band)
{
    double sum = 0;
    for (int i = 0; i < BAND_LEVELS; i++)
        sum += distance_to(flank, mix(band.low, band.high, (double)i / (BAND_LEVELS - 1)));
    return sum / BAND_LEVELS;
}

static double systolic_distance(const struct flank *upper, struct band band)
{
    double background_at = mean_distance(upper, rough_systolic_band) + BACKGROUND_ABOVE_MMHG;
    double background =
        fmin(series_at(upper->shares, upper->count, background_at), MOST_BACKGROUND);
    struct band raised = {.low = mix(background, 1, band.low),
                          .high = mix(background, 1, band.high)};
    return mean_distance(upper, raised);
}

static bool too_far_past_end(const struct flank *flank, double distance_mmhg)
{
    return distance_mmhg > (double)flank->count + MOST_EXTRAPOLATION_MMHG;
}

// Near diastolic pressure the cuff's pulses have about the artery's own shape.
static double shape_index_near(const struct pulses *pulses, double mmhg)
{
    double mean = 0;
    double size = 0;
    for (size_t i = 0; i < pulses->count; i++) {
        const struct cuff_pulse *pulse = &pulses->items[i];
        double weight = pulse->weight * exp(-square((pulse->mmhg - mmhg) / (2 * WIDTH_MMHG)));
        mean += weight * pulse->mean;
        size += weight * pulse->size;
    }
    return clamp(SHAPE_OFFSET + SHAPE_SLOPE * mean / size, LEAST_SHAPE_INDEX, MOST_SHAPE_INDEX);
}

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    const struct tuning *tuning = &tunings[(size_t)input->parameters[ROBUST_TUNING].values[0]];
    struct envelope envelope;
    struct flank upper, lower;
    envelope_smooth(&envelope, &gram->pulses, NULL,
                    fmax(WIDTH_MMHG * gram->scale, gram->width_mmhg));
    flank_of(&upper, &envelope, TO_SYSTOLIC);
    flank_of(&lower, &envelope, TO_DIASTOLIC);

    // From the peak to each pressure.
    double up_mmhg = systolic_distance(&upper, tuning->systolic_band);
    double crossing_mmhg = mean_distance(&lower, tuning->diastolic_band);
    double down_mmhg =
        crossing_mmhg + WIDE_PULSE_SHARE * fmax(up_mmhg + crossing_mmhg - WIDE_PULSE_MMHG, 0);

    double sbp = envelope.peak_mmhg + up_mmhg + tuning->beyond_mmhg * square(gram->scale);
    double dbp = envelope.peak_mmhg - down_mmhg;
    if (too_far_past_end(&upper, up_mmhg))
        sbp = NAN;
    if (too_far_past_end(&lower, crossing_mmhg))
        dbp = NAN;
    reading_set(reading, sbp, dbp);
    reading->map = mix(dbp, sbp, shape_index_near(&gram->pulses, dbp));
}

const struct method robust_method = {
    .name = "robust",
    .parameters[ROBUST_TUNING] = ROBUST_TUNING_SPEC,
    .from_envelope = read_envelope,
};
