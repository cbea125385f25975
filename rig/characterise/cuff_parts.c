// Turns the cuff's model into sizes of parts. An effect too small to tell from the fit's own error
// is left out. Each value is kept within the bounds that the file allows.
#include "rig/characterise/cuff_parts.h"

#include "common/units.h"
#include "rig/characterise/scale.h"

#define SLACK_LOW_MMHG 10.0 // two pressures at which a cuff is still unfolding
#define SLACK_HIGH_MMHG 35.0
#define SLACK_STIFFNESS 0.7 // at the lower; an emptying artery alone gives some 0.9
#define LARGEST_VOLUME_ML 2000.0
#define NOTICEABLE_DRIVE 0.02
#define NOTICEABLE_POWER 0.05 // either side of 1
#define NOTICEABLE_HOSE_S 0.03
#define SWEEP_START_MMHG 180.0
#define LEAST_BLEED_SPAN 0.06 // of drive
#define PULSE_PERIOD_MS (1000 * CUFF_PULSE_TICKS * TICK_S)

bool cuff_is_slack(const struct cuff_model *model)
{
    return cuff_stiffness(model, SLACK_LOW_MMHG) < SLACK_STIFFNESS;
}

// A quick rise meets the air of a rigid tank of
//   tank(p) = V / gamma + (760 + p) dV/dp   [mL],   V = volume + slack (1 - e^(-p / unfold))
// so the tank's excess over its size at 100 mmHg falls as e^(-p / unfold). Returns the slack.
static double set_slack(struct survey *survey, const struct cuff_model *model, double tank_ml)
{
    double low_ml = tank_ml * (1 / cuff_stiffness(model, SLACK_LOW_MMHG) - 1);
    double high_ml = tank_ml * (1 / cuff_stiffness(model, SLACK_HIGH_MMHG) - 1);
    double ratio = clamp(low_ml / fmax(high_ml, 0), 1.5, 100);
    double unfold_mmhg = (SLACK_HIGH_MMHG - SLACK_LOW_MMHG) / log(ratio);
    double slack_ml = low_ml * unfold_mmhg * exp(SLACK_LOW_MMHG / unfold_mmhg) /
                      (ATMOSPHERE_MMHG + SLACK_LOW_MMHG);
    slack_ml = fmin(slack_ml, LARGEST_VOLUME_ML);
    scale_set(survey, "cuff", "slack_ml", slack_ml);
    survey_set(survey, "cuff", "unfold_mmhg", unfold_mmhg);
    return slack_ml;
}

// Pressure cannot tell a stretching wall from more air, so the cuff is given air.
static void set_bladder(struct survey *survey, const struct cuff_model *model, double tank_ml)
{
    double gamma = 1;
    if (cuff_settling_s(model) > 0) {
        gamma = fmin(1 / (1 - model->cooling_share), 1.67);
        survey_set(survey, "cuff", "gamma", gamma);
        // A sealed cuff's falling pressure chills its air too, which draws the cooling out.
        survey_set(survey, "cuff", "cooling_s", model->cooling_s / gamma);
    }
    double volume_ml = gamma * tank_ml;
    if (cuff_is_slack(model))
        volume_ml -= set_slack(survey, model, tank_ml);
    scale_set(survey, "cuff", "volume_ml", clamp(volume_ml, 15, LARGEST_VOLUME_ML));
    double stretch_ml_mmhg = (volume_ml - LARGEST_VOLUME_ML) /
                             (gamma * (ATMOSPHERE_MMHG + CUFF_RATED_MMHG) + CUFF_RATED_MMHG);
    if (stretch_ml_mmhg > 0)
        scale_set(survey, "cuff", "stretch_ml_mmhg", fmin(stretch_ml_mmhg, 5));
}

static void set_bleed(struct survey *survey, const struct cuff_model *model)
{
    // The file has no key for the help that pressure gives a valve, so it gets the drives at the
    // start of a sweep, where an error matters most.
    double assist = model->bleed_assist * (SWEEP_START_MMHG / CUFF_RATED_MMHG - 1);
    double threshold = clamp(model->bleed_threshold - assist, 0, 0.9);
    if (model->bleed_least > 0) {
        // Where the line through the longer pulses' flows meets zero.
        double lost_share = (threshold - model->bleed_least) / (1 - model->bleed_least);
        settings_put_flag(settings_section(survey->phantom, "cuff"), "bleed_on_off", true);
        survey_set(survey, "cuff", "bleed_pull_in_ms", clamp(lost_share * PULSE_PERIOD_MS, 0, 30));
        return;
    }
    survey_set(survey, "cuff", "bleed_threshold", threshold);
    if (model->bleed_full < 1 - NOTICEABLE_DRIVE)
        survey_set(survey, "cuff", "bleed_full",
                   clamp(model->bleed_full - assist, threshold + LEAST_BLEED_SPAN, 1));
    if (fabs(model->bleed_power - 1) > NOTICEABLE_POWER)
        survey_set(survey, "cuff", "bleed_exponent", clamp(model->bleed_power, 0.3, 4));
    if (cuff_dither(model) > 0) // the file has the loop's whole width
        survey_set(survey, "cuff", "bleed_backlash", fmin(2 * model->bleed_backlash, 0.3));
}

void survey_set_cuff_parts(struct survey *survey, double cuff_ml)
{
    const struct cuff_model *model = &survey->cuff;
    if (!survey->models.has_cuff) { // a regulator holds its pressure
        scale_set(survey, "cuff", "volume_ml", clamp(cuff_ml, 15, LARGEST_VOLUME_ML));
        return;
    }
    double ml_mmhg = cuff_ml * (1 - model->cooling_share) / ATMOSPHERE_MMHG; // of the model's flows
    set_bladder(survey, model, cuff_ml * scale_pulse_share(survey));
    if (model->hose_s > NOTICEABLE_HOSE_S)
        scale_set(survey, "cuff", "hose_mmhg_s_ml", fmin(model->hose_s / ml_mmhg, 5));
    scale_set(survey, "cuff", "pump_ml_s",
              clamp(model->inflate_mmhg_s * ml_mmhg, 0.1, MOST_PUMP_ML_S));
    if (model->inflate_threshold > NOTICEABLE_DRIVE)
        survey_set(survey, "cuff", "pump_threshold", fmin(model->inflate_threshold, 0.9));
    scale_set(survey, "cuff", "bleed_ml_s",
              clamp(model->bleed_mmhg_s * ml_mmhg, 0.1, MOST_BLEED_ML_S));
    set_bleed(survey, model);
    scale_set(survey, "cuff", "dump_ml_s",
              clamp(model->dump_mmhg_s * ml_mmhg, 0.1, MOST_DUMP_ML_S));
}
