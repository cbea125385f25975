// robust: a ratio method, with the usual causes of its scatter taken out.
//  - One crossing hangs on a few pulses, so each pressure is the mean over a band of ratios, on an
//    envelope that is smoothed over several breaths.
//  - Pulses above systolic come from the cuff's edge, and differ with its fit. They are measured
//    and the systolic band is set above them.
//  - A pulse much wider than the artery's range of collapse flattens the peak, and the diastolic
//    crossing then comes early.
#include "common/series.h"
#include "common/units.h"
#include "estimator/methods/method.h"

#define WIDTH_MMHG 11.0
#define BACKGROUND_ABOVE_MMHG 40.0
#define MOST_BACKGROUND 0.45
#define WIDE_PULSE_MMHG 50.0
#define WIDE_PULSE_SHARE 0.3
#define LEAST_FALL_PER_MMHG 0.012 // of the peak, past the end of the sweep
#define MOST_EXTRAPOLATION_MMHG 6.0
#define WORST_SCATTER 0.25
#define LEAST_QUALITY 0.25
enum { BAND_LEVELS = 9, END_SLOPE_MMHG = 8 };

// One side of the envelope, from the peak outwards, as shares of it that never rise again.
struct flank {
    double shares[ENVELOPE_MOST_MMHG + 1];
    size_t count;
};

static void flank_of(struct flank *flank, const struct envelope *envelope, int direction)
{
    flank->shares[0] = 1;
    flank->count = 1;
    for (int at = envelope->peak_mmhg + direction; at >= envelope->low && at <= envelope->high;
         at += direction, flank->count++)
        flank->shares[flank->count] =
            fmin(flank->shares[flank->count - 1], envelope->at[at] / envelope->peak);
}

// How far from the peak it has fallen to `share`. Past the sweep's end, its last slope carries on.
static double distance_to(const struct flank *flank, double share)
{
    const double *shares = flank->shares;
    for (size_t i = 1; i < flank->count; i++)
        if (shares[i] <= share)
            return (double)i - (share - shares[i]) / (shares[i - 1] - shares[i]);
    size_t last = flank->count - 1, back = smaller(last, END_SLOPE_MMHG);
    return (double)last + (shares[last] - share) /
                              fmax((shares[last - back] - shares[last]) / (double)larger(back, 1),
                                   LEAST_FALL_PER_MMHG);
}

static double mean_distance(const struct flank *flank, double low, double high)
{
    double sum = 0;
    for (int i = 0; i < BAND_LEVELS; i++)
        sum += distance_to(flank, mix(low, high, (double)i / (BAND_LEVELS - 1)));
    return sum / BAND_LEVELS;
}

// Near diastolic pressure the cuff's pulses have about the artery's own shape.
static double shape_index_near(const struct pulses *pulses, double mmhg)
{
    double mean = 0, size = 0;
    for (const struct cuff_pulse *pulse = pulses->items; pulse < pulses->items + pulses->count;
         pulse++) {
        double weight = pulse->weight * exp(-square((pulse->mmhg - mmhg) / (2 * WIDTH_MMHG)));
        mean += weight * pulse->mean;
        size += weight * pulse->size;
    }
    return clamp(0.048 + 0.8189 * mean / size, 0.25, 0.5); // the line is Lim and Lee's
}

static void read_envelope(const struct oscillogram *gram, const struct method_input *input,
                          struct pulserig_reading *reading)
{
    (void)input;
    struct envelope envelope;
    struct flank upper, lower;
    envelope_smooth(&envelope, &gram->pulses, NULL, fmax(WIDTH_MMHG, gram->width_mmhg));
    flank_of(&upper, &envelope, +1);
    flank_of(&lower, &envelope, -1);

    double background = fmin(series_at(upper.shares, upper.count,
                                       mean_distance(&upper, 0.5, 0.75) + BACKGROUND_ABOVE_MMHG),
                             MOST_BACKGROUND);
    double up = mean_distance(&upper, mix(background, 1, 0.38), mix(background, 1, 0.68));
    double down = mean_distance(&lower, 0.70, 0.94);
    double unseen = fmax(fmax(up - (double)upper.count, down - (double)lower.count), 0);
    bool too_low = up > (double)upper.count + MOST_EXTRAPOLATION_MMHG,
         too_high = down > (double)lower.count + MOST_EXTRAPOLATION_MMHG;
    down += WIDE_PULSE_SHARE * fmax(up + down - WIDE_PULSE_MMHG, 0);
    reading_set(reading, too_low ? NAN : envelope.peak_mmhg + up,
                too_high ? NAN : envelope.peak_mmhg - down);
    reading->map = mix(reading->dbp, reading->sbp, shape_index_near(&gram->pulses, reading->dbp));

    // Scatter about the envelope, a reading beyond the sweep, and too few pulses each lower it.
    double pulses_between = (up + down) / gram->spacing_mmhg;
    reading->quality = clamp(1 - gram->scatter / WORST_SCATTER, 0, 1) *
                       (1 - unseen / (2 * MOST_EXTRAPOLATION_MMHG)) * fmin(pulses_between / 5, 1);
    if (!reading->refused && reading->quality < LEAST_QUALITY)
        reading->refused =
            "the pulses are too few or too disturbed for a reading that can be trusted";
}

const struct method robust_method = {.name = "robust", .from_envelope = read_envelope};
