// The heart ejects a flow Q into the large arteries, which store it and let it run off. A wave runs
// ahead of the flow, and its echo returns from the lower body. For each harmonic, at s = j 2 pi f:
//   P = Q (1 + reflection e^(-s delay) / (1 + s spread) + 1 / (filling (s + 1 / run-off)))
// With age the arteries stiffen. The echo is then larger, and comes back before the valve shuts, so
// that a late shoulder takes the place of the young pulse's notch and second wave.
// The values are plausible for the brachial artery. None was fitted to a measured pressure.
#include "pump/windkessel.h"

#include "common/series.h"
#include "common/units.h"

#include <complex.h>

// Ejection lasts this long in a beat of 1 s, and goes as the root of the beat's length.
#define EJECTION_S 0.32
#define LONGEST_EJECTION_S 0.36
#define MOST_EJECTION_SHARE 0.5 // of the beat
#define EJECTION_SKEW 0.62      // puts the greatest flow a third of the way through
// Some flows back as the valve shuts, which cuts the notch.
#define BACKFLOW_SHARE 0.15  // of the greatest flow
#define BACKFLOW_LENGTH 0.15 // of the ejection's

#define RUN_OFF_S 1.2
#define FILLING_EJECTIONS 0.75 // the greatest flow would store as much as its wave in this time
#define ECHO_SPREAD_S 0.03     // it comes from many places
#define BAND_HZ 13.0           // what is quicker is lost on the way to the arm

// What changes with age, which is held beyond these two.
#define YOUNG_YEARS 20.0
#define OLD_YEARS 80.0
#define YOUNG_REFLECTION 0.3
#define OLD_REFLECTION 0.6
#define YOUNG_DELAY_EJECTIONS 1.05
#define OLD_DELAY_EJECTIONS 0.4

enum { FLOW_POINTS = 256 };

// `time` is in lengths of the ejection.
static double flow_at(double time)
{
    if (time < 1)
        return sin(M_PI * pow(time, EJECTION_SKEW));
    if (time < 1 + BACKFLOW_LENGTH)
        return -BACKFLOW_SHARE * sin(M_PI * (time - 1) / BACKFLOW_LENGTH);
    return 0;
}

static double complex pressure_per_flow(double hz, double ejection_s, double age)
{
    double aged = clamp((age - YOUNG_YEARS) / (OLD_YEARS - YOUNG_YEARS), 0, 1);
    double reflection = mix(YOUNG_REFLECTION, OLD_REFLECTION, aged);
    double delay_s = ejection_s * mix(YOUNG_DELAY_EJECTIONS, OLD_DELAY_EJECTIONS, aged);
    double complex s = I * TWO_PI * hz;
    double complex echo = reflection * cexp(-s * delay_s) / (1 + s * ECHO_SPREAD_S);
    double complex stored = 1 / (FILLING_EJECTIONS * ejection_s * (s + 1 / RUN_OFF_S));
    return (1 + echo + stored) * exp(-square(hz / BAND_HZ));
}

static double complex harmonic_of(const double flow[FLOW_POINTS], unsigned harmonic)
{
    double complex turn = cexp(-I * TWO_PI * harmonic / FLOW_POINTS);
    double complex phasor = 1;
    double complex sum = 0;
    for (size_t i = 0; i < FLOW_POINTS; i++) {
        sum += flow[i] * phasor;
        phasor *= turn;
    }
    return sum / FLOW_POINTS;
}

void windkessel_beat(double *pressure, size_t count, double beat_s, double age)
{
    double ejection_s =
        fmin(fmin(EJECTION_S * sqrt(beat_s), LONGEST_EJECTION_S), MOST_EJECTION_SHARE * beat_s);
    double flow[FLOW_POINTS];
    for (size_t i = 0; i < FLOW_POINTS; i++)
        flow[i] = flow_at((double)i / FLOW_POINTS * beat_s / ejection_s);

    for (size_t i = 0; i < count; i++)
        pressure[i] = 0;
    // At twice the band, less than 2 % is left.
    for (unsigned harmonic = 1; harmonic <= 2 * BAND_HZ * beat_s; harmonic++) {
        double complex phasor =
            harmonic_of(flow, harmonic) * pressure_per_flow(harmonic / beat_s, ejection_s, age);
        double complex turn = cexp(I * TWO_PI * harmonic / (double)count);
        for (size_t i = 0; i < count; i++) {
            pressure[i] += creal(phasor);
            phasor *= turn;
        }
    }
}
