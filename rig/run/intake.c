// From the bench to the journal, and from the journal to the record.
#include "rig/run/intake.h"

#include "rig/store/journal.h"

#include <stdlib.h>

bool intake_make(struct run *run, entry_maker *make, size_t index, struct error *error)
{
    struct pool *pool = pool_new();
    struct entry entry = {0};
    bool kept = make(run, index, pool, &entry, error) && journal_add(&run->folder, &entry, error);
    pool_free(pool);
    return kept;
}

// After a crash, the journal may repeat what results.json already holds.
static void add_if_new(struct run *run, const struct entry *entry)
{
    if (entry->step) {
        if (entry->step->index == run->record->step_count)
            record_add_step(run->record, entry->step);
        return;
    }
    size_t index = entry->measurement->index;
    if (index >= plan_measurement_count(&run->plan) || run->done[index])
        return;
    run->done[index] = true;
    record_add_measured(run->record, entry);
}

void intake_catch_up(struct run *run)
{
    struct record *record = run->record;
    struct entries entries = journal_read(&run->folder, record->pool);
    for (size_t i = 0; i < entries.count; i++)
        add_if_new(run, &entries.items[i]);
    free(entries.items);

    progress_set(&run->progress, record->measurement_count + record->step_count);
    if (entries.count > 0)
        live_update(run->live, record, &run->progress);
}
