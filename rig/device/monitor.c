// The four ways to reach a monitor: the bench's attendant, commands, Modbus, and the operator.
#include "rig/device/monitor.h"

#include "daq/modbus/bus.h"
#include "estimator/host/wire.h"
#include "rig/device/monitor_command.h"
#include "rig/ui/prompt.h"

#include <stdio.h>
#include <stdlib.h>

// The rig vents the cuff this far inside its own limits, so that a monitor's fault is not a trip.
#define TIME_MARGIN_S 15.0
#define PRESSURE_MARGIN_MMHG 8.0

static bool ask_for_service(bool on, struct error *error)
{
    const char *request = "Return the monitor to its normal mode";
    if (on)
        request = "Put the monitor in its manometer mode";
    char line[8];
    if (prompt_line(line, sizeof line, "%s, then press Enter. ", request))
        return true;
    return FAIL(error, "the operator gave no answer; run this from a terminal, or set "
                       "monitor.service_command");
}

bool monitor_set_service(const struct monitor_plan *plan, const struct bench *bench, bool on,
                         struct error *error)
{
    const char *command = plan->service_command;
    if (!command && bench_attendant(bench))
        return true; // the tick's outputs tell it
    if (!command)
        return ask_for_service(on, error);
    struct process_result result = monitor_command_run(plan, command, on ? "on" : "off");
    bool set = monitor_command_succeeded(command, &result, error);
    process_result_free(&result);
    return set;
}

double monitor_longest_s(const struct rig *rig)
{
    return rig->limits.inflated_s - TIME_MARGIN_S;
}

struct listen monitor_listen(const struct plan *plan, const struct rig *rig)
{
    struct listen listen = {
        .wait_s = plan->monitor.wait_s,
        .longest_s = monitor_longest_s(rig),
        .highest_mmhg = rig->limits.cuff_mmhg - PRESSURE_MARGIN_MMHG,
        .empty_mmhg = plan->population->limits.empty_mmhg,
        .rest_s = plan->cuff.rest_s,
    };
    // A monitor that was left in its adult mode would otherwise be scored as if all were well.
    if (plan->population->neonatal) {
        listen.highest_mmhg = fmin(listen.highest_mmhg, plan->population->limits.cut_off_mmhg);
        listen.longest_s = fmin(listen.longest_s, plan->population->limits.inflated_s);
    }
    return listen;
}

// ---- Readings ----

enum monitor_source monitor_source_on(const struct monitor_plan *plan, const struct rig *rig)
{
    if (plan->source != SOURCE_BENCH || rig->driver->attendant)
        return plan->source;
    if (rig->modbus.devices[ROLE_MONITOR].present)
        return SOURCE_MODBUS;
    return SOURCE_OPERATOR;
}

// Checked as an estimator's is.
static struct reading reading_of(double sbp, double dbp, double pulse_bpm)
{
    struct pulserig_reading claim = claim_empty;
    claim.sbp = sbp;
    claim.dbp = dbp;
    claim.pulse_bpm = pulse_bpm;
    return answer_checked(&claim, 0).reading;
}

static struct reading read_by_attendant(const struct bench *bench)
{
    struct monitor_display shown = bench_attendant(bench)->monitor_display(bench->plant);
    if (shown.error)
        return reading_refused("the monitor showed %s", shown.error);
    return reading_of(shown.sbp, shown.dbp, shown.pulse_bpm);
}

static bool fetch_by_command(const struct monitor_plan *plan, struct estimate *estimate,
                             struct pool *pool, struct error *error)
{
    struct process_result result = monitor_command_run(plan, plan->read_command, NULL);
    // A command may pass on the monitor's refusal, and then exit with a status.
    bool answered = answer_text_refuses(result.output.text) ||
                    monitor_command_succeeded(plan->read_command, &result, error);
    if (answered) {
        struct answer answer = answer_parse(result.output.text, 0);
        estimate->reading = answer.reading;
        estimate->ignored = pool_text(pool, answer.ignored);
        answer_free(&answer);
    }
    process_result_free(&result);
    return answered;
}

static bool fetch_by_modbus(const struct rig *rig, struct reading *reading, struct error *error)
{
    double sbp;
    double dbp;
    double pulse_bpm = NAN;
    struct bus *bus = bus_new(&rig->modbus);
    bool read = bus_read(bus, ROLE_MONITOR, POINT_SBP, &sbp, error) &&
                bus_read(bus, ROLE_MONITOR, POINT_DBP, &dbp, error);
    if (read && bus_has(bus, ROLE_MONITOR, POINT_PULSE))
        read = bus_read(bus, ROLE_MONITOR, POINT_PULSE, &pulse_bpm, error);
    bus_free(bus);
    if (read)
        *reading = reading_of(sbp, dbp, pulse_bpm);
    return read;
}

// "120/80", "120/80 72", or "error" and the monitor's message. False for anything else.
static bool parse_typed(char *line, struct reading *reading)
{
    static const char between[] = " /\t";
    if (text_starts(line, "error")) {
        *reading = reading_refused("the monitor showed: %s", line);
        return true;
    }
    enum { SBP, DBP, PULSE, NUMBER_COUNT };
    double numbers[NUMBER_COUNT] = {NAN, NAN, NAN};
    size_t count = 0;
    char *rest = NULL;
    for (char *word = strtok_r(line, between, &rest); word; word = strtok_r(NULL, between, &rest)) {
        if (count == NUMBER_COUNT || !text_number(word, &numbers[count]))
            return false;
        count++;
    }
    *reading = reading_of(numbers[SBP], numbers[DBP], numbers[PULSE]);
    return !reading_is_refused(reading);
}

// Asks until an entry is confirmed. Every entry that is replaced stays in the record.
static bool fetch_from_operator(struct estimate *estimate, struct pool *pool, struct error *error)
{
    const char *question = "\nThe monitor's reading, as 120/80, 120/80 72 or 'error E2': ";
    bool entered = false;
    char line[200];
    while (prompt_line(line, sizeof line, "%s", question)) {
        if (entered && line[0] == '\0')
            break;
        struct reading typed;
        if (!parse_typed(line, &typed)) {
            fprintf(stderr, "That is not a reading.\n");
            continue;
        }
        if (entered)
            *POOL_APPEND(pool, estimate->corrected_from, estimate->corrected_count) =
                estimate->reading;
        estimate->reading = typed;
        entered = true;
        question = "Press Enter if that is right, or type it again: ";
    }
    if (!entered)
        return FAIL(error, "the operator entered no reading; run this from a terminal");
    return true;
}

// So that an operator can practise on the twin.
static void show_display(const struct bench *bench)
{
    struct monitor_display shown = bench_attendant(bench)->monitor_display(bench->plant);
    fprintf(stderr, "\nThe simulated monitor shows %g/%g %s", shown.sbp, shown.dbp,
            text_or(shown.error, ""));
}

bool monitor_fetch(const struct monitor_plan *plan, const struct bench *bench,
                   struct estimate *estimate, struct pool *pool, struct error *error)
{
    switch (monitor_source_on(plan, bench->rig)) {
    case SOURCE_COMMAND:
        return fetch_by_command(plan, estimate, pool, error);
    case SOURCE_MODBUS:
        return fetch_by_modbus(bench->rig, &estimate->reading, error);
    case SOURCE_OPERATOR:
        if (bench_attendant(bench))
            show_display(bench);
        return fetch_from_operator(estimate, pool, error);
    case SOURCE_BENCH:
        break;
    }
    estimate->reading = read_by_attendant(bench);
    return true;
}
