// Compares whole-beat means of the bladder's pressure, a window apart.
#include "rig/bench/cuff_rate.h"

#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

#define LEAD_IN_S 1.0 // of the sealed cuff before a sweep, where sensor and bladder agree
#define SMOOTH_S 1.5  // what changes faster than this is the subject's doing, not the controller's
// Two levels each carry the scatter, and the worst of many windows is taken.
#define SCATTERS 4.0
#define MOST_SCATTER_SHARE 0.1 // of the fall over a window: half the usual limit

// With S at the sensor and B in the bladder, the flow through the hose is (S - B) / hose_s. So
//   dB/dt = (S - B) stiffness (1 - cooling_share) / hose_s        (mmHg/s)
// which makes B a first-order lag of S. The caller frees it.
static double *bladder_over(const double *sensor_mmhg, double rate_hz, struct span sweep,
                            const struct cuff_model *model)
{
    double *bladder = series_copy(sensor_mmhg + sweep.from, span_length(sweep));
    if (!(model->hose_s > 0))
        return bladder;
    size_t start = less_by(sweep.from, count_of(LEAD_IN_S / 2 * rate_hz));
    double mmhg = sensor_mmhg[start];
    for (size_t i = start; i < sweep.to; i++) {
        double lag_samples =
            rate_hz * model->hose_s / (cuff_stiffness(model, mmhg) * (1 - model->cooling_share));
        mmhg = mix(mmhg, sensor_mmhg[i], 1 / (1 + lag_samples));
        if (i >= sweep.from)
            bladder[i - sweep.from] = mmhg;
    }
    return bladder;
}

// Replaces each value with the mean of `width` from there on. Returns how many there are.
static size_t running_means(double *values, size_t count, size_t width)
{
    if (width < 2)
        return count;
    if (width > count)
        return 0;
    double sum = series_mean(values, width) * (double)width;
    for (size_t i = 0; i + width <= count; i++) {
        double leaving = values[i];
        values[i] = sum / (double)width;
        if (i + width < count)
            sum += values[i + width] - leaving;
    }
    return count - width + 1;
}

// The RMS of the levels about their own running mean, where it is greatest over `reach` samples.
static double scatter_mmhg(const double *levels, size_t count, size_t half_width, size_t reach)
{
    double *squares = series_copy(levels, count);
    size_t kept = running_means(squares, count, 2 * half_width + 1);
    for (size_t i = 0; i < kept; i++)
        squares[i] = square(levels[i + half_width] - squares[i]);
    kept = running_means(squares, kept, smaller(reach, kept));
    double worst = 0;
    if (kept > 0)
        worst = sqrt(fmax(series_max(squares, kept), 0));
    free(squares);
    return worst;
}

// In samples. Irregular beats and motion scatter the levels, so it widens until
//   SCATTERS scatter <= MOST_SCATTER_SHARE |rate| window
static size_t choose_window(const double *levels, size_t count, double rate_hz,
                            struct sweep_course course)
{
    size_t window = count_of(course.window_s * rate_hz);
    if (course.beat_s > 0) {
        double scatter = scatter_mmhg(levels, count, count_of(SMOOTH_S / 2 * rate_hz), 2 * window);
        double needed_s = SCATTERS * scatter / (MOST_SCATTER_SHARE * fabs(course.rate_mmhg_s));
        window = larger(window, count_of(needed_s * rate_hz));
    }
    return smaller(window, less_by(count, 1));
}

struct rate_error cuff_rate_error(const double *sensor_mmhg, double rate_hz, struct span sweep,
                                  const struct cuff_model *model, struct sweep_course course)
{
    struct rate_error worst = {.percent = NAN, .window_s = NAN, .at_mmhg = NAN};
    if (span_length(sweep) < 2)
        return worst;
    double *levels = bladder_over(sensor_mmhg, rate_hz, sweep, model);
    size_t count = running_means(levels, span_length(sweep), count_of(course.beat_s * rate_hz));
    // Over one step's time, the mean of a staircase is a ramp.
    count = running_means(levels, count, count_of(course.step_s * rate_hz));

    size_t window = choose_window(levels, count, rate_hz, course);
    worst.window_s = (double)window / rate_hz;
    double wanted_mmhg = course.rate_mmhg_s * (double)window / rate_hz;
    for (size_t i = 0; window > 0 && i + window < count; i++) {
        double percent = 100 * ((levels[i + window] - levels[i]) / wanted_mmhg - 1);
        if (!(fabs(percent) <= fabs(worst.percent))) { // also while there is no worst yet
            worst.percent = percent;
            worst.at_mmhg = levels[i + window / 2];
        }
    }
    free(levels);
    return worst;
}
