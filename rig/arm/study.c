// Solves the arm on two meshes, and reports the finer if they agree.
#include "rig/arm/study.h"

#include "common/series.h"
#include "reports/record/file.h"
#include "rig/arm/model.h"
#include "rig/store/finish.h"
#include "rig/ui/message.h"

#include <stdio.h>
#include <stdlib.h>

#define TISSUE_FILE "tissue.yaml"
#define MOST_MESH_CHANGE_POINTS 0.5 // Lan gives the transmission to a whole per cent
enum { PROFILE_POINTS = 31 };

struct study {
    struct arm_model model;
    struct transmission coarse, fine;
    struct record *record;
    struct folder folder;
};

static double central_percent(const struct study *study, const struct transmission *result)
{
    return 100 * transmission_central(result, &study->model);
}

static void add_step(struct study *study)
{
    const struct arm_model *model = &study->model;
    const struct transmission *coarse = &study->coarse;
    const struct transmission *fine = &study->fine;
    struct step step =
        step_new(study->record->pool, "tissue", "Pressure transmission along the artery");
    step_note(&step,
              "An axisymmetric, linear model of silicone bonded to a rigid bone, with no "
              "artery in it. The figure is the mean normal stress at the artery's radius, "
              "over the cuff's pressure. In such a model it does not depend on the modulus.");
    step_note(
        &step,
        "Arm radius %g mm, length %g, bone %g, artery at %g, cuff %g; %g kPa, Poisson ratio %g.",
        model->radius_mm, model->length_mm, model->bone_radius_mm, model->artery_at_mm,
        model->cuff_width_mm, model->modulus_kpa, model->poisson);

    double percent = central_percent(study, fine);
    step_value(&step, "central_percent", "Transmission over the central half of the cuff", percent,
               NAN, "%");
    step_check(&step, "Change on a mesh of half the size, points",
               percent - central_percent(study, coarse), MAGNITUDE_AT_MOST, MOST_MESH_CHANGE_POINTS,
               2);

    struct chart *chart = step_chart(&step, "Transmission", "distance from the cuff's centre, mm",
                                     "share of the cuff's pressure", true);
    chart_series(chart, SERIES_POINTS, "given mesh", coarse->position_mm, coarse->share,
                 coarse->count);
    chart_series(chart, SERIES_LINE, "mesh of half the size", fine->position_mm, fine->share,
                 fine->count);
    chart_rule(chart, ALONG_X, model->cuff_width_mm / 2, true, "the cuff's edge");
    record_add_step(study->record, &step);
}

// From the cuff's centre to its edge, as the twin reads it.
static struct settings *new_profile(const struct study *study)
{
    const struct transmission *fine = &study->fine;
    double position_mm[PROFILE_POINTS];
    double share[PROFILE_POINTS];
    for (size_t i = 0; i < PROFILE_POINTS; i++) {
        position_mm[i] = study->model.cuff_width_mm / 2 * (double)i / (PROFILE_POINTS - 1);
        share[i] = fmax(
            series_interpolate(fine->position_mm, fine->share, fine->count, position_mm[i]), 0);
    }
    struct settings *profile = settings_new();
    settings_put_count(profile, "format", CONFIG_FORMAT);
    struct settings *tissue = settings_section(profile, "tissue");
    settings_put_numbers(tissue, "position_mm", position_mm, PROFILE_POINTS);
    settings_put_numbers(tissue, "transmission", share, PROFILE_POINTS);
    return profile;
}

static bool solve(struct study *study, struct error *error)
{
    struct arm_model halved = study->model;
    halved.mesh_mm /= 2;
    if (!arm_model_solve(&study->model, &study->coarse, error) ||
        !arm_model_solve(&halved, &study->fine, error))
        return false;

    struct record *record = record_new(RECORD_TISSUE, study->model.name);
    study->record = record;
    record->profile = new_profile(study);
    record->fitness_text = pool_printf(
        record->pool,
        "%.1f %% of the cuff's pressure reaches the artery, over the central half of the cuff.",
        central_percent(study, &study->fine));
    add_step(study);
    return record_set_protocol(record, study->model.used, error);
}

static bool write_files(struct study *study, const char *path, struct error *error)
{
    struct folder *folder = &study->folder;
    struct record *record = study->record;
    return folder_claim(folder, path, false, error) &&
           folder_write(folder, "arm.inp", study->fine.deck.text, error) &&
           folder_write_settings(folder, "arm.yaml", record->protocol.settings, record, error) &&
           folder_write_settings(folder, TISSUE_FILE, record->profile, record, error);
}

static enum exit_code run_study(struct study *study, const char *name, const char *path)
{
    struct error error;
    if (!arm_model_load(&study->model, name, &error) || !folder_available(path, false, &error) ||
        !solve(study, &error) || !write_files(study, path, &error))
        return complain(EXIT_BAD_INPUT, &error);
    enum exit_code code = record_finish(study->record, &study->folder);
    printf("For the twin: twin: {tissue: {file: %s/" TISSUE_FILE "}}\n", path);
    return code;
}

enum exit_code arm_study(const char *name, const char *out)
{
    struct study study = {0};
    char *path = folder_choose(out, "tissue");
    enum exit_code code = run_study(&study, name, path);
    folder_release(&study.folder);
    transmission_free(&study.coarse);
    transmission_free(&study.fine);
    record_free(study.record);
    settings_free(study.model.used);
    free(path);
    return code;
}
