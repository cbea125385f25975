// The published pressure-volume laws that an artery is held against.
#ifndef RIG_CHARACTERISE_LAWS_H
#define RIG_CHARACTERISE_LAWS_H

#define LAW_LENGTH_MM 120.0 // of artery, under an adult's cuff
#define MM3_PER_ML 1000.0

enum law_kind { KIND_EXPONENTIAL, KIND_ARCTANGENT, KIND_LINEAR, LAW_KIND_COUNT };
// As a phantom file names them.
extern const char *const law_kind_names[LAW_KIND_COUNT];

struct law {
    enum law_kind kind;
    double v0_ml, a_per_mmhg, b_per_mmhg;                 // exponential
    double area_mm2, centre_mmhg, width_mmhg;             // arctangent
    double modulus_kpa, radius_mm, wall_mm, closing_mmhg; // linear
};

double law_volume_ml(const struct law *law, double transmural_mmhg);

#endif
