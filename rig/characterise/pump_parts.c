// Turns the lumped model into sizes of parts, within the bounds that the file allows.
#include "rig/characterise/pump_parts.h"

#include "common/units.h"
#include "rig/characterise/bounds.h"
#include "rig/characterise/draft.h"

// No sensor sees flow, current or speed, so a twin is given round figures for their scales.
#define ASSUMED_SUPPLY_V 12.0
#define ASSUMED_WINDING_OHM 1.0
#define ASSUMED_WINDING_H 5e-4
#define ASSUMED_KE_V_S 0.02
#define ASSUMED_BYPASS_MMHG_S_ML 1.0
#define ASSUMED_ARTERY_MMHG_S_ML 20.0
#define LEAST_RESONANCE_SHARE 0.1 // of w^2, that is left to 1 / (L C); it keeps L positive

// The motor's model has its terms in duty, and its speed in sqrt(mmHg). With `speed` the rad/s in
// one of those, and `torque` the N m that full duty gives at a standstill:
//   inertia = inertia_s torque / speed,   load = quadratic torque / speed^2,
//   friction = dead_band torque
static void set_motor(struct characterisation *job, const struct motor *motor, double speed)
{
    double torque = ASSUMED_SUPPLY_V * ASSUMED_KE_V_S / ASSUMED_WINDING_OHM;
    draft_assume(job, "motor", "supply_v", ASSUMED_SUPPLY_V);
    draft_assume(job, "motor", "resistance_ohm", ASSUMED_WINDING_OHM);
    draft_assume(job, "motor", "inductance_h", ASSUMED_WINDING_H);
    draft_assume(job, "motor", "ke_v_s", ASSUMED_KE_V_S);
    draft_set(job, "motor", "inertia_kg_m2",
              bounded(motor->inertia_s * torque / speed, motor_bounds.inertia_kg_m2));
    draft_set(job, "motor", "load_nm_s2",
              bounded(motor->quadratic * torque / square(speed), motor_bounds.load_nm_s2));
    draft_set(job, "motor", "friction_nm",
              bounded(motor->dead_band * torque, motor_bounds.friction_nm));
    settings_put_count(settings_section(job->draft, "motor"), "pwm_steps",
                       larger(job->bench->bridge.steps, LEAST_PWM_STEPS));
}

// A series resistance R and an inertance L feed a compliance C, which a conductance G drains:
//   2 damping w = R / L + G / C   [1/s]
//   w^2 = 1 / (L C) + (R / L) (G / C)   [1/s^2]
// The pump's head is larger than the arm's pressure by 1 + R G.
static void set_circuit(struct characterisation *job, struct mode circuit, double series_per_s,
                        double speed)
{
    double w = TWO_PI * circuit.natural_hz;
    double drain_per_s = 2 * circuit.damping * w - series_per_s;
    double conductance = 1 / ASSUMED_BYPASS_MMHG_S_ML + 1 / ASSUMED_ARTERY_MMHG_S_ML;
    double compliance = conductance / drain_per_s;
    double inverse_lc =
        fmax(square(w) - series_per_s * drain_per_s, LEAST_RESONANCE_SHARE * square(w));
    double inertance = 1 / (compliance * inverse_lc);
    double resistance = series_per_s * inertance;
    double head = (1 + resistance * conductance) / square(speed);
    draft_assume(job, "circuit", "bypass_mmhg_s_ml", ASSUMED_BYPASS_MMHG_S_ML);
    draft_assume(job, "circuit", "artery_mmhg_s_ml", ASSUMED_ARTERY_MMHG_S_ML);
    draft_set(job, "circuit", "head_mmhg_s2", bounded(head, circuit_bounds.head_mmhg_s2));
    draft_set(job, "circuit", "series_mmhg_s_ml",
              bounded(resistance, circuit_bounds.series_mmhg_s_ml));
    draft_set(job, "circuit", "inertance_mmhg_s2_ml",
              bounded(inertance, circuit_bounds.inertance_mmhg_s2_ml));
    draft_set(job, "circuit", "compliance_ml_mmhg",
              bounded(compliance, circuit_bounds.compliance_ml_mmhg));
}

void pump_parts_set(struct characterisation *job, const struct lumped_model *model,
                    struct mode circuit, double series_per_s)
{
    if (isnan(series_per_s)) {
        step_note(job->step,
                  "Without matched sensors at the pump and the arm, the damping cannot be split "
                  "between the series resistance and the bypass; all is taken to be the bypass's.");
        series_per_s = 0;
    }
    // The model's linear term is taken to be all back EMF.
    double speed = model->motor.linear * ASSUMED_SUPPLY_V / ASSUMED_KE_V_S;
    set_motor(job, &model->motor, speed);
    set_circuit(job, circuit, series_per_s, speed);
    // The winding's own lag is part of the delay that was measured.
    double delay_ms = 1000 * (model->delay_s - ASSUMED_WINDING_H / ASSUMED_WINDING_OHM);
    draft_set(job, "sensors", "delay_ms", bounded(delay_ms, sensor_bounds.delay_ms));
    step_note(job->step, "Pressure sensors determine the pump's map, its lag, the resonance and "
                         "the damping. They cannot give flow, current or speed a scale, so "
                         "phantom.yaml takes the supply, the winding and the bypass as assumed, "
                         "and sets the other motor and circuit values to behave as measured.");
}
