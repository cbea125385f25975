// Forks the supervisor, which watches the tick's lease and the run's end of a pipe.
#include "rig/bench/supervisor.h"

#include "common/clock.h"
#include "common/memory.h"
#include "daq/modbus/devices.h"
#include "rig/loop/shared_memory.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOOK_MS = 5 }; // between looks at the lease; short beside the shortest lease

// A card that will not open does not keep the Modbus devices from being switched off.
static struct daq *open_outputs(const struct rig *rig, struct error *error)
{
    error_set(
        error,
        "a device did not take its safe value; cut the power by hand, then run 'pulserig doctor'");
    return devices_wrap(rig->driver->open_outputs(rig, error), &rig->modbus);
}

bool rig_make_safe(const struct rig *rig, struct error *error)
{
    struct daq *daq = open_outputs(rig, error);
    bool safe = daq->backend->make_safe(daq);
    daq->backend->free(daq);
    return safe;
}

// In a session of its own and under another name, so that what kills the run spares it.
static void detach(void)
{
    static const int ignored[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    setsid();
    prctl(PR_SET_NAME, "rig-supervisor");
    for (size_t i = 0; i < COUNT_OF(ignored); i++)
        signal(ignored[i], SIG_IGN);
}

// Waits for up to LOOK_MS. Nothing is ever written to the pipe, so any event means that it closed.
static bool run_has_ended(int lifeline)
{
    struct pollfd pipe_end = {.fd = lifeline, .events = POLLIN};
    return poll(&pipe_end, 1, LOOK_MS) > 0;
}

static bool has_just_run_out(const struct lease *lease)
{
    int64_t until_ns = lease->until_ns;
    return until_ns != 0 && !lease->lapsed && clock_now_ns() >= until_ns;
}

// `failure` is what to say if an output does not take its safe value.
static void step_in(struct daq *daq, struct lease *lease, const char *event, const char *failure)
{
    lease->lapsed = true;
    const char *outcome = failure;
    if (daq->backend->make_safe(daq))
        outcome = "the supervisor made the outputs safe";
    fprintf(stderr, "pulserig: the run %s; %s\n", event, outcome);
}

// The whole life of the child process.
static _Noreturn void supervise(const struct rig *rig, struct lease *lease, int lifeline)
{
    detach();
    struct error error;
    struct daq *daq = open_outputs(rig, &error);
    while (!run_has_ended(lifeline))
        if (has_just_run_out(lease))
            step_in(daq, lease, "stopped ticking", error.text);
    // Even after a lapse, in case the run woke up and wrote before it saw that.
    if (lease->until_ns != 0)
        step_in(daq, lease, "ended with its outputs on", error.text);
    _exit(0);
}

bool supervisor_start(struct supervisor *supervisor, const struct rig *rig, struct error *error)
{
    int ends[2];
    if (pipe(ends) != 0)
        return FAIL(error, "the supervisor cannot start: %s; raise the limit on open files",
                    strerror(errno));
    int watched_end = ends[0];
    supervisor->lifeline = ends[1];
    supervisor->lease = shared_memory_new(sizeof *supervisor->lease);
    // A program that the run starts must not hold the lifeline open.
    fcntl(supervisor->lifeline, F_SETFD, FD_CLOEXEC);
    fflush(NULL);
    supervisor->process = fork();
    if (supervisor->process == 0) {
        close(supervisor->lifeline);
        supervise(rig, supervisor->lease, watched_end);
    }
    close(watched_end);
    if (supervisor->process < 0)
        return FAIL(error, "the supervisor cannot start: %s; raise the limit on processes",
                    strerror(errno));
    return true;
}

void supervisor_poll(struct supervisor *supervisor)
{
    if (supervisor->process <= 0)
        return;
    bool running = waitpid(supervisor->process, NULL, WNOHANG) == 0;
    if (running)
        return;
    supervisor->process = -1;
    supervisor->lease->lapsed = true;
}

void supervisor_stop(struct supervisor *supervisor)
{
    if (!supervisor->lease)
        return;
    close(supervisor->lifeline);
    if (supervisor->process > 0)
        waitpid(supervisor->process, NULL, 0);
    munmap(supervisor->lease, sizeof *supervisor->lease);
    *supervisor = (struct supervisor){0};
}
