// Measures a phantom, and writes phantom.yaml and a report.
#ifndef RIG_CHARACTERISE_CHARACTERISE_H
#define RIG_CHARACTERISE_CHARACTERISE_H

#include "reports/score/verdict.h"
#include "rig/run/options.h"

// `session` names a session file, or is NULL for every step that the rig can do.
enum exit_code characterise(const char *session, const struct run_options *options);

#endif
