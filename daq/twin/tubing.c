// The method of characteristics: each wave is delayed and smoothed on its way to the other end.
#include "daq/twin/tubing.h"

#include "common/filter.h"
#include "common/units.h"

#define WATER_KG_M3 998.0                     // at 20 C
#define WATER_PA_S 1.0e-3                     // its viscosity there
#define SI_TO_MMHG_S_ML (1e-9 * MMHG_PER_KPA) // from Pa s / m^3
#define STILL_MMHG 1e-12 // a dying wave ends here, before it reaches slow subnormal numbers

double tubing_travel_s(const struct tubing_settings *settings)
{
    return settings->length_cm / 100 / settings->wave_m_s;
}

// A Kelvin-Voigt wall with the time constant tau passes exp(-s T / sqrt(1 + s tau)). To second
// order in s, that spreads an impulse about the travel time T with the variance tau T [s^2].
// A first-order lag of m ticks has the variance m (m + 1). This is m, to be taken off the delay.
static double wall_lag_ticks(double travel_ticks, double wall_ticks)
{
    double lag_ticks = sqrt(0.25 + wall_ticks * travel_ticks) - 0.5;
    return fmin(lag_ticks, travel_ticks - 1);
}

void tubing_init(struct tubing *tubing, const struct tubing_settings *settings)
{
    // Z = density c / area, and Poiseuille's R = 8 pi viscosity length / area^2    [Pa s / m^3]
    double area_m2 = M_PI * square(settings->bore_mm / 1000 / 2);
    double impedance = SI_TO_MMHG_S_ML * WATER_KG_M3 * settings->wave_m_s / area_m2;
    double resistance =
        SI_TO_MMHG_S_ML * 8 * M_PI * WATER_PA_S * settings->length_cm / 100 / square(area_m2);

    double travel_ticks = clamp(tubing_travel_s(settings) * TICK_HZ, 1, TUBING_HISTORY - 2);
    double lag_ticks = wall_lag_ticks(travel_ticks, settings->wall_ms * TICK_HZ / 1000);
    double delay_ticks = fmax(travel_ticks - lag_ticks, 1);
    *tubing = (struct tubing){
        .impedance_mmhg_s_ml = impedance,
        .admittance_ml_s_mmhg = 1 / (impedance + resistance / 2),
        .delay_ticks = (size_t)delay_ticks,
        .delay_fraction = delay_ticks - floor(delay_ticks),
        .smoothing_share = 1 / (1 + lag_ticks),
        .ticks = TUBING_HISTORY,
    };
}

static void carry(struct tubing *tubing, enum tubing_end from, enum tubing_end to)
{
    size_t sent = tubing->ticks - tubing->delay_ticks;
    double delayed_mmhg =
        mix(tubing->left_mmhg[sent % TUBING_HISTORY][from],
            tubing->left_mmhg[(sent - 1) % TUBING_HISTORY][from], tubing->delay_fraction);
    lag_step(&tubing->arriving_mmhg[to], delayed_mmhg, tubing->smoothing_share);
    if (fabs(tubing->arriving_mmhg[to]) < STILL_MMHG)
        tubing->arriving_mmhg[to] = 0;
}

void tubing_advance(struct tubing *tubing)
{
    tubing->ticks++;
    carry(tubing, END_MANIFOLD, END_ARM);
    carry(tubing, END_ARM, END_MANIFOLD);
}

void tubing_set_pressure(struct tubing *tubing, enum tubing_end end, double pressure_mmhg)
{
    double arriving_mmhg = tubing->arriving_mmhg[end];
    double inflow_ml_s = tubing->admittance_ml_s_mmhg * (pressure_mmhg - 2 * arriving_mmhg);
    tubing->left_mmhg[tubing->ticks % TUBING_HISTORY][end] =
        arriving_mmhg + tubing->impedance_mmhg_s_ml * inflow_ml_s;
}
