// Takes the stored models, or identifies a twin, and tries the plan on them.
#include "rig/run/rehearsal.h"

#include "rig/run/preflight.h"
#include "rig/run/reach.h"
#include "rig/run/spans.h"

// A copy that shares the rig's parts, but touches no Modbus device and injects no fault.
static struct rig quiet_copy(const struct rig *rig)
{
    struct rig quiet = *rig;
    quiet.modbus = (struct modbus_settings){0};
    quiet.twin.regulated = false;
    for (enum fault_kind kind = 0; kind < FAULT_KIND_COUNT; kind++)
        quiet.twin.fault_at_s[kind] = INFINITY;
    return quiet;
}

// The stored models, and any others that can be identified without powering anything. False if some
// are still missing; a trip on the way is a fault for the run to find.
static bool get_models(struct phantom *phantom, const struct plan *plan, const struct rig *rig)
{
    struct error ignored;
    struct rig quiet = quiet_copy(rig);
    struct needs needs = preflight_needs(plan, &quiet);
    if (!phantom_lacks_pump(&rig->phantom, needs) && !needs.tube)
        needs.cuff = false; // it has no bearing on the pump's reach
    if (!phantom_copy(phantom, &rig->phantom, &ignored))
        return false;
    if (!phantom_lacks(phantom, needs))
        return true;
    if (rig->driver->powered)
        return false;

    struct bench *bench =
        bench_open(&quiet, preflight_bench_options(plan, (struct bench_options){0}), &ignored);
    bool identified = bench && identify_missing(bench, plan->seed, needs, phantom, &ignored);
    bench_close(bench);
    return identified;
}

// A card's ranges are known only once it is open.
static bool check_spans(const struct plan *plan, const struct rig *rig, struct error *error)
{
    if (rig->driver->powered)
        return true;
    struct daq *daq = rig->driver->open(rig, plan->seed, false, error);
    if (!daq)
        return false;
    bool spanned = spans_check(plan, rig, daq, error);
    daq->backend->free(daq);
    return spanned;
}

bool rehearse(const struct plan *plan, const struct rig *rig, bool *has_models, struct error *error)
{
    if (!check_spans(plan, rig, error))
        return false;
    struct phantom phantom = {0};
    struct bridge_settings bridge = rig->bridge;
    bridge.steps = rig->driver->duty_steps(rig);
    *has_models = get_models(&phantom, plan, rig);
    bool reached = !*has_models || reach_check(plan, rig, &phantom, &bridge, error);
    phantom_free(&phantom);
    return reached;
}
