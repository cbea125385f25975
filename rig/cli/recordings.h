// The commands that work on one of a user's recordings.
#ifndef RIG_CLI_RECORDINGS_H
#define RIG_CLI_RECORDINGS_H

#include "rig/cli/arguments.h"

enum exit_code command_estimate(struct arguments *arguments);
enum exit_code command_export(struct arguments *arguments);

#endif
