// The supervisor.
#include "rig/bench/supervisor.h"

#include "common/clock.h"
#include "daq/modbus/devices.h"
#include "rig/loop/interrupt.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOOK_MS = 5 };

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

static void supervise(const struct rig *rig, struct lease *lease, int lifeline)
{
    // In a session of its own and under another name, so that what kills the run spares it.
    setsid();
    prctl(PR_SET_NAME, "rig-supervisor");
    const int spared[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};
    for (size_t i = 0; i < sizeof spared / sizeof *spared; i++)
        signal(spared[i], SIG_IGN);
    struct error error;
    struct daq *daq = open_outputs(rig, &error);
    for (bool orphaned = false; !orphaned;) {
        orphaned = poll(&(struct pollfd){lifeline, POLLIN, 0}, 1, LOOK_MS) > 0;
        int64_t until_ns = lease->until_ns;
        // Once more when the run ends, in case it woke up and wrote before it saw the lapse.
        if (!until_ns || (!orphaned && (lease->lapsed || clock_now_ns() < until_ns)))
            continue;
        lease->lapsed = true;
        bool safe = daq->backend->make_safe(daq);
        fprintf(stderr, "pulserig: the run %s; %s\n",
                orphaned ? "ended with its outputs on" : "stopped ticking",
                safe ? "the supervisor made the outputs safe" : error.text);
    }
    _exit(0);
}

bool supervisor_start(struct supervisor *supervisor, const struct rig *rig, struct error *error)
{
    int ends[2];
    if (pipe(ends) != 0)
        return FAIL(error, "the supervisor cannot start: %s; raise the limit on open files",
                    strerror(errno));
    *supervisor = (struct supervisor){shared_memory_new(sizeof *supervisor->lease), -1, ends[1]};
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    fflush(NULL);
    supervisor->process = fork();
    if (supervisor->process == 0) {
        close(ends[1]);
        supervise(rig, supervisor->lease, ends[0]);
    }
    close(ends[0]);
    return supervisor->process > 0 ||
           FAIL(error, "the supervisor cannot start: %s; raise the limit on processes",
                strerror(errno));
}

void supervisor_poll(struct supervisor *supervisor)
{
    if (supervisor->process > 0 && waitpid(supervisor->process, NULL, WNOHANG) != 0) {
        supervisor->process = -1;
        supervisor->lease->lapsed = true;
    }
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
