// Chooses and runs the feedback.
#include "pump/feedback.h"

#include "common/memory.h"

#include <string.h>

// The loop's gain L must stay to the right of -0.45 at every frequency. It then cannot circle -1,
// even if the bench answers twice as strongly as the model says, or at any gain below that.
#define LEAST_REAL_PART (-0.45)
#define LOOP_DELAY_S 0.009    // from a reading, through its frame, to the motor's speed
#define UNKNOWN_PHASE_HZ 14.0 // from here up, only the size of the model's response is trusted
#define LEAST_DOUBT 0.1       // of the phase, from SURE_PHASE_HZ up
#define SURE_PHASE_HZ 1.0

// The cost.
#define PULSE_BAND_HZ 4.0 // what the model misses lies mostly below this
#define DRIFT_HZ 0.5      // and below this it grows again
#define NOISE_COST 2e-4   // of feeding the sensor's noise to the pump

// The grid on which the loop is judged: 0.1 to 25 Hz, with the cuff at 0 to 180 mmHg.
#define LOWEST_HZ 0.1
#define HZ_RATIO 1.06 // resolves a resonance with a damping of 0.04
#define ARM_MMHG 100.0
#define CUFF_STEP_MMHG 15.0
enum { FREQUENCIES = 96, POINTS = 13 };
enum { ECHO_STEP_FRAMES = ECHO_FRAMES / 4, TUNING_ROUNDS = 2 };

// While it runs.
#define MOST_MMHG 20.0   // of either part, so that a dead sensor cannot run the pump away
#define RINGING_MMHG 8.0 // an RMS error of this size halves the gains
#define RINGING_S 1.0    // over which that RMS is taken

struct responses {
    double hz[FREQUENCIES];
    double complex bench[FREQUENCIES][POINTS]; // from head to pressure, with the loop's delay
};

static void fill_responses(struct responses *responses, const struct inverse_model *model)
{
    for (size_t i = 0; i < FREQUENCIES; i++)
        responses->hz[i] = LOWEST_HZ * pow(HZ_RATIO, (double)i);
    for (size_t p = 0; p < POINTS; p++) {
        struct operating_point point =
            inverse_linearise(model, ARM_MMHG, CUFF_STEP_MMHG * (double)p);
        for (size_t i = 0; i < FREQUENCIES; i++) {
            double hz = responses->hz[i];
            responses->bench[i][p] =
                cexp(-TWO_PI * hz * LOOP_DELAY_S * I) / inverse_response(&point, hz);
        }
    }
}

// The equation in feedback.h, at one frequency.
static double complex gains_response(struct feedback_gains gains, double hz)
{
    double complex s = TWO_PI * hz * I;
    double complex ratio = hz / gains.corner_hz * I;
    double complex lowpass = 1 / (1 + ratio * (2 * BUTTERWORTH_DAMPING + ratio));
    double complex echo = cexp(-s * (double)gains.echo_frames / FRAME_HZ);
    return gains.integral_per_s / s +
           (gains.proportional * echo + gains.derivative_s * s) * lowpass;
}

static double power_of(double complex value)
{
    return square(creal(value)) + square(cimag(value));
}

// How far left the loop's gain may lie. With its phase wholly unknown, that is at -|L|.
static double worst_real_part(double complex loop, double hz)
{
    if (hz < SURE_PHASE_HZ)
        return creal(loop);
    double doubt = clamp(square(hz / UNKNOWN_PHASE_HZ), LEAST_DOUBT, 1);
    return mix(creal(loop), -sqrt(power_of(loop)), doubt);
}

// The mean square of the pressure's error for a missed head, and a charge for noise. With the
// loop's gain L = gain bench,
//   cost = integral of (spectrum |bench / (1 + L)|^2 + NOISE_COST |gain|^2) df
// The grid is logarithmic, so df goes as f. Infinite if the margin is not kept.
static double cost_of(struct feedback_gains gains, const struct responses *responses)
{
    double cost = 0;
    for (size_t i = FREQUENCIES; i-- > 0;) { // most candidates fail at the top
        double hz = responses->hz[i];
        double spectrum = 1 / (1 + square(hz / PULSE_BAND_HZ)) + square(DRIFT_HZ / hz);
        double complex gain = gains_response(gains, hz);
        for (size_t p = 0; p < POINTS; p++) {
            double complex bench = responses->bench[i][p];
            double complex loop = gain * bench;
            if (!(worst_real_part(loop, hz) >= LEAST_REAL_PART))
                return INFINITY;
            cost += hz *
                    (spectrum * power_of(bench) / power_of(1 + loop) + NOISE_COST * power_of(gain));
        }
    }
    return cost;
}

// Tries every value for `gain`, which points into `gains`, and keeps the best.
static void tune(struct feedback_gains *gains, double *gain, const double *values, size_t count,
                 const struct responses *responses)
{
    double best = *gain;
    double least = cost_of(*gains, responses);
    for (size_t i = 0; i < count; i++) {
        *gain = values[i];
        double cost = cost_of(*gains, responses);
        if (cost < least) {
            least = cost;
            best = *gain;
        }
    }
    *gain = best;
}

// For one shape of filter: a gain at a time, from zero, which always keeps the margin.
static struct feedback_gains tuned_gains(double corner_hz, size_t echo_frames,
                                         const struct responses *responses)
{
    static const double integrals[] = {0, 0.3, 0.6, 1.2, 2.5, 5, 10};
    static const double proportionals[] = {-0.4, -0.3, -0.22, -0.15, -0.08, 0, 0.1, 0.25, 0.5};
    static const double derivatives[] = {0, 0.002, 0.004, 0.007, 0.01, 0.015, 0.022, 0.033};
    struct feedback_gains gains = {.corner_hz = corner_hz, .echo_frames = echo_frames};
    for (int round = 0; round < TUNING_ROUNDS; round++) {
        tune(&gains, &gains.proportional, proportionals, COUNT_OF(proportionals), responses);
        tune(&gains, &gains.derivative_s, derivatives, COUNT_OF(derivatives), responses);
        tune(&gains, &gains.integral_per_s, integrals, COUNT_OF(integrals), responses);
    }
    return gains;
}

struct feedback_gains feedback_choose(const struct inverse_model *model)
{
    static const double corners_hz[] = {5, 8, 14};
    struct responses *responses = memory_new(1, sizeof *responses);
    fill_responses(responses, model);
    struct feedback_gains best = {.corner_hz = corners_hz[0]}; // no feedback at all
    for (size_t c = 0; c < COUNT_OF(corners_hz); c++) {
        for (size_t echo = 0; echo < ECHO_FRAMES; echo += ECHO_STEP_FRAMES) {
            struct feedback_gains gains = tuned_gains(corners_hz[c], echo, responses);
            if (cost_of(gains, responses) < cost_of(best, responses))
                best = gains;
        }
    }
    free(responses);
    return best;
}

struct feedback feedback_new(struct feedback_gains gains)
{
    return (struct feedback){
        .gains = gains, .lowpass = biquad_lowpass(gains.corner_hz, BUTTERWORTH_DAMPING, FRAME_HZ)};
}

double feedback_step(struct feedback *feedback, double error_mmhg, bool saturated)
{
    // A large error means that the model is wrong, and so is the margin that it promised.
    lag_step(&feedback->error_square, square(error_mmhg), 1 / (RINGING_S * FRAME_HZ));
    double trust = 1 / (1 + feedback->error_square / square(RINGING_MMHG));

    const struct feedback_gains *gains = &feedback->gains;
    if (!saturated) {
        double step_mmhg = trust * gains->integral_per_s * error_mmhg / FRAME_HZ;
        feedback->integral_mmhg = clamp(feedback->integral_mmhg + step_mmhg, -MOST_MMHG, MOST_MMHG);
    }

    double smooth_mmhg = biquad_step(&feedback->lowpass, error_mmhg);
    double *recent = feedback->recent_mmhg;
    memmove(recent + 1, recent, (ECHO_FRAMES - 1) * sizeof *recent);
    recent[0] = smooth_mmhg;
    double damping = gains->proportional * recent[gains->echo_frames] +
                     gains->derivative_s * (recent[0] - recent[1]) * FRAME_HZ;
    return feedback->integral_mmhg + clamp(trust * damping, -MOST_MMHG, MOST_MMHG);
}
