// tonometer (Wang and others, 2004): a continuous waveform, scaled by one cuff reading. With the
// impedance channel, volume = rho I L^2 / volts gives the compliance dV/dP too.
#include "common/beats.h"
#include "common/filter.h"
#include "common/series.h"
#include "estimator/methods/robust.h"

#include <math.h>
#include <stdlib.h>

#define BAND_HZ 15.0        // holds the pulse's shape
#define BAND_RATE_SHARE 0.4 // of a slow recording's rate: under half
#define DRIFT_HZ 0.1        // below breathing
#define PULSE_FROM_HZ 0.4   // below the slowest pulse
enum { LEAST_BEATS = 8 };
enum { MMHG_PER_V = ROBUST_TUNING + 1, IMPEDANCE_V_ML }; // the second is rho I L^2

// The slope of volume on pressure, in the pulse's band.
static double compliance_ml_mmhg(const struct method_input *input, const double *mmhg)
{
    double *volume = series_new(input->count);
    double *pressure = series_copy(mmhg, input->count);
    for (size_t i = 0; i < input->count; i++)
        volume[i] = input->parameters[IMPEDANCE_V_ML].values[0] /
                    input->channels[CHANNEL_TONOMETER_VOLUME][i];
    filter_highpass(volume, input->count, PULSE_FROM_HZ, input->rate_hz);
    filter_highpass(pressure, input->count, PULSE_FROM_HZ, input->rate_hz);
    double slope = series_line(pressure, volume, input->count).slope;
    free(volume);
    free(pressure);
    return slope;
}

static void read_signals(const struct method_input *input, struct pulserig_reading *reading)
{
    if (!input->channels[CHANNEL_TONOMETER]) {
        reading->refused = "the recording has no tonometer channel";
        return;
    }
    method_read_cuff(&robust_method, input, input->channels[CHANNEL_CUFF], NULL, reading);
    if (reading->refused)
        return;

    double *mmhg = input->scratch;
    for (size_t i = 0; i < input->count; i++)
        mmhg[i] = input->channels[CHANNEL_TONOMETER][i] * input->parameters[MMHG_PER_V].values[0];
    filter_lowpass(mmhg, input->count, fmin(BAND_HZ, BAND_RATE_SHARE * input->rate_hz),
                   input->rate_hz);
    filter_highpass(mmhg, input->count, DRIFT_HZ, input->rate_hz);
    struct beat_summary sensed = beats_summary_of(mmhg, input->count, input->rate_hz);
    if (sensed.count < LEAST_BEATS) {
        reading->refused =
            "the tonometer shows no pulse; set its hold-down nearer the mean pressure";
        return;
    }

    // The line that takes the tonometer's mean SBP and DBP to the cuff's.
    double gain = (reading->sbp - reading->dbp) / (sensed.sbp - sensed.dbp);
    for (size_t i = 0; i < input->count; i++)
        mmhg[i] = reading->dbp + gain * (mmhg[i] - sensed.dbp);
    reading->map = reading->dbp + gain * (sensed.map - sensed.dbp);
    reading->arterial_mmhg = mmhg;
    if (input->channels[CHANNEL_TONOMETER_VOLUME])
        reading->compliance_ml_mmhg = compliance_ml_mmhg(input, mmhg);
}

const struct method tonometer_method = {
    .name = "tonometer",
    .channels = TONOMETER_CHANNELS,
    .parameters[ROBUST_TUNING] = ROBUST_TUNING_SPEC,
    .parameters[MMHG_PER_V] = {.name = "mmhg_per_v", .fallback = "50", .low = 0.1, .high = 1e4},
    .parameters[IMPEDANCE_V_ML] = {.name = "impedance_v_ml",
                                   .fallback = "0.3375",
                                   .low = 1e-6,
                                   .high = 1e3},
    .from_signals = read_signals,
};
