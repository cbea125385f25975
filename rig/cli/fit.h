// The command that fits a method's table to a run.
#ifndef RIG_CLI_FIT_H
#define RIG_CLI_FIT_H

#include "rig/cli/arguments.h"

enum exit_code command_fit(struct arguments *arguments);

#endif
