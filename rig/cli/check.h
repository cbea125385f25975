// The command that validates files, and powers nothing.
#ifndef RIG_CLI_CHECK_H
#define RIG_CLI_CHECK_H

#include "rig/cli/arguments.h"

enum exit_code command_check(struct arguments *arguments);

#endif
