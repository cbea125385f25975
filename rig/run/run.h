// A validation run, from a protocol's name to a sealed folder.
#ifndef RIG_RUN_RUN_H
#define RIG_RUN_RUN_H

#include "reports/score/verdict.h"
#include "rig/run/options.h"

enum exit_code run_protocol(const struct run_options *options);

#endif
