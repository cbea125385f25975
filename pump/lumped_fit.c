// An output-error fit, from several starting points.
#include "pump/lumped_fit.h"

#include "common/fit.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#define GOOD_FIT_OVER_NOISE 1.2
#define MOST_RESIDUAL_SHARE 0.05 // of the readings' SD
enum { FIT_STRIDE = 3, RESTING_TICKS = 20 };

// What is solved for: all of order 1, and logarithms where the sign is known.
enum {
    DEAD_BAND,
    LINEAR,
    QUADRATIC,
    INERTIA,
    SLOW_HZ,
    SLOW_DAMPING,
    FAST_HZ,
    FAST_DAMPING,
    DELAY,
    PARAMETER_COUNT
};

static struct lumped_model model_of(const double *x)
{
    return (struct lumped_model){
        .motor = lumped_motor(clamp(x[DEAD_BAND] - 1, -0.5, 0.9), clamp(exp(x[LINEAR]), 1e-6, 1),
                              clamp((x[QUADRATIC] - 1) / 1000, -0.01, 0.1),
                              clamp(exp(x[INERTIA]), 1e-6, 1)),
        .modes = {{clamp(exp(x[SLOW_HZ]), 1, 400), clamp(exp(x[SLOW_DAMPING]), 0.01, 20)},
                  {clamp(exp(x[FAST_HZ]), 1, 400), clamp(exp(x[FAST_DAMPING]), 0.01, 20)}},
        .delay_s = fmin(fabs(x[DELAY]) / 100, LUMPED_LONGEST_DELAY_S),
    };
}

struct samples {
    const double *duty, *mmhg;
    size_t count;
    double resting_mmhg; // the reservoir's
    double *simulated;
};

static void residuals(const double *x, const void *data, double *out)
{
    const struct samples *samples = data;
    struct lumped_model model = model_of(x);
    lumped_simulate(&model, samples->duty, samples->count, samples->simulated);
    size_t blocks = samples->count / FIT_STRIDE;
    series_block_differences(samples->simulated, samples->mmhg, blocks, FIT_STRIDE, out);
    for (size_t i = 0; i < blocks; i++)
        out[i] += samples->resting_mmhg;
}

// White noise changes from sample to sample by sqrt(2) times its RMS. A misfit changes by less.
static bool leaves_only_noise(const struct fit *fit)
{
    double *left = series_new(fit->point_count);
    residuals(fit->parameters, fit->data, left);
    double noise = series_rms_difference(left, left + 1, fit->point_count - 1) / M_SQRT2;
    free(left);
    return fit->rms < GOOD_FIT_OVER_NOISE * noise;
}

static struct lumped_model errors_of(const struct fit *fit, const struct lumped_model *model)
{
    const double *sd = fit->sd;
    const struct mode *modes = model->modes;
    return (struct lumped_model){
        .motor = lumped_motor(sd[DEAD_BAND], sd[LINEAR] * model->motor.linear, sd[QUADRATIC] / 1000,
                              sd[INERTIA] * model->motor.inertia_s),
        .modes = {{sd[SLOW_HZ] * modes[0].natural_hz, sd[SLOW_DAMPING] * modes[0].damping},
                  {sd[FAST_HZ] * modes[1].natural_hz, sd[FAST_DAMPING] * modes[1].damping}},
        .delay_s = sd[DELAY] / 100,
    };
}

static void swap_modes(struct lumped_model *model)
{
    struct mode first = model->modes[0];
    model->modes[0] = model->modes[1];
    model->modes[1] = first;
}

struct lumped_fit lumped_fit(const double *duty, const double *mmhg, size_t count,
                             enum fit_effort effort)
{
    // Hz, Hz and 10 ms. The last suits a sensor that has no resonance of its own.
    static const double starts[][3] = {{10, 25, 0.8}, {6, 15, 0.5},  {15, 45, 0.5}, {4, 30, 1.5},
                                       {10, 25, 3},   {25, 90, 0.3}, {10, 150, 0.5}};
    double slope = series_max(duty, count) / sqrt(series_max(mmhg, count));
    struct samples samples = {duty, mmhg, count, series_mean(mmhg, RESTING_TICKS),
                              series_new(count)};
    struct fit best = {.rms = INFINITY};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        struct fit fit = {residuals, &samples, count / FIT_STRIDE, PARAMETER_COUNT,
                          .parameters = {1.03, log(0.6 * slope), 1.5, log(0.04 * slope),
                                         log(starts[i][0]), log(0.5), log(starts[i][1]), log(0.4),
                                         starts[i][2]}};
        if (!fit_solve(&fit, 40) || !(fit.rms < best.rms))
            continue;
        best = fit;
        if (effort == FIT_GOOD && leaves_only_noise(&best))
            break;
    }
    bool exact = isfinite(best.rms) && leaves_only_noise(&best);
    free(samples.simulated);
    if (!isfinite(best.rms))
        return (struct lumped_fit){0};

    struct lumped_fit result = {.model = model_of(best.parameters), .exact = exact, .found = true};
    result.model.residual_mmhg = fmin(best.rms, 100);
    result.describes_bench = best.rms < MOST_RESIDUAL_SHARE * series_sd(mmhg, count);
    result.sd = errors_of(&best, &result.model);
    if (result.model.modes[0].natural_hz > result.model.modes[1].natural_hz) {
        swap_modes(&result.model);
        swap_modes(&result.sd);
    }
    return result;
}
