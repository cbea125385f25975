// The command that scores a table of readings from anywhere.
#ifndef RIG_CLI_SCORE_H
#define RIG_CLI_SCORE_H

#include "rig/cli/arguments.h"

enum exit_code command_score(struct arguments *arguments);

#endif
