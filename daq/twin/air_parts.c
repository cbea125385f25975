// Dead bands, backlash, curves, pulsing and lags, between a drive and the air.
#include "daq/twin/air_parts.h"

#include "common/filter.h"
#include "common/units.h"
#include "daq/pulse_width.h"

// Plausible for the parts of a home monitor; none was measured.
#define PUMP_LAG_S 0.05
#define VALVE_LAG_S 0.015
#define SOLENOID_LAG_S 0.002 // its plunger snaps across
#define SETTLED 1e-9 // ends an approach, which would otherwise decay into slow subnormal numbers

static double follow(double *state, double drive, double lag_s)
{
    if (fabs(drive - *state) < SETTLED)
        *state = drive;
    else
        lag_step(state, drive, TICK_S / lag_s);
    return *state;
}

// flow = rated speed (1 + ripple sin(stroke)) [mL/s], and the strokes keep pace with the speed.
static double step_pump(struct air_parts *parts, const struct cuff_settings *cuff, double drive)
{
    if (cuff->pump_threshold > 0)
        drive = (drive - cuff->pump_threshold) / (1 - cuff->pump_threshold);
    double speed = follow(&parts->pump, clamp(drive, 0, 1), PUMP_LAG_S);
    if (cuff->pump_ripple == 0 || speed == 0)
        return cuff->pump_ml_s * speed;
    parts->stroke_rad += TWO_PI * cuff->pump_hz * speed * TICK_S;
    if (parts->stroke_rad > TWO_PI)
        parts->stroke_rad -= TWO_PI;
    return cuff->pump_ml_s * speed * (1 + cuff->pump_ripple * sin(parts->stroke_rad));
}

// opening = ((armature - threshold) / (full - threshold))^exponent, from 0 to 1
static double step_proportional_valve(struct air_parts *parts, const struct cuff_settings *cuff,
                                      double drive)
{
    double play = cuff->bleed_backlash / 2;
    if (play > 0 && drive > 0)
        parts->armature = clamp(parts->armature, drive - play, drive + play);
    else // with no drive at all, the spring seats it
        parts->armature = drive;
    double travel = cuff->bleed_full - cuff->bleed_threshold;
    double opening = clamp((parts->armature - cuff->bleed_threshold) / travel, 0, 1);
    if (cuff->bleed_exponent != 1 && opening > 0)
        opening = pow(opening, cuff->bleed_exponent);
    return follow(&parts->bleed, opening, VALVE_LAG_S);
}

// Each pulse loses its first `bleed_pull_in_ms`, while the coil's current builds.
static double step_solenoid(struct air_parts *parts, const struct cuff_settings *cuff, double drive)
{
    if (pulse_width_step(&parts->owed_ticks, drive, parts->ticks++))
        parts->energised_ticks += 1;
    else
        parts->energised_ticks = 0;
    double opening = clamp(parts->energised_ticks - cuff->bleed_pull_in_ms * TICK_HZ / 1000, 0, 1);
    return follow(&parts->bleed, opening, SOLENOID_LAG_S);
}

struct air_ratings air_parts_step(struct air_parts *parts, const struct cuff_settings *cuff,
                                  const struct outputs *outputs)
{
    double bleed;
    if (cuff->bleed_on_off)
        bleed = step_solenoid(parts, cuff, outputs->bleed);
    else
        bleed = step_proportional_valve(parts, cuff, outputs->bleed);
    double dump = follow(&parts->dump, !outputs->seal, VALVE_LAG_S);
    return (struct air_ratings){
        .pump_ml_s = step_pump(parts, cuff, outputs->cuff_pump),
        .vent_ml_s = cuff->bleed_ml_s * bleed + cuff->dump_ml_s * dump,
    };
}
