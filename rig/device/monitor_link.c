// The four ways to reach a monitor: the twin's own, commands, Modbus, and the operator.
#include "rig/device/monitor_link.h"

#include "common/file.h"
#include "common/process.h"
#include "daq/modbus/bus.h"

#include "estimator/host/reading.h"
#include "rig/ui/prompt.h"

#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct process_limits command_limits = {60, 0, MEBIBYTE};

enum monitor_source monitor_source_on(const struct monitor_plan *plan, const struct rig *rig)
{
    if (plan->source != SOURCE_BENCH || rig->driver->attendant)
        return plan->source;
    return rig->modbus.devices[ROLE_MONITOR].present ? SOURCE_MODBUS : SOURCE_OPERATOR;
}

static struct process_result run_command(const struct monitor_plan *plan, const char *command,
                                         const char *argument)
{
    return process_shell((struct shell_call){command, argument, plan->folder}, command_limits);
}

static bool command_failed(const char *command, const struct process_result *result,
                           struct error *error)
{
    return FAIL(error, "the monitor's command '%s' %s%s%s; try it by hand", command,
                result->failure, result->errors.length ? ": " : "", text_trim(result->errors.text));
}

static const char *cue_command(const struct cue *cue)
{
    return cue->action == CUE_START           ? cue->plan->start_command
           : cue->action == CUE_LEAVE_SERVICE ? cue->plan->service_command
                                              : cue->plan->manometer_command;
}

// Waits for the word, runs the command, and sends back its output, or '!' and what went wrong.
static void help(const struct cue *cue, int socket)
{
    char word;
    if (read(socket, &word, 1) == 1) {
        struct error error;
        struct process_result result = run_command(cue->plan, cue_command(cue),
                                                   cue->action == CUE_LEAVE_SERVICE ? "off" : NULL);
        if (result.failure[0])
            command_failed(cue_command(cue), &result, &error);
        dprintf(socket, "%s%.900s", result.failure[0] ? "!" : " ",
                result.failure[0] ? error.text : result.output.text);
    }
    _exit(0);
}

static bool has_point(const struct cue *cue, enum point_name name)
{
    return cue->bench->rig->modbus.devices[ROLE_MONITOR].points[name].name != NULL;
}

static void give(struct cue *cue)
{
    struct bus *bus = bus_new(&cue->bench->rig->modbus);
    bool has_line = rig_has_line(cue->bench->rig, LINE_MONITOR_START);
    if (cue->helper > 0)
        send(cue->helper_socket, "g", 1, MSG_NOSIGNAL);
    else if (cue->action == CUE_START && has_point(cue, POINT_START))
        bus_write(bus, ROLE_MONITOR, POINT_START, 1, &cue->failure);
    else if (cue->action == CUE_READ_MANOMETER && has_point(cue, POINT_MANOMETER))
        bus_read(bus, ROLE_MONITOR, POINT_MANOMETER, &cue->mmhg, &cue->failure);
    else if (cue->action == CUE_READ_MANOMETER && bench_attendant(cue->bench))
        cue->mmhg = bench_attendant(cue->bench)->manometer_mmhg(cue->bench->plant);
    else if (cue->action == CUE_START ? !has_line : !bench_attendant(cue->bench))
        fprintf(stderr, "\n\a%s\n",
                cue->action == CUE_START ? "Press the monitor's start button now."
                : cue->action == CUE_LEAVE_SERVICE
                    ? "Stop the monitor now, so that it vents the cuff."
                    : "Note the pressure that the monitor shows now.");
    bus_free(bus);
}

static void watch(void *context, const struct capture *capture)
{
    struct cue *cue = context;
    const struct mark *latest = capture->count ? &capture->marks[capture->count - 1] : NULL;
    if (cue->given || !latest || latest->phase < PHASE_INFLATE || latest->segment < cue->segment)
        return;
    cue->given = true;
    cue->at = capture->count - 1;
    give(cue);
}

struct observer cue_prepare(struct cue *cue)
{
    int ends[2];
    cue->mmhg = NAN;
    if (cue_command(cue) && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0) {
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
    }
    if (cue_command(cue) && cue->helper <= 0)
        error_set(&cue->failure,
                  "the monitor's command cannot start; raise the limit on processes");
    return (struct observer){watch, cue};
}

bool cue_finish(struct cue *cue, bool taken, struct error *error)
{
    if (cue->helper > 0) {
        char reply[1024] = {0};
        shutdown(cue->helper_socket, SHUT_WR);
        recv(cue->helper_socket, reply, sizeof reply - 1, MSG_WAITALL);
        close(cue->helper_socket);
        waitpid(cue->helper, NULL, 0);
        if (reply[0] == '!')
            error_set(&cue->failure, "%s", reply + 1);
        else if (cue->action == CUE_READ_MANOMETER && !text_number(text_trim(reply), &cue->mmhg))
            error_set(
                &cue->failure,
                "the manometer command printed '%.40s'; make it print the pressure in mmHg alone",
                text_trim(reply));
    }
    if (!taken || cue->failure.text[0])
        return taken && FAIL(error, "%s", cue->failure.text);
    return cue->action != CUE_READ_MANOMETER || !isnan(cue->mmhg) || bench_attendant(cue->bench) ||
           prompt_number(&cue->mmhg, "What pressure did the monitor show, in mmHg?", error);
}

bool monitor_set_service(const struct monitor_plan *plan, const struct bench *bench, bool on,
                         struct error *error)
{
    char line[8];
    if (!plan->service_command)
        return bench_attendant(bench) ||
               prompt_line(line, sizeof line, "%s, then press Enter. ",
                           on ? "Put the monitor in its manometer mode"
                              : "Return the monitor to its normal mode") ||
               FAIL(error, "the operator gave no answer; run this from a terminal, or set "
                           "monitor.service_command");
    struct process_result result = run_command(plan, plan->service_command, on ? "on" : "off");
    bool set = !result.failure[0] || command_failed(plan->service_command, &result, error);
    process_result_free(&result);
    return set;
}

static json_t *reading_of(double sbp, double dbp, double pulse_bpm)
{
    json_t *answer = json_object();
    json_put_number(answer, "sbp", sbp);
    json_put_number(answer, "dbp", dbp);
    json_put_number(answer, "pulse_bpm", pulse_bpm);
    json_t *reading = reading_checked(answer, 0);
    json_decref(answer);
    return reading;
}

static json_t *fetch_by_command(const struct monitor_plan *plan, struct error *error)
{
    struct process_result result = run_command(plan, plan->read_command, NULL);
    bool answered = !result.failure[0] || strstr(result.output.text, "\"refused\"") ||
                    command_failed(plan->read_command, &result, error);
    json_t *reading = answered ? reading_parse(result.output.text, 0) : NULL;
    process_result_free(&result);
    return reading;
}

static json_t *fetch_by_modbus(const struct rig *rig, struct error *error)
{
    struct bus *bus = bus_new(&rig->modbus);
    double sbp, dbp, pulse_bpm = NAN;
    bool read = bus_read(bus, ROLE_MONITOR, POINT_SBP, &sbp, error) &&
                bus_read(bus, ROLE_MONITOR, POINT_DBP, &dbp, error) &&
                (!bus_has(bus, ROLE_MONITOR, POINT_PULSE) ||
                 bus_read(bus, ROLE_MONITOR, POINT_PULSE, &pulse_bpm, error));
    bus_free(bus);
    return read ? reading_of(sbp, dbp, pulse_bpm) : NULL;
}

// "120/80", "120/80 72", or "error" and the monitor's message. NULL for anything else.
static json_t *parse_typed(const char *line)
{
    if (text_starts(line, "error"))
        return reading_refusal("the monitor showed: %s", line);
    char *copy = text_copy(line), *rest = NULL;
    double numbers[] = {NAN, NAN, NAN};
    size_t count = 0;
    bool sound = true;
    for (char *word = strtok_r(copy, " /\t", &rest); word && sound;
         word = strtok_r(NULL, " /\t", &rest))
        sound = count < 3 && text_number(word, &numbers[count++]);
    free(copy);
    json_t *reading = sound ? reading_of(numbers[0], numbers[1], numbers[2]) : NULL;
    if (json_at(reading, "sbp"))
        return reading;
    json_decref(reading);
    return NULL;
}

// Every entry that is replaced stays in the record, under `corrected_from`.
static json_t *fetch_from_operator(struct error *error)
{
    json_t *reading = NULL, *earlier = json_array();
    char line[200];
    while (prompt_line(line, sizeof line, "%s",
                       reading ? "Press Enter if that is right, or type it again: "
                               : "\nThe monitor's reading, as 120/80, 120/80 72 or 'error E2': ") &&
           (*line || !reading)) {
        json_t *typed = parse_typed(line);
        if (!typed)
            fprintf(stderr, "That is not a reading.\n");
        else if (reading)
            json_array_append_new(earlier, reading);
        reading = typed ? typed : reading;
    }
    if (!reading)
        error_set(error, "the operator entered no reading; run this from a terminal");
    else if (json_array_size(earlier))
        json_object_set(reading, "corrected_from", earlier);
    json_decref(earlier);
    return reading;
}

json_t *monitor_fetch(const struct monitor_plan *plan, const struct bench *bench,
                      struct error *error)
{
    struct monitor_display shown = bench_attendant(bench)
                                       ? bench_attendant(bench)->monitor_display(bench->plant)
                                       : (struct monitor_display){0};
    switch (monitor_source_on(plan, bench->rig)) {
    case SOURCE_COMMAND:
        return fetch_by_command(plan, error);
    case SOURCE_MODBUS:
        return fetch_by_modbus(bench->rig, error);
    case SOURCE_OPERATOR:
        if (bench_attendant(bench))
            fprintf(stderr, "\nThe simulated monitor shows %g/%g %s", shown.sbp, shown.dbp,
                    shown.error ? shown.error : "");
        return fetch_from_operator(error);
    default:
        return shown.error ? reading_refusal("the monitor showed %s", shown.error)
                           : reading_of(shown.sbp, shown.dbp, shown.pulse_bpm);
    }
}
