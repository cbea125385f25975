// Fits and inverts the catheter's resonance.
#include "pump/catheter.h"

#include "common/fit.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

// The range that rig files accept. A tip sensor fits at the top, where the correction is nil.
#define SLOWEST_HZ 3.0
#define FASTEST_HZ 300.0
#define LEAST_DAMPING 0.02
#define MOST_DAMPING 3.0

// What a plausible fit may leave.
#define MOST_GAIN_ERROR 0.15     // between two sensors that are each roughly calibrated
#define MOST_RESIDUAL_SHARE 0.05 // of the pressure's SD

// Signs of air in the line. A flushed catheter has about 25 Hz and a damping of 0.3.
#define BUBBLE_HZ 15.0
#define BUBBLE_DAMPING 0.7
#define SLUGGISH_LAG_S 0.006 // a flushed one lags by 4 ms

// The correction lifts noise as the square of frequency, so its band ends soon after the peak.
#define BAND_OVER_NATURAL 2.5
#define WIDEST_BAND_HZ 38.0 // below the mains
enum {
    CORRECTION_HALF = 96, // ticks either side
    CORRECTION_TAPS = 2 * CORRECTION_HALF + 1,
    LOWPASS_HALF = CORRECTION_HALF - 3, // narrower, to leave room for the differences
};

#define START_DAMPING 0.4
enum { FIT_STRIDE = 8, FIT_ITERATIONS = 40 }; // a residual is the mean over FIT_STRIDE ticks
enum { LOG_HZ, LOG_DAMPING, GAIN, OFFSET, PARAMETER_COUNT };

struct sensor_pair {
    const double *proximal, *catheter;
    size_t count;
    double *simulated;
};

static struct catheter_fit fit_of(const double *x)
{
    return (struct catheter_fit){
        .mode.natural_hz = clamp(exp(x[LOG_HZ]), SLOWEST_HZ, FASTEST_HZ),
        .mode.damping = clamp(exp(x[LOG_DAMPING]), LEAST_DAMPING, MOST_DAMPING),
        .gain = x[GAIN],
        .offset_mmhg = x[OFFSET],
    };
}

void catheter_simulate(const struct catheter_fit *fit, const double *proximal, size_t count,
                       double *catheter)
{
    struct biquad filter = mode_filter(fit->mode);
    biquad_prime(&filter, proximal[0]);
    for (size_t i = 0; i < count; i++)
        catheter[i] = fit->gain * biquad_step(&filter, proximal[i]) + fit->offset_mmhg;
}

// Short means, which keep the band of interest and drop most of the noise.
static void residuals(const double *x, const void *data, double *out)
{
    const struct sensor_pair *pair = data;
    struct catheter_fit fit = fit_of(x);
    catheter_simulate(&fit, pair->proximal, pair->count, pair->simulated);
    series_block_differences(pair->catheter, pair->simulated, pair->count / FIT_STRIDE, FIT_STRIDE,
                             out);
}

struct catheter_fit catheter_fit(const double *proximal, const double *catheter, size_t count)
{
    static const double start_hz[] = {30, 9}; // flushed, and with a bubble
    struct sensor_pair pair = {
        .proximal = proximal, .catheter = catheter, .count = count, .simulated = series_new(count)};
    struct fit best = {.rms = INFINITY};
    for (size_t i = 0; i < COUNT_OF(start_hz); i++) {
        struct fit fit = {
            .residuals = residuals,
            .data = &pair,
            .point_count = count / FIT_STRIDE,
            .parameter_count = PARAMETER_COUNT,
            .parameters =
                {[LOG_HZ] = log(start_hz[i]), [LOG_DAMPING] = log(START_DAMPING), [GAIN] = 1},
        };
        if (fit_solve(&fit, FIT_ITERATIONS) && fit.rms < best.rms)
            best = fit;
    }
    free(pair.simulated);

    struct catheter_fit found = fit_of(best.parameters);
    // The SD of a logarithm is the value's relative SD.
    found.mode_sd.natural_hz = found.mode.natural_hz * best.sd[LOG_HZ];
    found.mode_sd.damping = found.mode.damping * best.sd[LOG_DAMPING];
    found.plausible = fabs(found.gain - 1) <= MOST_GAIN_ERROR &&
                      found.mode.natural_hz > SLOWEST_HZ &&
                      best.rms <= MOST_RESIDUAL_SHARE * series_sd(catheter, count);
    return found;
}

// The taps that undo a resonance of w = 2 pi natural_hz. With x the low-passed reading,
//   pressure = x + 2 damping x' / w + x'' / w^2        (mmHg)
// The derivatives are central differences over ticks, so w is in radians a tick.
static void make_correction(struct mode catheter, double taps[CORRECTION_TAPS])
{
    double cutoff_hz = fmin(WIDEST_BAND_HZ, BAND_OVER_NATURAL * catheter.natural_hz);
    double lowpass[CORRECTION_TAPS];
    double steady_gain = 0;
    for (size_t i = 0; i < CORRECTION_TAPS; i++) {
        lowpass[i] = filter_sinc((double)i - CORRECTION_HALF, LOWPASS_HALF, cutoff_hz * TICK_S);
        steady_gain += lowpass[i];
    }

    double w = TWO_PI * catheter.natural_hz * TICK_S;
    taps[0] = 0;
    taps[CORRECTION_TAPS - 1] = 0;
    for (size_t i = 1; i + 1 < CORRECTION_TAPS; i++) {
        double slope = (lowpass[i - 1] - lowpass[i + 1]) / 2; // taps run forwards in time
        double curvature = lowpass[i - 1] - 2 * lowpass[i] + lowpass[i + 1];
        taps[i] =
            (lowpass[i] + 2 * catheter.damping * slope / w + curvature / square(w)) / steady_gain;
    }
}

double *catheter_corrected(const double *readings, size_t count, struct mode catheter)
{
    double taps[CORRECTION_TAPS];
    make_correction(catheter, taps);
    double *pressure = series_copy(readings, count); // the ends stay as they were read
    for (size_t i = CORRECTION_HALF; i + CORRECTION_HALF < count; i++)
        pressure[i] = series_dot(taps, readings + i - CORRECTION_HALF, CORRECTION_TAPS);
    return pressure;
}

double *catheter_band_of(const double *readings, size_t count)
{
    return catheter_corrected(readings, count, (struct mode){.natural_hz = INFINITY});
}

bool catheter_shows_bubble(struct mode catheter)
{
    return catheter.natural_hz < BUBBLE_HZ || catheter.damping > BUBBLE_DAMPING;
}

bool catheter_is_sluggish(struct mode catheter)
{
    // Well below its resonance a catheter is a plain delay, of 2 damping / w.
    double lag_s = 2 * catheter.damping / (TWO_PI * catheter.natural_hz);
    return catheter.natural_hz < BUBBLE_HZ || lag_s > SLUGGISH_LAG_S;
}
