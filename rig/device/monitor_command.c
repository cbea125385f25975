// A monitor's commands run beside the protocol, within limits.
#include "rig/device/monitor_command.h"

#define LONGEST_S 60.0 // only to end a hang

struct process_result monitor_command_run(const struct monitor_plan *plan, const char *command,
                                          const char *argument)
{
    struct shell_call call = {.command = command, .argument = argument, .folder = plan->folder};
    return process_shell(call,
                         (struct process_limits){.time_s = LONGEST_S, .output_bytes = MEBIBYTE});
}

bool monitor_command_succeeded(const char *command, const struct process_result *result,
                               struct error *error)
{
    if (result->failure[0] == '\0')
        return true;
    if (result->computer_failed)
        return FAIL(error,
                    "the monitor's command '%s' %s; check monitor.folder, and this computer's "
                    "limits on processes, files and memory",
                    command, result->failure);
    return FAIL(error, "the monitor's command '%s' %s%s%s; try it by hand", command,
                result->failure, result->errors.length > 0 ? ": " : "",
                text_trim(result->errors.text));
}
