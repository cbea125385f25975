// Plays a subject through one cuff cycle, again if need be, and has it read.
#include "rig/run/measurement.h"

#include "common/random.h"
#include "common/series.h"
#include "pump/changes.h"
#include "reports/score/pairs.h"
#include "rig/device/cue.h"
#include "rig/device/monitor.h"
#include "rig/run/attempt.h"
#include "rig/run/estimates.h"
#include "rig/run/monitor_doubt.h"
#include "rig/store/recordings.h"

#include <stdlib.h>

#define REPEAT_OFFSET_S 61.8 // so that repeats of an irregular pulse meet other beats
#define FAILURE_MMHG 10.0    // an error past this keeps its recording under `keep: failures`

// ---- Playing ----

static struct arm arm_of(const struct attempt *attempt)
{
    struct arm arm = attempt->subject->arm;
    // The subject's artery is then the virtual one, and the tube stays as it is.
    if (attempt->run->plan.virtual_artery) {
        arm = (struct arm){.seed = arm.seed,
                           .stiffness = 1,
                           .poisson = NAN,
                           .hold_down_mmhg = arm.hold_down_mmhg,
                           .motion = arm.motion};
    }
    arm.hold_down_mmhg += fmax(attempt->run->stimulus.beats.map, 0);
    return arm;
}

static struct play_setup setup_of_attempt(const struct attempt *attempt)
{
    const struct run *run = attempt->run;
    struct play_setup setup = {
        .phantom = &run->phantom,
        .waveform = &run->stimulus.waveform,
        .virtual_artery = run->stimulus.virtual_artery,
        .mode = run->plan.open_loop ? CONTROL_OPEN_LOOP : CONTROL_CLOSED_LOOP,
        .tolerance_mmhg = run->plan.tracking.rmse,
        .listen = monitor_listen(&run->plan, &run->rig),
    };
    const struct pulse *pulse = &attempt->subject->pulse;
    if (!attempt->subject->waveform.path && !changes_set_repeats_apart(pulse))
        setup.start_s = REPEAT_OFFSET_S * (double)(attempt->repeat - 1);
    if (!isnan(changes_last_start_s(pulse, attempt->repeat)))
        setup.cuff_from_s = CHANGES_LEAD_S;
    return setup;
}

// By who and which, not by when, so that order and sharding change nothing.
static uint64_t seed_of(const struct attempt *attempt)
{
    uint64_t of_repeat =
        random_derive(attempt->run->plan.seed, attempt->subject->id, attempt->repeat);
    return random_derive(of_repeat, "attempt", attempt->number);
}

static bool play(struct attempt *attempt, uint64_t seed, struct error *error)
{
    struct run *run = attempt->run;
    const struct plan *plan = &run->plan;
    struct arm arm = arm_of(attempt);
    struct play_setup setup = setup_of_attempt(attempt);
    struct segments segments;
    if (plan->monitor.present) { // it runs the cuff itself
        setup.listen.motion = arm.motion.kind;
    } else {
        struct bounds pressures = stimulus_pressures(&run->stimulus);
        struct cuff_profile profile =
            cuff_profile_for(&plan->cuff, pressures.high, pressures.low, seed);
        segments = segments_for_profile(&profile, arm.motion.kind);
        setup.segments = &segments;
    }
    if (setup.virtual_artery)
        virtual_artery_reset(setup.virtual_artery);
    attempt->play = play_new(bench_for_play(run->bench), setup);

    struct acquisition acquisition = {
        .task = &attempt->play->task, .seed = seed, .channels = plan->channels, .arm = &arm};
    if (plan->monitor.present) {
        struct cue start = {.plan = &plan->monitor, .action = CUE_START};
        return cue_acquire(&start, run->bench, acquisition, error);
    }
    const struct pneumatic_limits *limits = &plan->population->limits;
    if (plan->population->neonatal)
        acquisition.neonatal = (struct brief_inflation){.above_mmhg = limits->empty_mmhg,
                                                        .most_s = limits->inflated_s};
    return bench_acquire(run->bench, &acquisition, error);
}

// ---- Reading and keeping ----

static bool read_monitor(const struct attempt *attempt, struct error *error)
{
    const struct monitor_plan *monitor = &attempt->run->plan.monitor;
    struct estimate *estimate = measurement_add_estimate(attempt->pool, attempt->measurement,
                                                         monitor->name, &reading_empty);
    const char *refusal = listen_refusal(&attempt->play->listen);
    if (!refusal)
        return monitor_fetch(monitor, attempt->run->bench, estimate, attempt->pool, error);
    estimate->reading = reading_refused("%s", refusal);
    return true;
}

static const char *doubt_of_cuff(const struct attempt *attempt)
{
    const struct capture *capture = &attempt->run->bench->capture;
    double peak_mmhg = series_max(capture->traces[CHANNEL_CUFF], capture->count);
    return monitor_doubt_cuff(&attempt->run->plan, attempt->play->listen.outcome, peak_mmhg,
                              attempt->pool);
}

// A cuff that comes loose in mid-cycle looks like a monitor that gives up. But it stays loose, so
// the monitor is started once more. That needs neither a service mode nor the rig's own air pump.
static bool doubt_by_next_cycle(const struct attempt *attempt, const char **doubt,
                                struct error *error)
{
    struct attempt next = *attempt;
    live_announce(next.run->live, "%s: checking the cuff", next.subject->id);
    bool played = play(&next, random_derive(seed_of(attempt), "next cycle", 0), error);
    if (played && doubt_of_cuff(&next))
        *doubt = "the monitor's cycle ended early, and it could not fill the cuff again; look for "
                 "a loose cuff or an open hose";
    free(next.play);
    return played;
}

// Whether it let the air out before it could have seen DBP.
static bool ended_above_dbp(const struct attempt *attempt)
{
    const struct measurement *measurement = attempt->measurement;
    const struct signal *cuff = recording_find(&attempt->recording, channel_labels[CHANNEL_CUFF]);
    size_t from = count_of(measurement->sweep.from_s * cuff->rate_hz);
    size_t to = smaller(count_of(measurement->sweep.to_s * cuff->rate_hz), cuff->count);
    double lowest_mmhg = series_min(cuff->values + from, less_by(to, from));
    return lowest_mmhg > measurement->reference.mmhg[QUANTITY_DBP];
}

// Takes the measurement for the rig's failure if a cycle that went wrong may not be the monitor's
// own doing.
static bool confirm_cycle(const struct attempt *attempt, struct error *error)
{
    struct measurement *measurement = attempt->measurement;
    if (!reading_is_refused(&measurement->estimates[0].reading) && !ended_above_dbp(attempt))
        return true;
    const char *doubt = doubt_of_cuff(attempt);
    if (!doubt && !monitor_doubt_pump(attempt->run, seed_of(attempt), &doubt, error))
        return false;
    bool cycled = attempt->play->listen.outcome == LISTEN_CYCLED;
    if (!doubt && cycled && !doubt_by_next_cycle(attempt, &doubt, error))
        return false;
    if (doubt) {
        measurement->status = STATUS_RIG_FAILURE;
        measurement->reason = doubt;
        measurement->estimate_count = 0;
    }
    return true;
}

static bool is_failure(const struct measurement *measurement, const struct criteria *criteria)
{
    if (measurement->status != STATUS_OK)
        return true;
    for (size_t i = 0; i < measurement->estimate_count; i++) {
        for (enum quantity quantity = 0; quantity < QUANTITY_COUNT; quantity++) {
            double error_mmhg =
                measurement_error(criteria, measurement, measurement->estimates[i].name, quantity);
            if (isnan(error_mmhg) || fabs(error_mmhg) > FAILURE_MMHG)
                return true;
        }
    }
    return false;
}

static bool keep_recording(const struct attempt *attempt, struct error *error)
{
    const struct run *run = attempt->run;
    if (run->plan.keep == KEEP_NONE)
        return true;
    if (run->plan.keep == KEEP_FAILURES &&
        !is_failure(attempt->measurement, &run->record->protocol.criteria))
        return true;
    struct recording_place place = {
        .folder = &run->folder,
        .stem = pool_printf(attempt->pool, "%s-%zu", attempt->subject->stem, attempt->repeat),
        .noted = &attempt->measurement->recording,
        .pool = attempt->pool,
        .people = run->plan.people,
    };
    return recordings_write(place, &attempt->recording, run->bench, error);
}

static bool estimate_and_keep(const struct attempt *attempt, struct entry *entry,
                              struct error *error)
{
    const struct run *run = attempt->run;
    entry->measurement = attempt->measurement;
    return estimates_add(entry, run->record, &attempt->recording, attempt->pool, error) &&
           keep_recording(attempt, error);
}

// ---- The attempts ----

enum outcome { OUTCOME_STOPPED, OUTCOME_TRY_AGAIN, OUTCOME_DONE };

static enum outcome try_once(struct attempt *attempt, struct entry *entry, struct error *error)
{
    if (!play(attempt, seed_of(attempt), error))
        return OUTCOME_STOPPED;
    attempt_describe(attempt);
    if (attempt->measurement->status == STATUS_OK && attempt->run->plan.monitor.present) {
        if (!read_monitor(attempt, error) || !confirm_cycle(attempt, error))
            return OUTCOME_STOPPED;
    }
    if (attempt->measurement->status != STATUS_OK &&
        attempt->number < attempt->run->plan.tracking.retries)
        return OUTCOME_TRY_AGAIN;
    if (!estimate_and_keep(attempt, entry, error))
        return OUTCOME_STOPPED;
    return OUTCOME_DONE;
}

bool run_measurement(struct run *run, size_t index, struct pool *pool, struct entry *entry,
                     struct error *error)
{
    const struct plan *plan = &run->plan;
    const struct subject *subject = &plan->subjects[index / plan->repeats];
    size_t repeat = index % plan->repeats + 1;
    if (!stimulus_prepare(&run->stimulus, plan, subject, repeat, run->phantom.tube.gain, error))
        return false;
    live_announce(run->live, "%s, repeat %zu", subject->id, repeat);

    enum outcome outcome = OUTCOME_TRY_AGAIN;
    for (unsigned number = 0; outcome == OUTCOME_TRY_AGAIN; number++) {
        struct attempt attempt = {.run = run,
                                  .pool = pool,
                                  .subject = subject,
                                  .index = index,
                                  .repeat = repeat,
                                  .number = number};
        outcome = try_once(&attempt, entry, error);
        recording_free(&attempt.recording);
        free(attempt.play);
    }
    return outcome == OUTCOME_DONE;
}
