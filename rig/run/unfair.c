// These are said before the run, which would otherwise be spent on a verdict that was never in
// doubt.
#include "rig/run/unfair.h"

#include "reports/score/criteria_keys.h"
#include "reports/score/standards.h"

#include <math.h>

static bool repeats_differ(const struct subject *subject)
{
    const struct pulse *pulse = &subject->pulse;
    for (size_t i = 0; i < pulse->change_count; i++)
        if (pulse->changes[i].repeat > 0)
            return true;
    return pulse->lifelike && pulse->drift_mmhg > 0;
}

static bool may_show_change(const struct subject *subject)
{
    double sbp = 0;
    double dbp = 0;
    for (size_t i = 0; i < subject->pulse.change_count; i++) {
        sbp += fabs(subject->pulse.changes[i].sbp);
        dbp += fabs(subject->pulse.changes[i].dbp);
    }
    return subject->waveform.path || (sbp >= CHANGE_SBP_MMHG && dbp >= CHANGE_DBP_MMHG);
}

static bool any_subject(const struct plan *plan, bool (*holds)(const struct subject *subject))
{
    for (size_t i = 0; i < plan->subject_count; i++)
        if (holds(&plan->subjects[i]))
            return true;
    return false;
}

static bool arm_has_no_envelope(const struct plan *plan, const struct rig *rig)
{
    bool plain_tube = rig->driver->sets_arm && rig->twin.artery.law == LAW_LINEAR;
    bool reads = plan->estimators.count > 0 || plan->monitor.present;
    return plain_tube && reads && plan->subject_count > 0 && !plan->virtual_artery;
}

bool unfair_warn(const struct plan *plan, const struct rig *rig, struct pool *pool,
                 struct texts *warnings, struct error *error)
{
    struct criteria criteria;
    if (!criteria_from_protocol(&criteria, plan->used, plan->path, error))
        return false;
    if (standard_is_asked(&criteria, "repeatability_sd") && any_subject(plan, repeats_differ))
        texts_add(pool, warnings,
                  "repeatability_sd will count the subjects' own differences between repeats "
                  "against the device; set their drift to 0, and give no change a repeat");
    if (standard_is_asked(&criteria, "iso_81060_3_change") && !any_subject(plan, may_show_change))
        texts_add(pool, warnings,
                  "iso_81060_3_change will find too little to judge; give the subjects changes of "
                  "at least %g mmHg in SBP and %g in DBP",
                  CHANGE_SBP_MMHG, CHANGE_DBP_MMHG);
    if (arm_has_no_envelope(plan, rig))
        texts_add(pool, warnings,
                  "the twin's artery is linear, so the cuff's pulses have no peak to read; add "
                  "'virtual_artery: {}' to the protocol");
    return true;
}
