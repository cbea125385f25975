// The expected error has several parts, which add in squares. Their sizes are empirical.
#include "estimator/methods/quality.h"

#include "common/units.h"

#define HALF_QUALITY_MMHG 10.0

// Arteries differ, and a wide envelope leaves more room for that.
#define WIDTH_SHARE 0.07       // of the pulse pressure
#define MOST_WIDTH_MMHG 8.0    // so that width alone refuses nothing
#define PULSE_WIDTH_SHARE 0.62 // of the peak, at which an envelope is about as wide as the pulse
// Scatter moves a crossing by itself over the flank's slope, which is about 1 / pulse pressure.
#define SCATTER_GAIN 2.0
#define NEAR_MMHG 8.0 // the SD of the window in which pulses tell of a pressure
#define LEAST_PULSES 0.25
// Noise and a coarse converter swell the small pulses, or hide them.
#define USUAL_LIKENESS 0.96
#define NOISE_GAIN 1.2 // of the pulse pressure, for each unit of likeness that is lost
#define STAIR_GAIN 0.4 // and for a step as large as the peak
// A baseline that wanders adds to the pulses at random. An irregular rhythm alone gives this much.
#define USUAL_WANDER 0.1
#define WANDER_GAIN 2.5
#define WANDER_PULSES 6.0 // with fewer, it is too poorly known to count for more
// Where pulses are missing or the sweep has ended, the envelope is a guess.
#define HOLE_SHARE 0.3 // of a hole's width beyond the usual spacing
#define ROOM_MMHG 6.0  // of sweep that is wanted beyond each pressure
#define ROOM_SHARE 0.6 // of what is lacking
// A plain sine may be a simple simulator's pulse, or shaking with no pulse at all.
#define SINE_MMHG 9.0

static double pulses_near(const struct pulses *pulses, double mmhg)
{
    double count = 0;
    for (size_t i = 0; i < pulses->count; i++)
        count +=
            pulses->items[i].weight * exp(-square((pulses->items[i].mmhg - mmhg) / NEAR_MMHG) / 2);
    return fmax(count, LEAST_PULSES);
}

static double noise_share(const struct oscillogram *gram, double pulses)
{
    double stairs = STAIR_GAIN * gram->cuff.stair_mmhg / gram->envelope.peak;
    if (gram->pulses.stepped) // its steps make the feet stray
        return stairs;
    double noise = NOISE_GAIN * fmax(USUAL_LIKENESS - gram->likeness, 0);
    double wander =
        WANDER_GAIN * fmax(gram->wander - USUAL_WANDER, 0) / sqrt(fmax(pulses, WANDER_PULSES));
    return sqrt(square(stairs) + square(noise) + square(wander));
}

double quality_of(const struct oscillogram *gram, double sbp, double dbp, double frailty)
{
    const struct envelope *envelope = &gram->envelope;
    // A reading that a disturbance has narrowed must not look the better for it.
    double pulse_pressure = fmax(sbp - dbp, envelope_width(envelope, PULSE_WIDTH_SHARE));
    double fewest = fmin(pulses_near(&gram->pulses, sbp), pulses_near(&gram->pulses, dbp));
    double room_mmhg = fmin(envelope->high - sbp, dbp - envelope->low);

    double disturbed = square(SCATTER_GAIN * gram->scatter * pulse_pressure) / fewest +
                       square(noise_share(gram, fewest) * pulse_pressure) +
                       square(HOLE_SHARE * fmax(gram->hole_mmhg - gram->spacing_mmhg, 0));
    double squares = square(fmin(WIDTH_SHARE * pulse_pressure, MOST_WIDTH_MMHG)) +
                     square(1 + frailty) * disturbed +
                     square(ROOM_SHARE * fmax(ROOM_MMHG * gram->scale - room_mmhg, 0));
    if (!gram->pulses.stepped && fabs(gram->skew) < SINE_SKEW)
        squares += square(SINE_MMHG);
    return 1 / (1 + squares / square(HALF_QUALITY_MMHG));
}
