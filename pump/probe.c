// The probes.
#include "pump/probe.h"

#include "common/filter.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"

#define RAMP_DUTY_S 0.2
#define LOW_SHARE 0.2 // of the ceiling, as are the next two
#define HIGH_SHARE 0.7
#define WARY_SHARE 0.85
#define RESTRAINT_A_TICK 0.97
#define CHIRP_FROM_HZ 1.0
#define CHIRP_TO_HZ 50.0
#define CHIRP_S (PROBE_HARD_TICKS * TICK_S)
#define GENTLE_SWING 0.12 // of duty
enum { GENTLE_CHIRPS = 3 };

#define PATTERN_S 60.0 // longer than a sweep
#define WANDER_S 7.0
#define NOISE_SHARE 0.07 // of the mean duty
#define FADE_S 1.0
#define PULSE_LAG_S 0.08 // takes the edge off, which a resonant bench would overshoot
#define RECOVERY_S 3.0
#define LEAP_LAG_S 0.03
#define LEAP_SHARE 0.07 // of the ceiling; a pulse that is played as asked leaps by less

struct chirp_probe chirp_probe_new(double ceiling_mmhg, double max_duty)
{
    return (struct chirp_probe){.ceiling_mmhg = ceiling_mmhg, .max_duty = max_duty, .restraint = 1};
}

static void ramp(struct chirp_probe *probe)
{
    probe->duty += RAMP_DUTY_S * TICK_S;
    if (probe->low_duty == 0 && probe->smooth_mmhg > LOW_SHARE * probe->ceiling_mmhg)
        probe->low_duty = probe->duty;
    if (probe->smooth_mmhg > HIGH_SHARE * probe->ceiling_mmhg || probe->duty >= probe->max_duty) {
        probe->high_duty = fmin(probe->duty, 0.9 * probe->max_duty);
        if (probe->low_duty == 0 || probe->low_duty > 0.6 * probe->high_duty)
            probe->low_duty = 0.6 * probe->high_duty;
    }
}

bool chirp_probe_step(struct chirp_probe *probe, double mmhg, double *duty)
{
    lag_step(&probe->smooth_mmhg, mmhg, TICK_S / 0.01);
    if (probe->high_duty == 0) {
        ramp(probe);
        *duty = probe->duty;
        return true;
    }
    double chirps = (double)probe->chirp_ticks++ * TICK_S / CHIRP_S, number = floor(chirps);
    double hz = CHIRP_FROM_HZ * pow(CHIRP_TO_HZ / CHIRP_FROM_HZ, sqrt(chirps - number));
    probe->phase += TWO_PI * hz * TICK_S;

    bool gentle = number < GENTLE_CHIRPS;
    double depth = gentle ? number / (GENTLE_CHIRPS - 1) : 0.5;
    lag_step(&probe->duty, mix(0.92 * probe->high_duty, probe->low_duty, depth), TICK_S / 0.03);
    if (mmhg > WARY_SHARE * probe->ceiling_mmhg)
        probe->restraint *= RESTRAINT_A_TICK;
    else
        lag_step(&probe->restraint, 1, TICK_S / RECOVERY_S);

    // Larger at high frequencies, where the pump answers less.
    double swing = 0.065 * probe->high_duty * hypot(1, hz / 7) * fmax(hz / 15, 1);
    swing = gentle ? fmin(swing, GENTLE_SWING) : 1.5 * swing;
    swing = fmin(swing, 0.9 * fmin(probe->duty, probe->max_duty - probe->duty));
    *duty = probe->duty + probe->restraint * swing * sin(probe->phase);
    return number <= GENTLE_CHIRPS;
}

static struct waveform pattern_new(void)
{
    size_t count = count_of(PATTERN_S * TICK_HZ);
    return (struct waveform){
        .mmhg = series_new(count), .count = count, .rate_hz = TICK_HZ, .beat_s = 0.75};
}

struct waveform probe_pulses(double top_mmhg, uint64_t seed)
{
    struct waveform pattern = pattern_new();
    struct waveform beat = waveform_synthesise(
        &(struct pulse){.sbp = 1, .dbp = 0, .pulse_bpm = 60, .shape_index = 0.36}, 0);
    gsl_rng *random = random_new(seed, "probe pulses");
    for (size_t at = 0; at < pattern.count;) {
        size_t length = count_of(gsl_ran_flat(random, 0.5, 1) * TICK_HZ);
        length = pattern.count - at < 3 * length / 2 ? pattern.count - at : length;
        double size = gsl_ran_flat(random, 0.18, 0.38);
        for (size_t i = 0; i < length; i++, at++) {
            double floor_share = 0.47 + 0.15 * sin(TWO_PI * (double)at * TICK_S / WANDER_S);
            pattern.mmhg[at] =
                top_mmhg * (floor_share + size * waveform_at(&beat, (double)i / (double)length));
        }
    }
    gsl_rng_free(random);
    waveform_free(&beat);
    filter_lowpass(pattern.mmhg, pattern.count, 20, TICK_HZ); // rounds the joins between beats
    return pattern;
}

struct waveform probe_noise(uint64_t seed)
{
    struct waveform noise = pattern_new();
    gsl_rng *random = random_new(seed, "probe noise");
    for (size_t i = 0; i < noise.count; i++)
        noise.mmhg[i] = random_normal(random);
    gsl_rng_free(random);
    filter_highpass(noise.mmhg, noise.count, 3, TICK_HZ);
    filter_lowpass(noise.mmhg, noise.count, 30, TICK_HZ);
    double rms = series_rms(noise.mmhg, noise.count);
    for (size_t i = 0; i < noise.count; i++)
        noise.mmhg[i] /= rms;
    return noise;
}

// An artery that snaps shut on a moving column of water can add 100 mmHg in 30 ms, which no
// reaction could stop. So the swing starts small, and grows only while the arm keeps near its
// course.
double pulse_probe_step(struct pulse_probe *probe, double time_s, double mmhg, double arm_mmhg)
{
    double fade = ease(time_s / FADE_S);
    lag_step(&probe->smooth_mmhg, fade * waveform_at(probe->pulses, time_s), TICK_S / PULSE_LAG_S);
    double duty = motor_steady_duty(&probe->motor, sqrt(probe->smooth_mmhg));
    lag_step(&probe->mean_duty, duty, time_s < FADE_S ? 1 : TICK_S / FADE_S);

    double leap_mmhg = arm_mmhg - lag_step(&probe->arm_mmhg, arm_mmhg, TICK_S / LEAP_LAG_S);
    bool wild = fabs(leap_mmhg) > LEAP_SHARE * probe->ceiling_mmhg;
    if (wild || mmhg > WARY_SHARE * probe->ceiling_mmhg)
        probe->restraint *= RESTRAINT_A_TICK;
    else
        lag_step(&probe->restraint, 1, TICK_S / RECOVERY_S);
    double swing = duty - probe->mean_duty +
                   NOISE_SHARE * probe->mean_duty * waveform_at(probe->noise, time_s);
    return clamp(probe->mean_duty + probe->restraint * swing, 0, probe->max_duty);
}
