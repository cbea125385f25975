// The bounds that a phantom file puts on its keys. The steps keep what they write within them.
#ifndef RIG_CHARACTERISE_BOUNDS_H
#define RIG_CHARACTERISE_BOUNDS_H

#include "common/config.h"
#include "common/units.h"

static inline double bounded(double value, struct bounds bounds)
{
    return clamp(value, bounds.low, bounds.high);
}

// Each is named after its key.
static const struct {
    struct bounds slope;
} calibration_bounds = {.slope = {0.5, 2}};

static const struct {
    struct bounds inertia_kg_m2, load_nm_s2, friction_nm;
} motor_bounds = {
    .inertia_kg_m2 = {1e-6, 1e-2},
    .load_nm_s2 = {0, 1e-4},
    .friction_nm = {0, 1},
};
enum { LEAST_PWM_STEPS = 16 };

static const struct {
    struct bounds head_mmhg_s2, series_mmhg_s_ml, inertance_mmhg_s2_ml, compliance_ml_mmhg;
} circuit_bounds = {
    .head_mmhg_s2 = {1e-5, 0.1},
    .series_mmhg_s_ml = {0, 10},
    .inertance_mmhg_s2_ml = {1e-4, 1},
    .compliance_ml_mmhg = {1e-3, 1},
};

static const struct {
    struct bounds delay_ms;
} sensor_bounds = {.delay_ms = {0, 50}};

static const struct {
    struct bounds natural_hz, damping;
} catheter_bounds = {.natural_hz = {3, 300}, .damping = {0.02, 3}};

static const struct {
    struct bounds volume_ml, slack_ml, stretch_ml_mmhg, gamma, hose_mmhg_s_ml, leak_mmhg_min;
    struct bounds pump_ml_s, pump_threshold, dump_ml_s;
    struct bounds bleed_ml_s, bleed_threshold, bleed_exponent, bleed_backlash, bleed_pull_in_ms;
} cuff_bounds = {
    .volume_ml = {15, 2000},
    .slack_ml = {0, 2000},
    .stretch_ml_mmhg = {0, 5},
    .gamma = {1, 1.67},
    .hose_mmhg_s_ml = {0, 5},
    .leak_mmhg_min = {0, 600},
    .pump_ml_s = {0.1, 200},
    .pump_threshold = {0, 0.9},
    .dump_ml_s = {0.1, 500},
    .bleed_ml_s = {0.1, 200},
    .bleed_threshold = {0, 0.9},
    .bleed_exponent = {0.3, 4},
    .bleed_backlash = {0, 0.3},
    .bleed_pull_in_ms = {0, 30},
};

static const struct {
    struct bounds v0_ml, a_per_mmhg, b_per_mmhg;
    struct bounds area_mm2, centre_mmhg, width_mmhg;
    struct bounds modulus_kpa, radius_mm, wall_mm, closing_mmhg;
} artery_bounds = {
    .v0_ml = {0.01, 5},
    .a_per_mmhg = {0.005, 0.5},
    .b_per_mmhg = {0.002, 0.5},
    .area_mm2 = {6, 100},
    .centre_mmhg = {-50, 80},
    .width_mmhg = {3, 200},
    .modulus_kpa = {100, 10000},
    .radius_mm = {1, 5},
    .wall_mm = {0.3, 3},
    .closing_mmhg = {-300, -10},
};

#endif
