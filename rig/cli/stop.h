// The command that makes a bench safe now.
#ifndef RIG_CLI_STOP_H
#define RIG_CLI_STOP_H

#include "rig/cli/arguments.h"

enum exit_code command_stop(struct arguments *arguments);

#endif
