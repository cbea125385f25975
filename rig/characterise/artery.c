// Fits the three laws to the artery's pressure-volume curve, and says which holds.
#include "common/fit.h"
#include "common/memory.h"
#include "common/rounding.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "rig/characterise/cuff_parts.h"
#include "rig/characterise/laws.h"
#include "rig/characterise/scale.h"

#define SAMPLE_HZ 25
#define BASELINE_HZ 0.4
#define SWEEP_MMHG_S 3.0
#define SLACK_MMHG 20.0
#define SLACK_STIFFNESS 0.9
#define WORKING_MMHG 100.0
#define CLOSED_SHARE 0.05
// The sizes that a phantom file allows.
#define LEAST_V0_ML 0.01
#define MOST_V0_ML 5.0
#define LEAST_MODULUS_KPA 100.0
#define MOST_MODULUS_KPA 10000.0
#define LEAST_CUFF_ML 15.0
#define MOST_CUFF_ML 2000.0
// Of the method, on twins with known parameters: the fit's tissue profile is not quite theirs.
#define LAW_ERROR 0.015
#define TISSUE_BOUND_ERROR 0.04 // for the parameters that trade off against that profile
enum { SLICES = 12, CURVE_POINTS = 111 };

// Three of the law, as logarithms or in tens of mmHg. Then, if there is a cuff: the logarithm of a
// factor on its volume, and the tissue's.
enum { SIZE, FIRST, SECOND, RESCALE, CENTRE, DROOP, EDGE_POWER, EDGE, PARAMETER_COUNT };

struct curve_data {
    enum law_kind law;
    const struct session *session;
    size_t count;
    const double *line, *cuff; // `cuff` is NULL for ultrasound, whose line is transmural
    const double *measured;    // the cuff's oscillation, or the volume
    double cuff_volume_ml;
    const double *stiffness; // the cuff's, as a share of a rigid one's of that volume
    bool scale_assumed;      // so the cuff's volume is only nominal
};

static struct law law_of(const struct curve_data *data, const double *x)
{
    return (struct law){
        .kind = data->law,
        .v0_ml = exp(x[SIZE]),
        .a_per_mmhg = clamp(exp(x[FIRST]), 0.005, 0.5),
        .b_per_mmhg = clamp(exp(x[SECOND]), 0.002, 0.5),
        .area_mm2 = clamp(exp(x[SIZE]), 6, 100),
        .centre_mmhg = clamp(10 * x[FIRST], -50, 80),
        .width_mmhg = clamp(exp(x[SECOND]), 3, 200),
        .modulus_kpa = exp(x[SIZE]),
        .closing_mmhg = clamp(10 * x[FIRST], -300, -10),
        // The cuff feels only changes of volume, so it cannot tell a tube's radius from its
        // modulus.
        .radius_mm = data->cuff ? data->session->radius_mm : clamp(exp(x[SECOND]), 1, 5),
        .wall_mm = data->session->wall_mm,
    };
}

// The oscillations fix only the artery's size over the cuff's. But the arctangent law also ties its
// size to its shape, since it shuts where its area is down to its wall's. A nominal cuff would
// bend that shape, so there the cuff's volume is fitted too.
static double fitted_cuff_ml(const struct curve_data *data, const double *x)
{
    if (data->scale_assumed && data->law == KIND_ARCTANGENT)
        return clamp(data->cuff_volume_ml * exp(x[RESCALE]), LEAST_CUFF_ML, MOST_CUFF_ML);
    return data->cuff_volume_ml;
}

// `place` runs from 0 at the cuff's centre to 1 at its edge. With its parameters at zero, the
// tissue passes everything at the centre and half at the edge, as under any wide, even load.
static double transmission(const double *x, double place)
{
    double inner = clamp(1 + x[CENTRE] - x[DROOP] * square(place), 0.3, 1.2);
    double edge = clamp(0.5 + x[EDGE], 0, 1);
    return mix(inner, edge, pow(place, 4 * exp(x[EDGE_POWER])));
}

// The bleed valve's flow goes as the root of the pressure p, so it lets out some of each pulse:
//   d(pulse)/dt = -pulse rate / (2 p)   [mmHg/s]
static double bled_mmhg(const struct curve_data *data, size_t sample)
{
    return data->measured[sample] * SWEEP_MMHG_S / (2 * fmax(data->cuff[sample], 1)) / SAMPLE_HZ;
}

static void residuals(const double *x, const void *context, double *out)
{
    const struct curve_data *data = context;
    struct law law = law_of(data, x);
    double shares[SLICES], last_ml = 0, rise = 0, cuff_ml = fitted_cuff_ml(data, x);
    for (size_t s = 0; s < SLICES; s++)
        shares[s] = transmission(x, ((double)s + 0.5) / SLICES);
    for (size_t i = 0; i < data->count; i++) {
        double ml = data->cuff ? 0 : law_volume_ml(&law, data->line[i]);
        for (size_t s = 0; data->cuff && s < SLICES; s++)
            ml += law_volume_ml(&law, data->line[i] - shares[s] * data->cuff[i]) / SLICES;
        if (data->cuff && i > 0) { // Boyle's law
            double absolute_mmhg = ATMOSPHERE_MMHG + (data->cuff[i] + data->cuff[i - 1]) / 2;
            rise += data->stiffness[i] * absolute_mmhg * (ml - last_ml) / cuff_ml;
            rise -= bled_mmhg(data, i);
        }
        out[i] = data->cuff ? rise : ml;
        last_ml = ml;
    }
    if (data->cuff)
        filter_highpass(out, data->count, BASELINE_HZ, SAMPLE_HZ);
    for (size_t i = 0; i < data->count; i++)
        out[i] = data->measured[i] - out[i];
}

// From a small, soft artery and from a large, stiff one.
static struct fit fit_law(const struct curve_data *data, double closing_mmhg)
{
    double closing = clamp(isnan(closing_mmhg) ? -50 : closing_mmhg, -120, -11) / 10;
    const double starts[LAW_KIND_COUNT][2][3] = {
        [KIND_EXPONENTIAL] = {{log(0.2), log(0.15), log(0.04)}, {log(0.8), log(0.06), log(0.02)}},
        [KIND_ARCTANGENT] = {{log(15), 1, log(20)}, {log(30), 2, log(40)}},
        [KIND_LINEAR] = {{log(300), closing, log(2)}, {log(1000), closing, log(3)}},
    };
    struct fit best = {.rms = INFINITY};
    for (size_t i = 0; i < 2; i++) {
        const double *start = starts[data->law][i];
        struct fit fit = {residuals, data, data->count, RESCALE,
                          .parameters = {start[0], start[1], start[2]}};
        if (data->cuff) {
            // The law comes first: while it is far off, the tissue would bend to make up for it.
            fit.parameter_count = CENTRE;
            fit_solve(&fit, 20);
            fit.parameter_count = PARAMETER_COUNT;
        }
        if (fit_solve(&fit, 60) && fit.rms < best.rms)
            best = fit;
    }
    return best;
}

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

static void report_sized(struct survey *survey, const struct curve_data *data, const char *key,
                         const char *label, double value, double uncertainty, const char *unit)
{
    if (data->scale_assumed)
        scale_report(survey, key, label, value, uncertainty, unit);
    else
        step_value(survey->step, key, label, value, uncertainty, unit);
}

static void state(struct survey *survey, const struct curve_data *data, struct finding found)
{
    double share = found.basis == BY_SHAPE ? LAW_ERROR : TISSUE_BOUND_ERROR;
    double standard_error = isfinite(found.standard_error) ? found.standard_error : 0;
    double uncertainty = uncertainty_of(found.value, standard_error, share);
    char name[48];
    snprintf(name, sizeof name, "artery_%s", found.key);
    if (found.basis == BY_SCALE && data->scale_assumed) {
        scale_report(survey, name, found.label, found.value, uncertainty, found.unit);
        survey_assume(survey, "artery", found.key, found.value);
    } else {
        step_value(survey->step, name, found.label, found.value, uncertainty, found.unit);
        survey_set(survey, "artery", found.key, found.value);
    }
}

static void state_parameters(struct survey *survey, const struct curve_data *data,
                             const struct fit *fit)
{
    struct law law = law_of(data, fit->parameters);
    const double *sd = fit->sd;
    settings_put_text(settings_section(survey->phantom, "artery"), "law", law_kind_names[law.kind]);
    if (law.kind == KIND_EXPONENTIAL) {
        state(survey, data,
              (struct finding){"v0_ml", "Unloaded volume V0", "mL", law.v0_ml, law.v0_ml * sd[SIZE],
                               BY_SCALE});
        state(survey, data,
              (struct finding){"a_per_mmhg", "Collapse constant a", "1/mmHg", law.a_per_mmhg,
                               law.a_per_mmhg * sd[FIRST], BY_TISSUE});
        state(survey, data,
              (struct finding){"b_per_mmhg", "Distension constant b", "1/mmHg", law.b_per_mmhg,
                               law.b_per_mmhg * sd[SECOND], BY_SHAPE});
    } else if (law.kind == KIND_ARCTANGENT) {
        state(survey, data,
              (struct finding){"area_mm2", "Largest area", "mm\u00b2", law.area_mm2,
                               law.area_mm2 * sd[SIZE], BY_SCALE});
        state(survey, data,
              (struct finding){"centre_mmhg", "Pressure of greatest compliance", "mmHg",
                               law.centre_mmhg, 10 * sd[FIRST], BY_SHAPE});
        state(survey, data,
              (struct finding){"width_mmhg", "Width", "mmHg", law.width_mmhg,
                               law.width_mmhg * sd[SECOND], BY_SHAPE});
    } else {
        state(survey, data,
              (struct finding){"modulus_kpa", "Modulus", "kPa", law.modulus_kpa,
                               law.modulus_kpa * sd[SIZE], BY_SCALE});
        survey_set(survey, "artery", "closing_mmhg", law.closing_mmhg);
        (data->cuff ? survey_assume : survey_set)(survey, "artery", "radius_mm", law.radius_mm);
        survey_assume(survey, "artery", "wall_mm", law.wall_mm);
    }
}

// Brings the law's size within what the file allows. On an assumed scale the cuff's follows, so
// that their ratio stays as it was measured.
static void bound_size(struct curve_data *data, struct fit *fit)
{
    double size = exp(fit->parameters[SIZE]), bounded = size, growth = 1;
    if (data->law == KIND_EXPONENTIAL) {
        bounded = clamp(size, LEAST_V0_ML, MOST_V0_ML);
        growth = bounded / size;
    } else if (data->law == KIND_LINEAR) {
        bounded = clamp(size, LEAST_MODULUS_KPA, MOST_MODULUS_KPA);
        growth = size / bounded;
    }
    fit->parameters[SIZE] = log(bounded);
    if (data->scale_assumed)
        data->cuff_volume_ml *= growth;
}

// The twin's cuff must be on the scale of its artery, or it would feel another pulse.
static void state_cuff(struct survey *survey, const struct curve_data *data, const struct fit *fit)
{
    double pulse_ml = fitted_cuff_ml(data, fit->parameters);
    double cuff_ml = pulse_ml / scale_pulse_share(survey);
    step_note(survey->step, "From the cuff's oscillations, which give the artery's volume only as "
                            "a share of the cuff's.");
    if (data->scale_assumed)
        step_note(survey->step, "The cuff's volume is assumed, so the artery's size and modulus "
                                "are not its true ones; the shape of its curve is. State "
                                "cuff.pump_ml_s or cuff.volume_ml in the session.");
    report_sized(survey, data, "artery_cuff_ml", "The cuff's volume, as a pulse meets it", pulse_ml,
                 0, "mL");
    survey_set_cuff_parts(survey, cuff_ml);
}

static void state_consequences(struct survey *survey, const struct curve_data *data,
                               const struct law *law)
{
    double open_ml = law_volume_ml(law, WORKING_MMHG), closing = WORKING_MMHG;
    double compliance =
        law_volume_ml(law, WORKING_MMHG + 0.5) - law_volume_ml(law, WORKING_MMHG - 0.5);
    while (closing > -300 && law_volume_ml(law, closing) > CLOSED_SHARE * open_ml)
        closing -= 0.1;
    closing = law->kind == KIND_LINEAR ? law->closing_mmhg : closing;
    // A thin wall: E = 2 r V / (h dV/dP), at the size that the fit gives.
    double sized_ml = law->kind == KIND_LINEAR ? law_volume_ml(law, 0) : open_ml,
           radius_mm = sqrt(1000 * sized_ml / (M_PI * LAW_LENGTH_MM));
    double modulus_kpa = 2 * radius_mm * sized_ml / (law->wall_mm * compliance * MMHG_PER_KPA);
    report_sized(survey, data, "artery_compliance_ml_mmhg", "Compliance of 120 mm at 100 mmHg",
                 compliance, uncertainty_of(compliance, 0, 3 * LAW_ERROR), "mL/mmHg");
    report_sized(survey, data, "artery_wall_modulus_kpa",
                 "Wall modulus at 100 mmHg, for the stated wall", modulus_kpa,
                 uncertainty_of(modulus_kpa, 0, 3 * LAW_ERROR), "kPa");
    step_value(survey->step, "artery_closing_mmhg", "Closing pressure, transmural", closing,
               uncertainty_of(closing, 0.25, TISSUE_BOUND_ERROR), "mmHg");
}

static void plot_laws(struct survey *survey, struct curve_data data,
                      const struct fit fits[LAW_KIND_COUNT], enum law_kind best)
{
    double mmhg[CURVE_POINTS], ml[CURVE_POINTS], *left = series_new(data.count);
    struct chart *chart = step_chart(survey->step, "The three laws, each at its best fit",
                                     "transmural pressure, mmHg", "volume, mL", true);
    for (data.law = 0; data.law < LAW_KIND_COUNT; data.law++) {
        struct law law = law_of(&data, fits[data.law].parameters);
        for (size_t i = 0; i < CURVE_POINTS; i++)
            ml[i] = law_volume_ml(&law, mmhg[i] = 2 * (double)i - 100);
        chart_thinned_series(chart, data.law == best ? SERIES_LINE : SERIES_DASHED,
                             law_kind_names[data.law], mmhg, 0, ml, CURVE_POINTS);
    }
    data.law = best;
    residuals(fits[best].parameters, &data, left);
    if (!data.cuff)
        chart_thinned_series(chart, SERIES_POINTS, "ultrasound", data.line, 0, data.measured,
                             data.count);
    chart = step_chart(survey->step,
                       data.cuff ? "The cuff's oscillations, and what the best law leaves of them"
                                 : "Residuals of the best law",
                       data.cuff ? "time, s" : "transmural pressure, mmHg",
                       data.cuff ? "mmHg" : "mL", true);
    if (data.cuff)
        chart_thinned_series(chart, SERIES_LINE, "measured", NULL, 1.0 / SAMPLE_HZ, data.measured,
                             data.count);
    chart_thinned_series(chart, data.cuff ? SERIES_LINE : SERIES_POINTS, "residual",
                         data.cuff ? NULL : data.line, 1.0 / SAMPLE_HZ, left, data.count);
    free(left);
}

static void fit_laws(struct survey *survey, struct curve_data data)
{
    struct fit fits[LAW_KIND_COUNT];
    enum law_kind best = KIND_LINEAR;
    for (data.law = LAW_KIND_COUNT; data.law-- > 0;) {
        fits[data.law] = fit_law(&data, survey->closing_mmhg);
        // The other two can mimic a line, so they must beat it clearly.
        best =
            fits[data.law].rms < (best == KIND_LINEAR ? 0.8 : 1) * fits[best].rms ? data.law : best;
    }
    step_word(survey->step, "artery_law", "The law that holds", law_kind_names[best]);
    for (enum law_kind law = 0; law < LAW_KIND_COUNT; law++) {
        char label[64];
        snprintf(label, sizeof label, "Residual of the %s law, RMS", law_kind_names[law]);
        step_value(survey->step, "", label, fits[law].rms, NAN, data.cuff ? "mmHg" : "mL");
    }
    data.law = best;
    plot_laws(survey, data, fits, best);
    bound_size(&data, &fits[best]);
    struct law law = law_of(&data, fits[best].parameters);
    if (data.cuff)
        state_cuff(survey, &data, &fits[best]);
    state_parameters(survey, &data, &fits[best]);
    state_consequences(survey, &data, &law);
    for (int mm = 0; data.cuff && mm <= LAW_LENGTH_MM / 2; mm += 4) {
        struct settings *tissue = settings_section(survey->phantom, "tissue");
        double share = transmission(fits[best].parameters, mm / (LAW_LENGTH_MM / 2));
        settings_append_exact(tissue, "position_mm", mm);
        settings_append_exact(tissue, "transmission", round_as_stored(share));
    }
    if (data.cuff)
        step_value(survey->step, "tissue_transmission",
                   "Share of the cuff's pressure that reaches the artery, at its centre",
                   transmission(fits[best].parameters, 0),
                   uncertainty_of(1, fits[best].sd[CENTRE], 0.005), "");
}

static void fit_ultrasound(struct survey *survey)
{
    const struct columns *table = &survey->ultrasound;
    double *ml = series_new(table->count);
    for (size_t i = 0; i < table->count; i++)
        ml[i] = M_PI * square(table->y[i] / 2) * LAW_LENGTH_MM / 1000;
    survey->session.wall_mm = isnan(survey->ultrasound_wall_mm)
                                  ? survey->session.wall_mm
                                  : clamp(survey->ultrasound_wall_mm, 0.3, 3);
    step_note(survey->step,
              "From ultrasound. The scanner assumes 1540 m/s, so diameters are corrected to %g "
              "m/s, and the wall and the depth to %g m/s.",
              survey->session.water_m_s, survey->session.silicone_m_s);
    step_value(survey->step, "ultrasound_diameter_mm", "Inner diameter in the first row, corrected",
               table->y[0], NAN, "mm");
    step_value(survey->step, "ultrasound_wall_mm", "Wall, corrected", survey->ultrasound_wall_mm,
               NAN, "mm");
    step_value(survey->step, "ultrasound_depth_mm", "Depth, corrected", survey->ultrasound_depth_mm,
               NAN, "mm");
    fit_laws(survey, (struct curve_data){0, &survey->session, table->count, table->x, NULL, ml});
    free(ml);
}

// A slack cuff makes less of a pulse at low pressure, which would pass for a stiffer artery. For a
// cuff that is nearly rigid, the measured curve would add only its own error.
static double *cuff_stiffnesses(const struct survey *survey, const double *cuff_mmhg, size_t count)
{
    const struct cuff_model *model = &survey->models.cuff;
    bool slack = survey->models.has_cuff && cuff_stiffness(model, SLACK_MMHG) < SLACK_STIFFNESS;
    double *stiffness = series_new(count);
    for (size_t i = 0; i < count; i++)
        stiffness[i] = slack ? cuff_stiffness(model, cuff_mmhg[i]) : 1;
    return stiffness;
}

bool survey_artery(struct survey *survey, struct error *error)
{
    if (survey->ultrasound.count) {
        fit_ultrasound(survey);
        return true;
    }
    struct waveform pulse = waveform_synthesise(&(struct pulse){140, 70, 57, 0.42}, 0);
    struct segments segments = segments_for_profile(
        &(struct cuff_profile){PROFILE_DEFLATE, SWEEP_MMHG_S, 0, 200, 20}, MOTION_NONE);
    bool played = survey_play(survey, &pulse, &segments, (struct acquisition){0}, error);
    waveform_free(&pulse);
    if (!played)
        return false;
    const struct capture *capture = &survey->bench->capture;
    struct span sweep = capture_phases(capture, PHASE_SWEEP, PHASE_SWEEP);
    // Each sample is a short mean, not a filtered value, since the law is not linear.
    size_t stride = TICK_HZ / SAMPLE_HZ, count = span_length(sweep) / stride - SAMPLE_HZ;
    double *pressure = survey_line_pressure(survey), *line = series_new(count),
           *cuff = series_new(count);
    for (size_t i = 0; i < count; i++) {
        line[i] = series_mean(pressure + sweep.from + TICK_HZ + i * stride - 4, 9);
        cuff[i] =
            series_mean(capture->traces[CHANNEL_CUFF] + sweep.from + TICK_HZ + i * stride - 4, 9);
    }
    double *oscillation = series_copy(cuff, count);
    double *stiffness = cuff_stiffnesses(survey, cuff, count);
    filter_highpass(oscillation, count, BASELINE_HZ, SAMPLE_HZ);
    fit_laws(survey, (struct curve_data){
                         .session = &survey->session,
                         .count = count,
                         .line = line,
                         .cuff = cuff,
                         .measured = oscillation,
                         .cuff_volume_ml = scale_cuff_ml(survey) * scale_pulse_share(survey),
                         .stiffness = stiffness,
                         .scale_assumed = !scale_is_stated(survey),
                     });
    free(stiffness);
    free(pressure);
    free(line);
    free(cuff);
    free(oscillation);
    return true;
}
