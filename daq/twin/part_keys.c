// Reads the twin's physical parts: each key's bounds, and what it needs in order to act.
#include "daq/twin/part_keys.h"

#include "common/units.h"
#include "daq/twin/tubing.h"

// Each key is its member's name, and is read from the caller's `section`, between `low` and `high`.
// An added key is recorded as used only if the file has it.
#define READ(owner, member, low, high)                                                             \
    ((owner)->member = config_number(section, #member, (owner)->member, low, high))
#define READ_ADDED(owner, member, low, high)                                                       \
    ((owner)->member = config_added_number(section, #member, (owner)->member, low, high))
#define READ_ADDED_FLAG(owner, member)                                                             \
    ((owner)->member = added_flag(section, #member, (owner)->member))

#define LEAST_BLEED_TRAVEL 0.01 // of the drive; a valve with less is an on/off one

static bool added_flag(struct section section, const char *key, bool fallback)
{
    if (!config_has(section, key))
        return fallback;
    return config_flag(section, key, fallback);
}

// A key that was ignored in silence would let a run pass for a test of what it never had.
static void refuse_idle(struct section section, const char *key, const char *lacking,
                        const char *remedy)
{
    if (config_has(section, key))
        config_fail(section, key, "has no effect without %s; %s, or remove this key", lacking,
                    remedy);
}

static void read_motor(struct motor_settings *motor, struct section section)
{
    READ(motor, supply_v, 1, 100);
    READ(motor, resistance_ohm, 0.01, 100);
    READ(motor, inductance_h, 1e-6, 0.1);
    READ(motor, ke_v_s, 1e-3, 1);
    READ(motor, inertia_kg_m2, 1e-6, 1e-2);
    READ(motor, load_nm_s2, 0, 1e-4);
    READ(motor, friction_nm, 0, 1);
    motor->pwm_steps = config_whole(section, "pwm_steps", motor->pwm_steps, 16, 1U << 20);
    READ_ADDED(motor, dead_duty, 0, 0.2);
    READ_ADDED_FLAG(motor, freewheels);
    READ_ADDED(motor, supply_limit_a, 0, 100);
}

static void read_circuit(struct circuit_settings *circuit, struct section section)
{
    READ(circuit, head_mmhg_s2, 1e-5, 0.1);
    READ(circuit, series_mmhg_s_ml, 0, 10);
    READ(circuit, inertance_mmhg_s2_ml, 1e-4, 1);
    READ(circuit, compliance_ml_mmhg, 1e-3, 1);
    READ(circuit, bypass_mmhg_s_ml, 0.05, 100);
    READ(circuit, artery_mmhg_s_ml, 1, 1000);
    READ_ADDED_FLAG(circuit, square_bypass);
    READ_ADDED(circuit, reservoir_cm, -30, 200);
}

static void read_gear(struct gear_settings *gear, struct section section)
{
    if (gear->ml_per_turn == 0)
        config_require(section, "ml_per_turn");
    READ_ADDED(gear, ml_per_turn, 0, 10);
    READ_ADDED(gear, slip_ml_s_mmhg, 0, 1);
    READ_ADDED(gear, ripple, 0, 0.5);
    if (config_has(section, "teeth"))
        gear->teeth = config_whole(section, "teeth", gear->teeth, 2, 50);
    if (gear->ml_per_turn == 0) {
        refuse_idle(section, "slip_ml_s_mmhg", "a gear pump", "set ml_per_turn above 0");
        refuse_idle(section, "ripple", "a gear pump", "set ml_per_turn above 0");
        refuse_idle(section, "teeth", "a gear pump", "set ml_per_turn above 0");
    }
    if (gear->ripple == 0)
        refuse_idle(section, "teeth", "ripple", "set ripple above 0");
}

static void read_tubing(struct tubing_settings *tubing, struct section section)
{
    if (tubing->length_cm == 0)
        config_require(section, "length_cm");
    READ_ADDED(tubing, length_cm, 0, 500);
    READ_ADDED(tubing, bore_mm, 2, 25);
    READ_ADDED(tubing, wave_m_s, 5, 500);
    READ_ADDED(tubing, wall_ms, 0, 20);
    if (tubing->length_cm > 0 && tubing_travel_s(tubing) < TICK_S)
        config_fail(section, "length_cm",
                    "a wave crosses this tube in less than a tick; make it %g cm or more, or "
                    "leave it out and count it in circuit.compliance_ml_mmhg",
                    100 * tubing->wave_m_s * TICK_S);
    if (tubing->length_cm == 0) {
        refuse_idle(section, "bore_mm", "a tube", "set length_cm above 0");
        refuse_idle(section, "wave_m_s", "a tube", "set length_cm above 0");
        refuse_idle(section, "wall_ms", "a tube", "set length_cm above 0");
    }
}

static void read_bladder(struct cuff_settings *cuff, struct section section)
{
    READ_ADDED(cuff, slack_ml, 0, 2000);
    READ_ADDED(cuff, unfold_mmhg, 1, 100);
    READ_ADDED(cuff, stretch_ml_mmhg, 0, 5);
    READ_ADDED(cuff, gamma, 1, 1.67);
    READ_ADDED(cuff, cooling_s, 0.01, 100);
    READ_ADDED(cuff, hose_mmhg_s_ml, 0, 5);
    if (cuff->slack_ml == 0)
        refuse_idle(section, "unfold_mmhg", "slack", "set slack_ml above 0");
    if (cuff->gamma == 1)
        refuse_idle(section, "cooling_s", "air that warms", "set 'gamma: 1.4'");
}

static void read_air_pump(struct cuff_settings *cuff, struct section section)
{
    READ_ADDED(cuff, pump_threshold, 0, 0.9);
    READ_ADDED(cuff, pump_ripple, 0, 1);
    READ_ADDED(cuff, pump_hz, 5, 200);
    if (cuff->pump_ripple == 0)
        refuse_idle(section, "pump_hz", "ripple", "set pump_ripple above 0");
}

static void read_bleed_valve(struct cuff_settings *cuff, struct section section)
{
    READ_ADDED(cuff, bleed_full, 0.05, 1);
    READ_ADDED(cuff, bleed_backlash, 0, 0.3);
    READ_ADDED(cuff, bleed_exponent, 0.3, 4);
    READ_ADDED_FLAG(cuff, bleed_on_off);
    READ_ADDED(cuff, bleed_pull_in_ms, 0, 30);
    if (cuff->bleed_on_off) {
        refuse_idle(section, "bleed_full", "a proportional valve", "set 'bleed_on_off: false'");
        refuse_idle(section, "bleed_backlash", "a proportional valve", "set 'bleed_on_off: false'");
        refuse_idle(section, "bleed_exponent", "a proportional valve", "set 'bleed_on_off: false'");
        return;
    }
    refuse_idle(section, "bleed_pull_in_ms", "a solenoid", "set 'bleed_on_off: true'");
    if (cuff->bleed_full < cuff->bleed_threshold + LEAST_BLEED_TRAVEL)
        config_fail(section, "bleed_full",
                    "must be at least %g above bleed_threshold; raise it, or set bleed_on_off",
                    LEAST_BLEED_TRAVEL);
}

static void read_catheter(struct twin_settings *settings, struct section section)
{
    READ(&settings->catheter, natural_hz, 3, 300);
    READ(&settings->catheter, damping, 0.02, 3);
    READ_ADDED_FLAG(&settings->catheter, under_cuff);
}

static void read_cuff(struct cuff_settings *cuff, struct section section)
{
    READ(cuff, volume_ml, 15, 2000);
    READ(cuff, leak_mmhg_min, 0, 600);
    READ(cuff, pump_ml_s, 0.1, 200);
    READ(cuff, bleed_ml_s, 0.1, 200);
    READ(cuff, bleed_threshold, 0, 0.9);
    READ(cuff, dump_ml_s, 0.1, 500);
    read_bladder(cuff, section);
    read_air_pump(cuff, section);
    read_bleed_valve(cuff, section);
}

static void read_sensors(struct sensor_settings *sensors, struct section section)
{
    READ(sensors, delay_ms, 0, 50);
    READ(sensors, noise_mmhg, 0, 10);
    READ(sensors, offset_mmhg, 0, 30);
    READ(sensors, gain_error_percent, 0, 20);
    READ(sensors, hum_mmhg, 0, 10);
    READ(sensors, mains_hz, 40, 70);
    READ(sensors, range_mmhg, 100, 1000);
    READ(sensors, cuff_range_mmhg, 100, 1000);
    sensors->bits = config_whole(section, "bits", sensors->bits, 10, 24);
    READ_ADDED(sensors, spike_mmhg, 0, 500);
    READ_ADDED(sensors, spike_interval_s, 0.01, 3600);
    if (sensors->spike_mmhg == 0)
        refuse_idle(section, "spike_interval_s", "spikes", "set spike_mmhg above 0");
    if (!config_has(section, "height_cm"))
        return;
    struct section heights = config_section(section, "height_cm");
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        if (WATER_CHANNELS & CHANNEL_BIT(i))
            sensors->height_cm[i] =
                config_added_number(heights, channel_labels[i], sensors->height_cm[i], -200, 200);
}

static void read_artery(struct artery_settings *artery, struct section section)
{
    artery->law =
        (enum artery_law)config_choice(section, "law", artery_law_names, (int)artery->law);
    if (artery->law == LAW_EXPONENTIAL) {
        READ(artery, v0_ml, 0.01, 5);
        READ(artery, a_per_mmhg, 0.005, 0.5);
        READ(artery, b_per_mmhg, 0.002, 0.5);
    } else if (artery->law == LAW_ARCTANGENT) {
        READ(artery, area_mm2, 6, 100);
        READ(artery, centre_mmhg, -50, 80);
        READ(artery, width_mmhg, 3, 200);
    } else {
        READ(artery, modulus_kpa, 100, 10000);
        READ(artery, radius_mm, 1, 5);
        READ(artery, wall_mm, 0.3, 3);
        READ(artery, closing_mmhg, -300, -10);
    }
    READ_ADDED_FLAG(artery, draws);
    READ_ADDED(artery, viscous_ms, 0, 100);
    if (!artery->draws)
        refuse_idle(section, "viscous_ms", "an artery that draws", "set 'draws: true'");
}

static void read_profile(struct tissue_settings *tissue, struct section section)
{
    if (!config_has(section, "position_mm") && !config_has(section, "transmission"))
        return;
    tissue->point_count =
        config_numbers(section, "position_mm", tissue->position_mm, TISSUE_MOST_POINTS, 0, 500);
    size_t values =
        config_numbers(section, "transmission", tissue->transmission, TISSUE_MOST_POINTS, 0, 1.5);
    if (values != tissue->point_count || values < 2)
        config_fail(section, "transmission",
                    "needs one value for each position_mm, and two at least; match the lists");
    for (size_t i = 1; i < tissue->point_count; i++)
        if (tissue->position_mm[i] <= tissue->position_mm[i - 1])
            config_fail(section, "position_mm",
                        "must rise from the cuff's centre to its edge; sort both lists");
}

// `file` names a profile that `pulserig tissue` wrote.
static void read_profile_file(struct tissue_settings *tissue, struct section section)
{
    const char *path = config_path(section, "file");
    if (!path || config_failed(section))
        return;
    struct error error;
    struct config *file = config_load(path, &error);
    if (!file) {
        config_fail(section, "file", "%s", error.text);
        return;
    }
    struct section profile = config_section(config_root(file), "tissue");
    config_require(profile, "transmission");
    read_profile(tissue, profile);
    if (!config_finish(file, &error))
        config_fail(section, "file", "%s", error.text);
    config_free(file);
}

static void read_tissue(struct tissue_settings *tissue, struct section section)
{
    READ(tissue, poisson, 0.40, 0.49); // the range of the built-in profiles
    read_profile_file(tissue, section);
    read_profile(tissue, section);
    if (tissue->point_count) { // wherever it came from, the rig as used holds it
        settings_put_numbers(section.used, "position_mm", tissue->position_mm, tissue->point_count);
        settings_put_numbers(section.used, "transmission", tissue->transmission,
                             tissue->point_count);
    }
}

void twin_read_parts(struct twin_settings *settings, struct section parts)
{
    read_motor(&settings->motor, config_section(parts, "motor"));
    read_circuit(&settings->circuit, config_section(parts, "circuit"));
    read_catheter(settings, config_section(parts, "catheter"));
    read_cuff(&settings->cuff, config_section(parts, "cuff"));
    read_sensors(&settings->sensors, config_section(parts, "sensors"));
    read_artery(&settings->artery, config_section(parts, "artery"));
    read_tissue(&settings->tissue, config_section(parts, "tissue"));
    if (config_has(parts, "gear"))
        read_gear(&settings->gear, config_section(parts, "gear"));
    if (config_has(parts, "tubing"))
        read_tubing(&settings->tubing, config_section(parts, "tubing"));
}
