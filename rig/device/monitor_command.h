// Runs one of the commands by which a protocol reaches a finished monitor.
#ifndef RIG_DEVICE_MONITOR_COMMAND_H
#define RIG_DEVICE_MONITOR_COMMAND_H

#include "common/process.h"
#include "protocols/plan.h"

// `argument` may be NULL. Call process_result_free().
struct process_result monitor_command_run(const struct monitor_plan *plan, const char *command,
                                          const char *argument);
// False, with what it printed, unless it exited cleanly.
bool monitor_command_succeeded(const char *command, const struct process_result *result,
                               struct error *error);

#endif
