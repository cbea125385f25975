// The twin's defaults, plausible for the bench of Lan (2012), and their bounds.
#include "daq/twin/settings.h"

#include "daq/twin/effects.h"

const char *const artery_law_names[] = {"exponential", "arctangent", "linear", NULL};

const char *const fault_names[] = {
    "catheter-open",    "catheter-frozen", "catheter-drift",
    "cuff-sensor-open", "non-finite",      "dry-pump",
    "burst-tube",       "bridge-stuck",    "pump-jam",
    "loose-cuff",       "cuff-pump-stuck", "dump-stuck",
    "card-error",       "modbus-silent",   "late-ticks",
    "queue-full",       "emergency-stop",  NULL,
};

const char *const defect_names[] = {
    "manometer",  "leak",          "fast-deflation", "slow-exhaust",
    "no-cut-off", "no-time-limit", "erratic",        NULL,
};

struct twin_settings twin_defaults(void)
{
    struct twin_settings settings = {
        .motor = {.supply_v = 12,
                  .resistance_ohm = 0.6,
                  .inductance_h = 6e-4,
                  .ke_v_s = 0.022,
                  .inertia_kg_m2 = 4e-5,
                  .load_nm_s2 = 6.2e-7,
                  .friction_nm = 0.006,
                  .pwm_steps = 512},
        .circuit = {.head_mmhg_s2 = 1.867e-3,
                    .series_mmhg_s_ml = 0.1,
                    .inertance_mmhg_s2_ml = 0.015,
                    .compliance_ml_mmhg = 0.02,
                    .bypass_mmhg_s_ml = 1.1,
                    .artery_mmhg_s_ml = 22},
        .gear = {.teeth = 12},
        .tubing = {.bore_mm = 8, .wave_m_s = 25, .wall_ms = 1},
        .catheter = {.natural_hz = 25, .damping = 0.3},
        .cuff = {.volume_ml = 200,
                 .leak_mmhg_min = 2,
                 .pump_ml_s = 8,
                 .bleed_ml_s = 12,
                 .dump_ml_s = 25,
                 .bleed_threshold = 0.1,
                 .unfold_mmhg = 12,
                 .gamma = 1,
                 .cooling_s = 2,
                 .pump_hz = 45,
                 .bleed_full = 1,
                 .bleed_exponent = 1},
        .sensors = {.delay_ms = 4,
                    .noise_mmhg = 0.15,
                    .offset_mmhg = 2,
                    .hum_mmhg = 0.05,
                    .mains_hz = 50,
                    .range_mmhg = 258,
                    .cuff_range_mmhg = 258,
                    .bits = 16,
                    .spike_interval_s = 10},
        .artery = {.law = LAW_EXPONENTIAL,
                   .v0_ml = 0.3,
                   .a_per_mmhg = 0.11,
                   .b_per_mmhg = 0.03,
                   .area_mm2 = 21.55,
                   .centre_mmhg = 16,
                   .width_mmhg = 28,
                   .modulus_kpa = 441.7,
                   .radius_mm = 2.5,
                   .wall_mm = 0.6,
                   .closing_mmhg = -70},
        .tissue = {.poisson = 0.45},
        .drift = {.period_s = 60},
    };
    for (size_t i = 0; i < FAULT_KIND_COUNT; i++)
        settings.fault_at_s[i] = INFINITY;
    return settings;
}

// Each key is its member's name.
#define READ(owner, member, low, high)                                                             \
    ((owner)->member = config_number(section, #member, (owner)->member, low, high))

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
}

static void read_circuit(struct circuit_settings *circuit, struct section section)
{
    READ(circuit, head_mmhg_s2, 1e-5, 0.1);
    READ(circuit, series_mmhg_s_ml, 0, 10);
    READ(circuit, inertance_mmhg_s2_ml, 1e-4, 1);
    READ(circuit, compliance_ml_mmhg, 1e-3, 1);
    READ(circuit, bypass_mmhg_s_ml, 0.05, 100);
    READ(circuit, artery_mmhg_s_ml, 1, 1000);
}

static void read_cuff(struct cuff_settings *cuff, struct section section)
{
    READ(cuff, volume_ml, 15, 2000);
    READ(cuff, leak_mmhg_min, 0, 600);
    READ(cuff, pump_ml_s, 0.1, 200);
    READ(cuff, bleed_ml_s, 0.1, 200);
    READ(cuff, bleed_threshold, 0, 0.9);
    READ(cuff, dump_ml_s, 0.1, 500);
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
static void read_tissue(struct tissue_settings *tissue, struct section section)
{
    READ(tissue, poisson, 0.40, 0.49);
    const char *path = config_path(section, "file");
    struct error error;
    struct config *file = path && !config_failed(section) ? config_load(path, &error) : NULL;
    if (file) {
        struct section profile = config_section(config_root(file), "tissue");
        config_require(profile, "transmission");
        read_profile(tissue, profile);
    }
    if (path && !config_failed(section) && !(file && config_finish(file, &error)))
        config_fail(section, "file", "%s", error.text);
    config_free(file);
    read_profile(tissue, section);
    if (tissue->point_count) { // wherever it came from, the rig as used holds it
        json_object_set_new(section.used, "position_mm",
                            json_series(tissue->position_mm, tissue->point_count));
        json_object_set_new(section.used, "transmission",
                            json_series(tissue->transmission, tissue->point_count));
    }
}

void twin_read_parts(struct twin_settings *settings, struct section parts)
{
    read_motor(&settings->motor, config_section(parts, "motor"));
    read_circuit(&settings->circuit, config_section(parts, "circuit"));
    struct section section = config_section(parts, "catheter");
    READ(&settings->catheter, natural_hz, 3, 300);
    READ(&settings->catheter, damping, 0.02, 3);
    read_cuff(&settings->cuff, config_section(parts, "cuff"));
    read_sensors(&settings->sensors, config_section(parts, "sensors"));
    read_artery(&settings->artery, config_section(parts, "artery"));
    read_tissue(&settings->tissue, config_section(parts, "tissue"));
    effects_read(settings, parts);
}

void twin_read_settings(struct twin_settings *settings, struct section twin)
{
    static const char *const deflations[] = {"linear", "stepped", NULL};
    twin_read_parts(settings, twin);
    struct section section = config_section(twin, "drift");
    READ(&settings->drift, supply_percent, 0, 30);
    READ(&settings->drift, bypass_percent, 0, 50);
    READ(&settings->drift, period_s, 1, 86400);

    section = config_section(twin, "monitor");
    settings->monitor.stepped = config_choice(section, "deflation", deflations, 0) == 1;
    settings->monitor.defects = config_choices(section, "defects", defect_names, 0);

    for (size_t i = 0, count = config_count(twin, "faults", 100); i < count; i++) {
        section = config_item(twin, "faults", i);
        double *at_s = &settings->fault_at_s[config_choice(section, "kind", fault_names, -1)];
        *at_s = fmin(*at_s, config_number(section, "at_s", 0, 0, 1e7));
    }
}

bool twin_has_faults(const struct twin_settings *settings)
{
    for (size_t i = 0; i < FAULT_KIND_COUNT; i++)
        if (isfinite(settings->fault_at_s[i]))
            return true;
    return false;
}
