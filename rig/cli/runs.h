// The commands that work on finished runs.
#ifndef RIG_CLI_RUNS_H
#define RIG_CLI_RUNS_H

#include "rig/cli/arguments.h"

enum exit_code command_verify(struct arguments *arguments);
enum exit_code command_rescore(struct arguments *arguments);
enum exit_code command_merge(struct arguments *arguments);

#endif
