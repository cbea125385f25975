// The three laws, from their sources.
#include "rig/characterise/laws.h"

#include "common/units.h"

#define LANS_WALL_MM2 4.37 // Lan's areas are measured outside the wall

const char *const law_kind_names[LAW_KIND_COUNT] = {"exponential", "arctangent", "linear"};

// Lim and Lee (2000), eq. 4. The two halves meet at zero with one slope:
//   V = V0 exp(a p)                        when squeezed
//   V = V0 (1 + a / b (1 - exp(-b p)))     when distended
static double exponential_ml(const struct law *law, double mmhg)
{
    if (mmhg < 0)
        return law->v0_ml * exp(law->a_per_mmhg * mmhg);
    double distension = 1 - exp(-law->b_per_mmhg * mmhg);
    return law->v0_ml * (1 + law->a_per_mmhg / law->b_per_mmhg * distension);
}

// Lan (2012), eq. 4.1: area = largest (1/2 + atan((p - centre) / width) / pi).
static double arctangent_ml(const struct law *law, double mmhg)
{
    double share = 0.5 + atan2(mmhg - law->centre_mmhg, law->width_mmhg) / M_PI;
    double lumen_mm2 = fmax(share * law->area_mm2 - LANS_WALL_MM2, 0);
    return lumen_mm2 * LAW_LENGTH_MM / MM3_PER_ML;
}

// A thin wall has the hoop strain p r / (E h), and its area grows by twice that.
static double linear_ml(const struct law *law, double mmhg)
{
    double kpa = fmax(mmhg, law->closing_mmhg) / MMHG_PER_KPA;
    double strain = kpa * law->radius_mm / (law->modulus_kpa * law->wall_mm);
    double lumen_mm2 = M_PI * square(law->radius_mm) * fmax(1 + 2 * strain, 0);
    return lumen_mm2 * LAW_LENGTH_MM / MM3_PER_ML;
}

double law_volume_ml(const struct law *law, double transmural_mmhg)
{
    switch (law->kind) {
    case KIND_EXPONENTIAL:
        return exponential_ml(law, transmural_mmhg);
    case KIND_ARCTANGENT:
        return arctangent_ml(law, transmural_mmhg);
    default:
        return linear_ml(law, transmural_mmhg);
    }
}
