// The twin's defaults, plausible for the bench of Lan (2012), and the keys that only a rig file
// has.
#include "daq/twin/settings.h"

#include "daq/twin/part_keys.h"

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

void twin_read_settings(struct twin_settings *settings, struct section twin)
{
    static const char *const deflations[] = {"linear", "stepped", NULL};
    twin_read_parts(settings, twin);
    struct section section = config_section(twin, "drift");
    settings->drift.supply_percent =
        config_number(section, "supply_percent", settings->drift.supply_percent, 0, 30);
    settings->drift.bypass_percent =
        config_number(section, "bypass_percent", settings->drift.bypass_percent, 0, 50);
    settings->drift.period_s =
        config_number(section, "period_s", settings->drift.period_s, 1, 86400);

    section = config_section(twin, "monitor");
    settings->monitor.stepped = config_choice(section, "deflation", deflations, 0) == 1;
    settings->monitor.defects = config_choices(section, "defects", defect_names, 0);

    for (size_t i = 0, count = config_count(twin, "faults", 100); i < count; i++) {
        section = config_item(twin, "faults", i);
        double *at_s = &settings->fault_at_s[config_choice(section, "kind", fault_names, -1)];
        *at_s = fmin(*at_s, config_number(section, "at_s", 0, 0, 1e7));
    }
}
