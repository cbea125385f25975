// Reports the law that holds, and what follows from it.
#include "rig/characterise/artery_report.h"

#include "common/memory.h"
#include "common/rounding.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/characterise/bounds.h"
#include "rig/characterise/cuff_parts.h"
#include "rig/characterise/draft.h"
#include "rig/characterise/scale.h"
#include "rig/characterise/uncertainty.h"

#define WORKING_MMHG 100.0    // at which the compliance and the modulus are given
#define CLOSED_SHARE 0.05     // of the volume there, at which the artery counts as closed
#define CLOSING_STEP_MMHG 0.1 // of the search for that
#define CLOSING_SD_MMHG 0.25  // stands for the standard error, which the search does not give
// Of the method, on twins with known parameters: the fit's tissue profile is not quite theirs.
#define LAW_ERROR 0.015
#define TISSUE_BOUND_ERROR 0.04       // for the parameters that trade off against that profile
#define DERIVED_ERROR (3 * LAW_ERROR) // allowed for a value that rests on several parameters
#define TRANSMISSION_ERROR 0.005
#define CURVE_FIRST_MMHG (-100.0)
#define CURVE_STEP_MMHG 2.0
enum { CURVE_POINTS = 111, TISSUE_STEP_MM = 4 };

// What a value rests on.
enum basis {
    BY_SHAPE,  // the curve's shape alone
    BY_TISSUE, // and the tissue's profile
    BY_SCALE,  // and the scale of volumes too
};

struct finding {
    const char *key, *label, *unit;
    double value, standard_error;
    enum basis basis;
};

static void report_sized(struct characterisation *job, const struct artery_data *data,
                         const char *key, const char *label, double value, double uncertainty,
                         const char *unit)
{
    if (data->scale_assumed)
        scale_report(job, key, label, value, uncertainty, unit);
    else
        step_value(job->step, key, label, value, uncertainty, unit);
}

static void state(struct characterisation *job, const struct artery_data *data,
                  struct finding found)
{
    double share = TISSUE_BOUND_ERROR;
    if (found.basis == BY_SHAPE)
        share = LAW_ERROR;
    double standard_error = 0;
    if (isfinite(found.standard_error))
        standard_error = found.standard_error;
    double uncertainty = uncertainty_of(found.value, standard_error, share);
    char name[48];
    snprintf(name, sizeof name, "artery_%s", found.key);
    if (found.basis == BY_SCALE && data->scale_assumed) {
        scale_report(job, name, found.label, found.value, uncertainty, found.unit);
        draft_assume(job, "artery", found.key, found.value);
    } else {
        step_value(job->step, name, found.label, found.value, uncertainty, found.unit);
        draft_set(job, "artery", found.key, found.value);
    }
}

// Where the fit's parameter is a logarithm, its standard error is a share of the value.
static void state_exponential(struct characterisation *job, const struct artery_data *data,
                              const struct law *law, const double *sd)
{
    state(job, data,
          (struct finding){.key = "v0_ml",
                           .label = "Unloaded volume V0",
                           .unit = "mL",
                           .value = law->v0_ml,
                           .standard_error = law->v0_ml * sd[SIZE],
                           .basis = BY_SCALE});
    state(job, data,
          (struct finding){.key = "a_per_mmhg",
                           .label = "Collapse constant a",
                           .unit = "1/mmHg",
                           .value = law->a_per_mmhg,
                           .standard_error = law->a_per_mmhg * sd[FIRST],
                           .basis = BY_TISSUE});
    state(job, data,
          (struct finding){.key = "b_per_mmhg",
                           .label = "Distension constant b",
                           .unit = "1/mmHg",
                           .value = law->b_per_mmhg,
                           .standard_error = law->b_per_mmhg * sd[SECOND],
                           .basis = BY_SHAPE});
}

static void state_arctangent(struct characterisation *job, const struct artery_data *data,
                             const struct law *law, const double *sd)
{
    state(job, data,
          (struct finding){.key = "area_mm2",
                           .label = "Largest area",
                           .unit = "mm\u00b2",
                           .value = law->area_mm2,
                           .standard_error = law->area_mm2 * sd[SIZE],
                           .basis = BY_SCALE});
    state(job, data,
          (struct finding){.key = "centre_mmhg",
                           .label = "Pressure of greatest compliance",
                           .unit = "mmHg",
                           .value = law->centre_mmhg,
                           .standard_error = PARAMETER_MMHG * sd[FIRST],
                           .basis = BY_SHAPE});
    state(job, data,
          (struct finding){.key = "width_mmhg",
                           .label = "Width",
                           .unit = "mmHg",
                           .value = law->width_mmhg,
                           .standard_error = law->width_mmhg * sd[SECOND],
                           .basis = BY_SHAPE});
}

// For the modulus that was added last. A tube's goes by its radius too, which only ultrasound sees.
static void mark_if_size_assumed(struct characterisation *job, const struct artery_data *data,
                                 const struct law *law)
{
    bool wall_known =
        job->session.wall_stated || (!data->cuff && !isnan(job->tables.ultrasound_wall_mm));
    bool radius_known = job->session.radius_stated || !data->cuff || law->kind != KIND_LINEAR;
    if (!wall_known || !radius_known)
        step_mark_assumed(job->step, "size of artery");
}

static void state_linear(struct characterisation *job, const struct artery_data *data,
                         const struct law *law, const double *sd)
{
    state(job, data,
          (struct finding){.key = "modulus_kpa",
                           .label = "Modulus",
                           .unit = "kPa",
                           .value = law->modulus_kpa,
                           .standard_error = law->modulus_kpa * sd[SIZE],
                           .basis = BY_SCALE});
    mark_if_size_assumed(job, data, law);
    draft_set(job, "artery", "closing_mmhg", law->closing_mmhg);
    if (data->cuff)
        draft_assume(job, "artery", "radius_mm", law->radius_mm);
    else
        draft_set(job, "artery", "radius_mm", law->radius_mm);
    draft_assume(job, "artery", "wall_mm", law->wall_mm);
}

// The twin's cuff must be on the scale of its artery, or it would feel another pulse.
static void state_cuff(struct characterisation *job, const struct artery_data *data,
                       const struct fit *fit)
{
    double pulse_ml = artery_cuff_ml(data, fit->parameters);
    double cuff_ml = pulse_ml / scale_pulse_share(job);
    step_note(job->step, "From the cuff's oscillations, which give the artery's volume only as "
                         "a share of the cuff's.");
    if (data->scale_assumed)
        step_note(job->step, "The cuff's volume is assumed, so the artery's size and modulus "
                             "are not its true ones; the shape of its curve is. State "
                             "cuff.pump_ml_s or cuff.volume_ml in the session.");
    report_sized(job, data, "artery_cuff_ml", "The cuff's volume, as a pulse meets it", pulse_ml, 0,
                 "mL");
    cuff_parts_set(job, cuff_ml);
}

static double closing_mmhg(const struct law *law)
{
    if (law->kind == KIND_LINEAR)
        return law->closing_mmhg;
    double closed_ml = CLOSED_SHARE * law_volume_ml(law, WORKING_MMHG);
    double mmhg = WORKING_MMHG;
    while (mmhg > artery_bounds.closing_mmhg.low && law_volume_ml(law, mmhg) > closed_ml)
        mmhg -= CLOSING_STEP_MMHG;
    return mmhg;
}

// A thin wall: E = 2 r V / (h dV/dP), at the size that the fit gives. The linear law's modulus
// belongs to its unloaded size.
static double wall_modulus_kpa(const struct law *law, double compliance_ml_mmhg)
{
    double ml = law_volume_ml(law, WORKING_MMHG);
    if (law->kind == KIND_LINEAR)
        ml = law_volume_ml(law, 0);
    double radius_mm = sqrt(MM3_PER_ML * ml / (M_PI * LAW_LENGTH_MM));
    return 2 * radius_mm * ml / (law->wall_mm * compliance_ml_mmhg * MMHG_PER_KPA);
}

static void state_consequences(struct characterisation *job, const struct artery_data *data,
                               const struct law *law)
{
    // dV/dP, over 1 mmHg.
    double compliance =
        law_volume_ml(law, WORKING_MMHG + 0.5) - law_volume_ml(law, WORKING_MMHG - 0.5);
    double modulus_kpa = wall_modulus_kpa(law, compliance);
    double closing = closing_mmhg(law);
    report_sized(job, data, "artery_compliance_ml_mmhg", "Compliance of 120 mm at 100 mmHg",
                 compliance, uncertainty_of(compliance, 0, DERIVED_ERROR), "mL/mmHg");
    report_sized(job, data, "artery_wall_modulus_kpa",
                 "Wall modulus at 100 mmHg, for the stated wall", modulus_kpa,
                 uncertainty_of(modulus_kpa, 0, DERIVED_ERROR), "kPa");
    mark_if_size_assumed(job, data, law);
    step_value(job->step, "artery_closing_mmhg", "Closing pressure, transmural", closing,
               uncertainty_of(closing, CLOSING_SD_MMHG, TISSUE_BOUND_ERROR), "mmHg");
}

static void state_tissue(struct characterisation *job, const struct fit *fit)
{
    const double edge_mm = LAW_LENGTH_MM / 2;
    struct settings *tissue = settings_section(job->draft, "tissue");
    for (int mm = 0; mm <= edge_mm; mm += TISSUE_STEP_MM) {
        double share = artery_transmission(fit->parameters, mm / edge_mm);
        settings_append_exact(tissue, "position_mm", mm);
        settings_append_exact(tissue, "transmission", round_as_stored(share));
    }
    step_value(job->step, "tissue_transmission",
               "Share of the cuff's pressure that reaches the artery, at its centre",
               artery_transmission(fit->parameters, 0),
               uncertainty_absolute(fit->sd[CENTRE], TRANSMISSION_ERROR), "");
}

void artery_report(struct characterisation *job, const struct artery_data *data,
                   const struct fit *fit)
{
    struct law law = artery_law_of(data, fit->parameters);
    if (data->cuff)
        state_cuff(job, data, fit);
    settings_put_text(settings_section(job->draft, "artery"), "law", law_kind_names[law.kind]);
    if (law.kind == KIND_EXPONENTIAL)
        state_exponential(job, data, &law, fit->sd);
    else if (law.kind == KIND_ARCTANGENT)
        state_arctangent(job, data, &law, fit->sd);
    else
        state_linear(job, data, &law, fit->sd);
    state_consequences(job, data, &law);
    if (data->cuff)
        state_tissue(job, fit);
}

// ---- Charts ----

static void plot_laws(struct step *step, const struct artery_data *data,
                      const struct fit fits[LAW_KIND_COUNT])
{
    struct chart *chart = step_chart(step, "The three laws, each at its best fit",
                                     "transmural pressure, mmHg", "volume, mL", true);
    for (enum law_kind kind = 0; kind < LAW_KIND_COUNT; kind++) {
        struct artery_data tried = *data;
        tried.law = kind;
        struct law law = artery_law_of(&tried, fits[kind].parameters);
        double mmhg[CURVE_POINTS], ml[CURVE_POINTS];
        for (size_t i = 0; i < CURVE_POINTS; i++) {
            mmhg[i] = CURVE_FIRST_MMHG + CURVE_STEP_MMHG * (double)i;
            ml[i] = law_volume_ml(&law, mmhg[i]);
        }
        enum series_style style = SERIES_DASHED;
        if (kind == data->law)
            style = SERIES_LINE;
        chart_thinned_series(chart, style, law_kind_names[kind], mmhg, 0, ml, CURVE_POINTS);
    }
    if (!data->cuff)
        chart_thinned_series(chart, SERIES_POINTS, "ultrasound", data->line, 0, data->measured,
                             data->count);
}

void artery_plot(struct step *step, const struct artery_data *data,
                 const struct fit fits[LAW_KIND_COUNT])
{
    plot_laws(step, data, fits);
    double *left = series_new(data->count);
    artery_residuals(fits[data->law].parameters, data, left);
    if (data->cuff) {
        const double sample_s = 1.0 / ARTERY_SAMPLE_HZ;
        struct chart *chart =
            step_chart(step, "The cuff's oscillations, and what the best law leaves of them",
                       "time, s", "mmHg", true);
        chart_thinned_series(chart, SERIES_LINE, "measured", NULL, sample_s, data->measured,
                             data->count);
        chart_thinned_series(chart, SERIES_LINE, "residual", NULL, sample_s, left, data->count);
    } else {
        struct chart *chart =
            step_chart(step, "Residuals of the best law", "transmural pressure, mmHg", "mL", true);
        chart_thinned_series(chart, SERIES_POINTS, "residual", data->line, 0, left, data->count);
    }
    free(left);
}
