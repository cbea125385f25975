// How every command that makes a record ends.
#ifndef RIG_STORE_FINISH_H
#define RIG_STORE_FINISH_H

#include "reports/score/verdict.h"
#include "rig/store/folder.h"

// Judges the record, writes it and its reports if the folder was claimed, and prints the summary.
enum exit_code record_finish(struct record *record, struct folder *folder);
// The same, with nothing on standard output. Objections and warnings go to standard error.
enum exit_code record_finish_quietly(struct record *record, struct folder *folder);

#endif
