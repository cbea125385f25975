// Reads an arm's file, and turns the arm into a mesh to be solved.
#include "rig/arm/model.h"

#include "common/file.h"
#include "common/series.h"
#include "common/units.h"
#include "protocols/shipped.h"
#include "rig/arm/calculix.h"

#include <stdlib.h>

enum { MOST_ELEMENTS = 12000 };

static struct config *open_config(const char *name, struct error *error)
{
    if (name)
        return shipped_config("rig/examples", name, error);
    return config_parse("Lan's cylinder", "format: 1", error);
}

// At half the mesh size, with which a result is checked, over the half of the arm that is meshed:
//   elements = (length / 2) (radius - bone radius) / (mesh / 2)^2
static double finer_element_count(const struct arm_model *model)
{
    return 2 * model->length_mm * (model->radius_mm - model->bone_radius_mm) /
           square(model->mesh_mm);
}

bool arm_model_load(struct arm_model *model, const char *name, struct error *error)
{
    *model = (struct arm_model){0};
    struct config *config = open_config(name, error);
    if (!config)
        return false;
    struct section root = config_root(config);
    struct section arm = config_section(root, "arm");
    struct section silicone = config_section(root, "silicone");
    model->used = settings_share(root.used);
    model->name = config_text(root, "name", path_name(config_name(root)));
    model->radius_mm = config_number(arm, "radius_mm", 52, 5, 200);
    model->length_mm = config_number(arm, "length_mm", 240, 20, 1000);
    model->bone_radius_mm = config_number(arm, "bone_radius_mm", 12, 1, 200);
    model->artery_at_mm = config_number(arm, "artery_at_mm", 42, 1, 200);
    model->cuff_width_mm = config_number(arm, "cuff_width_mm", 120, 10, 1000);
    model->modulus_kpa = config_number(silicone, "modulus_kpa", 40, 1, 1e5);
    model->poisson = config_number(silicone, "poisson", 0.45, 0, 0.499);
    model->mesh_mm = config_number(root, "mesh_mm", 4, 0.2, 20);

    if (model->artery_at_mm <= model->bone_radius_mm || model->artery_at_mm >= model->radius_mm)
        config_fail(
            arm, "artery_at_mm",
            "is measured from the axis, and must lie between the bone and the skin; correct it");
    if (model->cuff_width_mm >= model->length_mm)
        config_fail(arm, "cuff_width_mm",
                    "the cuff must be narrower than the arm is long; correct it");
    if (finer_element_count(model) > MOST_ELEMENTS)
        config_fail(root, "mesh_mm",
                    "half this size would pass the limit of %d elements; make it coarser",
                    MOST_ELEMENTS);
    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}

bool arm_model_solve(const struct arm_model *model, struct transmission *result,
                     struct error *error)
{
    struct mesh mesh = {
        .radial = division_of(model->bone_radius_mm, model->artery_at_mm, model->radius_mm,
                              model->mesh_mm),
        .axial = division_of(0, model->cuff_width_mm / 2, model->length_mm / 2, model->mesh_mm),
    };
    size_t count = mesh.axial.total;
    *result = (struct transmission){
        .position_mm = series_new(count),
        .share = series_new(count),
        .count = count,
    };
    for (size_t z = 0; z < count; z++)
        result->position_mm[z] = division_mm(mesh.axial, (double)z + 0.5);
    deck_write(&result->deck, &mesh, model->modulus_kpa, model->poisson);
    return calculix_solve(&result->deck, &mesh, result->share, error);
}

void transmission_free(struct transmission *result)
{
    free(result->position_mm);
    free(result->share);
    free(result->deck.text);
}

double transmission_central(const struct transmission *result, const struct arm_model *model)
{
    // By symmetry, from the centre out to a quarter of the width.
    enum { POINTS = 30 };
    double sum = 0;
    for (int i = 0; i < POINTS; i++)
        sum += series_interpolate(result->position_mm, result->share, result->count,
                                  (i + 0.5) / POINTS * model->cuff_width_mm / 4);
    return sum / POINTS;
}
