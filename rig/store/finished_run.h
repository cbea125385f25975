// A finished run, as the input of another command.
#ifndef RIG_STORE_FINISHED_RUN_H
#define RIG_STORE_FINISHED_RUN_H

#include "rig/store/folder.h"

// Whether the record from this folder is complete, and the files are as it left them.
bool finished_run_check(const struct record *record, const char *folder, struct error *error);
// NULL unless it is such a validation.
struct record *finished_run_load(const char *folder, struct error *error);
// Copies its recordings, its rig and its phantom into a new run's folder.
bool finished_run_copy(const struct folder *to, const char *from_folder,
                       const struct record *record, struct error *error);

#endif
