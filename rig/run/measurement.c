// Plays a subject through one cuff cycle, and describes what came of it.
#include "rig/run/measurement.h"

#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "reports/score/pairs.h"
#include "rig/device/cue.h"
#include "rig/device/monitor.h"
#include "rig/run/assess.h"
#include "rig/run/estimates.h"
#include "rig/run/monitor_doubt.h"
#include "rig/run/playback.h"
#include "rig/store/bench_facts.h"
#include "rig/store/recordings.h"
#include "rig/tasks/play.h"

#include <stdlib.h>

#define LOOP_SHARE 0.5 // of the reference's error; a loop that is at fault sees about all of it
#define REPEAT_OFFSET_S 61.8 // so that repeats of an irregular pulse meet other beats
#define FAILURE_MMHG 10.0    // an error past this keeps its recording under `keep: failures`

struct attempt {
    struct run *run;
    struct pool *pool;
    const struct subject *subject;
    size_t index, repeat;
    unsigned number; // from 0

    struct play *play;
    struct span recorded; // in ticks
    struct recording recording;
    struct measurement *measurement;
};

// ---- Playing ----

static struct arm arm_of(const struct attempt *attempt)
{
    struct arm arm = attempt->subject->arm;
    // The subject's artery is then the virtual one, and the tube stays as it is.
    if (attempt->run->plan.virtual_artery) {
        arm.stiffness = 1;
        arm.poisson = NAN;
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
    if (!attempt->subject->waveform.path)
        setup.start_s = REPEAT_OFFSET_S * (double)(attempt->repeat - 1);
    return setup;
}

// By who and which, not by when, so that order and sharding change nothing.
static uint64_t seed_of(const struct attempt *attempt)
{
    uint64_t of_repeat =
        random_derive(attempt->run->plan.seed, attempt->subject->id, attempt->repeat);
    return random_derive(of_repeat, "attempt", attempt->number);
}

static bool play(struct attempt *attempt, struct error *error)
{
    struct run *run = attempt->run;
    const struct plan *plan = &run->plan;
    struct arm arm = arm_of(attempt);
    struct play_setup setup = setup_of_attempt(attempt);
    struct segments segments;
    if (plan->monitor.present) { // it runs the cuff itself
        setup.listen.motion = arm.motion.kind;
    } else {
        segments = segments_for_profile(&plan->cuff, arm.motion.kind);
        setup.segments = &segments;
    }
    if (setup.virtual_artery)
        virtual_artery_reset(setup.virtual_artery);
    attempt->play = play_new(bench_for_play(run->bench), setup);

    struct acquisition acquisition = {.task = &attempt->play->task,
                                      .seed = seed_of(attempt),
                                      .channels = plan->channels,
                                      .arm = &arm};
    if (!plan->monitor.present)
        return bench_acquire(run->bench, &acquisition, error);
    struct cue start = {.plan = &plan->monitor, .action = CUE_START};
    return cue_acquire(&start, run->bench, acquisition, error);
}

// ---- Describing ----

static struct span in_samples(const struct attempt *attempt, struct span ticks)
{
    size_t count = attempt->recording.signals[0].count;
    size_t ticks_each = TICK_HZ / attempt->run->plan.recording_hz;
    size_t first = attempt->recorded.from;
    return (struct span){.from = smaller(less_by(ticks.from, first) / ticks_each, count),
                         .to = smaller(less_by(ticks.to, first) / ticks_each, count)};
}

// Where in the subject's file the recording begins.
static double waveform_start_s(const struct attempt *attempt)
{
    const struct waveform *waveform = &attempt->run->stimulus.waveform;
    size_t began = capture_phases(&attempt->run->bench->capture, PHASE_SETTLE, PHASE_REST).from;
    double played_s = (double)(attempt->recorded.from - began) * TICK_S;
    return waveform->file_start_s + fmod(played_s, (double)waveform->count / waveform->rate_hz);
}

static void describe_conditions(const struct attempt *attempt)
{
    const struct run *run = attempt->run;
    const struct subject *subject = attempt->subject;
    struct measurement *measurement = attempt->measurement;
    measurement->played = true;
    measurement->index = attempt->index;
    measurement->condition = subject->condition;
    measurement->stimulus = subject->digest;
    if (run->rig.driver->sets_arm || run->plan.virtual_artery) // a real arm has only its own
        measurement->stiffness = subject->arm.stiffness;
    measurement->attempts = attempt->number + 1;
    measurement->duration_s = (double)attempt->recording.signals[0].count / run->plan.recording_hz;
    measurement->sensors = sensor_figures_of(&run->bench->capture);
    if (subject->waveform.path)
        measurement->waveform_start_s = waveform_start_s(attempt);
}

static void describe_tracking(const struct attempt *attempt)
{
    const struct capture *capture = &attempt->run->bench->capture;
    struct tracking *tracking = &attempt->measurement->tracking;
    assess_tracking(tracking, &attempt->recording);
    tracking->saturated_s = 0;
    for (size_t i = attempt->recorded.from; i < attempt->recorded.to; i++)
        if (capture->marks[i].saturated)
            tracking->saturated_s += TICK_S;
    tracking->settling_beats = attempt->play->settling_beats;
}

static void describe_own_cycle(const struct attempt *attempt, struct span sweep)
{
    const struct run *run = attempt->run;
    const struct cuff_profile *profile = &run->plan.cuff;
    const struct recording *recording = &attempt->recording;
    const struct cuff_cycle *cycle = &attempt->play->cycle;
    struct measurement *measurement = attempt->measurement;
    double beat_s = run->stimulus.waveform.beat_s;

    assess_sweep(&measurement->sweep, recording, sweep, profile);
    // A regulator's flow is not the rig's to know, whatever model the phantom holds.
    const struct cuff_model no_model = {0};
    if (profile->kind != PROFILE_HOLD)
        assess_local_rate(&measurement->sweep, recording, sweep, &run->plan,
                          cycle->regulated ? &no_model : &cycle->model, beat_s);
    if (cycle->air.dump_pulsed_s > 0)
        measurement->sweep.dump_pulsed_s = cycle->air.dump_pulsed_s;

    for (unsigned i = 0; i < profile->hold_count; i++) {
        unsigned segment = 2 * i + 1; // each hold follows the move to it
        struct span hold = in_samples(attempt, capture_segment(&run->bench->capture, segment));
        *POOL_APPEND(attempt->pool, measurement->holds, measurement->hold_count) =
            assess_hold(recording, hold, profile->holds_mmhg[i], beat_s);
    }
}

// The catheter then shows the tube, so the reference is the subject's own.
static void describe_virtual_artery(const struct attempt *attempt)
{
    const struct stimulus *stimulus = &attempt->run->stimulus;
    struct measurement *measurement = attempt->measurement;
    measurement->reference.mmhg[QUANTITY_SBP] = stimulus->beats.sbp;
    measurement->reference.mmhg[QUANTITY_DBP] = stimulus->beats.dbp;
    measurement->reference.map_mmhg = stimulus->beats.map;
    measurement->reference.pulse_bpm = stimulus->beats.pulse_bpm;
    measurement->virtual_envelope = playback_compare(
        stimulus->virtual_artery, recording_find(&attempt->recording, "cuff"), attempt->pool);
}

static void describe_cycle(const struct attempt *attempt)
{
    const struct run *run = attempt->run;
    const struct recording *recording = &attempt->recording;
    struct span sweep;
    if (run->plan.monitor.present) {
        struct span whole = {.from = 0, .to = recording->signals[0].count};
        sweep = assess_monitor_sweep(recording, whole);
        assess_sweep(&attempt->measurement->sweep, recording, sweep, NULL);
    } else {
        sweep = in_samples(attempt, capture_phases(&run->bench->capture, PHASE_SWEEP, PHASE_SWEEP));
        describe_own_cycle(attempt, sweep);
    }
    if (run->stimulus.virtual_artery)
        describe_virtual_artery(attempt);
    else
        assess_reference(&attempt->measurement->reference, recording, sweep);
}

// What may lie behind a pressure that was tracked badly.
static const char *failure_hint(const struct attempt *attempt)
{
    const struct run *run = attempt->run;
    const struct tracking_limits *limits = &run->plan.tracking;
    const struct tracking *tracking = &attempt->measurement->tracking;
    bool rms_within = tracking->rmse_mmhg <= limits->rmse;
    bool peaks_off = fabs(tracking->error_mmhg[QUANTITY_SBP]) > limits->sbp ||
                     fabs(tracking->error_mmhg[QUANTITY_DBP]) > limits->dbp;
    if (run->plan.open_loop || (rms_within && !peaks_off))
        return "";
    // The loop plays to the proximal sensor. If that was on target, the fault is in the reference.
    if (attempt->play->matching && attempt->play->settled &&
        play_error_mmhg(attempt->play) < LOOP_SHARE * tracking->rmse_mmhg)
        return "; the proximal sensor followed the target and the catheter did not, so flush the "
               "catheter, check its zero and height, and characterise again if the rig names a "
               "phantom";
    if (rms_within)
        return "";
    if (attempt->subject->arm.motion.kind != MOTION_NONE)
        return "; the arm's motion squeezes the artery without warning, so shorten the tube to the "
               "arm, or raise tracking.rmse";
    if (!run->phantom.pump.inverse.artery_measured)
        return "; if the artery loads the pump, run 'pulserig characterize', since this model was "
               "not measured under a cuff";
    return "; play a slower or narrower pulse, shorten or widen the tube to the arm, or raise "
           "tracking.rmse";
}

static bool must_show_envelope(const struct attempt *attempt)
{
    const struct plan *plan = &attempt->run->plan;
    const struct virtual_envelope *envelope = attempt->measurement->virtual_envelope;
    if (!envelope)
        return false;
    if (!plan->monitor.present)
        return plan->cuff.kind != PROFILE_HOLD;
    // A monitor that ran no proper cycle may leave none to measure; confirm_refusal() says whose
    // fault that is.
    return !listen_refusal(&attempt->play->listen) || !isnan(envelope->error_percent);
}

static bool is_scorable(const struct attempt *attempt, struct error *why)
{
    const struct tracking_limits *limits = &attempt->run->plan.tracking;
    if (!attempt->play->settled)
        return FAIL(why, "the waveform did not settle within the limit of %g mmHg RMS",
                    limits->rmse);
    if (!assess_is_scorable(attempt->measurement, limits, why))
        return false;
    if (!must_show_envelope(attempt))
        return true;
    return assess_kept_envelope(attempt->measurement->virtual_envelope, limits->envelope_percent,
                                why);
}

// Makes the recording and the measurement. A waveform that never settled had no cuff cycle, so its
// recording is of the settling.
static void describe(struct attempt *attempt)
{
    const struct run *run = attempt->run;
    const struct bench *bench = run->bench;
    bool settled = attempt->play->settled;
    attempt->recorded =
        capture_phases(&bench->capture, settled ? PHASE_INFLATE : PHASE_SETTLE, PHASE_REST);
    attempt->recording =
        capture_recording(&bench->capture, attempt->recorded, run->plan.recording_hz, bench->daq,
                          bench_catheter(bench));

    struct measurement *measurement = pool_alloc(attempt->pool, 1, sizeof *measurement);
    *measurement = measurement_new(attempt->pool, attempt->subject->id, attempt->repeat);
    attempt->measurement = measurement;
    describe_conditions(attempt);
    describe_tracking(attempt);
    if (settled)
        describe_cycle(attempt);
    measurement_round(measurement);

    struct error why;
    if (is_scorable(attempt, &why))
        measurement->status = STATUS_OK;
    else
        measurement->reason = pool_printf(attempt->pool, "%s%s", why.text, failure_hint(attempt));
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

// Takes the measurement for the rig's failure if the monitor's refusal may not be its own.
static bool confirm_refusal(const struct attempt *attempt, struct error *error)
{
    struct measurement *measurement = attempt->measurement;
    if (!reading_is_refused(&measurement->estimates[0].reading))
        return true;
    const struct capture *capture = &attempt->run->bench->capture;
    enum listen_outcome outcome = attempt->play->listen.outcome;
    double peak_mmhg = series_max(capture->traces[CHANNEL_CUFF], capture->count);
    const char *doubt = monitor_doubt_cuff(outcome, peak_mmhg, attempt->pool);
    if (!doubt && !monitor_doubt_pump(attempt->run, seed_of(attempt), &doubt, error))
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
    if (!play(attempt, error))
        return OUTCOME_STOPPED;
    describe(attempt);
    if (attempt->measurement->status == STATUS_OK && attempt->run->plan.monitor.present) {
        if (!read_monitor(attempt, error) || !confirm_refusal(attempt, error))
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
    if (!stimulus_prepare(&run->stimulus, plan, subject, run->phantom.tube.gain, error))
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
