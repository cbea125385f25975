// Gathers the artery's data, fits the three laws to it, and chooses one.
#include "rig/characterise/artery.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/characterise/acquire.h"
#include "rig/characterise/artery_fit.h"
#include "rig/characterise/artery_report.h"
#include "rig/characterise/bounds.h"
#include "rig/characterise/scale.h"

#define BOTTOM_MMHG 20.0 // of the sweep
// A cuff that is less stiff than this, at this pressure, has its measured curve used.
#define SLACK_STIFFNESS 0.9
#define SLACK_MMHG 20.0
// The other two laws can mimic a line, so their residual must be under this share of its.
#define CLEAR_WIN_SHARE 0.8
enum { SAMPLE_TICKS = TICK_HZ / ARTERY_SAMPLE_HZ, MEAN_TICKS = 9 };

static const struct pulse swept_pulse = {
    .sbp = 140, .dbp = 70, .pulse_bpm = 57, .shape_index = 0.42};

static enum law_kind best_law(const struct fit fits[LAW_KIND_COUNT])
{
    enum law_kind best = KIND_LINEAR;
    double to_beat = CLEAR_WIN_SHARE * fits[KIND_LINEAR].rms;
    if (fits[KIND_ARCTANGENT].rms < to_beat) {
        best = KIND_ARCTANGENT;
        to_beat = fits[KIND_ARCTANGENT].rms;
    }
    if (fits[KIND_EXPONENTIAL].rms < to_beat)
        best = KIND_EXPONENTIAL;
    return best;
}

// `unit` is that of what was measured.
static void fit_laws(struct characterisation *job, struct artery_data data, const char *unit)
{
    struct fit fits[LAW_KIND_COUNT];
    for (enum law_kind law = 0; law < LAW_KIND_COUNT; law++) {
        data.law = law;
        fits[law] = artery_fit(&data, job->closing_mmhg);
    }
    data.law = best_law(fits);
    if (!isfinite(fits[data.law].rms)) {
        step_note(job->step, "No law could be fitted. Check that the cuff feels the pulse, or the "
                             "ultrasound table's columns.");
        step_check(job->step, "Laws of the artery that fit", 0, AT_LEAST, 1, 0);
        return;
    }
    step_word(job->step, "artery_law", "The law that holds", law_kind_names[data.law]);
    for (enum law_kind law = 0; law < LAW_KIND_COUNT; law++) {
        char label[64];
        snprintf(label, sizeof label, "Residual of the %s law, RMS", law_kind_names[law]);
        step_value(job->step, "", label, fits[law].rms, NAN, unit);
    }
    artery_plot(job->step, &data, fits);
    artery_bound_size(&data, &fits[data.law]);
    artery_report(job, &data, &fits[data.law]);
}

static void fit_ultrasound(struct characterisation *job)
{
    const struct columns *table = &job->tables.ultrasound;
    double *ml = series_new(table->count);
    for (size_t i = 0; i < table->count; i++)
        ml[i] = M_PI * square(table->y[i] / 2) * LAW_LENGTH_MM / MM3_PER_ML;
    struct artery_data data = {
        .wall_mm = job->session.wall_mm,
        .count = table->count,
        .line = table->x,
        .measured = ml,
    };
    if (!isnan(job->tables.ultrasound_wall_mm))
        data.wall_mm = bounded(job->tables.ultrasound_wall_mm, artery_bounds.wall_mm);
    step_note(job->step,
              "From ultrasound. The scanner assumes 1540 m/s, so diameters are corrected to %g "
              "m/s, and the wall and the depth to %g m/s.",
              job->session.water_m_s, job->session.silicone_m_s);
    step_value(job->step, "ultrasound_diameter_mm", "Inner diameter in the first row, corrected",
               table->y[0], NAN, "mm");
    step_value(job->step, "ultrasound_wall_mm", "Wall, corrected", job->tables.ultrasound_wall_mm,
               NAN, "mm");
    step_value(job->step, "ultrasound_depth_mm", "Depth, corrected",
               job->tables.ultrasound_depth_mm, NAN, "mm");
    fit_laws(job, data, "mL");
    free(ml);
}

// A slack cuff makes less of a pulse at low pressure, which would pass for a stiffer artery. For a
// cuff that is nearly rigid, the measured curve would add only its own error.
static double *cuff_stiffnesses(const struct characterisation *job, const double *cuff_mmhg,
                                size_t count)
{
    const struct cuff_model *model = &job->models.cuff;
    bool slack = job->models.has_cuff && cuff_stiffness(model, SLACK_MMHG) < SLACK_STIFFNESS;
    double *stiffness = series_new(count);
    for (size_t i = 0; i < count; i++) {
        stiffness[i] = 1;
        if (slack)
            stiffness[i] = cuff_stiffness(model, cuff_mmhg[i]);
    }
    return stiffness;
}

// Each sample is a short mean, not a filtered value, since the law is not linear. To be freed.
static double *samples_of(const double *ticks, size_t count)
{
    double *samples = series_new(count);
    for (size_t i = 0; i < count; i++)
        samples[i] = series_mean(ticks + i * SAMPLE_TICKS - MEAN_TICKS / 2, MEAN_TICKS);
    return samples;
}

static void fit_sweep(struct characterisation *job)
{
    const struct capture *capture = &job->bench->capture;
    struct span sweep = capture_phases(capture, PHASE_SWEEP, PHASE_SWEEP);
    // The sweep's first second is left out.
    size_t from = sweep.from + TICK_HZ;
    size_t count = span_length(sweep) / SAMPLE_TICKS - ARTERY_SAMPLE_HZ;
    double *pressure = acquired_line_pressure(job);
    double *line = samples_of(pressure + from, count);
    double *cuff = samples_of(capture->traces[CHANNEL_CUFF] + from, count);
    double *stiffness = cuff_stiffnesses(job, cuff, count);
    double *oscillation = series_copy(cuff, count);
    filter_highpass(oscillation, count, ARTERY_BASELINE_HZ, ARTERY_SAMPLE_HZ);
    struct artery_data data = {
        .radius_mm = job->session.radius_mm,
        .wall_mm = job->session.wall_mm,
        .count = count,
        .line = line,
        .cuff = cuff,
        .measured = oscillation,
        .cuff_volume_ml = scale_cuff_ml(job) * scale_pulse_share(job),
        .stiffness = stiffness,
        .scale_assumed = !scale_is_stated(job),
    };
    fit_laws(job, data, "mmHg");
    free(oscillation);
    free(stiffness);
    free(cuff);
    free(line);
    free(pressure);
}

bool characterise_artery(struct characterisation *job, struct error *error)
{
    if (job->tables.ultrasound.count > 0) {
        fit_ultrasound(job);
        return true;
    }
    if (!acquire_sweep(job, swept_pulse, BOTTOM_MMHG, (struct acquisition){0}, error))
        return false;
    fit_sweep(job);
    return true;
}
