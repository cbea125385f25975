// An axisymmetric finite-element model of a silicone arm under a cuff (Lan, 2012, section 4.2).
#ifndef RIG_ARM_MODEL_H
#define RIG_ARM_MODEL_H

#include "common/config.h"
#include "common/text.h"

struct arm_model {
    struct settings *used; // needs a settings_free()
    const char *name;
    double radius_mm, length_mm, bone_radius_mm, artery_at_mm, cuff_width_mm;
    double modulus_kpa, poisson;
    double mesh_mm;
};

// `name` may be NULL for Lan's cylinder.
bool arm_model_load(struct arm_model *model, const char *name, struct error *error);

// Mean normal stress at the artery's radius over the cuff's pressure, from the cuff's centre
// outwards.
struct transmission {
    double *position_mm, *share;
    size_t count;
    struct buffer deck; // as CalculiX was given it
};

// Call transmission_free() whatever this returns.
bool arm_model_solve(const struct arm_model *model, struct transmission *result,
                     struct error *error);
void transmission_free(struct transmission *result);
// The mean over the central half of the cuff.
double transmission_central(const struct transmission *result, const struct arm_model *model);

#endif
