// An output-error fit, from several starting points.
#include "pump/lumped_fit.h"

#include "common/fit.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#define GOOD_FIT_OVER_NOISE 1.2         // a residual within this of the noise is only noise
#define MOST_RESIDUAL_SHARE 0.05        // of the readings' SD
#define MOST_STATED_RESIDUAL_MMHG 100.0 // that a phantom file accepts
enum {
    FIT_STRIDE = 3,     // ticks in the mean that is one residual
    RESTING_TICKS = 20, // at the start, before the pump has moved
    FIT_ITERATIONS = 40,
};

// These bring the quadratic term and the delay to order 1.
#define QUADRATIC_SCALE 1000.0
#define DELAY_UNITS_PER_S 100.0

// What is solved for: all of order 1, and logarithms where the sign is known.
enum {
    DEAD_BAND, // plus 1
    LOG_LINEAR,
    QUADRATIC, // scaled, plus 1
    LOG_INERTIA,
    LOG_SLOW_HZ,
    LOG_SLOW_DAMPING,
    LOG_FAST_HZ,
    LOG_FAST_DAMPING,
    DELAY, // scaled
    PARAMETER_COUNT
};

// The bounds, here and in model_of(), lie far beyond any bench. They hold a solver that roams.
static struct mode mode_of(double log_hz, double log_damping)
{
    return (struct mode){.natural_hz = clamp(exp(log_hz), 1, 400),
                         .damping = clamp(exp(log_damping), 0.01, 20)};
}

static struct lumped_model model_of(const double *x)
{
    double dead_band = clamp(x[DEAD_BAND] - 1, -0.5, 0.9);
    double linear = clamp(exp(x[LOG_LINEAR]), 1e-6, 1);
    double quadratic = clamp((x[QUADRATIC] - 1) / QUADRATIC_SCALE, -0.01, 0.1);
    double inertia_s = clamp(exp(x[LOG_INERTIA]), 1e-6, 1);
    return (struct lumped_model){
        .motor = lumped_motor(dead_band, linear, quadratic, inertia_s),
        .modes = {mode_of(x[LOG_SLOW_HZ], x[LOG_SLOW_DAMPING]),
                  mode_of(x[LOG_FAST_HZ], x[LOG_FAST_DAMPING])},
        .delay_s = fmin(fabs(x[DELAY]) / DELAY_UNITS_PER_S, LUMPED_LONGEST_DELAY_S),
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

// The SD of a logarithm is the value's relative SD.
static struct lumped_model errors_of(const struct fit *fit, const struct lumped_model *model)
{
    const double *sd = fit->sd;
    const struct mode *modes = model->modes;
    return (struct lumped_model){
        .motor =
            lumped_motor(sd[DEAD_BAND], sd[LOG_LINEAR] * model->motor.linear,
                         sd[QUADRATIC] / QUADRATIC_SCALE, sd[LOG_INERTIA] * model->motor.inertia_s),
        .modes = {{.natural_hz = sd[LOG_SLOW_HZ] * modes[0].natural_hz,
                   .damping = sd[LOG_SLOW_DAMPING] * modes[0].damping},
                  {.natural_hz = sd[LOG_FAST_HZ] * modes[1].natural_hz,
                   .damping = sd[LOG_FAST_DAMPING] * modes[1].damping}},
        .delay_s = sd[DELAY] / DELAY_UNITS_PER_S,
    };
}

static void swap_modes(struct lumped_model *model)
{
    struct mode first = model->modes[0];
    model->modes[0] = model->modes[1];
    model->modes[1] = first;
}

// The fit has false minima, so it is tried from a spread of benches, the most usual first.
static const struct start {
    double slow_hz, fast_hz;
    double delay; // in 10 ms
} starts[] = {
    {.slow_hz = 10, .fast_hz = 25, .delay = 0.8},  {.slow_hz = 6, .fast_hz = 15, .delay = 0.5},
    {.slow_hz = 15, .fast_hz = 45, .delay = 0.5},  {.slow_hz = 4, .fast_hz = 30, .delay = 1.5},
    {.slow_hz = 10, .fast_hz = 25, .delay = 3},    {.slow_hz = 25, .fast_hz = 90, .delay = 0.3},
    {.slow_hz = 10, .fast_hz = 150, .delay = 0.5}, // a sensor with no resonance of its own
};

// The motor starts as a typical small pump's, scaled by the duty that this one took for its speed.
static struct fit first_guess(const struct samples *samples, const struct start *start,
                              double duty_per_speed)
{
    return (struct fit){
        .residuals = residuals,
        .data = samples,
        .point_count = samples->count / FIT_STRIDE,
        .parameter_count = PARAMETER_COUNT,
        .parameters =
            {
                [DEAD_BAND] = 1.03,
                [LOG_LINEAR] = log(0.6 * duty_per_speed),
                [QUADRATIC] = 1.5,
                [LOG_INERTIA] = log(0.04 * duty_per_speed),
                [LOG_SLOW_HZ] = log(start->slow_hz),
                [LOG_SLOW_DAMPING] = log(0.5),
                [LOG_FAST_HZ] = log(start->fast_hz),
                [LOG_FAST_DAMPING] = log(0.4),
                [DELAY] = start->delay,
            },
    };
}

struct lumped_fit lumped_fit(const double *duty, const double *mmhg, size_t count,
                             enum fit_effort effort)
{
    double duty_per_speed = series_max(duty, count) / sqrt(series_max(mmhg, count));
    struct samples samples = {
        .duty = duty,
        .mmhg = mmhg,
        .count = count,
        .resting_mmhg = series_mean(mmhg, RESTING_TICKS),
        .simulated = series_new(count),
    };
    struct fit best = {.rms = INFINITY};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        struct fit fit = first_guess(&samples, &starts[i], duty_per_speed);
        if (!fit_solve(&fit, FIT_ITERATIONS))
            continue;
        if (!(fit.rms < best.rms))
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
    result.model.residual_mmhg = fmin(best.rms, MOST_STATED_RESIDUAL_MMHG);
    result.describes_bench = best.rms < MOST_RESIDUAL_SHARE * series_sd(mmhg, count);
    result.sd = errors_of(&best, &result.model);
    if (result.model.modes[0].natural_hz > result.model.modes[1].natural_hz) {
        swap_modes(&result.model);
        swap_modes(&result.sd);
    }
    return result;
}
