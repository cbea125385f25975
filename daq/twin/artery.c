// The three artery laws, and the tissue that carries the cuff's pressure to them.
#include "daq/twin/artery.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#define LENGTH_MM 120.0    // under the cuff, in Lan's model
#define WALL_AREA_MM2 4.37 // as Lan states it; the arctangent law's area includes the wall
#define ML_PER_MM3 1e-3
#define NORMAL_MMHG 100.0 // the transmural pressure at which the artery counts as wide open
// Poiseuille flow through the open length, as a share of the whole branch's resistance.
#define OPEN_RESISTANCE_SHARE 0.003
#define BUCKLING_SPAN_MMHG 16.0 // from shut to open, about the closing pressure; a plausible value

// The forearm beyond a person's cuff. Plausible values.
#define FILLING_S 0.036  // through an artery that is wide open
#define RUN_OFF_S 1.3    // into the veins
#define STILL_SHARE 0.42 // of the mean pressure, which is left when the flow has stopped
#define MEAN_LAG_S 3.0

// Lim and Lee (2000), eq. 4, with p the transmural pressure:
//   V = v0 exp(a p) below zero, and v0 (1 + a / b (1 - exp(-b p))) above                  [mL]
static double exponential_ml(const struct artery_settings *law, double transmural_mmhg)
{
    double a = law->a_per_mmhg;
    double b = law->b_per_mmhg;
    if (transmural_mmhg < 0)
        return law->v0_ml * exp(a * transmural_mmhg);
    return law->v0_ml * (1 - a / b * expm1(-b * transmural_mmhg));
}

// Lan (2012), eq. 4.1, with the sign of its centre corrected:
//   A = area (1 / 2 + atan((p - centre) / width) / pi)                                  [mm^2]
static double arctangent_ml(const struct artery_settings *law, double transmural_mmhg)
{
    double angle_rad = atan((transmural_mmhg - law->centre_mmhg) / law->width_mmhg);
    double area_mm2 = law->area_mm2 * (0.5 + angle_rad / M_PI);
    return fmax(area_mm2 - WALL_AREA_MM2, 0) * LENGTH_MM * ML_PER_MM3;
}

// A thin tube: dA / A = 2 r dp / (E h), until it is pressed shut.
static double linear_ml(const struct artery_settings *law, double transmural_mmhg)
{
    double strain_per_mmhg = 2 * law->radius_mm / (law->modulus_kpa * MMHG_PER_KPA * law->wall_mm);
    double unloaded_ml = M_PI * square(law->radius_mm) * LENGTH_MM * ML_PER_MM3;
    return unloaded_ml * fmax(1 + strain_per_mmhg * fmax(transmural_mmhg, law->closing_mmhg), 0);
}

double artery_law_ml(const struct artery_settings *law, double transmural_mmhg)
{
    if (law->law == LAW_EXPONENTIAL)
        return exponential_ml(law, transmural_mmhg);
    if (law->law == LAW_ARCTANGENT)
        return arctangent_ml(law, transmural_mmhg);
    return linear_ml(law, transmural_mmhg);
}

// Stiffness 1.44 gives each law's published stiff artery, and 0.7 Lan's soft one.
enum { SOFT, NORMAL, STIFF, PUBLISHED_COUNT };
static const double published_stiffness[PUBLISHED_COUNT] = {0.7, 1, 1.44};

// A published parameter at this stiffness, over that of the normal artery.
static double published_ratio(const double values[PUBLISHED_COUNT], double stiffness)
{
    return series_interpolate(published_stiffness, values, PUBLISHED_COUNT, stiffness) /
           values[NORMAL];
}

static struct artery_settings stiffened(struct artery_settings law, double stiffness)
{
    law.a_per_mmhg /= stiffness;
    law.b_per_mmhg /= stiffness;
    law.modulus_kpa *= stiffness;

    // The arctangent law follows Lan's three arteries. Beyond them, only its width goes on.
    static const double area_mm2[] = {25.95, 21.55, 18};
    static const double centre_mmhg[] = {10, 16, 12};
    static const double width_mmhg[] = {24.5, 28, 29};
    double nearest = clamp(stiffness, published_stiffness[SOFT], published_stiffness[STIFF]);
    law.area_mm2 *= published_ratio(area_mm2, stiffness);
    law.centre_mmhg *= published_ratio(centre_mmhg, stiffness);
    law.width_mmhg *= published_ratio(width_mmhg, stiffness) * stiffness / nearest;
    return law;
}

// The exponential law has a width on each side of zero. The others have one, which takes the mean.
static struct artery_settings widened(struct artery_settings law, const struct physique *physique)
{
    double both = exp((physique->collapse + physique->distension) / 2);
    law.a_per_mmhg /= exp(physique->collapse);
    law.b_per_mmhg /= exp(physique->distension);
    law.width_mmhg *= both;
    law.modulus_kpa *= both;
    return law;
}

// Mean normal stress at the artery over cuff pressure, by finite elements on Lan's cylinder.
static double built_in_transmission(double poisson, double share_of_half_width)
{
    static const double ratios[] = {0.40, 0.45, 0.49}; // Poisson's: one for each profile
    static const double position_mm[] = {0, 20, 30, 40, 50, 56, 60};
    static const double profiles[][COUNT_OF(position_mm)] = {
        {0.938, 0.926, 0.903, 0.846, 0.708, 0.539, 0.39},
        {0.981, 0.971, 0.949, 0.892, 0.743, 0.555, 0.39},
        {1.015, 1.008, 0.988, 0.931, 0.773, 0.567, 0.39},
    };
    double values[COUNT_OF(ratios)];
    for (size_t i = 0; i < COUNT_OF(ratios); i++)
        values[i] = series_interpolate(position_mm, profiles[i], COUNT_OF(position_mm),
                                       share_of_half_width * LENGTH_MM / 2);
    return series_interpolate(ratios, values, COUNT_OF(ratios), poisson);
}

// A profile from the rig file stands, whatever the subject's tissue.
static double transmission_at(const struct tissue_settings *tissue, const struct arm *arm,
                              double share_of_half_width)
{
    size_t points = tissue->point_count;
    if (points > 0)
        return series_interpolate(tissue->position_mm, tissue->transmission, points,
                                  share_of_half_width * tissue->position_mm[points - 1]);
    if (isnan(arm->poisson))
        return built_in_transmission(tissue->poisson, share_of_half_width);
    return built_in_transmission(arm->poisson, share_of_half_width);
}

void artery_init(struct artery *artery, const struct twin_settings *settings, const struct arm *arm)
{
    for (size_t i = 0; i < ARTERY_SLICES; i++) {
        double middle = ((double)i + 0.5) / ARTERY_SLICES;
        artery->transmission[i] =
            transmission_at(&settings->tissue, arm, middle) * exp(arm->physique.transmission);
    }
    struct artery_settings law =
        widened(stiffened(settings->artery, arm->stiffness), &arm->physique);
    double size = exp(arm->physique.artery);
    for (size_t i = 0; i < COUNT_OF(artery->table_ml); i++)
        artery->table_ml[i] =
            size * artery_law_ml(&law, (double)i / ARTERY_TABLE_PER_MMHG - ARTERY_TABLE_MMHG);
    artery->open_ml = size * artery_law_ml(&law, NORMAL_MMHG);
    artery->empties_beyond = arm->lifelike;
    artery->beyond_mmhg = 0;
    artery->mean_mmhg = 0;
    artery->closing_mmhg = -INFINITY;
    if (law.law == LAW_LINEAR)
        artery->closing_mmhg = law.closing_mmhg;
}

static inline double table_position(double transmural_mmhg)
{
    return clamp(transmural_mmhg + ARTERY_TABLE_MMHG, 0, 2 * ARTERY_TABLE_MMHG) *
           ARTERY_TABLE_PER_MMHG;
}

// The volume in mL, and its slope in mL/mmHg.
static inline double look_up(const struct artery *artery, double position, double *slope)
{
    int below = (int)position;
    double rise = artery->table_ml[below + 1] - artery->table_ml[below];
    *slope = rise * ARTERY_TABLE_PER_MMHG;
    return artery->table_ml[below] + rise * (position - below);
}

double artery_volume_ml(const struct artery *artery, double transmural_mmhg,
                        double *compliance_ml_mmhg)
{
    return look_up(artery, table_position(transmural_mmhg), compliance_ml_mmhg);
}

// The narrowest place, under the centre, sets the flow. Its conductance goes as its area squared,
// and it is in series with the rest of the branch. With r its share of the resistance when open:
//   passage = (area / open area)^2        openness = 1 / (1 - r + r / passage)
// A tube that buckles is shut as well, smoothly, about its closing pressure.
static inline double openness_at(const struct artery *artery, double inside_mmhg, double cuff_mmhg)
{
    double slope;
    double centre_mmhg = inside_mmhg - artery->transmission[0] * cuff_mmhg;
    double unbuckled = ease((centre_mmhg - artery->closing_mmhg) / BUCKLING_SPAN_MMHG + 0.5);
    double passage = square(look_up(artery, table_position(centre_mmhg), &slope) / artery->open_ml);
    return unbuckled * passage / (passage * (1 - OPEN_RESISTANCE_SHARE) + OPEN_RESISTANCE_SHARE);
}

double artery_openness(const struct artery *artery, double inside_mmhg, double cuff_mmhg)
{
    return openness_at(artery, inside_mmhg, cuff_mmhg);
}

// As if both halves held this pressure. It leaves the openness out.
static inline struct artery_state sum_slices(const struct artery *artery, double inside_mmhg,
                                             double cuff_mmhg)
{
    double positions[ARTERY_SLICES]; // a loop of their own, which the compiler can vectorise
    for (size_t i = 0; i < ARTERY_SLICES; i++)
        positions[i] = table_position(inside_mmhg - artery->transmission[i] * cuff_mmhg);
    double volume_ml = 0;
    double compliance_ml_mmhg = 0;
    double squeeze_ml_mmhg = 0;
    for (size_t i = 0; i < ARTERY_SLICES; i++) {
        double slope_ml_mmhg;
        volume_ml += look_up(artery, positions[i], &slope_ml_mmhg);
        compliance_ml_mmhg += slope_ml_mmhg;
        squeeze_ml_mmhg += slope_ml_mmhg * artery->transmission[i];
    }
    // The table is for the whole length, so the slices are averaged.
    return (struct artery_state){
        .volume_ml = volume_ml / ARTERY_SLICES,
        .compliance_ml_mmhg = compliance_ml_mmhg * (1.0 / ARTERY_SLICES),
        .squeeze_ml_mmhg = squeeze_ml_mmhg / ARTERY_SLICES,
    };
}

struct artery_state artery_under_cuff(const struct artery *artery, double inside_mmhg,
                                      double cuff_mmhg)
{
    // First, so that its divisions run while the slices are summed.
    double openness = openness_at(artery, inside_mmhg, cuff_mmhg);
    struct artery_state state = sum_slices(artery, inside_mmhg, cuff_mmhg);
    state.openness = openness;
    if (artery->empties_beyond) {
        struct artery_state far = sum_slices(artery, artery->beyond_mmhg, cuff_mmhg);
        state.volume_ml = (state.volume_ml + far.volume_ml) / 2;
        state.squeeze_ml_mmhg = (state.squeeze_ml_mmhg + far.squeeze_ml_mmhg) / 2;
        state.compliance_ml_mmhg /= 2; // the far half follows only in later ticks
    }
    return state;
}

// By backward Euler, with the passage as for the openness:
//   d(beyond)/dt = passage (inside - beyond) / filling - (beyond - still) / run-off    [mmHg/s]
// Just under SBP the artery opens too briefly to fill its far half, which then adds nothing to the
// pulse in the cuff. That is why a person's pulse at SBP is smaller than an ideal subject's.
void artery_fill_beyond(struct artery *artery, double inside_mmhg, double cuff_mmhg)
{
    double slope;
    double centre_mmhg = inside_mmhg - artery->transmission[0] * cuff_mmhg;
    double passage = square(artery_volume_ml(artery, centre_mmhg, &slope) / artery->open_ml);
    double still_mmhg =
        STILL_SHARE * lag_step(&artery->mean_mmhg, inside_mmhg, TICK_S / MEAN_LAG_S);
    double filling = passage * TICK_S / FILLING_S;
    double draining = TICK_S / RUN_OFF_S;
    artery->beyond_mmhg = (artery->beyond_mmhg + filling * inside_mmhg + draining * still_mmhg) /
                          (1 + filling + draining);
}
