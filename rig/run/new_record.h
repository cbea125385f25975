// The record of a run that has measured nothing yet.
#ifndef RIG_RUN_NEW_RECORD_H
#define RIG_RUN_NEW_RECORD_H

#include "rig/run/state.h"

// Holds the protocol against the rig, and makes `run->record`. Powers nothing.
bool run_new_record(struct run *run, struct error *error);

#endif
