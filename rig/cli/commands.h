// The commands. Each prints its own results and messages, and returns the exit code.
#ifndef RIG_CLI_COMMANDS_H
#define RIG_CLI_COMMANDS_H

#include "rig/cli/arguments.h"
#include "rig/store/finish.h"

enum exit_code command_run(struct arguments *arguments);
enum exit_code command_check(struct arguments *arguments);
enum exit_code command_characterize(struct arguments *arguments);
enum exit_code command_tissue(struct arguments *arguments);
enum exit_code command_estimate(struct arguments *arguments);
enum exit_code command_export(struct arguments *arguments);
enum exit_code command_score(struct arguments *arguments);
enum exit_code command_rescore(struct arguments *arguments);
enum exit_code command_merge(struct arguments *arguments);
enum exit_code command_verify(struct arguments *arguments);
enum exit_code command_fit(struct arguments *arguments);
enum exit_code command_doctor(struct arguments *arguments);
enum exit_code command_stop(struct arguments *arguments);
enum exit_code command_new(struct arguments *arguments);

// The record of a run that is complete, and whose files are as it left them.
json_t *load_finished_run(const char *folder, struct error *error);

#endif
