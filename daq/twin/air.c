// Balances the flows of air into and out of the cuff.
#include "daq/twin/air.h"

#include "common/units.h"

#define STALL_MMHG 500.0      // a plausible value for a small diaphragm pump
#define RATED_MMHG 100.0      // where valves and motion have their stated sizes
#define LAMINAR_MMHG 1.0      // below about this, flow goes as the pressure and not as its root
#define LEAK_RATED_MMHG 200.0 // where the leak has its stated rate
#define LEAST_RIGID_ML 20.0   // a large valve empties less than this too fast for an explicit step
#define EMPTY_MMHG 1e-12      // venting ends here, before it reaches slow subnormal numbers
#define WIDEST_VENT_ML_S_MMHG 1000.0

// What the arm does to the bladder in a tick.
struct push {
    double volume_ml, squeeze_ml_mmhg;
};

// flow = free (1 - p / stall)                                                           [mL/s]
double air_pump_flow(double free_ml_s, double pressure_mmhg)
{
    return free_ml_s * (1 - pressure_mmhg / STALL_MMHG);
}

static double orifice_root_mmhg(double pressure_mmhg)
{
    return sqrt((fabs(pressure_mmhg) + LAMINAR_MMHG) * RATED_MMHG);
}

// flow = rated p / sqrt(100 (|p| + 1)), which is about rated sqrt(p / 100)              [mL/s]
double air_orifice_flow(double rated_ml_s, double pressure_mmhg)
{
    return rated_ml_s * pressure_mmhg / orifice_root_mmhg(pressure_mmhg);
}

static bool is_rigid(const struct cuff_settings *cuff)
{
    bool yields = cuff->slack_ml != 0 || cuff->stretch_ml_mmhg != 0;
    bool warms = cuff->gamma != 1;
    bool has_hose = cuff->hose_mmhg_s_ml != 0;
    return !yields && !warms && !has_hose && cuff->volume_ml >= LEAST_RIGID_ML;
}

void air_init(struct air *air, const struct cuff_settings *cuff, double displaced_ml)
{
    *air = (struct air){
        .cuff = *cuff,
        .rigid = is_rigid(cuff),
        .motion_ml = bladder_equivalent_ml(cuff, RATED_MMHG, cuff->gamma),
        .leak_ml = bladder_equivalent_ml(cuff, LEAK_RATED_MMHG, 1),
        .parts = {.dump = 1},
        .displaced_ml = displaced_ml,
    };
}

double air_stiffness_mmhg_ml(const struct air *air)
{
    double pressure_mmhg = air->bladder.pressure_mmhg;
    return (ATMOSPHERE_MMHG + pressure_mmhg) /
           bladder_equivalent_ml(&air->cuff, pressure_mmhg, air->cuff.gamma);
}

// Boyle's law on absolute pressure: dp = ((760 + p) dV + 760 flow dt) / volume          [mmHg]
// Returns the rise.
static double step_rigid_cuff(struct air *air, struct air_ratings ratings, double other_ml_s,
                              struct push push)
{
    const struct cuff_settings *cuff = &air->cuff;
    double pressure_mmhg = air->pressure_mmhg;
    double flow_ml_s = air_pump_flow(ratings.pump_ml_s, pressure_mmhg) -
                       air_orifice_flow(ratings.vent_ml_s, pressure_mmhg) + other_ml_s;
    double leak_mmhg_s = cuff->leak_mmhg_min / 60 * pressure_mmhg / LEAK_RATED_MMHG;
    double filling_mmhg_s = ATMOSPHERE_MMHG * flow_ml_s / cuff->volume_ml - leak_mmhg_s;

    // A rise squeezes the artery, which takes some of it back; hence the divisor.
    double stiffness_mmhg_ml = (ATMOSPHERE_MMHG + pressure_mmhg) / cuff->volume_ml;
    double rise_mmhg = (stiffness_mmhg_ml * push.volume_ml + filling_mmhg_s * TICK_S) /
                       (1 + stiffness_mmhg_ml * push.squeeze_ml_mmhg);
    air->pressure_mmhg += rise_mmhg;
    air->bladder.pressure_mmhg = air->pressure_mmhg;
    return rise_mmhg;
}

// A pump also works against the pressure in a cuff just below atmospheric, but no valve is so wide.
static bool is_venting(double flow_ml_s, double pressure_mmhg)
{
    if (pressure_mmhg >= 0)
        return flow_ml_s * pressure_mmhg < 0;
    return flow_ml_s > 0 && flow_ml_s < WIDEST_VENT_ML_S_MMHG * -pressure_mmhg;
}

// Backward Euler, with each orifice as the conductance that it had at the start of the tick:
//   flow = source - vent sensor   [mL/s]        sensor = bladder + hose flow            [mmHg]
//   bladder = before + sealed + fill (flow - leak bladder)                              [mmHg]
// Returns the bladder's rise.
static double step_real_cuff(struct air *air, struct air_ratings ratings, double other_ml_s,
                             struct push push)
{
    const struct cuff_settings *cuff = &air->cuff;
    double source_ml_s = ratings.pump_ml_s;
    double vent_ml_s_mmhg =
        ratings.pump_ml_s / STALL_MMHG + ratings.vent_ml_s / orifice_root_mmhg(air->pressure_mmhg);
    if (is_venting(other_ml_s, air->pressure_mmhg)) // the monitor is one more orifice
        vent_ml_s_mmhg -= other_ml_s / air->pressure_mmhg;
    else
        source_ml_s += other_ml_s;
    // The conductance that gives the stated fall: flow = fall volume / 760, at the rated pressure.
    double leak_ml_s_mmhg =
        cuff->leak_mmhg_min * air->leak_ml * (1 / (60 * LEAK_RATED_MMHG * ATMOSPHERE_MMHG));

    // From the bladder's end of the hose, the source and the vent both look this much weaker.
    double through = 1 / (1 + vent_ml_s_mmhg * cuff->hose_mmhg_s_ml);
    struct bladder_response response =
        bladder_respond(&air->bladder, cuff, push.volume_ml, push.squeeze_ml_mmhg);
    double before_mmhg = air->bladder.pressure_mmhg;
    double after_mmhg =
        (before_mmhg + response.sealed_mmhg + response.fill_mmhg_s_ml * through * source_ml_s) /
        (1 + response.fill_mmhg_s_ml * (through * vent_ml_s_mmhg + leak_ml_s_mmhg));
    if (fabs(after_mmhg) < EMPTY_MMHG)
        after_mmhg = 0;
    bladder_move(&air->bladder, cuff, after_mmhg);
    air->pressure_mmhg =
        through * (air->bladder.pressure_mmhg + cuff->hose_mmhg_s_ml * source_ml_s);
    return air->bladder.pressure_mmhg - before_mmhg;
}

void air_step(struct air *air, const struct outputs *outputs, double other_ml_s,
              double displaced_ml, double squeeze_ml_mmhg)
{
    struct air_ratings ratings = air_parts_step(&air->parts, &air->cuff, outputs);
    struct push push = {.volume_ml = displaced_ml - air->displaced_ml,
                        .squeeze_ml_mmhg = squeeze_ml_mmhg};
    double rise_mmhg;
    if (air->rigid)
        rise_mmhg = step_rigid_cuff(air, ratings, other_ml_s, push);
    else
        rise_mmhg = step_real_cuff(air, ratings, other_ml_s, push);
    air->displaced_ml = displaced_ml - squeeze_ml_mmhg * rise_mmhg;
}
