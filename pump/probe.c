// The probes' duties, tick by tick. Their figures were found by trial on the twin.
#include "pump/probe.h"

#include "common/filter.h"
#include "common/units.h"

// Backing off, in both probes.
#define WARY_SHARE 0.85       // of the ceiling
#define RESTRAINT_A_TICK 0.97 // halves the swing in 23 ms
#define RECOVERY_S 3.0

// The ramp.
#define RAMP_DUTY_S 0.2
#define RAMP_LAG_S 0.01          // takes the noise off the pressure
#define LOW_SHARE 0.2            // of the ceiling
#define HIGH_SHARE 0.7           // of the ceiling
#define MOST_HIGH_DUTY_SHARE 0.9 // of the bridge's most, which leaves room to swing
#define MOST_LOW_DUTY_SHARE 0.6  // of the high duty, so that the levels differ

// The chirps.
#define CHIRP_FROM_HZ 1.0
#define CHIRP_TO_HZ 50.0
#define CHIRP_S (PROBE_HARD_TICKS * TICK_S)
#define TOP_LEVEL_SHARE 0.92 // of the high duty
#define LEVEL_LAG_S 0.03     // from one level to the next
#define SWING_SHARE 0.065    // of the high duty, at low frequencies
#define FIRST_CORNER_HZ 7.0  // above each corner, the swing grows as one more power of frequency
#define SECOND_CORNER_HZ 15.0
#define GENTLE_SWING 0.12 // of duty, at most, so that a bridge's dead time stays out of the fit
#define HARD_SWING_RATIO 1.5
#define ROOM_SHARE 0.9 // of the way to a duty of 0, or to the most
enum { GENTLE_CHIRPS = 3 };

// The pulses.
#define NOISE_SHARE 0.07 // of the mean duty
#define FADE_S 1.0
#define PULSE_LAG_S 0.08 // takes the edge off, which a resonant bench would overshoot
#define LEAP_LAG_S 0.03  // a leap is the arm's pressure, less itself behind this lag
#define LEAP_SHARE 0.07  // of the ceiling; a pulse that is played as asked leaps by less

// `restraint` is the share of its swing that a probe plays. It falls fast, and recovers slowly.
static void restrain(double *restraint, bool alarmed)
{
    if (alarmed)
        *restraint *= RESTRAINT_A_TICK;
    else
        lag_step(restraint, 1, TICK_S / RECOVERY_S);
}

struct chirp_probe chirp_probe_new(double ceiling_mmhg, double max_duty)
{
    return (struct chirp_probe){.ceiling_mmhg = ceiling_mmhg, .max_duty = max_duty, .restraint = 1};
}

static void ramp(struct chirp_probe *probe)
{
    probe->duty += RAMP_DUTY_S * TICK_S;
    if (probe->low_duty == 0 && probe->smooth_mmhg > LOW_SHARE * probe->ceiling_mmhg)
        probe->low_duty = probe->duty;

    bool at_top =
        probe->smooth_mmhg > HIGH_SHARE * probe->ceiling_mmhg || probe->duty >= probe->max_duty;
    if (!at_top)
        return;
    probe->high_duty = fmin(probe->duty, MOST_HIGH_DUTY_SHARE * probe->max_duty);
    double most_low_duty = MOST_LOW_DUTY_SHARE * probe->high_duty;
    if (probe->low_duty == 0 || probe->low_duty > most_low_duty)
        probe->low_duty = most_low_duty;
}

// The duty about which a chirp swings. The gentle ones go from high to low, and the hard one lies
// midway.
static double chirp_level(const struct chirp_probe *probe, double number)
{
    double depth = 0.5;
    if (number < GENTLE_CHIRPS)
        depth = number / (GENTLE_CHIRPS - 1);
    return mix(TOP_LEVEL_SHARE * probe->high_duty, probe->low_duty, depth);
}

// In duty. Larger at high frequencies, where the pump answers less.
static double chirp_swing(const struct chirp_probe *probe, double number, double hz)
{
    double swing = SWING_SHARE * probe->high_duty * hypot(1, hz / FIRST_CORNER_HZ) *
                   fmax(hz / SECOND_CORNER_HZ, 1);
    if (number < GENTLE_CHIRPS)
        swing = fmin(swing, GENTLE_SWING);
    else
        swing *= HARD_SWING_RATIO;
    double room = fmin(probe->duty, probe->max_duty - probe->duty);
    return fmin(swing, ROOM_SHARE * room);
}

bool chirp_probe_step(struct chirp_probe *probe, double mmhg, double *duty)
{
    lag_step(&probe->smooth_mmhg, mmhg, TICK_S / RAMP_LAG_S);
    if (probe->high_duty == 0) {
        ramp(probe);
        *duty = probe->duty;
        return true;
    }

    double chirps = (double)probe->chirp_ticks * TICK_S / CHIRP_S;
    double number = floor(chirps);
    probe->chirp_ticks++;
    // hz = from (to / from)^sqrt(share of the chirp), so most of the time goes to high frequencies.
    double hz = CHIRP_FROM_HZ * pow(CHIRP_TO_HZ / CHIRP_FROM_HZ, sqrt(chirps - number));
    probe->phase += TWO_PI * hz * TICK_S;

    lag_step(&probe->duty, chirp_level(probe, number), TICK_S / LEVEL_LAG_S);
    restrain(&probe->restraint, mmhg > WARY_SHARE * probe->ceiling_mmhg);
    *duty = probe->duty + probe->restraint * chirp_swing(probe, number, hz) * sin(probe->phase);
    return number <= GENTLE_CHIRPS;
}

// An artery that snaps shut on a moving column of water can add 100 mmHg in 30 ms, which no
// reaction could stop. So the swing starts small, and grows only while the arm keeps near its
// course.
double pulse_probe_step(struct pulse_probe *probe, double time_s, double mmhg, double arm_mmhg)
{
    double fade = ease(time_s / FADE_S);
    lag_step(&probe->smooth_mmhg, fade * waveform_at(probe->pulses, time_s), TICK_S / PULSE_LAG_S);
    double duty = motor_steady_duty(&probe->motor, sqrt(probe->smooth_mmhg));
    double mean_share = TICK_S / FADE_S;
    if (time_s < FADE_S) // the fade itself is no swing
        mean_share = 1;
    lag_step(&probe->mean_duty, duty, mean_share);

    lag_step(&probe->arm_mmhg, arm_mmhg, TICK_S / LEAP_LAG_S);
    bool leaping = fabs(arm_mmhg - probe->arm_mmhg) > LEAP_SHARE * probe->ceiling_mmhg;
    bool near_ceiling = mmhg > WARY_SHARE * probe->ceiling_mmhg;
    restrain(&probe->restraint, leaping || near_ceiling);

    double swing = duty - probe->mean_duty +
                   NOISE_SHARE * probe->mean_duty * waveform_at(probe->noise, time_s);
    return clamp(probe->mean_duty + probe->restraint * swing, 0, probe->max_duty);
}
