// Joins the reader of protocols to the estimators' host and to the table of standards.
#include "rig/run/protocol.h"

#include "estimator/host/host.h"
#include "protocols/shipped.h"
#include "reports/score/criteria_keys.h"
#include "rig/run/preflight.h"
#include "rig/run/rehearsal.h"
#include "rig/ui/message.h"

#define WIDE_TWIN "wide-twin"
#define EASY_SBP_MMHG 200.0
#define EASY_RISE_MMHG_MIN 9000.0 // the pulse pressure times the rate
#define EASY_BPM 200.0
#define EASY_CUFF_MMHG 250.0

bool protocol_read(struct plan *plan, struct config *config, const struct plan_overrides *overrides,
                   struct error *error)
{
    *plan = (struct plan){0};
    if (!config)
        return false;
    struct plan_checkers checkers = {.estimator = estimator_check, .criteria = criteria_check};
    return plan_read(plan, config, overrides, checkers, error);
}

bool protocol_load(struct plan *plan, const char *name, const struct plan_overrides *overrides,
                   struct error *error)
{
    return protocol_read(plan, shipped_config("protocols", name, error), overrides, error);
}

void protocol_print_notes(const struct plan *plan)
{
    for (size_t i = 0; i < plan->notes.count; i++)
        message_note(plan->notes.items[i]);
}

// Only these are worth a rehearsal; the usual twin plays any other.
static bool may_be_extreme(const struct plan *plan)
{
    for (size_t i = 0; i < plan->subject_count; i++) {
        const struct pulse *pulse = &plan->subjects[i].pulse;
        double rise_mmhg_min = (pulse->sbp - pulse->dbp) * pulse->pulse_bpm;
        if (pulse->sbp > EASY_SBP_MMHG || rise_mmhg_min > EASY_RISE_MMHG_MIN ||
            pulse->pulse_bpm > EASY_BPM || pulse->change_count > 0)
            return true;
    }
    return cuff_profile_highest_mmhg(&plan->cuff) > EASY_CUFF_MMHG;
}

static bool can_play(const struct plan *plan, const struct rig *rig)
{
    // A copy, since the checks choose the cuff's top to suit the rig.
    struct plan trial = *plan;
    trial.used = settings_new();
    settings_put_same(trial.used, plan->used, "criteria");
    struct preflight preflight = {.pool = plan->pool};
    struct error ignored;
    bool has_models;
    bool playable = preflight_check(&trial, rig, &preflight, &ignored) &&
                    rehearse(&trial, rig, &has_models, &ignored);
    settings_free(trial.used);
    return playable;
}

static bool load_for(struct rig *rig, const char *name, const struct plan *plan,
                     struct error *error)
{
    bool loaded = rig_load(rig, name, plan->monitor.present ? RIG_FOR_MONITOR : RIG_TO_RUN, error);
    rig->twin.monitor.neonatal = plan->population->neonatal;
    return loaded;
}

bool protocol_load_rig(struct rig *rig, const char *name, const struct plan *plan,
                       struct error *error)
{
    if (!load_for(rig, name, plan, error))
        return false;
    if (name || !may_be_extreme(plan) || can_play(plan, rig))
        return true;
    rig_free(rig);
    message_note("the usual twin cannot play this protocol, so '--rig " WIDE_TWIN "' is tried, "
                 "which has a stronger pump and wider sensors");
    return load_for(rig, WIDE_TWIN, plan, error);
}
