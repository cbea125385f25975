// Continues a run that was stopped.
#ifndef RIG_RUN_RESUME_H
#define RIG_RUN_RESUME_H

#include "rig/run/state.h"

// Takes up the record in the run's folder in place of the new one, if the two are of the same run.
// Its files must be as it wrote them.
bool resume_take_up(struct run *run, struct error *error);
// Whether what was taken up has nothing left to do.
bool resume_is_complete(const struct run *run);
// Once the run will really go on: removes the stopped run's reports, and moves why it stopped into
// the provenance.
void resume_reopen(struct run *run);

#endif
