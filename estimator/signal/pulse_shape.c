// All but the stray are measured on the slope, from which the sweep's own has been taken.
#include "estimator/signal/pulse_shape.h"

#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

// Beats are compared about their upstrokes, over a stretch that even an early beat fills.
#define BEFORE_PERIODS 0.2
#define AFTER_PERIODS 0.5
enum { NEIGHBOURS = 2 }; // on each side

#define LATE_SHARE 0.35 // of a beat, before the next one's foot
#define SKEW_WINDOW_PERIODS 3.0

// The slope about an upstroke; NULL too near an end of the sweep.
static const double *stretch_of(const struct cuff_pulse *pulse, const struct upstrokes *upstrokes,
                                size_t length)
{
    size_t before = count_of(BEFORE_PERIODS * upstrokes->period);
    if (pulse->steepest < before || pulse->steepest - before + length > upstrokes->count)
        return NULL;
    return upstrokes->rise + pulse->steepest - before;
}

static double likeness_of(const struct pulses *pulses, size_t index,
                          const struct upstrokes *upstrokes)
{
    size_t length = count_of((BEFORE_PERIODS + AFTER_PERIODS) * upstrokes->period);
    const double *own = stretch_of(&pulses->items[index], upstrokes, length);
    if (!own)
        return 0;
    double *others = series_new(length);
    size_t last = smaller(index + NEIGHBOURS, pulses->count - 1);
    for (size_t i = less_by(index, NEIGHBOURS); i <= last; i++) {
        const double *stretch = stretch_of(&pulses->items[i], upstrokes, length);
        if (stretch && i != index)
            series_add_scaled(others, stretch, 1 / pulses->items[i].steepness, length);
    }
    double likeness = fmax(series_correlation(own, others, length), 0);
    free(others);
    return likeness;
}

// The first pulse has no neighbour before it, and the last foot ends the last pulse.
static double stray_of(const struct pulses *pulses, size_t index, const double *mmhg)
{
    if (index == 0)
        return 0;
    size_t before = pulses->items[index - 1].foot;
    size_t foot = pulses->items[index].foot;
    size_t after = pulses->items[index].end;
    double share = (double)(foot - before) / (double)(after - before);
    return fabs(mmhg[foot] - mix(mmhg[before], mmhg[after], share));
}

// The third moment over the second's power of 3 / 2.
static double skewness(const double *values, size_t count)
{
    double mean = series_mean(values, count);
    double squares = 0;
    double cubes = 0;
    for (size_t i = 0; i < count; i++) {
        squares += square(values[i] - mean);
        cubes += square(values[i] - mean) * (values[i] - mean);
    }
    if (squares == 0)
        return 0;
    return sqrt((double)count) * cubes / pow(squares, 1.5);
}

// Steps fall at any point of a beat, so between them only the rises are compared.
static void measure_likeness(struct pulses *pulses, const struct upstrokes *upstrokes)
{
    struct upstrokes compared = *upstrokes;
    compared.rise = series_copy(upstrokes->rise, upstrokes->count);
    for (size_t i = 0; i < compared.count && pulses->stepped; i++)
        compared.rise[i] = fmax(compared.rise[i], 0);
    for (size_t i = 0; i < pulses->count; i++)
        pulses->items[i].likeness = likeness_of(pulses, i, &compared);
    free(compared.rise);
}

void pulse_shape_measure(struct pulses *pulses, const struct upstrokes *upstrokes)
{
    measure_likeness(pulses, upstrokes);
    size_t window = smaller(count_of(SKEW_WINDOW_PERIODS * upstrokes->period), upstrokes->count);
    for (size_t i = 0; i < pulses->count; i++) {
        struct cuff_pulse *pulse = &pulses->items[i];
        size_t late = larger(
            count_of(LATE_SHARE * fmin((double)(pulse->end - pulse->foot), upstrokes->period)), 1);
        pulse->unrest = series_rms(upstrokes->rise + pulse->end - late, late);
        size_t from = smaller(less_by(pulse->steepest, window / 2), upstrokes->count - window);
        pulse->stray = stray_of(pulses, i, upstrokes->mmhg);
        pulse->skew = skewness(upstrokes->rise + from, window);
    }
}
