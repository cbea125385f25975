// Takes the cuff's own pressure out of the films' signals, and names the motion that is left.
#include "estimator/signal/films.h"

#include "common/filter.h"
#include "common/series.h"
#include "common/units.h"

#include <stdlib.h>

// The band of Lan's amplifier.
#define AMPLIFIER_LOW_HZ 0.12
#define AMPLIFIER_HIGH_HZ 15.7

// The arm moves if the biceps film's RMS passes both of these.
#define LEAST_MOTION_MMHG 0.3
#define LEAST_SWING_SHARE 0.8 // of the cuff's own RMS

// The triceps over the biceps is about -0.5 in lifting and near 0 in twisting. These lie between.
#define LIFTING_BELOW (-0.17)
#define TWISTING_BELOW 0.25

struct films films_new(const double *cuff_mmhg, const double *biceps_v, const double *triceps_v,
                       size_t count, double rate_hz)
{
    struct films films = {0};
    films.cuff_mmhg = signal_at_sweep_rate(cuff_mmhg, count, rate_hz, &films.count);
    films.motion[FILM_BICEPS] = signal_at_sweep_rate(biceps_v, count, rate_hz, &films.count);
    films.motion[FILM_TRICEPS] = signal_at_sweep_rate(triceps_v, count, rate_hz, &films.count);
    return films;
}

void films_free(struct films *films)
{
    free(films->cuff_mmhg);
    free(films->swing_mmhg);
    for (enum film film = 0; film < FILM_COUNT; film++)
        free(films->motion[film]);
}

void films_band_pass(double *values, size_t count)
{
    filter_highpass(values, count, MOTION_LOW_HZ, SWEEP_HZ);
    filter_lowpass(values, count, MOTION_HIGH_HZ, SWEEP_HZ);
}

// The cuff's pressure as the films' amplifier would pass it. The caller frees it.
static double *through_amplifier(const double *cuff_mmhg, size_t count)
{
    struct biquad lowpass = biquad_lowpass(AMPLIFIER_HIGH_HZ, BUTTERWORTH_DAMPING, SWEEP_HZ);
    double baseline_mmhg = cuff_mmhg[0];
    double *seen = series_new(count);
    for (size_t i = 0; i < count; i++) {
        lag_step(&baseline_mmhg, cuff_mmhg[i], TWO_PI * AMPLIFIER_LOW_HZ / SWEEP_HZ);
        seen[i] = biquad_step(&lowpass, cuff_mmhg[i] - baseline_mmhg);
    }
    return seen;
}

// G, in V/mmHg: the slope of a film on the cuff, below `band_hz`.
static double film_gain(const double *film_v, const double *seen_mmhg, size_t count, double band_hz)
{
    double *seen = series_copy(seen_mmhg, count);
    double *felt = series_copy(film_v, count);
    filter_lowpass(seen, count, band_hz, SWEEP_HZ);
    filter_lowpass(felt, count, band_hz, SWEEP_HZ);
    double gain = series_line(seen, felt, count).slope;
    free(seen);
    free(felt);
    return gain;
}

void films_isolate_motion(struct films *films, bool calibrated)
{
    films->swing_mmhg = series_copy(films->cuff_mmhg, films->count);
    films_band_pass(films->swing_mmhg, films->count);

    // G is fitted where there is no motion: below its band, or before it starts.
    size_t fitted_count = films->count;
    double band_hz = MOTION_LOW_HZ;
    if (calibrated) {
        fitted_count = smaller(films->sweep.top + count_of(FILMS_REST_S * SWEEP_HZ), films->count);
        band_hz = MOTION_HIGH_HZ;
    }
    double *seen_mmhg = through_amplifier(films->cuff_mmhg, films->count);
    for (enum film film = 0; film < FILM_COUNT; film++) {
        double *signal = films->motion[film];
        double gain = film_gain(signal, seen_mmhg, fitted_count, band_hz);
        for (size_t i = 0; i < films->count; i++)
            signal[i] = signal[i] / gain - seen_mmhg[i];
        films_band_pass(signal, films->count);
    }
    free(seen_mmhg);
}

// Lan's rule: in lifting the triceps moves against the biceps, and in twisting it hardly moves.
enum motion_kind films_classify(const struct films *films, size_t from, size_t to)
{
    const double *biceps = films->motion[FILM_BICEPS] + from;
    const double *triceps = films->motion[FILM_TRICEPS] + from;
    size_t count = to - from;
    double least_mmhg =
        fmax(LEAST_SWING_SHARE * series_rms(films->swing_mmhg + from, count), LEAST_MOTION_MMHG);
    if (!(series_rms(biceps, count) > least_mmhg))
        return MOTION_NONE;

    double ratio = series_dot(triceps, biceps, count) / series_dot(biceps, biceps, count);
    if (ratio < LIFTING_BELOW)
        return MOTION_LIFTING;
    if (ratio < TWISTING_BELOW)
        return MOTION_TWISTING;
    return MOTION_TREMOR;
}
