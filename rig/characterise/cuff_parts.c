// Turns the cuff's model into sizes of parts. An effect too small to tell from the fit's own error
// is left out. Each value is kept within the bounds that the file allows.
#include "rig/characterise/cuff_parts.h"

#include "common/units.h"
#include "rig/characterise/bounds.h"
#include "rig/characterise/draft.h"
#include "rig/characterise/scale.h"
#include "rig/tasks/cuff_air.h"

#define SLACK_LOW_MMHG 10.0 // two pressures at which a cuff is still unfolding
#define SLACK_HIGH_MMHG 35.0
#define SLACK_STIFFNESS 0.7 // at the lower; an emptying artery alone gives some 0.9
// The bounds on how far the slack's effect may fall between those two, so that unfold_mmhg is
// finite.
#define LEAST_SLACK_RATIO 1.5
#define MOST_SLACK_RATIO 100.0
// Smaller effects than these are left out.
#define NOTICEABLE_DRIVE 0.02
#define NOTICEABLE_POWER 0.05 // either side of 1
#define NOTICEABLE_HOSE_S 0.03
#define SWEEP_START_MMHG 180.0 // the pressure for which the bleed valve's drives are given
#define LEAST_BLEED_SPAN 0.06  // of drive, from the valve's threshold to fully open
#define PULSE_PERIOD_MS (1000 * CUFF_PULSE_TICKS * TICK_S)

bool cuff_is_slack(const struct cuff_model *model)
{
    return cuff_stiffness(model, SLACK_LOW_MMHG) < SLACK_STIFFNESS;
}

// A quick rise meets the air of a rigid tank of
//   tank(p) = V / gamma + (760 + p) dV/dp   [mL],   V = volume + slack (1 - e^(-p / unfold))
// so the tank's excess over its size at 100 mmHg falls as e^(-p / unfold). Returns the slack.
static double set_slack(struct characterisation *job, const struct cuff_model *model,
                        double tank_ml)
{
    double low_ml = tank_ml * (1 / cuff_stiffness(model, SLACK_LOW_MMHG) - 1);
    double high_ml = tank_ml * (1 / cuff_stiffness(model, SLACK_HIGH_MMHG) - 1);
    double ratio = clamp(low_ml / fmax(high_ml, 0), LEAST_SLACK_RATIO, MOST_SLACK_RATIO);
    double unfold_mmhg = (SLACK_HIGH_MMHG - SLACK_LOW_MMHG) / log(ratio);
    double slack_ml = low_ml * unfold_mmhg * exp(SLACK_LOW_MMHG / unfold_mmhg) /
                      (ATMOSPHERE_MMHG + SLACK_LOW_MMHG);
    slack_ml = fmin(slack_ml, cuff_bounds.slack_ml.high);
    scale_set(job, "cuff", "slack_ml", slack_ml);
    draft_set(job, "cuff", "unfold_mmhg", unfold_mmhg);
    return slack_ml;
}

// Pressure cannot tell a stretching wall from more air, so the cuff is given air.
static void set_bladder(struct characterisation *job, const struct cuff_model *model,
                        double tank_ml)
{
    double gamma = 1; // how much stiffer the air is before it has cooled
    if (cuff_settling_s(model) > 0) {
        gamma = fmin(1 / (1 - model->cooling_share), cuff_bounds.gamma.high);
        draft_set(job, "cuff", "gamma", gamma);
        // A sealed cuff's falling pressure chills its air too, which draws the cooling out.
        draft_set(job, "cuff", "cooling_s", model->cooling_s / gamma);
    }
    double volume_ml = gamma * tank_ml;
    if (cuff_is_slack(model))
        volume_ml -= set_slack(job, model, tank_ml);
    scale_set(job, "cuff", "volume_ml", bounded(volume_ml, cuff_bounds.volume_ml));

    // Air beyond the largest volume that the file allows is given as a wall that stretches:
    //   excess = stretch (gamma (760 + p) + p)   [mL],   at p = 100 mmHg
    double stretch_ml_mmhg = (volume_ml - cuff_bounds.volume_ml.high) /
                             (gamma * (ATMOSPHERE_MMHG + CUFF_RATED_MMHG) + CUFF_RATED_MMHG);
    if (stretch_ml_mmhg > 0)
        scale_set(job, "cuff", "stretch_ml_mmhg",
                  fmin(stretch_ml_mmhg, cuff_bounds.stretch_ml_mmhg.high));
}

static void set_bleed(struct characterisation *job, const struct cuff_model *model)
{
    // The file has no key for the help that pressure gives a valve, so it gets the drives at the
    // start of a sweep, where an error matters most.
    double assist = model->bleed_assist * (SWEEP_START_MMHG / CUFF_RATED_MMHG - 1);
    double threshold = bounded(model->bleed_threshold - assist, cuff_bounds.bleed_threshold);
    bool pulsed = model->bleed_least > 0;
    if (pulsed) {
        // Where the line through the longer pulses' flows meets zero.
        double lost_share = (threshold - model->bleed_least) / (1 - model->bleed_least);
        settings_put_flag(settings_section(job->draft, "cuff"), "bleed_on_off", true);
        draft_set(job, "cuff", "bleed_pull_in_ms",
                  bounded(lost_share * PULSE_PERIOD_MS, cuff_bounds.bleed_pull_in_ms));
        return;
    }
    draft_set(job, "cuff", "bleed_threshold", threshold);
    if (model->bleed_full < 1 - NOTICEABLE_DRIVE)
        draft_set(job, "cuff", "bleed_full",
                  clamp(model->bleed_full - assist, threshold + LEAST_BLEED_SPAN, 1));
    if (fabs(model->bleed_power - 1) > NOTICEABLE_POWER)
        draft_set(job, "cuff", "bleed_exponent",
                  bounded(model->bleed_power, cuff_bounds.bleed_exponent));
    if (cuff_dither(model) > 0) // the file has the loop's whole width
        draft_set(job, "cuff", "bleed_backlash",
                  fmin(2 * model->bleed_backlash, cuff_bounds.bleed_backlash.high));
}

void cuff_parts_set(struct characterisation *job, double cuff_ml)
{
    const struct cuff_model *model = &job->cuff;
    if (!job->models.has_cuff) { // a regulator holds its pressure
        scale_set(job, "cuff", "volume_ml", bounded(cuff_ml, cuff_bounds.volume_ml));
        return;
    }
    // By Boyle's law, the air that moves the model's pressure by 1 mmHg before it has cooled.
    double ml_mmhg = cuff_ml * (1 - model->cooling_share) / ATMOSPHERE_MMHG;
    set_bladder(job, model, cuff_ml * scale_pulse_share(job));
    if (model->hose_s > NOTICEABLE_HOSE_S)
        scale_set(job, "cuff", "hose_mmhg_s_ml",
                  fmin(model->hose_s / ml_mmhg, cuff_bounds.hose_mmhg_s_ml.high));
    scale_set(job, "cuff", "pump_ml_s",
              bounded(model->inflate_mmhg_s * ml_mmhg, cuff_bounds.pump_ml_s));
    if (model->inflate_threshold > NOTICEABLE_DRIVE)
        draft_set(job, "cuff", "pump_threshold",
                  fmin(model->inflate_threshold, cuff_bounds.pump_threshold.high));
    scale_set(job, "cuff", "bleed_ml_s",
              bounded(model->bleed_mmhg_s * ml_mmhg, cuff_bounds.bleed_ml_s));
    set_bleed(job, model);
    scale_set(job, "cuff", "dump_ml_s",
              bounded(model->dump_mmhg_s * ml_mmhg, cuff_bounds.dump_ml_s));
}
