// Joins the reader of protocols to the estimators' host and to the table of standards.
#include "rig/run/protocol.h"

#include "estimator/host/host.h"
#include "protocols/shipped.h"
#include "reports/score/criteria_keys.h"
#include "rig/ui/message.h"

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

bool protocol_load_rig(struct rig *rig, const char *name, const struct plan *plan,
                       struct error *error)
{
    return rig_load(rig, name, plan->monitor.present ? RIG_FOR_MONITOR : RIG_TO_RUN, error);
}
