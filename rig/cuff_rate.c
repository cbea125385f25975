// Compares whole-beat means of the bladder's pressure, a window apart.
#include "rig/cuff_rate.h"

#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

#define LEAD_IN_S 1.0 // of the sealed cuff before a sweep, where sensor and bladder agree
#define SMOOTH_S 1.5  // what changes faster than this is the subject's doing, not the controller's
// Two levels each carry the scatter, and the worst of many windows is taken.
#define SCATTERS_ALLOWED 4.0

// The flow through the hose is (S - B) / hose_s, so dB/dt = (S - B) stiffness / hose_s, less what
// cooling takes.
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
static size_t take_means(double *values, size_t count, size_t width)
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
    double *squares = series_copy(levels, count), worst = 0;
    size_t kept = take_means(squares, count, 2 * half_width + 1);
    for (size_t i = 0; i < kept; i++)
        squares[i] = square(levels[i + half_width] - squares[i]);
    kept = take_means(squares, kept, smaller(reach, kept));
    if (kept > 0)
        worst = sqrt(fmax(series_max(squares, kept), 0));
    free(squares);
    return worst;
}

struct rate_error cuff_rate_error(const double *sensor_mmhg, double rate_hz, struct span sweep,
                                  const struct cuff_model *model, struct sweep_course course)
{
    struct rate_error worst = {.percent = NAN, .allowance_percent = NAN, .at_mmhg = NAN};
    if (span_length(sweep) < 2)
        return worst;
    double *levels = bladder_over(sensor_mmhg, rate_hz, sweep, model);
    size_t count = take_means(levels, span_length(sweep), count_of(course.beat_s * rate_hz));
    // Over one step's time, the mean of a staircase is a ramp.
    count = take_means(levels, count, count_of(course.step_s * rate_hz));
    size_t window = smaller(count_of(course.window_s * rate_hz), less_by(count, 1));
    double wanted_mmhg = course.rate_mmhg_s * (double)window / rate_hz;
    for (size_t i = 0; window > 0 && i + window < count; i++) {
        double percent = 100 * ((levels[i + window] - levels[i]) / wanted_mmhg - 1);
        if (!(fabs(percent) <= fabs(worst.percent))) {
            worst.percent = percent;
            worst.at_mmhg = levels[i + window / 2];
        }
    }
    if (window > 0 && course.beat_s > 0) {
        double scatter = scatter_mmhg(levels, count, count_of(SMOOTH_S / 2 * rate_hz), 2 * window);
        worst.allowance_percent = 100 * SCATTERS_ALLOWED * scatter / fabs(wanted_mmhg);
        worst.percent -= clamp(worst.percent, -worst.allowance_percent, worst.allowance_percent);
    }
    free(levels);
    return worst;
}
