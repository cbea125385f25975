// One term of a Fourier transform, under a Hann window.
#include "rig/characterise/tone.h"

#include "common/series.h"
#include "common/units.h"

//   amplitude = 4 / N sum((x[i] - mean) sin^2(pi i / N) e^(-j 2 pi hz i tick))   [the unit of x]
// The 4 makes up for the window's mean of a half, and for the half at the negative frequency.
double complex tone_of(const double *values, size_t count, double hz)
{
    double complex turn = cexp(-TWO_PI * hz * TICK_S * I);
    double complex phasor = 1;
    double complex sum = 0;
    double mean = series_mean(values, count);
    for (size_t i = 0; i < count; i++) {
        double window = square(sin(M_PI * (double)i / (double)count));
        sum += (values[i] - mean) * window * phasor;
        phasor *= turn;
    }
    return 4 * sum / (double)count;
}
