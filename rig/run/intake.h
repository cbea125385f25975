// A run's record takes entries only by way of the journal. So a run that is resumed, or shared
// among workers, has the very same numbers as one that is not.
#ifndef RIG_RUN_INTAKE_H
#define RIG_RUN_INTAKE_H

#include "reports/record/entry.h"
#include "rig/run/state.h"

// Makes one entry, with its parts in `pool`. False after a trip or a failure.
typedef bool entry_maker(struct run *run, size_t index, struct pool *pool, struct entry *entry,
                         struct error *error);

// Makes an entry, and puts it in the journal.
bool intake_make(struct run *run, entry_maker *make, size_t index, struct error *error);
// Adds to the record whatever is new in the journal, and shows the progress.
void intake_catch_up(struct run *run);

#endif
