// The commands that work a bench, real or modelled.
#ifndef RIG_CLI_BENCHES_H
#define RIG_CLI_BENCHES_H

#include "rig/cli/arguments.h"

enum exit_code command_run(struct arguments *arguments);
enum exit_code command_characterize(struct arguments *arguments);
enum exit_code command_tissue(struct arguments *arguments);

#endif
