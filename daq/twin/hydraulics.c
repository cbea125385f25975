// Integrates the pump and the manifold by the implicit midpoint rule, which is stable for any
// values: it solves for the flow and the pressure halfway through the tick. For any x, then:
//   dx/dt = 2 (halfway - before) / dt        after = 2 halfway - before
#include "daq/twin/hydraulics.h"

#include "common/units.h"

#define RATED_MMHG 100.0 // where a square-law bypass has its stated resistance
#define LAMINAR_MMHG 1.0 // below about this, its flow goes as the pressure and not as its root
#define NM_PER_MMHG_ML (1e-3 / MMHG_PER_KPA)

// All that the pump feeds, halfway through a tick: flow = admittance p - stored         [mL/s]
struct load {
    double admittance_ml_s_mmhg, stored_ml_s;
};

void hydraulics_init(struct hydraulics *water, const struct twin_settings *settings)
{
    *water = (struct hydraulics){
        .circuit = settings->circuit,
        .gear = settings->gear,
        .has_gear = settings->gear.ml_per_turn > 0,
        .has_tubing = settings->tubing.length_cm > 0,
        .tooth_cosine = 1,
    };
    motor_init(&water->motor, &settings->motor);
    if (water->has_tubing)
        tubing_init(&water->tubing, &settings->tubing);
}

// Pressure over flow. For a square law it goes as the root of the pressure.
static double bypass_mmhg_s_ml(const struct hydraulics *water)
{
    if (!water->circuit.square_bypass)
        return water->circuit.bypass_mmhg_s_ml;
    return water->circuit.bypass_mmhg_s_ml *
           sqrt((fabs(water->manifold_mmhg) + LAMINAR_MMHG) / (RATED_MMHG + LAMINAR_MMHG));
}

// The centrifugal pump's passages, as the midpoint rule sees them.
static double pump_inertia_mmhg_s_ml(const struct hydraulics *water)
{
    return 2 * TICK_HZ * water->circuit.inertance_mmhg_s2_ml;
}

static double pump_impedance_mmhg_s_ml(const struct hydraulics *water)
{
    return pump_inertia_mmhg_s_ml(water) + water->circuit.series_mmhg_s_ml;
}

// inertance dq/dt = head w^2 - series q - p                                             [mmHg]
static void step_centrifugal_pump(struct hydraulics *water, double before_rad_s, struct load load)
{
    double head_mmhg =
        water->circuit.head_mmhg_s2 * square((before_rad_s + water->motor.speed_rad_s) / 2);

    // Halfway through the tick the pump gives q = (push - p) / impedance, and the load takes it.
    double impedance_mmhg_s_ml = pump_impedance_mmhg_s_ml(water);
    double push_mmhg = head_mmhg + pump_inertia_mmhg_s_ml(water) * water->flow_ml_s;
    double halfway_mmhg = (push_mmhg + impedance_mmhg_s_ml * load.stored_ml_s) /
                          (1 + impedance_mmhg_s_ml * load.admittance_ml_s_mmhg);
    double halfway_ml_s = load.admittance_ml_s_mmhg * halfway_mmhg - load.stored_ml_s;
    water->halfway_mmhg = halfway_mmhg;
    water->manifold_mmhg = 2 * halfway_mmhg - water->manifold_mmhg;
    water->flow_ml_s = 2 * halfway_ml_s - water->flow_ml_s;
}

// With D the volume displaced in a radian:
//   q = D w (1 + ripple sin(teeth angle)) - slip p   [mL/s]          torque = D p      [mmHg mL]
// The ripple is integrated exactly over the tick, so that fast teeth average out. The rotor and
// the pressure leapfrog; the bounds on D keep their resonance below the 2 rad a tick that allows.
static void step_gear_pump(struct hydraulics *water, struct load load)
{
    const struct gear_settings *gear = &water->gear;
    double ml_per_rad = gear->ml_per_turn / TWO_PI;
    double turned_rad = water->motor.speed_rad_s * TICK_S;
    double cosine_before = water->tooth_cosine;
    water->tooth_rad += gear->teeth * turned_rad;
    water->tooth_rad -= TWO_PI * floor(water->tooth_rad / TWO_PI);
    water->tooth_cosine = cos(water->tooth_rad);
    double ripple_rad = gear->ripple / gear->teeth * (cosine_before - water->tooth_cosine);
    double swept_ml_s = ml_per_rad * (turned_rad + ripple_rad) * TICK_HZ;

    double halfway_mmhg =
        (swept_ml_s + load.stored_ml_s) / (load.admittance_ml_s_mmhg + gear->slip_ml_s_mmhg);
    water->halfway_mmhg = halfway_mmhg;
    water->manifold_mmhg = 2 * halfway_mmhg - water->manifold_mmhg;
    water->flow_ml_s = swept_ml_s - gear->slip_ml_s_mmhg * halfway_mmhg;
}

// The tube's mean flow over the tick is Y (p - arriving at its start - arriving at its end).
static void load_with_tubing(struct tubing *tubing, struct load *load)
{
    double before_mmhg = tubing->arriving_mmhg[END_MANIFOLD];
    tubing_advance(tubing);
    load->admittance_ml_s_mmhg += tubing->admittance_ml_s_mmhg;
    load->stored_ml_s +=
        tubing->admittance_ml_s_mmhg * (before_mmhg + tubing->arriving_mmhg[END_MANIFOLD]);
}

// What leaves the tube goes through the artery: Y (2 arriving - p) = conductance p      [mL/s]
static void reflect_waves(struct hydraulics *water)
{
    struct tubing *tubing = &water->tubing;
    water->arm_mmhg = 2 * tubing->arriving_mmhg[END_ARM] * tubing->admittance_ml_s_mmhg /
                      (tubing->admittance_ml_s_mmhg + water->artery_ml_s_mmhg);
    tubing_set_pressure(tubing, END_MANIFOLD, water->manifold_mmhg);
    tubing_set_pressure(tubing, END_ARM, water->arm_mmhg);
}

void hydraulics_step(struct hydraulics *water, double duty, bool enabled, double artery_ml_s_mmhg)
{
    double storage_ml_s_mmhg = 2 * TICK_HZ * water->circuit.compliance_ml_mmhg;
    struct load load = {
        .admittance_ml_s_mmhg = storage_ml_s_mmhg + 1 / bypass_mmhg_s_ml(water),
        .stored_ml_s = storage_ml_s_mmhg * water->manifold_mmhg,
    };
    if (water->has_tubing)
        load_with_tubing(&water->tubing, &load);
    else
        load.admittance_ml_s_mmhg += artery_ml_s_mmhg;
    water->load_ml_s_mmhg = load.admittance_ml_s_mmhg;
    water->artery_ml_s_mmhg = artery_ml_s_mmhg;

    double before_rad_s = water->motor.speed_rad_s;
    double gear_nm = 0;
    if (water->has_gear)
        gear_nm = NM_PER_MMHG_ML / TWO_PI * water->gear.ml_per_turn * water->manifold_mmhg;
    motor_step(&water->motor, duty, enabled, gear_nm);
    if (water->has_gear)
        step_gear_pump(water, load);
    else
        step_centrifugal_pump(water, before_rad_s, load);

    if (water->has_tubing)
        reflect_waves(water);
    else
        water->arm_mmhg = water->manifold_mmhg;
}

// On the manifold, the tap is at the pressure halfway through the tick. The work that the circuit
// does is then the work that the artery gets, so that no bend in its law can make energy.
struct tap hydraulics_tap(const struct hydraulics *water)
{
    if (water->has_tubing)
        return (struct tap){
            .undrawn_mmhg = water->arm_mmhg,
            .yield_ml_mmhg =
                (water->tubing.admittance_ml_s_mmhg + water->artery_ml_s_mmhg) * TICK_S,
        };
    double pump_ml_s_mmhg = water->gear.slip_ml_s_mmhg;
    if (!water->has_gear)
        pump_ml_s_mmhg = 1 / pump_impedance_mmhg_s_ml(water);
    return (struct tap){
        .undrawn_mmhg = water->halfway_mmhg,
        .yield_ml_mmhg = (water->load_ml_s_mmhg + pump_ml_s_mmhg) * TICK_S,
    };
}

void hydraulics_draw(struct hydraulics *water, double fall_mmhg)
{
    if (water->has_tubing) {
        water->arm_mmhg -= fall_mmhg;
        tubing_set_pressure(&water->tubing, END_ARM, water->arm_mmhg);
        return;
    }
    // What falls halfway through the tick falls twice as far by its end.
    water->manifold_mmhg -= 2 * fall_mmhg;
    water->arm_mmhg = water->manifold_mmhg;
    if (water->has_gear)
        water->flow_ml_s += water->gear.slip_ml_s_mmhg * fall_mmhg;
    else
        water->flow_ml_s += 2 * fall_mmhg / pump_impedance_mmhg_s_ml(water);
}
