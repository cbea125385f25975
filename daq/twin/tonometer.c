// The artery swells against a stiff chamber. Where the wall is unloaded it is most compliant, and
// the chamber takes nearly all of the pulse; away from there the wall bears it instead.
#include "daq/twin/tonometer.h"

#include "common/filter.h"
#include "common/units.h"

// The pressure output's zero and gain are Wang's. The dynamics and the noise are plausible values.
#define ZERO_V 1.04
#define V_PER_MMHG 0.02
#define CHAMBER_MMHG_ML 60.0
#define CREEP_S 4.0 // the mount restores the hold-down
#define TISSUE_LAG_S 0.012
#define SWAY_MMHG 0.8 // of the mount, over about a third of a second
#define SWAY_S 0.3
#define NOISE_MMHG 0.3
// Vd = rho I L^2 / volume, for 150 ohm cm, 1 mA and 1.5 cm. Tissue conducts beside the blood.
#define IMPEDANCE_V_ML 0.3375
#define SENSED_SHARE (15.0 / 120) // those 15 mm, of the length that the artery's law is for
#define TISSUE_ML 0.1
#define NOISE_V 0.002

void tonometer_init(struct tonometer *tonometer, const struct artery *artery, double hold_down_mmhg)
{
    double compliance_ml_mmhg;
    *tonometer = (struct tonometer){
        .hold_down_mmhg = hold_down_mmhg,
        .chamber_mmhg = hold_down_mmhg,
        .volume_ml = artery_volume_ml(artery, -hold_down_mmhg, &compliance_ml_mmhg),
    };
}

// With K the chamber's stiffness and C the artery's compliance. A rise squeezes the artery, which
// takes some of it back; hence the divisor.
//   rise = K swelling / (1 + K C) + (hold-down - chamber) dt / creep                    [mmHg]
static void move_chamber(struct tonometer *tonometer, const struct artery *artery)
{
    double transmural_mmhg = tonometer->inside_mmhg - tonometer->chamber_mmhg;
    double compliance_ml_mmhg;
    double volume_ml = artery_volume_ml(artery, transmural_mmhg, &compliance_ml_mmhg);
    double swelling_ml = volume_ml - tonometer->volume_ml;
    double creep_mmhg = (tonometer->hold_down_mmhg - tonometer->chamber_mmhg) * TICK_S / CREEP_S;
    double rise_mmhg =
        CHAMBER_MMHG_ML * swelling_ml / (1 + CHAMBER_MMHG_ML * compliance_ml_mmhg) + creep_mmhg;
    tonometer->chamber_mmhg += rise_mmhg;
    tonometer->volume_ml = volume_ml - compliance_ml_mmhg * rise_mmhg;
}

struct tonometer_volts tonometer_step(struct tonometer *tonometer, const struct artery *artery,
                                      double arterial_mmhg, gsl_rng *noise)
{
    lag_step(&tonometer->inside_mmhg, arterial_mmhg, TICK_S / TISSUE_LAG_S);
    move_chamber(tonometer, artery);

    // A lag leaves white noise the variance dt / (2 lag); the root makes up for that.
    double jolt_mmhg = SWAY_MMHG * sqrt(2 * SWAY_S * TICK_HZ) * random_normal(noise);
    lag_step(&tonometer->sway_mmhg, jolt_mmhg, TICK_S / SWAY_S);
    double sensed_mmhg =
        tonometer->chamber_mmhg + tonometer->sway_mmhg + NOISE_MMHG * random_normal(noise);
    double conducting_ml = TISSUE_ML + SENSED_SHARE * tonometer->volume_ml;
    return (struct tonometer_volts){
        .pressure = ZERO_V + V_PER_MMHG * sensed_mmhg,
        .volume = IMPEDANCE_V_ML / conducting_ml + NOISE_V * random_normal(noise),
    };
}
