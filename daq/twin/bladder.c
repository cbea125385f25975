// The gas law in a yielding bladder, linearised over each tick.
#include "daq/twin/bladder.h"

#include "common/units.h"

#define LOWEST_MMHG (-700.0) // short of a vacuum, where the gas law would divide by zero
#define COOLED 1e-15         // the cooling ends here, before it reaches slow subnormal numbers

struct shape {
    double volume_ml, compliance_ml_mmhg;
};

// Below atmospheric pressure it is limp: it holds no less, and goes on yielding.
static struct shape shape_at(const struct cuff_settings *cuff, double pressure_mmhg)
{
    double taut_mmhg = clamp(pressure_mmhg, 0, INFINITY);
    double folded_ml = cuff->slack_ml * exp(-taut_mmhg / cuff->unfold_mmhg);
    return (struct shape){
        .volume_ml =
            cuff->volume_ml + cuff->slack_ml - folded_ml + cuff->stretch_ml_mmhg * taut_mmhg,
        .compliance_ml_mmhg = folded_ml / cuff->unfold_mmhg + cuff->stretch_ml_mmhg,
    };
}

double bladder_equivalent_ml(const struct cuff_settings *cuff, double pressure_mmhg, double gamma)
{
    struct shape shape = shape_at(cuff, pressure_mmhg);
    return shape.volume_ml / gamma + (ATMOSPHERE_MMHG + pressure_mmhg) * shape.compliance_ml_mmhg;
}

// The fall in T over this tick, by backward Euler.
static double cooling_in_tick(const struct bladder *bladder, const struct cuff_settings *cuff)
{
    return bladder->warmth * (TICK_S / (TICK_S + cuff->cooling_s));
}

// The three equations of the header, with dT and dV eliminated and each term a volume:
//   (V / (gamma P) + dV/dp + squeeze) dp = pushed - V cooled / T + 760 T inflow dt / P    [mL]
struct bladder_response bladder_respond(const struct bladder *bladder,
                                        const struct cuff_settings *cuff, double pushed_ml,
                                        double squeeze_ml_mmhg)
{
    struct shape shape = shape_at(cuff, bladder->pressure_mmhg);
    double absolute_mmhg = ATMOSPHERE_MMHG + bladder->pressure_mmhg;
    double temperature = 1 + bladder->warmth;
    double room_ml_mmhg = shape.volume_ml / (cuff->gamma * absolute_mmhg) +
                          shape.compliance_ml_mmhg + squeeze_ml_mmhg;
    double shrunk_ml = shape.volume_ml * cooling_in_tick(bladder, cuff) / temperature;
    double expansion = ATMOSPHERE_MMHG * temperature / absolute_mmhg;
    return (struct bladder_response){
        .sealed_mmhg = (pushed_ml - shrunk_ml) / room_ml_mmhg,
        .fill_mmhg_s_ml = expansion * TICK_S / room_ml_mmhg,
    };
}

// T goes as P^k, with k = 1 - 1 / gamma. About the tick's mean P, that is the factor
// (P + k dP / 2) / (P - k dP / 2), which is right to second order and never negative.
void bladder_move(struct bladder *bladder, const struct cuff_settings *cuff, double pressure_mmhg)
{
    pressure_mmhg = clamp(pressure_mmhg, LOWEST_MMHG, INFINITY);
    double mean_mmhg = ATMOSPHERE_MMHG + (bladder->pressure_mmhg + pressure_mmhg) / 2;
    double heating_mmhg = (1 - 1 / cuff->gamma) * (pressure_mmhg - bladder->pressure_mmhg);
    bladder->warmth -= cooling_in_tick(bladder, cuff);
    bladder->warmth += (1 + bladder->warmth) * heating_mmhg / (mean_mmhg - heating_mmhg / 2);
    if (fabs(bladder->warmth) < COOLED)
        bladder->warmth = 0;
    bladder->pressure_mmhg = pressure_mmhg;
}
