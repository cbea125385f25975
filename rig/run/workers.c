// Shares a run's measurements among worker processes. Each measurement has its own twin and its
// own seed, so the results do not depend on who ran it, or when.
#include "rig/run/workers.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/units.h"
#include "rig/device/monitor.h"
#include "rig/loop/shared_memory.h"
#include "rig/run/intake.h"
#include "rig/run/measurement.h"
#include "rig/store/stop.h"

#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define LOOK_S 0.01 // between the parent's looks at the journal

// In shared memory.
struct shared {
    atomic_size_t next; // the measurement that the next free worker takes
    atomic_bool stopped;
    // Of whoever stopped first:
    struct error error;
    struct trip trip;
    char trip_recording[96];
    struct hash trip_hash;
};

static bool is_due(const struct run *run, size_t index)
{
    struct shard shard = run->options->shard;
    if (run->done[index])
        return false;
    return shard.count == 0 || index % shard.count + 1 == shard.index;
}

// Whether there is one of something that all the measurements need.
static bool must_take_turns(const struct run *run)
{
    const struct monitor_plan *monitor = &run->plan.monitor;
    if (run->bench->daq->paced || run->live)
        return true; // one bench, or one page
    if (rig_injects_faults(&run->rig))
        return true; // one clock
    if (!monitor->present)
        return false;
    return monitor->start_command || monitor_source_on(monitor, &run->rig) != SOURCE_BENCH;
}

static size_t worker_count(const struct run *run)
{
    if (must_take_turns(run))
        return 1;
    size_t due = 0;
    for (size_t i = 0; i < plan_measurement_count(&run->plan); i++)
        due += is_due(run, i);
    size_t jobs = run->options->jobs;
    if (jobs == 0)
        jobs = (size_t)sysconf(_SC_NPROCESSORS_ONLN);
    return smaller(jobs, due);
}

// True for the first to ask, who then gives the reason.
static bool claim_stop(struct shared *shared)
{
    return !atomic_exchange(&shared->stopped, true);
}

// ---- In a worker ----

static void report_stop(struct run *run, struct shared *shared, const struct error *error)
{
    shared->error = *error;
    shared->trip = run->bench->capture.trip;
    if (!bench_tripped(run->bench))
        return;
    struct stored_file file = trip_save_samples(&run->folder, run->bench, run->record->pool);
    text_store(shared->trip_recording, sizeof shared->trip_recording, text_or(file.name, ""));
    text_store(shared->trip_hash.hex, sizeof shared->trip_hash.hex, text_or(file.sha256, ""));
}

// A worker's own copy of the record remembers how bad its worst cases were, without their traces,
// so that it makes no traces that would not be kept.
static bool measure_and_remember(struct run *run, size_t index, struct pool *pool,
                                 struct entry *entry, struct error *error)
{
    if (!run_measurement(run, index, pool, entry, error))
        return false;
    struct record *record = run->record;
    for (size_t i = 0; i < entry->candidates.count; i++) {
        const struct worst_case *made = &entry->candidates.items[i];
        struct worst_case outline = {.estimator = pool_text(record->pool, made->estimator),
                                     .badness = made->badness,
                                     .index = made->index,
                                     .subject = pool_text(record->pool, made->subject)};
        record_offer_worst_case(record, &outline);
    }
    return true;
}

static _Noreturn void work(struct run *run, struct shared *shared, pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    // The parent may have died before that took effect.
    while (getppid() == parent && !shared->stopped) {
        size_t index = shared->next++;
        if (index >= plan_measurement_count(&run->plan))
            break;
        if (!is_due(run, index))
            continue;
        struct error error;
        if (!intake_make(run, measure_and_remember, index, &error) && claim_stop(shared))
            report_stop(run, shared, &error);
    }
    _exit(0);
}

// ---- In the parent ----

// Marks those that have ended with 0, and returns how many have not.
static size_t count_working(pid_t *workers, size_t count, struct shared *shared)
{
    size_t working = 0;
    for (size_t i = 0; i < count; i++) {
        if (workers[i] <= 0)
            continue;
        int status = 0;
        pid_t ended = waitpid(workers[i], &status, WNOHANG);
        if (ended == 0) {
            working++;
            continue;
        }
        workers[i] = 0;
        if (status != 0 && claim_stop(shared))
            error_set(&shared->error, "a worker process died; continue with --resume");
    }
    return working;
}

static void take_over_trip(struct record *record, const struct shared *shared)
{
    struct stored_file samples = {0};
    if (shared->trip_recording[0])
        samples =
            (struct stored_file){.name = shared->trip_recording, .sha256 = shared->trip_hash.hex};
    record_trip(record, &shared->trip, samples);
}

static bool measure_in_workers(struct run *run, size_t count, struct error *error)
{
    struct shared *shared = shared_memory_new(sizeof *shared);
    pid_t *workers = memory_new(count, sizeof *workers);
    pid_t parent = getpid();
    size_t working = 0;
    fflush(NULL); // or each worker would print it again
    for (size_t i = 0; i < count; i++) {
        workers[i] = fork();
        if (workers[i] == 0)
            work(run, shared, parent);
        if (workers[i] > 0)
            working++;
    }
    if (working == 0 && claim_stop(shared))
        error_set(&shared->error, "no worker could start; use --jobs 1");

    while (working > 0) {
        clock_sleep_s(LOOK_S);
        working = count_working(workers, count, shared);
        intake_catch_up(run);
    }

    bool finished = !shared->stopped;
    *error = shared->error;
    if (shared->trip.cause != TRIP_NONE)
        take_over_trip(run->record, shared);
    munmap(shared, sizeof *shared);
    free(workers);
    return finished;
}

bool workers_measure(struct run *run, struct error *error)
{
    size_t workers = worker_count(run);
    if (workers > 1)
        return measure_in_workers(run, workers, error);
    for (size_t index = 0; index < plan_measurement_count(&run->plan); index++) {
        if (!is_due(run, index))
            continue;
        if (!intake_make(run, run_measurement, index, error))
            return false;
        intake_catch_up(run);
    }
    return true;
}
