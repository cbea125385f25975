// The phantom file, as the steps fill it in.
#ifndef RIG_CHARACTERISE_DRAFT_H
#define RIG_CHARACTERISE_DRAFT_H

#include "rig/characterise/state.h"

// Starts it with the record's name, date and bench.
void draft_start(struct characterisation *job);
// Sets one of the twin's keys.
void draft_set(struct characterisation *job, const char *part, const char *key, double value);
// The same for a value that the sensors cannot determine, which is listed as assumed.
void draft_assume(struct characterisation *job, const char *part, const char *key, double value);
// Adds every number that the step in hand found, for a later session to measure drift against.
void draft_note_measured(struct characterisation *job);
// Makes the models that have been put into the draft those that the controller runs on.
bool draft_adopt_models(struct characterisation *job, struct error *error);
bool draft_write(struct characterisation *job, struct error *error);

#endif
