// The twin's defaults, plausible for the bench of Lan (2012), and the names of its choices.
#include "daq/twin/parameters.h"

#include "common/memory.h"

#include <math.h>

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

_Static_assert(COUNT_OF(artery_law_names) == LAW_COUNT + 1, "each law needs a name");
_Static_assert(COUNT_OF(fault_names) == FAULT_KIND_COUNT + 1, "each fault needs a name");
_Static_assert(COUNT_OF(defect_names) == DEFECT_COUNT + 1, "each defect needs a name");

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
