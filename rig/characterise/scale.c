// Puts volumes on the scale that the session states, or else on a nominal one.
#include "rig/characterise/scale.h"

#include "common/units.h"
#include "rig/characterise/bounds.h"
#include "rig/characterise/draft.h"

// Half a litre, a round size for the rigid tank that stands in for an adult's cuff on a test bench.
// Only the labelled values depend on it: a twin behaves the same at any scale.
#define NOMINAL_CUFF_ML 500.0

bool scale_is_stated(const struct characterisation *job)
{
    const struct session *session = &job->session;
    if (!isnan(session->cuff_volume_ml))
        return true;
    return !isnan(session->cuff_pump_ml_s) && job->models.has_cuff;
}

// By Boyle's law, a flow of q mL/s raises a tank of V mL at 760 q / V mmHg/s. The model's rates
// are those of warm air, of which the cooling share is then lost.
static double tank_ml(const struct cuff_model *model, double flow_ml_s, double rate_mmhg_s)
{
    return ATMOSPHERE_MMHG * flow_ml_s / (rate_mmhg_s * (1 - model->cooling_share));
}

double scale_cuff_ml(const struct characterisation *job)
{
    const struct session *session = &job->session;
    const struct cuff_model *model = &job->cuff;
    if (!isnan(session->cuff_volume_ml))
        return session->cuff_volume_ml;
    if (!job->models.has_cuff)
        return NOMINAL_CUFF_ML;
    if (!isnan(session->cuff_pump_ml_s))
        return tank_ml(model, session->cuff_pump_ml_s, model->inflate_mmhg_s);
    // A cuff so quick that it would need larger parts than the file allows is taken to be smaller.
    double ml =
        fmin(NOMINAL_CUFF_ML, tank_ml(model, cuff_bounds.pump_ml_s.high, model->inflate_mmhg_s));
    ml = fmin(ml, tank_ml(model, cuff_bounds.bleed_ml_s.high, model->bleed_mmhg_s));
    return fmin(ml, tank_ml(model, cuff_bounds.dump_ml_s.high, model->dump_mmhg_s));
}

double scale_pulse_share(const struct characterisation *job)
{
    // A trace of cooling is the fit's own error, and would pass into the artery's size.
    if (!job->models.has_cuff || cuff_settling_s(&job->cuff) == 0)
        return 1;
    return 1 - job->cuff.cooling_share;
}

void scale_report(struct characterisation *job, const char *key, const char *label, double value,
                  double uncertainty, const char *unit)
{
    step_value(job->step, key, label, value, uncertainty, unit);
    if (!scale_is_stated(job))
        step_mark_assumed(job->step, "scale");
}

void scale_set(struct characterisation *job, const char *part, const char *key, double value)
{
    if (scale_is_stated(job))
        draft_set(job, part, key, value);
    else
        draft_assume(job, part, key, value);
}
