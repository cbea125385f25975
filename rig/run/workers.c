// Shares a run's measurements among worker processes. Each measurement has its own twin and its
// own seed, so the results do not depend on who ran it, or when.
#include "common/clock.h"
#include "common/memory.h"
#include "common/units.h"
#include "reports/record.h"
#include "rig/device/monitor_link.h"
#include "rig/loop/interrupt.h"
#include "rig/loop/shared_memory.h"
#include "rig/run/estimates.h"
#include "rig/run/run.h"
#include "rig/store/finish.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define LOOK_S 0.01

// In shared memory.
struct board {
    atomic_size_t next;
    atomic_bool stopped;
    struct error error; // these two are the first stopped worker's
    struct trip trip;
    char trip_recording[96];
};

void run_absorb(struct run *run, const json_t *entry)
{
    json_t *measurement = json_at(entry, "measurement"), *step = json_at(entry, "step");
    size_t index = json_count_at(measurement ? measurement : step, "index");
    if (measurement && index < plan_measurement_count(&run->plan) && !run->done[index]) {
        run->done[index] = true;
        readings_absorb(run->record, entry);
    } else if (step && index == json_array_size(json_at(run->record, "steps"))) {
        json_array_append(json_put_array(run->record, "steps"), step);
    }
}

// The record takes entries only by way of the journal, so a resumed run has the very same numbers.
static void catch_up(struct run *run)
{
    json_t *entries = journal_read(&run->folder), *entry;
    size_t index;
    json_array_foreach (entries, index, entry)
        run_absorb(run, entry);
    progress_set(&run->progress, json_array_size(json_at(run->record, "measurements")) +
                                     json_array_size(json_at(run->record, "steps")));
    if (json_array_size(entries))
        live_update(run->live, run->record, &run->progress);
    json_decref(entries);
}

bool run_keep(struct run *run, json_t *entry, struct error *error)
{
    bool kept = entry && journal_add(&run->folder, entry, error);
    json_decref(entry);
    catch_up(run);
    return kept;
}

static bool is_due(const struct run *run, size_t index)
{
    const struct run_options *options = run->options;
    return !run->done[index] &&
           (!options->shard || index % options->shard_count + 1 == options->shard);
}

static size_t worker_count(const struct run *run)
{
    const struct plan *plan = &run->plan;
    // One bench, one page, one operator, and one clock for injected faults.
    bool outside =
        plan->monitor.present && (monitor_source_on(&plan->monitor, &run->rig) != SOURCE_BENCH ||
                                  plan->monitor.start_command);
    if (run->bench->daq->paced || run->live || outside || rig_injects_faults(&run->rig))
        return 1;
    size_t due = 0;
    for (size_t i = 0; i < plan_measurement_count(plan); i++)
        due += is_due(run, i);
    return smaller(run->options->jobs ? run->options->jobs : (size_t)sysconf(_SC_NPROCESSORS_ONLN),
                   due);
}

static void work(struct run *run, struct board *board, pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (size_t index; getppid() == parent && !board->stopped &&
                       (index = board->next++) < plan_measurement_count(&run->plan);) {
        if (!is_due(run, index))
            continue;
        struct error error;
        json_t *entry = run_measurement(run, index, &error), *exhibit;
        size_t place;
        if (!(entry && journal_add(&run->folder, entry, &error)) &&
            !atomic_exchange(&board->stopped, true)) {
            json_t *note = json_object();
            board->error = error;
            board->trip = run->bench->capture.trip;
            if (bench_tripped(run->bench))
                trip_save_samples(&run->folder, run->bench, note);
            text_store(board->trip_recording, sizeof board->trip_recording,
                       json_text_at(note, "recording"));
        }
        json_array_foreach (json_at(entry, "exhibits"), place,
                            exhibit) // to know which are worth making
            exhibit_keep(run->record, exhibit);
        json_decref(entry);
    }
    _exit(0);
}

static bool run_in_workers(struct run *run, size_t count, struct error *error)
{
    struct board *board = shared_memory_new(sizeof *board);
    pid_t *workers = memory_new(count, sizeof *workers), parent = getpid();
    size_t working = 0;
    fflush(NULL);
    for (size_t i = 0; i < count; i++) {
        if ((workers[i] = fork()) == 0)
            work(run, board, parent);
        working += workers[i] > 0;
    }
    if (!working && !atomic_exchange(&board->stopped, true))
        error_set(&board->error, "no worker could start; use --jobs 1");
    for (; working; catch_up(run)) {
        clock_sleep_s(LOOK_S);
        for (size_t i = 0; i < count; i++) {
            int status;
            if (workers[i] <= 0 || waitpid(workers[i], &status, WNOHANG) == 0)
                continue;
            workers[i] = 0;
            working--;
            if (status != 0 && !atomic_exchange(&board->stopped, true))
                error_set(&board->error, "a worker process died; continue with --resume");
        }
    }
    bool finished = !board->stopped;
    *error = board->error;
    if (board->trip.cause != TRIP_NONE) {
        trip_record(run->record, &board->trip);
        if (board->trip_recording[0])
            json_put_text(json_at(run->record, "trip"), "recording", board->trip_recording);
    }
    munmap(board, sizeof *board);
    free(workers);
    return finished;
}

bool run_measurements(struct run *run, struct error *error)
{
    size_t workers = worker_count(run);
    catch_up(run); // opens the journal, for the workers to share
    if (workers > 1)
        return run_in_workers(run, workers, error);
    for (size_t index = 0; index < plan_measurement_count(&run->plan); index++)
        if (is_due(run, index) && !run_keep(run, run_measurement(run, index, error), error))
            return false;
    return true;
}
