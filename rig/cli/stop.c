// Ends any run on the rig, and then sets the outputs itself.
#include "rig/cli/stop.h"

#include "common/clock.h"
#include "rig/bench/lock.h"

#include <signal.h>
#include <stdio.h>

#define LAST_TICK_S 0.02 // for the run to see the signal; or its next tick would undo what follows

// Returns the process that holds the rig and could not be asked to stop, or 0.
static pid_t stop_holder(const struct rig *rig)
{
    pid_t holder = rig_holder(rig);
    // SIGCONT, in case someone has suspended it.
    if (holder <= 0 || kill(holder, SIGTERM) != 0 || kill(holder, SIGCONT) != 0)
        return holder;
    printf("Asked process %d to stop.\n", (int)holder);
    clock_sleep_s(LAST_TICK_S);
    return 0;
}

static bool stop(const struct rig *rig, struct error *error)
{
    pid_t still_holding = stop_holder(rig);
    if (!rig_make_safe(rig, error))
        return false;
    if (still_holding)
        return FAIL(
            error,
            "process %d holds the rig and is not yours to stop; use the emergency stop, or sudo",
            (int)still_holding);
    return true;
}

enum exit_code command_stop(struct arguments *arguments)
{
    struct rig rig;
    struct error error;
    enum exit_code code = EXIT_PASSED;
    if (!rig_load(&rig, arguments->run.rig, RIG_TO_STOP, &error))
        code = complain(EXIT_BAD_INPUT, &error);
    else if (!stop(&rig, &error))
        code = complain(EXIT_RIG_FAULT, &error);
    else if (arguments->run.rig)
        puts("The outputs are safe.");
    else
        puts("No --rig was given, so no hardware was touched; the twin's outputs are safe.");
    rig_free(&rig);
    return code;
}
