// Reads the effects that are off by default, and holds their bounds.
#include "daq/twin/effects.h"

#include "common/units.h"
#include "daq/twin/tubing.h"

// Each key is its member's name.
#define READ(owner, member, low, high)                                                             \
    ((owner)->member = config_added_number(section, #member, (owner)->member, low, high))
#define READ_FLAG(owner, member) ((owner)->member = added_flag(section, #member, (owner)->member))

#define LEAST_BLEED_TRAVEL 0.01 // of the drive; a valve with less is an on/off one

static bool added_flag(struct section section, const char *key, bool fallback)
{
    if (!config_has(section, key))
        return fallback;
    return config_flag(section, key, fallback);
}

static void read_bridge(struct motor_settings *motor, struct section section)
{
    READ(motor, dead_duty, 0, 0.2);
    READ_FLAG(motor, freewheels);
    READ(motor, supply_limit_a, 0, 100);
}

static void read_circuit(struct circuit_settings *circuit, struct section section)
{
    READ_FLAG(circuit, square_bypass);
    READ(circuit, reservoir_cm, -30, 200);
}

static void read_gear(struct gear_settings *gear, struct section section)
{
    if (gear->ml_per_turn == 0)
        config_require(section, "ml_per_turn");
    READ(gear, ml_per_turn, 0, 10);
    READ(gear, slip_ml_s_mmhg, 0, 1);
    READ(gear, ripple, 0, 0.5);
    if (config_has(section, "teeth"))
        gear->teeth = config_whole(section, "teeth", gear->teeth, 2, 50);
}

static void read_tubing(struct tubing_settings *tubing, struct section section)
{
    if (tubing->length_cm == 0)
        config_require(section, "length_cm");
    READ(tubing, length_cm, 0, 500);
    READ(tubing, bore_mm, 2, 25);
    READ(tubing, wave_m_s, 5, 500);
    READ(tubing, wall_ms, 0, 20);
    if (tubing->length_cm > 0 && tubing_travel_s(tubing) < TICK_S)
        config_fail(section, "length_cm",
                    "a wave crosses this tube in less than a tick; make it %g cm or more, or "
                    "leave it out and count it in circuit.compliance_ml_mmhg",
                    100 * tubing->wave_m_s * TICK_S);
}

static void read_bladder(struct cuff_settings *cuff, struct section section)
{
    READ(cuff, slack_ml, 0, 2000);
    READ(cuff, unfold_mmhg, 1, 100);
    READ(cuff, stretch_ml_mmhg, 0, 5);
    READ(cuff, gamma, 1, 1.67);
    READ(cuff, cooling_s, 0.01, 100);
    READ(cuff, hose_mmhg_s_ml, 0, 5);
}

static void read_air_parts(struct cuff_settings *cuff, struct section section)
{
    READ(cuff, pump_threshold, 0, 0.9);
    READ(cuff, pump_ripple, 0, 1);
    READ(cuff, pump_hz, 5, 200);
    READ(cuff, bleed_full, 0.05, 1);
    READ(cuff, bleed_backlash, 0, 0.3);
    READ(cuff, bleed_exponent, 0.3, 4);
    READ_FLAG(cuff, bleed_on_off);
    READ(cuff, bleed_pull_in_ms, 0, 30);
    if (cuff->bleed_full < cuff->bleed_threshold + LEAST_BLEED_TRAVEL)
        config_fail(section, "bleed_full",
                    "must be at least %g above bleed_threshold; raise it, or set bleed_on_off",
                    LEAST_BLEED_TRAVEL);
}

static void read_sensors(struct sensor_settings *sensors, struct section section)
{
    READ(sensors, spike_mmhg, 0, 500);
    READ(sensors, spike_interval_s, 0.01, 3600);
    if (!config_has(section, "height_cm"))
        return;
    struct section heights = config_section(section, "height_cm");
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (i != CHANNEL_CUFF)
            sensors->height_cm[i] =
                config_added_number(heights, channel_labels[i], sensors->height_cm[i], -200, 200);
}

static void read_artery(struct artery_settings *artery, struct section section)
{
    READ_FLAG(artery, draws);
    READ(artery, viscous_ms, 0, 100);
    if (artery->viscous_ms > 0 && !artery->draws)
        config_fail(section, "viscous_ms",
                    "acts only on an artery that draws; add 'draws: true', or make it 0");
}

void effects_read(struct twin_settings *settings, struct section parts)
{
    read_bridge(&settings->motor, config_section(parts, "motor"));
    read_circuit(&settings->circuit, config_section(parts, "circuit"));
    if (config_has(parts, "gear"))
        read_gear(&settings->gear, config_section(parts, "gear"));
    if (config_has(parts, "tubing"))
        read_tubing(&settings->tubing, config_section(parts, "tubing"));
    read_bladder(&settings->cuff, config_section(parts, "cuff"));
    read_air_parts(&settings->cuff, config_section(parts, "cuff"));
    read_sensors(&settings->sensors, config_section(parts, "sensors"));
    read_artery(&settings->artery, config_section(parts, "artery"));
    struct section section = config_section(parts, "catheter");
    READ_FLAG(&settings->catheter, under_cuff);
}
