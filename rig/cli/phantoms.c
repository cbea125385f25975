// characterize and tissue.
#include "common/series.h"
#include "reports/record.h"
#include "rig/arm/model.h"
#include "rig/characterise/survey.h"
#include "rig/cli/commands.h"

#define TISSUE_FILE "tissue.yaml"
enum { PROFILE_POINTS = 31 };

enum exit_code command_characterize(struct arguments *arguments)
{
    return characterise(arguments->operand_count ? arguments->operands[0] : NULL, &arguments->run);
}

static json_t *tissue_step(const struct arm_model *model, const struct transmission *coarse,
                           const struct transmission *fine)
{
    json_t *step = step_new("tissue", "Pressure transmission along the artery");
    double percent = 100 * transmission_central(fine, model),
           change = percent - 100 * transmission_central(coarse, model);
    step_note(step, "An axisymmetric, linear model of silicone bonded to a rigid bone, with no "
                    "artery in it. The figure is the mean normal stress at the artery's radius, "
                    "over the cuff's pressure. In such a model it does not depend on the modulus.");
    step_note(
        step,
        "Arm radius %g mm, length %g, bone %g, artery at %g, cuff %g; %g kPa, Poisson ratio %g.",
        model->radius_mm, model->length_mm, model->bone_radius_mm, model->artery_at_mm,
        model->cuff_width_mm, model->modulus_kpa, model->poisson);
    step_value(step, "central_percent", "Transmission over the central half of the cuff", percent,
               NAN, "%");
    step_check(step, "Change on a mesh of half the size, points", change, MAGNITUDE_AT_MOST, 0.5,
               2);
    json_t *chart = step_chart(step, "Transmission", "distance from the cuff's centre, mm",
                               "share of the cuff's pressure", true);
    chart_arrays(chart, "points", "given mesh", coarse->position_mm, 0, coarse->share,
                 coarse->count);
    chart_arrays(chart, "line", "mesh of half the size", fine->position_mm, 0, fine->share,
                 fine->count);
    chart_rule(chart, 'x', model->cuff_width_mm / 2, true, "the cuff's edge");
    return step;
}

static json_t *tissue_record(const struct arm_model *model, const struct transmission *coarse,
                             const struct transmission *fine)
{
    json_t *record = record_new("tissue", json_text_at(model->used, "name"));
    double position[PROFILE_POINTS], share[PROFILE_POINTS];
    for (size_t i = 0; i < PROFILE_POINTS; i++) {
        position[i] = model->cuff_width_mm / 2 * (double)i / (PROFILE_POINTS - 1);
        share[i] =
            fmax(series_interpolate(fine->position_mm, fine->share, fine->count, position[i]), 0);
    }
    json_object_set(record, "protocol", model->used);
    json_object_set_new(record, "profile",
                        json_pack("{s:i, s:{s:o, s:o}}", "format", CONFIG_FORMAT, "tissue",
                                  "position_mm", json_series(position, PROFILE_POINTS),
                                  "transmission", json_series(share, PROFILE_POINTS)));
    json_object_set_new(
        record, "fitness",
        json_printf(
            "%.1f %% of the cuff's pressure reaches the artery, over the central half of the cuff.",
            100 * transmission_central(fine, model)));
    json_array_append_new(json_put_array(record, "steps"), tissue_step(model, coarse, fine));
    return record;
}

enum exit_code command_tissue(struct arguments *arguments)
{
    struct arm_model model;
    struct transmission coarse = {0}, fine = {0};
    struct folder folder = {0};
    struct error error;
    char *path = folder_choose(arguments->run.out, "tissue");
    bool ready =
        arm_model_load(&model, arguments->operand_count ? arguments->operands[0] : NULL, &error) &&
        folder_available(path, false, &error) && arm_model_solve(&model, &coarse, &error);
    model.mesh_mm /= 2;
    json_t *record = ready && arm_model_solve(&model, &fine, &error)
                         ? tissue_record(&model, &coarse, &fine)
                         : NULL;
    ready = record && folder_claim(&folder, path, false, &error) &&
            folder_write(&folder, "arm.inp", fine.deck.text, &error) &&
            record_write_settings(record, &folder, "protocol", "arm.yaml", &error) &&
            record_write_settings(record, &folder, "profile", TISSUE_FILE, &error);
    enum exit_code code =
        ready ? conclude(record, &folder, false) : complain(EXIT_BAD_INPUT, &error);
    if (ready)
        printf("For the twin: twin: {tissue: {file: %s/" TISSUE_FILE "}}\n", path);
    folder_release(&folder);
    transmission_free(&coarse);
    transmission_free(&fine);
    json_decref(record);
    json_decref(model.used);
    free(path);
    return code;
}
