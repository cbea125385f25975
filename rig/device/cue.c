// Gives a cue by the first way that there is: a command, Modbus, a wire, or the person at the
// bench.
#include "rig/device/cue.h"

#include "daq/modbus/bus.h"
#include "rig/device/monitor_command.h"
#include "rig/ui/prompt.h"

#include <stdio.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

// The first letter of the helper's reply. The command's output follows, or else the error.
#define REPLY_OUTPUT ' '
#define REPLY_ERROR '!'

// ---- By a command ----

// NULL if the protocol has none.
static const char *command_of(const struct cue *cue)
{
    if (cue->action == CUE_START)
        return cue->plan->start_command;
    if (cue->action == CUE_LEAVE_SERVICE)
        return cue->plan->service_command;
    return cue->plan->manometer_command;
}

// The helper's whole life: it waits for the word, runs the command, and replies.
static _Noreturn void help(const struct cue *cue, int socket)
{
    char word;
    if (read(socket, &word, 1) != 1)
        _exit(0);
    const char *argument = cue->action == CUE_LEAVE_SERVICE ? "off" : NULL;
    struct process_result result = monitor_command_run(cue->plan, command_of(cue), argument);
    struct error error;
    if (monitor_command_succeeded(command_of(cue), &result, &error))
        dprintf(socket, "%c%.900s", REPLY_OUTPUT, result.output.text);
    else
        dprintf(socket, "%c%.900s", REPLY_ERROR, error.text);
    _exit(0);
}

static bool start_helper(struct cue *cue)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    fflush(NULL);
    cue->helper = fork();
    if (cue->helper == 0) {
        // The supervisor must see its lifeline close if the run dies while a command runs.
        if (cue->bench->supervisor.lease)
            close(cue->bench->supervisor.lifeline);
        close(ends[0]);
        help(cue, ends[1]);
    }
    close(ends[1]);
    cue->helper_socket = ends[0];
    if (cue->helper < 0)
        close(cue->helper_socket);
    return cue->helper > 0;
}

static void end_helper(struct cue *cue)
{
    char reply[1024] = {0};
    shutdown(cue->helper_socket, SHUT_WR); // ends one that was never given the word
    recv(cue->helper_socket, reply, sizeof reply - 1, MSG_WAITALL);
    close(cue->helper_socket);
    waitpid(cue->helper, NULL, 0);

    if (reply[0] == REPLY_ERROR) {
        error_set(&cue->failure, "%s", reply + 1);
        return;
    }
    if (reply[0] != REPLY_OUTPUT) {
        if (cue->given)
            error_set(&cue->failure, "the process that runs the monitor's command died; check this "
                                     "computer's memory, and continue with --resume");
        return;
    }
    const char *output = text_trim(reply);
    if (cue->action == CUE_READ_MANOMETER && !text_number(output, &cue->mmhg))
        error_set(&cue->failure,
                  "the manometer command printed '%.40s'; make it print the pressure in mmHg alone",
                  output);
}

// ---- By the other ways ----

// Returns false if the monitor has no register for it.
static bool give_by_modbus(struct cue *cue)
{
    struct bus *bus = bus_new(&cue->bench->rig->modbus);
    bool given = true;
    if (cue->action == CUE_START && bus_has(bus, ROLE_MONITOR, POINT_START))
        bus_write(bus, ROLE_MONITOR, POINT_START, 1, &cue->failure);
    else if (cue->action == CUE_READ_MANOMETER && bus_has(bus, ROLE_MONITOR, POINT_MANOMETER))
        bus_read(bus, ROLE_MONITOR, POINT_MANOMETER, &cue->mmhg, &cue->failure);
    else
        given = false;
    bus_free(bus);
    return given;
}

static void ask_person(const char *request)
{
    fprintf(stderr, "\n\a%s\n", request);
}

// The tick's own outputs work a start line, and tell an attendant when to leave service mode.
static void give_at_bench(struct cue *cue)
{
    const struct attendant *attendant = bench_attendant(cue->bench);
    switch (cue->action) {
    case CUE_START:
        if (!rig_has_line(cue->bench->rig, LINE_MONITOR_START))
            ask_person("Press the monitor's start button now.");
        break;
    case CUE_LEAVE_SERVICE:
        if (!attendant)
            ask_person("Stop the monitor now, so that it vents the cuff.");
        break;
    case CUE_READ_MANOMETER:
        if (attendant)
            cue->mmhg = attendant->manometer_mmhg(cue->bench->plant);
        else
            ask_person("Note the pressure that the monitor shows now.");
        break;
    }
}

static void watch(void *context, const struct capture *capture)
{
    struct cue *cue = context;
    if (cue->given || capture->count == 0)
        return;
    const struct mark *latest = &capture->marks[capture->count - 1];
    if (latest->phase < PHASE_INFLATE || latest->segment < cue->segment)
        return;

    cue->given = true;
    cue->at = capture->count - 1;
    if (cue->helper > 0)
        send(cue->helper_socket, "g", 1, MSG_NOSIGNAL);
    else if (!give_by_modbus(cue))
        give_at_bench(cue);
}

bool cue_acquire(struct cue *cue, struct bench *bench, struct acquisition acquisition,
                 struct error *error)
{
    cue->bench = bench;
    cue->mmhg = NAN;
    if (command_of(cue) && !start_helper(cue))
        return FAIL(error, "the monitor's command cannot start; raise the limit on processes");

    acquisition.observer = (struct observer){.notify = watch, .context = cue};
    bool acquired = bench_acquire(bench, &acquisition, error);
    if (cue->helper > 0)
        end_helper(cue);
    if (!acquired)
        return false;
    if (cue->failure.text[0])
        return FAIL(error, "%s", cue->failure.text);

    bool noted_by_person =
        cue->action == CUE_READ_MANOMETER && isnan(cue->mmhg) && !bench_attendant(bench);
    if (noted_by_person)
        return prompt_number(&cue->mmhg, "What pressure did the monitor show, in mmHg?", error);
    return true;
}
