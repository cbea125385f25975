// Runs the controller with no bench, and passes whatever head the motor could not make through the
// bench's response.
#include "pump/reach.h"

#include "common/beats.h"
#include "common/memory.h"
#include "common/series.h"

#include <gsl/gsl_fft_halfcomplex.h>

#define LEAD_IN_S (CONTROLLER_RISE_S + 0.4) // the rise from rest, and a little to settle
#define LONGEST_S 90.0                      // judged, of a waveform whose beats differ
#define BAND_HZ 20.0                        // the model says little of the bench above this
enum {
    PERIODIC_BEATS = 4,    // judged, of one whose beats are all alike
    RESPONSE_FRAMES = 256, // a power of two, for the FFT
};

// Fades from 1 at two thirds of BAND_HZ to 0 at four thirds.
static double share_in_band(double hz)
{
    return ease(2 - hz / BAND_HZ * 1.5);
}

// The pressure that follows 1 mmHg of head in one frame, with the artery open.
static void impulse_response(const struct inverse_model *model, double mmhg,
                             double response[RESPONSE_FRAMES])
{
    struct operating_point point = inverse_linearise(model, mmhg, 0);
    for (size_t bin = 0; bin <= RESPONSE_FRAMES / 2; bin++) {
        double hz = (double)bin * FRAME_HZ / RESPONSE_FRAMES;
        double passed = share_in_band(hz);
        double complex gain = 0;
        if (passed > 0)
            gain = passed / inverse_response(&point, hz);
        // GSL's half-complex order: real parts from the start, and imaginary parts from the end.
        response[bin] = creal(gain);
        if (bin > 0 && bin < RESPONSE_FRAMES / 2)
            response[RESPONSE_FRAMES - bin] = cimag(gain);
    }
    gsl_fft_halfcomplex_radix2_inverse(response, 1, RESPONSE_FRAMES);
}

// Fills in each frame's target, and the head that was lacking. Returns the ticks saturated after
// the lead-in.
static size_t rehearse(const struct waveform *waveform, const struct pump_model *model,
                       const struct bridge_settings *settings, size_t frames, double *target,
                       double *lacking)
{
    struct controller *controller = memory_new(1, sizeof *controller);
    const struct motor *motor = &model->inverse.motor;
    struct bridge bridge = {0};
    size_t saturated = 0;
    controller_init(controller, model, settings, CONTROL_CLOSED_LOOP);
    for (size_t tick = 0; tick < frames * FRAME_TICKS; tick++) {
        double time_s = (double)tick * TICK_S;
        struct control_input input = {
            .target_ahead_mmhg = waveform_at(waveform, time_s + LOOKAHEAD_TICKS * TICK_S),
            .applied_duty = bridge.duty,
            .applied_enable = bridge.enable,
        };
        double duty = controller_step(controller, &input);
        bridge_step(&bridge, settings, true, duty);
        if (time_s < LEAD_IN_S)
            continue;
        if (controller->saturated)
            saturated++;
        if (tick % FRAME_TICKS == 0) {
            target[tick / FRAME_TICKS] = waveform_at(waveform, time_s);
            lacking[tick / FRAME_TICKS] =
                motor_head(motor, controller->asked_speed) - motor_head(motor, controller->speed);
        }
    }
    free(controller);
    return saturated;
}

struct reach reach_of(const struct waveform *waveform, const struct pump_model *model,
                      const struct bridge_settings *settings)
{
    double judged_s = LONGEST_S;
    if (waveform->periodic)
        judged_s = PERIODIC_BEATS * waveform->beat_s;
    size_t lead_in = count_of(LEAD_IN_S * FRAME_HZ) + 1;
    size_t judged = count_of(judged_s * FRAME_HZ);
    size_t frames = lead_in + judged;
    double *target = series_new(frames);
    double *lacking = series_new(frames);
    size_t saturated = rehearse(waveform, model, settings, frames, target, lacking);

    // played = target - response * lacking, where * is convolution. The response's second half
    // holds the negative times.
    double *played = series_copy(target, frames);
    double response[RESPONSE_FRAMES];
    impulse_response(&model->inverse, series_mean(target + lead_in, judged), response);
    for (size_t frame = lead_in; frame < frames; frame++)
        for (size_t ago = 0; ago < RESPONSE_FRAMES / 2; ago++)
            played[frame] -= response[ago] * lacking[frame - ago];

    struct beat_errors errors = beats_compare(target + lead_in, played + lead_in, judged, FRAME_HZ);
    struct reach reach = {
        .rmse = series_rms_difference(target + lead_in, played + lead_in, judged),
        .sbp_error = errors.sbp,
        .dbp_error = errors.dbp,
        .saturated_share = (double)saturated / (double)(judged * FRAME_TICKS),
    };
    free(target);
    free(lacking);
    free(played);
    return reach;
}
