// The limits are empirical. They lie between what recordings of people and of the twin give, and
// what sweeps of noise, jolts and shaking do.
#include "estimator/signal/doubts.h"

#include "common/series.h"
#include "common/units.h"

#define LEAST_PEAK_MMHG 0.05
#define LEAST_PEAK_STAIRS 1.25 // a bare ramp through a coarse converter has teeth of one step
#define LEAST_LIKENESS 0.7

// A heart's pulses rise faster than they fall. Fast or stepped ones may not show that, and must
// then be orderly in every other way.
#define LEAST_SKEW 0.3
#define ORDERLY_REGULARITY 0.55
#define ORDERLY_LIKENESS 0.83
#define ORDERLY_SCATTER 0.12
#define ORDERLY_WIDTH_SHARE 0.36 // of the peak's pressure, over which the pulses are large
// Even so, a plain sine at the rate of a tremor is not taken for a pulse.
#define TREMOR_BPM 150.0

#define MOST_SCATTER 0.2
// An artery's envelope is broad, and keeps most of its peak under this smoothing. A burst does not.
#define BROAD_MMHG 11.0
#define LEAST_BROAD_SHARE 0.85
#define DISTURBED_RATIO 1.25    // to the peak
#define MOST_REBOUND_SHARE 0.16 // of the peak, by which it may rise to a second hump
#define REBOUND_SCATTERS 3.0    // or by this much, in a rough envelope
#define SECOND_HUMP_SHARE 0.6
#define MOST_TOP_SHARE 0.55    // of the peak, in the pulses at the sweep's top
#define MOST_BOTTOM_SHARE 0.92 // and at its bottom
enum { END_PULSES = 3 };
#define WIDEST_HOLE_MMHG 18.0
#define WIDEST_HOLE_SPACINGS 3.1

static double share_at(const struct oscillogram *gram, double mmhg)
{
    return envelope_value(&gram->envelope, mmhg) / gram->envelope.peak;
}

static bool is_orderly(const struct oscillogram *gram)
{
    const struct envelope *envelope = &gram->envelope;
    double width_mmhg = envelope_width(envelope, LARGE_PULSE_SHARE);
    if (fabs(gram->skew) < SINE_SKEW && gram->pulses.pulse_bpm > TREMOR_BPM)
        return false;
    // Steps upset the rhythm that is found.
    bool regular = gram->pulses.regularity > ORDERLY_REGULARITY ||
                   (gram->pulses.stepped && gram->likeness > ORDERLY_LIKENESS);
    return regular && gram->scatter < ORDERLY_SCATTER &&
           width_mmhg > ORDERLY_WIDTH_SHARE * envelope->peak_mmhg;
}

const char *doubt_of_pulse(const struct oscillogram *gram)
{
    if (gram->envelope.peak < LEAST_PEAK_MMHG)
        return "no pulse: the oscillations stay under 0.05 mmHg";
    if (gram->envelope.peak < LEAST_PEAK_STAIRS * gram->cuff.stair_mmhg)
        return "no pulse: the oscillations are no larger than the converter's steps";
    if (!(gram->likeness >= LEAST_LIKENESS))
        return "no pulse: the oscillations are unlike each other, as noise is";
    if (!(gram->skew >= LEAST_SKEW) && !is_orderly(gram))
        return "no pulse: the oscillations have the shape of noise or of shaking, not of beats";
    return NULL;
}

// The median size of the last sound pulses towards one end of the sweep, as a share of the peak.
// Even a constant swing in volume grows with the cuff's absolute pressure, so that is taken out.
static double share_at_end(const struct oscillogram *gram, int direction)
{
    const struct pulses *pulses = &gram->pulses;
    bool comes_first = gram->sweep.deflating == (direction == TO_SYSTOLIC);
    double swings[END_PULSES];
    size_t count = 0;
    for (size_t i = 0; i < pulses->count && count < END_PULSES; i++) {
        const struct cuff_pulse *pulse = &pulses->items[comes_first ? i : pulses->count - 1 - i];
        if (pulse->weight > PULSE_SOUND_WEIGHT)
            swings[count++] = pulse->size / (ATMOSPHERE_MMHG + pulse->mmhg);
    }
    double peak = gram->envelope.peak / (ATMOSPHERE_MMHG + gram->envelope.peak_mmhg);
    return series_median(swings, count) / peak;
}

static bool is_broad(const struct oscillogram *gram)
{
    struct envelope broad;
    envelope_smooth(&broad, &gram->pulses, NULL, BROAD_MMHG * gram->scale);
    return broad.peak > LEAST_BROAD_SHARE * gram->envelope.peak;
}

// Then the peak may be the edge of that disturbance, and every ratio is taken from it.
static bool is_disturbed_at_peak(const struct oscillogram *gram)
{
    size_t count = 0;
    for (size_t i = 0; i < gram->pulses.count; i++) {
        const struct cuff_pulse *pulse = &gram->pulses.items[i];
        if (pulse->weight == 0 && pulse->size > DISTURBED_RATIO * gram->envelope.peak &&
            fabs(pulse->mmhg - gram->envelope.peak_mmhg) < BROAD_MMHG * gram->scale)
            count++;
    }
    return count > 1;
}

static bool has_second_hump(const struct oscillogram *gram, int direction)
{
    const struct envelope *envelope = &gram->envelope;
    double valley = 1;
    for (int at = envelope->peak_mmhg; envelope_covers(envelope, at); at += direction) {
        double share = share_at(gram, at);
        valley = fmin(valley, share);
        if (share > SECOND_HUMP_SHARE &&
            share - valley > fmax(MOST_REBOUND_SHARE, REBOUND_SCATTERS * gram->scatter))
            return true;
    }
    return false;
}

const char *doubt_of_envelope(const struct oscillogram *gram)
{
    bool falls_above = share_at_end(gram, TO_SYSTOLIC) < MOST_TOP_SHARE;
    bool falls_below = share_at_end(gram, TO_DIASTOLIC) < MOST_BOTTOM_SHARE;
    if (!falls_above && !falls_below)
        return "no peak: the oscillations do not rise and then fall within the sweep";
    if (!falls_above)
        return "no peak: the oscillations are still large at the top of the sweep, which may lie "
               "below systolic pressure";
    if (!falls_below)
        return "no peak: the oscillations are still large at the bottom of the sweep, which may "
               "lie above diastolic pressure";
    if (gram->scatter > MOST_SCATTER || !is_broad(gram) || is_disturbed_at_peak(gram))
        return "no peak: artefacts hide the envelope";
    if (has_second_hump(gram, TO_SYSTOLIC) || has_second_hump(gram, TO_DIASTOLIC))
        return "no peak: the envelope has two humps, as when the arm shakes";
    double widest_mmhg =
        fmax(WIDEST_HOLE_MMHG * gram->scale, WIDEST_HOLE_SPACINGS * gram->spacing_mmhg);
    if (gram->hole_mmhg > widest_mmhg)
        return "no peak: artefacts or a gap in the recording hide a part of the envelope";
    return NULL;
}
