// Finds the pressure p at which the artery takes just what the circuit gives, by backward Euler:
//   filled = yield (undrawn - p) - (G(p) - G_before) p dt                                 [mL]
//   filled = share (law(p, cuff + stiffness filled) - V)                                  [mL]
// The circuit has already allowed for the conductance G_before. If G were left a tick old, the
// end of a narrow tube would open and shut the artery on alternate ticks. If the cuff's pressure
// were, a small cuff would be a late spring, which feeds an oscillation.
#include "daq/twin/inlet.h"

#include "common/units.h"

// The steepest law bends over 2 mmHg, so a Newton step this short lands within 0.003 mmHg.
#define LAST_STEP_MMHG 0.1
#define NUDGE_MMHG 0.01 // for the slope of G; well inside one interval of the artery's table
enum {
    NEWTON_TRIES = 6, // one is usual; more than this means that it is circling a bend in the law
    MOST_TRIES = 64,  // the rest are bisections, enough for any bracket
};

// What is fixed while the pressure is sought.
struct problem {
    const struct inlet *inlet;
    const struct artery *artery;
    struct tap tap;
    struct inlet_cuff cuff;
    double open_ml_s_mmhg, before_ml_s_mmhg; // G wide open, and G_before
};

struct trial {
    double pressure_mmhg;
    struct artery_state lumen;
    double filled_ml, give_ml_mmhg;  // by the first equation, and its fall for each mmHg more
    double excess_ml, slope_ml_mmhg; // the second equation less the first, and its rise
};

void inlet_init(struct inlet *inlet, const struct artery *artery,
                const struct artery_settings *settings, double head_mmhg)
{
    *inlet = (struct inlet){
        .head_mmhg = head_mmhg,
        .volume_ml = artery_under_cuff(artery, head_mmhg, 0).volume_ml,
    };
    if (settings->draws)
        inlet->share = TICK_S / (TICK_S + settings->viscous_ms / 1000);
}

// The first equation: what the circuit gives at the trial's pressure.
static void offer_water(const struct problem *problem, struct trial *trial)
{
    double pressure_mmhg = trial->pressure_mmhg;
    trial->filled_ml = problem->tap.yield_ml_mmhg * (problem->tap.undrawn_mmhg - pressure_mmhg);
    trial->give_ml_mmhg = problem->tap.yield_ml_mmhg;
    if (pressure_mmhg <= 0) // under suction G stays a tick old, or there could be several roots
        return;
    double inside_mmhg = pressure_mmhg + problem->inlet->head_mmhg;
    double cuff_mmhg = problem->cuff.pressure_mmhg;
    double openness = artery_openness(problem->artery, inside_mmhg, cuff_mmhg);
    double nudged = artery_openness(problem->artery, inside_mmhg + NUDGE_MMHG, cuff_mmhg);
    double gained_ml_s_mmhg = problem->open_ml_s_mmhg * openness - problem->before_ml_s_mmhg;
    double opening_ml_s_mmhg =
        problem->open_ml_s_mmhg * (nudged - openness) * (1 / NUDGE_MMHG) * pressure_mmhg;
    trial->filled_ml -= TICK_S * gained_ml_s_mmhg * pressure_mmhg;
    trial->give_ml_mmhg += TICK_S * (gained_ml_s_mmhg + opening_ml_s_mmhg);
}

static struct trial try_pressure(const struct problem *problem, double pressure_mmhg)
{
    const struct inlet *inlet = problem->inlet;
    struct trial trial = {.pressure_mmhg = pressure_mmhg};
    offer_water(problem, &trial);
    double stiffness_mmhg_ml = problem->cuff.stiffness_mmhg_ml;
    double cuff_mmhg = problem->cuff.pressure_mmhg + stiffness_mmhg_ml * trial.filled_ml;
    trial.lumen = artery_under_cuff(problem->artery, pressure_mmhg + inlet->head_mmhg, cuff_mmhg);
    double swelling_ml_mmhg = trial.lumen.compliance_ml_mmhg +
                              trial.lumen.squeeze_ml_mmhg * stiffness_mmhg_ml * trial.give_ml_mmhg;
    trial.excess_ml = inlet->share * (trial.lumen.volume_ml - inlet->volume_ml) - trial.filled_ml;
    trial.slope_ml_mmhg = inlet->share * swelling_ml_mmhg + trial.give_ml_mmhg;
    return trial;
}

// Newton's method, kept inside a bracket. The last step is taken along the tangent.
static struct trial solve(const struct problem *problem)
{
    // The excess rises with p at least as fast as it would for a shut, rigid artery.
    double least_slope_ml_mmhg = problem->tap.yield_ml_mmhg - TICK_S * problem->before_ml_s_mmhg;
    double pressure_mmhg = problem->inlet->pressure_mmhg + problem->inlet->rise_mmhg;
    double low_mmhg = -INFINITY;
    double high_mmhg = INFINITY;
    for (int tries = 1;; tries++) {
        struct trial trial = try_pressure(problem, pressure_mmhg);
        double step_mmhg = -trial.excess_ml / trial.slope_ml_mmhg;
        double transmural_step_mmhg =
            step_mmhg * (1 + problem->cuff.stiffness_mmhg_ml * trial.give_ml_mmhg);
        if (fabs(transmural_step_mmhg) < LAST_STEP_MMHG || tries == MOST_TRIES) {
            trial.pressure_mmhg += step_mmhg;
            trial.filled_ml -= trial.give_ml_mmhg * step_mmhg;
            trial.lumen.volume_ml += trial.lumen.compliance_ml_mmhg * step_mmhg;
            return trial;
        }
        // The root lies between this trial and where the least slope would put it.
        double furthest_mmhg = pressure_mmhg - trial.excess_ml / least_slope_ml_mmhg;
        low_mmhg = fmax(low_mmhg, fmin(pressure_mmhg, furthest_mmhg));
        high_mmhg = fmin(high_mmhg, fmax(pressure_mmhg, furthest_mmhg));
        pressure_mmhg += step_mmhg;
        if (tries >= NEWTON_TRIES || pressure_mmhg < low_mmhg || pressure_mmhg > high_mmhg)
            pressure_mmhg = (low_mmhg + high_mmhg) / 2;
    }
}

struct artery_state inlet_step(struct inlet *inlet, const struct artery *artery,
                               struct hydraulics *water, struct inlet_cuff cuff)
{
    bool draws = inlet->share > 0;
    if (!draws) // nothing fills, so nothing is pushed against the cuff here
        cuff.stiffness_mmhg_ml = 0;
    struct problem problem = {
        .inlet = inlet,
        .artery = artery,
        .tap = hydraulics_tap(water),
        .cuff = cuff,
        .open_ml_s_mmhg = 1 / water->circuit.artery_mmhg_s_ml,
        .before_ml_s_mmhg = water->artery_ml_s_mmhg,
    };
    struct trial root = solve(&problem);
    hydraulics_draw(water, problem.tap.undrawn_mmhg - root.pressure_mmhg);
    inlet->rise_mmhg = root.pressure_mmhg - inlet->pressure_mmhg;
    inlet->pressure_mmhg = root.pressure_mmhg;
    if (draws) {
        inlet->volume_ml += root.filled_ml;
        root.lumen.volume_ml = inlet->volume_ml;
        root.lumen.squeeze_ml_mmhg = 0; // it has already given way, and the water decides how far
    }
    return root.lumen;
}
