// An ideal beat is a periodic cubic spline through four points (Lim and Lee, 2000), and a person's
// comes from a model of the arteries. Either is then bent to its shape index.
#include "pump/beat_shape.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/windkessel.h"

#include <gsl/gsl_spline.h>

// The upstroke takes about the same time at any rate, within these shares of the beat.
#define UPSTROKE_S 0.15
#define EARLIEST_PEAK 0.12
#define LATEST_PEAK 0.3
// Places are shares of the way from the peak to the next foot.
#define NOTCH_PLACE 0.3
#define NOTCH_LEVEL 0.52
#define RUN_OFF_PLACE 0.72
#define RUN_OFF_LEVEL 0.17

// The search for the bend.
#define FIRST_BEND 0.1
#define SHAPE_TOLERANCE 1e-7
enum { MOST_STEPS = 30 };

// Through foot, peak, notch and run-off.
static void spline_beat(double *raw, double beat_s)
{
    double peak = clamp(UPSTROKE_S / beat_s, EARLIEST_PEAK, LATEST_PEAK);
    double notch = peak + NOTCH_PLACE * (1 - peak);
    double run_off = peak + RUN_OFF_PLACE * (1 - peak);
    const double phases[] = {0, peak, notch, run_off, 1};
    const double levels[] = {0, 1, NOTCH_LEVEL, RUN_OFF_LEVEL, 0};
    gsl_spline *spline = gsl_spline_alloc(gsl_interp_cspline_periodic, COUNT_OF(phases));
    gsl_spline_init(spline, phases, levels, COUNT_OF(phases));
    for (size_t i = 0; i < BEAT_POINTS; i++)
        raw[i] = gsl_spline_eval(spline, (double)i / BEAT_POINTS, NULL);
    gsl_spline_free(spline);
}

// Scaled to 0 to 1, and turned to start at its lowest.
static void plain_beat(double *beat, const struct pulse *pulse)
{
    double beat_s = 60 / pulse->pulse_bpm;
    double *raw = series_new(BEAT_POINTS);
    if (pulse->lifelike)
        windkessel_beat(raw, BEAT_POINTS, beat_s, pulse->age);
    else
        spline_beat(raw, beat_s);

    size_t foot = series_lowest(raw, 0, BEAT_POINTS);
    double height = series_max(raw, BEAT_POINTS) - raw[foot];
    for (size_t i = 0; i < BEAT_POINTS; i++)
        beat[i] = (raw[(i + foot) % BEAT_POINTS] - raw[foot]) / height;
    free(raw);
}

// Each level v becomes (e^(bend v) - 1) / (e^bend - 1), which keeps 0 and 1 and stays smooth. The
// mean falls steadily with the bend, so the secant method finds the bend that is wanted.
double *beat_shape_new(const struct pulse *pulse)
{
    double shape_index = pulse->shape_index;
    double *plain = series_new(BEAT_POINTS);
    plain_beat(plain, pulse);

    double *beat = series_new(BEAT_POINTS);
    double last_bend = 0;
    double last_excess = series_mean(plain, BEAT_POINTS) - shape_index;
    double bend = FIRST_BEND;
    for (int step = 0; step < MOST_STEPS; step++) {
        double scale = 1 / expm1(bend);
        for (size_t i = 0; i < BEAT_POINTS; i++)
            beat[i] = expm1(bend * plain[i]) * scale;
        double excess = series_mean(beat, BEAT_POINTS) - shape_index;
        if (fabs(excess) < SHAPE_TOLERANCE)
            break;
        double next = bend - excess * (bend - last_bend) / (excess - last_excess);
        last_bend = bend;
        last_excess = excess;
        bend = next;
    }
    free(plain);
    return beat;
}
