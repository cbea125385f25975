// Notes what a run is asked to do, and what it is made of.
#include "rig/run/new_record.h"

#include "common/file.h"
#include "estimator/host/source.h"
#include "reports/record/file.h"
#include "rig/run/baseline_run.h"
#include "rig/run/estimates.h"
#include "rig/run/preflight.h"
#include "rig/run/protocol.h"
#include "rig/ui/message.h"

#include <stdlib.h>
#include <string.h>

// Shard k of n has the measurements k - 1, k - 1 + n, and so on. The first has the pneumatic tests.
static void note_planned(struct record *record, const struct plan *plan, struct shard shard)
{
    size_t total = plan_measurement_count(plan);
    record->shard = shard;
    record->planned_measurements = total;
    if (shard.count > 0)
        record->planned_measurements = (total + shard.count - shard.index) / shard.count;
    if (shard.index <= 1)
        record->planned_steps = plan->pneumatic_count;

    record->reference = "the mean of the catheter's beats during the cuff's sweep";
    if (total == 0)
        record->reference = "the rig's own sensor of the cuff's pressure";
    else if (plan->virtual_artery)
        record->reference = "each subject's or recording's own pressures, played through a "
                            "virtual artery; NOT the catheter";
}

static void note_estimators(struct record *record, const struct plan *plan)
{
    if (plan_measurement_count(plan) == 0) // only pneumatic tests, so nothing is scored
        return;
    if (plan->monitor.present)
        record_add_estimator(
            record, (struct estimator_source){.name = pool_text(record->pool, plan->monitor.name),
                                              .use = "a finished monitor"});
    for (size_t i = 0; i < plan->estimators.count; i++)
        record_add_estimator(record, estimator_source_of(&plan->estimators.items[i], record->pool));
}

bool run_new_record(struct run *run, struct error *error)
{
    struct plan *plan = &run->plan;
    struct record *record = record_new(RECORD_VALIDATION, plan->name);
    run->record = record;

    // First, since it chooses the cuff's top and bottom, which are part of the protocol as used.
    struct preflight preflight = {.pool = record->pool};
    if (!preflight_check(plan, &run->rig, &preflight, error))
        return false;
    record->warnings = preflight.warnings;
    if (!record_set_protocol(record, plan->used, error) ||
        !record_set_rig(record, run->rig.used, error))
        return false;

    note_planned(record, plan, run->options->shard);
    note_estimators(record, plan);
    if (run->options->overrides.estimators.count == 0) {
        char *folder = path_beside(plan->path, ".");
        estimates_warn_of_namesakes(record, folder);
        free(folder);
    }
    if (preflight.waveforms.hex[0])
        record_note_hash(record, HASH_OF_WAVEFORMS, preflight.waveforms.hex);
    const char *phantom = run->rig.phantom.text;
    if (phantom)
        record_note_hash(record, HASH_OF_STORED_PHANTOM, hash_bytes(phantom, strlen(phantom)).hex);

    for (size_t i = 0; i < record->warnings.count; i++)
        message_note(record->warnings.items[i]);
    if (!run->options->resume) // they were printed when it began
        protocol_print_notes(plan);
    if (!plan->baseline)
        return true;
    return baseline_run_attach(record, plan->baseline, error) &&
           baseline_run_check_plan(record, plan, error);
}
