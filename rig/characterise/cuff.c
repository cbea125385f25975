// Identifies the cuff's model, then measures its leak and its dump valve.
#include "rig/characterise/cuff.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/bench/cuff_identification.h"
#include "rig/characterise/acquire.h"
#include "rig/characterise/bounds.h"
#include "rig/characterise/cuff_parts.h"
#include "rig/characterise/draft.h"
#include "rig/characterise/scale.h"
#include "rig/characterise/uncertainty.h"

#define LEAK_MMHG 200.0       // at which the phantom file states a leak
#define LEAK_S 30.0           // for which the sealed cuff is watched
#define LEAST_SETTLING_S 10.0 // a cuff creeps, even if its air is not seen to cool
#define SETTLING_RATIO 1.5    // to a move's settling, since a leak is far slower than a sweep
#define LEAK_ERROR 0.002      // of the method, on twins with known parameters
#define MODEL_ERROR 0.02      // the same
#define DUMP_ERROR 0.03       // allowed for the method, as a share of the rate
#define SLACK_MMHG 20.0       // at which a second compliance is reported
#define DUMP_END_MMHG 50.0    // of the stretch that is timed, above most of any slack
#define THRESHOLD_ERROR (MODEL_ERROR / 2) // of drive
enum { CURVE_POINTS = 101 };

static void plot_probe(struct characterisation *job, const struct cuff_study *study)
{
    size_t count = study->probe_blocks;
    double *measured = series_new(count);
    double *predicted = series_new(count);
    cuff_fit_predict(&study->model, study->fit.blocks, count, predicted);
    for (size_t i = 0; i < count; i++)
        measured[i] = study->fit.blocks[i].sensor_mmhg;
    struct chart *chart = step_chart(job->step, "The probe, and the model half a second ahead",
                                     "time, s", "mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, "measured", NULL, CUFF_BLOCK_S, measured, count);
    chart_thinned_series(chart, SERIES_DASHED, "fit", NULL, CUFF_BLOCK_S, predicted, count);
    free(measured);
    free(predicted);
}

static void plot_curves(struct characterisation *job, const struct cuff_model *model)
{
    double pump[CURVE_POINTS], bleed[CURVE_POINTS], valve[CURVE_POINTS];
    double drive_step = 1.0 / (CURVE_POINTS - 1);
    double mmhg_step = LEAK_MMHG * drive_step;
    for (int i = 0; i < CURVE_POINTS; i++) {
        pump[i] = cuff_most_rate(model, CUFF_BY_PUMP, i * mmhg_step);
        bleed[i] = cuff_most_rate(model, CUFF_BY_BLEED, i * mmhg_step);
        valve[i] = model->bleed_mmhg_s * cuff_bleed_opening(model, i * drive_step, CUFF_RATED_MMHG);
    }
    struct chart *chart = step_chart(job->step, "The fastest that the cuff can change",
                                     "cuff pressure, mmHg", "mmHg/s", false);
    chart_thinned_series(chart, SERIES_LINE, "pump", NULL, mmhg_step, pump, CURVE_POINTS);
    chart_thinned_series(chart, SERIES_DASHED, "bleed valve", NULL, mmhg_step, bleed, CURVE_POINTS);
    chart = step_chart(job->step, "Bleed valve, scaled to 100 mmHg", "drive", "mmHg/s", false);
    chart_thinned_series(chart, SERIES_LINE, "fit", NULL, drive_step, valve, CURVE_POINTS);
}

static void report_model(struct step *step, const struct cuff_model *model,
                         const struct cuff_model *sd)
{
    step_value(step, "cuff_inflate_mmhg_s", "Inflation at full drive, from empty, with no slack",
               model->inflate_mmhg_s,
               uncertainty_of(model->inflate_mmhg_s, sd->inflate_mmhg_s, MODEL_ERROR), "mmHg/s");
    step_value(step, "cuff_inflate_threshold", "The drive at which the pump starts",
               model->inflate_threshold, NAN, "");
    step_value(step, "cuff_bleed_mmhg_s", "Bleed valve fully open, at 100 mmHg",
               model->bleed_mmhg_s,
               uncertainty_of(model->bleed_mmhg_s, sd->bleed_mmhg_s, MODEL_ERROR), "mmHg/s");
    step_value(step, "cuff_bleed_threshold", "The drive at which it opens", model->bleed_threshold,
               uncertainty_absolute(sd->bleed_threshold, THRESHOLD_ERROR), "");
    step_value(step, "cuff_bleed_backlash", "Its backlash, either way", model->bleed_backlash, NAN,
               "");
    step_value(step, "cuff_hose_s", "The hose's drop for each mmHg/s, at 100 mmHg", model->hose_s,
               NAN, "s");
    step_value(step, "cuff_cooling_share", "Share of a quick rise that is lost as the air cools",
               model->cooling_share, NAN, "");
}

static void check_control(struct step *step, const struct cuff_study *study)
{
    if (!step_check(step, "Cuff rate error in a trial deflation, per cent",
                    study->trial.falling_percent, AT_MOST, PLAN_CUFF_RATE_PERCENT, 0))
        step_note(step, "The cuff cannot be deflated steadily: %s.", cuff_study_remedy(study));
    step_value(step, "cuff_rising_error_percent", "Rate error in a trial inflation",
               study->trial.rising_percent, NAN, "%");
    if (study->trial.rising_percent > PLAN_CUFF_RATE_PERCENT)
        step_note(step, "The air pump cannot raise this cuff steadily, so the inflate profile will "
                        "fail; use a weaker pump, or add a rigid volume to the hose.");
}

static void report_volume(struct characterisation *job, const struct cuff_model *model,
                          const struct cuff_model *sd)
{
    struct step *step = job->step;
    double volume = scale_cuff_ml(job);
    if (!scale_is_stated(job))
        step_note(step,
                  "Pressure alone cannot separate the cuff's volume from its pump's flow. The cuff "
                  "is given a nominal %.0f mL; state cuff.pump_ml_s or cuff.volume_ml in the "
                  "session to put every volume on a true scale.",
                  volume);
    // By Boyle's law, compliance = volume / (760 + p)   [mL/mmHg]
    double compliance = volume / (ATMOSPHERE_MMHG + CUFF_RATED_MMHG);
    double slack_stiffness = cuff_stiffness(model, SLACK_MMHG);
    double share = uncertainty_absolute(sd->inflate_mmhg_s / model->inflate_mmhg_s, MODEL_ERROR);
    scale_report(job, "cuff_volume_ml", "Volume", volume, share * volume, "mL");
    scale_report(job, "cuff_compliance_ml_mmhg", "Compliance at 100 mmHg", compliance,
                 share * compliance, "mL/mmHg");
    scale_report(job, "cuff_slack_compliance_ml_mmhg", "Compliance at 20 mmHg",
                 volume / (ATMOSPHERE_MMHG + SLACK_MMHG) / slack_stiffness, NAN, "mL/mmHg");
    if (cuff_is_slack(model))
        step_note(step, "The cuff is slack at low pressure. Its volume here is that of a rigid "
                        "tank as stiff as it is at 100 mmHg, which is more than it holds; so state "
                        "cuff.pump_ml_s in the session, and not cuff.volume_ml.");
}

// With S the sensor's pressure and B the bladder's:
// from S = B - hose dump orifice(S) and dB/dt = -stiffness dump orifice(S) + rewarming,
//   dump = (fall of S + rewarming) / (integral of stiffness orifice dt - hose fall of orifice)
// between two times, in mmHg/s.
static double dump_rate_mmhg_s(const double *cuff, struct span dump, const struct cuff_model *model)
{
    size_t to = dump.from;
    while (to + 1 < dump.to && cuff[to] > DUMP_END_MMHG)
        to++;
    size_t from = dump.from + (to - dump.from) / 3; // by when the valve has opened
    double passed_s = 0;                            // the integral
    double chill_mmhg = 0; // what the air has lost by expanding, and will regain
    double rewarming_mmhg = 0;
    for (size_t i = dump.from; i < to; i++) {
        double flow = model->dump_mmhg_s * cuff_orifice(cuff[i]);
        double stiffness = cuff_stiffness(model, cuff[i] + model->hose_s * flow);
        double rewarming_mmhg_s = chill_mmhg / model->cooling_s;
        chill_mmhg += (model->cooling_share * stiffness * flow - rewarming_mmhg_s) * TICK_S;
        if (i >= from) {
            passed_s += stiffness * cuff_orifice(cuff[i]) * TICK_S;
            rewarming_mmhg += rewarming_mmhg_s * TICK_S;
        }
    }
    return (cuff[from] - cuff[to] + rewarming_mmhg) /
           (passed_s - model->hose_s * (cuff_orifice(cuff[from]) - cuff_orifice(cuff[to])));
}

// The probe dumps only from a low pressure; the leak's acquisition gives a better figure.
static void find_dump(struct characterisation *job, struct cuff_model *model)
{
    const struct capture *capture = &job->bench->capture;
    double mmhg_s = dump_rate_mmhg_s(capture->traces[CHANNEL_CUFF],
                                     capture_phases(capture, PHASE_DUMP, PHASE_DUMP), model);
    if (isfinite(mmhg_s) && mmhg_s > 0)
        model->dump_mmhg_s = mmhg_s;
    step_value(job->step, "cuff_dump_mmhg_s", "Dump valve, at 100 mmHg", model->dump_mmhg_s,
               uncertainty_of(model->dump_mmhg_s, 0, DUMP_ERROR), "mmHg/s");
}

static bool find_leak(struct characterisation *job, const struct cuff_model *model,
                      struct error *error)
{
    double settling_s = fmax(LEAST_SETTLING_S, SETTLING_RATIO * cuff_settling_s(model));
    struct segments segments = {0};
    segments_add(
        &segments,
        (struct segment){.kind = SEGMENT_MOVE, .phase = PHASE_INFLATE, .to_mmhg = LEAK_MMHG});
    segments_add(
        &segments,
        (struct segment){.kind = SEGMENT_SEAL, .phase = PHASE_HOLD, .duration_s = settling_s});
    unsigned sealed = segments_add(
        &segments,
        (struct segment){.kind = SEGMENT_SEAL, .phase = PHASE_SWEEP, .duration_s = LEAK_S});
    segments_add(&segments, (struct segment){.kind = SEGMENT_DUMP, .phase = PHASE_DUMP});
    if (!acquire_play(job, NULL, &segments, (struct acquisition){0}, error))
        return false;
    const struct capture *capture = &job->bench->capture;
    struct span span = capture_segment(capture, sealed);
    const double *cuff = capture->traces[CHANNEL_CUFF];
    struct line line = series_line(NULL, cuff + span.from, span_length(span));
    // The leak is taken to go as the pressure, and the line's slope is in mmHg a tick:
    //   leak = -slope (ticks a minute) 200 / mean pressure   [mmHg/min]
    double scale = -60 * TICK_HZ * LEAK_MMHG / series_mean(cuff + span.from, span_length(span));
    double leak = scale * line.slope;
    step_value(job->step, "cuff_leak_mmhg_min", "Leak at 200 mmHg", leak,
               uncertainty_of(leak, scale * line.slope_sd, LEAK_ERROR), "mmHg/min");
    draft_set(job, "cuff", "leak_mmhg_min", bounded(leak, cuff_bounds.leak_mmhg_min));
    if (!step_check(job->step, "Cuff leak, mmHg/min", leak, AT_MOST,
                    job->session.most_leak_mmhg_min, 1))
        step_note(job->step, "The cuff leaks; check its hoses, and the seats of the valves.");
    else if (leak > SESSION_LEAK_MMHG_MIN)
        step_note(job->step,
                  "The leak passes only because the session's limit is looser than usual.");
    struct chart *chart = step_chart(job->step, "The sealed cuff", "time, s", "mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, "measured", NULL, TICK_S, cuff + span.from,
                         span_length(span));
    chart_thinned_series(chart, SERIES_DASHED, "fit", NULL, LEAK_S,
                         (double[]){line.offset, line.offset + line.slope * LEAK_S * TICK_HZ}, 2);
    return true;
}

bool characterise_cuff(struct characterisation *job, struct error *error)
{
    struct cuff_study study;
    const struct cuff_model *model = &study.model;
    bool studied = study_cuff(job->bench, acquire_seed(job), &study, error);
    if (studied)
        plot_probe(job, &study);
    free(study.fit.blocks);
    if (!studied)
        return false;
    if (!acquire_keep(job, error))
        return false;
    phantom_put_cuff(job->draft, model);
    if (!draft_adopt_models(job, error))
        return false;
    report_model(job->step, model, &study.sd);
    plot_curves(job, model);
    check_control(job->step, &study);
    if (!find_leak(job, model, error))
        return false;
    job->cuff = study.model;
    find_dump(job, &job->cuff);
    report_volume(job, model, &study.sd);
    cuff_parts_set(job, scale_cuff_ml(job));
    return true;
}
