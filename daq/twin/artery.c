// The three artery laws, and the tissue that carries the cuff's pressure to them.
#include "daq/twin/artery.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#define LENGTH_MM 120.0
#define WALL_AREA_MM2 4.37
#define ML_PER_MM3 1e-3
// Poiseuille flow through the open length, as a share of the whole branch's resistance.
#define OPEN_RESISTANCE_SHARE 0.003
#define BUCKLING_WIDTH_MMHG 4.0

double artery_law_ml(const struct artery_settings *law, double transmural_mmhg)
{
    double p = transmural_mmhg;
    if (law->law == LAW_EXPONENTIAL) { // Lim and Lee (2000), eq. 4
        double a = law->a_per_mmhg, b = law->b_per_mmhg;
        return law->v0_ml * (p < 0 ? exp(a * p) : 1 - a / b * expm1(-b * p));
    }
    if (law->law == LAW_ARCTANGENT) { // Lan (2012), eq. 4.1, with the sign of its centre corrected
        double area = law->area_mm2 * (0.5 + atan((p - law->centre_mmhg) / law->width_mmhg) / M_PI);
        return fmax(area - WALL_AREA_MM2, 0) * LENGTH_MM * ML_PER_MM3;
    }
    // A thin tube: dA / A = 2 r dP / (E h), until it is pressed shut.
    double strain_per_mmhg = 2 * law->radius_mm / (law->modulus_kpa * MMHG_PER_KPA * law->wall_mm);
    return M_PI * square(law->radius_mm) * LENGTH_MM * ML_PER_MM3 *
           fmax(1 + strain_per_mmhg * fmax(p, law->closing_mmhg), 0);
}

// Stiffness 1.44 gives each law's published stiff artery, and 0.7 Lan's soft one.
static struct artery_settings stiffened(struct artery_settings law, double stiffness)
{
    static const double levels[] = {0.7, 1, 1.44};
    static const double area[] = {25.95, 21.55, 18}, centre[] = {10, 16, 12},
                        width[] = {24.5, 28, 29};
    law.a_per_mmhg /= stiffness;
    law.b_per_mmhg /= stiffness;
    law.area_mm2 *= series_interpolate(levels, area, 3, stiffness) / area[1];
    law.centre_mmhg *= series_interpolate(levels, centre, 3, stiffness) / centre[1];
    law.width_mmhg *= series_interpolate(levels, width, 3, stiffness) / width[1] * stiffness /
                      clamp(stiffness, levels[0], levels[2]);
    law.modulus_kpa *= stiffness;
    return law;
}

// Mean normal stress at the artery over cuff pressure, by finite elements on Lan's cylinder.
static double built_in_transmission(double poisson, double share_of_half_width)
{
    static const double ratios[] = {0.40, 0.45, 0.49};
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

void artery_init(struct artery *artery, const struct twin_settings *settings, const struct arm *arm)
{
    const struct tissue_settings *tissue = &settings->tissue;
    for (size_t i = 0; i < ARTERY_SLICES; i++) {
        double share = ((double)i + 0.5) / ARTERY_SLICES;
        size_t points = tissue->point_count;
        artery->transmission[i] =
            points ? series_interpolate(tissue->position_mm, tissue->transmission, points,
                                        share * tissue->position_mm[points - 1])
                   : built_in_transmission(isnan(arm->poisson) ? tissue->poisson : arm->poisson,
                                           share);
    }
    struct artery_settings law = stiffened(settings->artery, arm->stiffness);
    for (size_t i = 0; i < COUNT_OF(artery->table_ml); i++)
        artery->table_ml[i] =
            artery_law_ml(&law, (double)i / ARTERY_TABLE_PER_MMHG - ARTERY_TABLE_MMHG);
    artery->open_ml = artery_law_ml(&law, 100);
    artery->closing_mmhg = law.law == LAW_LINEAR ? law.closing_mmhg : -INFINITY;
}

static inline double table_position(double transmural_mmhg)
{
    return clamp(transmural_mmhg + ARTERY_TABLE_MMHG, 0, 2 * ARTERY_TABLE_MMHG) *
           ARTERY_TABLE_PER_MMHG;
}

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

// The narrowest place, under the centre, sets the flow: conductance goes as area squared.
static inline double openness_at(const struct artery *artery, double inside_mmhg, double cuff_mmhg)
{
    double slope;
    double centre_mmhg = inside_mmhg - artery->transmission[0] * cuff_mmhg;
    double unbuckled = ease((centre_mmhg - artery->closing_mmhg) / (4 * BUCKLING_WIDTH_MMHG) + 0.5);
    double passage = square(look_up(artery, table_position(centre_mmhg), &slope) / artery->open_ml);
    return unbuckled * passage / (passage * (1 - OPEN_RESISTANCE_SHARE) + OPEN_RESISTANCE_SHARE);
}

double artery_openness(const struct artery *artery, double inside_mmhg, double cuff_mmhg)
{
    return openness_at(artery, inside_mmhg, cuff_mmhg);
}

struct artery_state artery_under_cuff(const struct artery *artery, double inside_mmhg,
                                      double cuff_mmhg)
{
    // First, so that its divisions run while the slices are summed.
    double openness = openness_at(artery, inside_mmhg, cuff_mmhg);
    double positions[ARTERY_SLICES]; // a loop of their own, which the compiler can vectorise
    for (size_t i = 0; i < ARTERY_SLICES; i++)
        positions[i] = table_position(inside_mmhg - artery->transmission[i] * cuff_mmhg);
    double volume = 0, compliance = 0, squeeze = 0, slope;
    for (size_t i = 0; i < ARTERY_SLICES; i++) {
        volume += look_up(artery, positions[i], &slope);
        compliance += slope;
        squeeze += slope * artery->transmission[i];
    }
    return (struct artery_state){
        .volume_ml = volume / ARTERY_SLICES,
        .compliance_ml_mmhg = compliance * (1.0 / ARTERY_SLICES),
        .squeeze_ml_mmhg = squeeze / ARTERY_SLICES,
        .openness = openness,
    };
}
