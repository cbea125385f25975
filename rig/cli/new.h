// The command that writes a shipped file, for a user to start from.
#ifndef RIG_CLI_NEW_H
#define RIG_CLI_NEW_H

#include "rig/cli/arguments.h"

enum exit_code command_new(struct arguments *arguments);

#endif
