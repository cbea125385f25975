// One measurement: play, record, assess, try again if need be, and read.
#include "common/random.h"
#include "common/units.h"
#include "estimator/host/reading.h"
#include "reports/record.h"
#include "rig/device/monitor_link.h"
#include "rig/run/assess.h"
#include "rig/run/estimates.h"
#include "rig/run/run.h"
#include "rig/store/zero_record.h"
#include "rig/tasks/play.h"

#define LOOP_SHARE 0.5 // of the reference's error; a loop that is at fault sees about all of it
#define REPEAT_OFFSET_S 61.8 // so that repeats of an irregular pulse meet other beats
#define FAILURE_MMHG 10.0    // an error past this keeps its recording under `keep: failures`

struct attempt {
    struct run *run;
    const struct subject *subject;
    size_t index, repeat;
    unsigned number;
    struct play *play;
    struct span recorded; // in ticks
    struct recording recording;
    json_t *measurement;
};

struct listen listen_within(const struct plan *plan, const struct rig *rig)
{
    return (struct listen){plan->monitor.wait_s, rig->limits.inflated_s - 15,
                           rig->limits.cuff_mmhg - 8, plan->cuff.rest_s};
}

static bool play(struct attempt *attempt, struct error *error)
{
    struct run *run = attempt->run;
    const struct plan *plan = &run->plan;
    const struct stimulus *stimulus = &run->stimulus;
    struct arm arm = attempt->subject->arm;
    if (plan->virtual_artery) { // the subject's artery is the virtual one; the tube stays as it is
        arm.stiffness = 1;
        arm.poisson = NAN;
    }
    arm.hold_down_mmhg += fmax(stimulus->beats.map, 0);
    struct segments segments = plan->monitor.present
                                   ? (struct segments){0}
                                   : segments_for_profile(&plan->cuff, arm.motion.kind);
    if (stimulus->virtual_artery)
        virtual_artery_reset(stimulus->virtual_artery);
    attempt->play = play_new(bench_for_play(run->bench),
                             (struct play_setup){
                                 .phantom = &run->phantom,
                                 .waveform = &stimulus->waveform,
                                 .start_s = attempt->subject->waveform.path
                                                ? 0
                                                : REPEAT_OFFSET_S * (double)(attempt->repeat - 1),
                                 .virtual_artery = stimulus->virtual_artery,
                                 .mode = plan->open_loop ? CONTROL_OPEN_LOOP : CONTROL_CLOSED_LOOP,
                                 .tolerance_mmhg = plan->tracking.rmse,
                                 .segments = plan->monitor.present ? NULL : &segments,
                                 .listen = listen_within(plan, &run->rig),
                             });
    // Seeded by who and which, not by when, so that order and sharding change nothing.
    uint64_t seed = random_derive(random_derive(plan->seed, attempt->subject->id, attempt->repeat),
                                  "attempt", attempt->number);
    struct acquisition acquisition = {&attempt->play->task, seed, plan->channels, &arm};
    if (!plan->monitor.present)
        return bench_acquire(run->bench, &acquisition, error);
    struct cue cue = {&plan->monitor, run->bench, CUE_START};
    acquisition.observer = cue_prepare(&cue);
    return cue_finish(&cue, bench_acquire(run->bench, &acquisition, error), error);
}

static struct span in_samples(const struct attempt *attempt, struct span ticks)
{
    const struct signal *signal = attempt->recording.signals;
    size_t factor = TICK_HZ / attempt->run->plan.recording_hz;
    return (struct span){
        smaller(less_by(ticks.from, attempt->recorded.from) / factor, signal->count),
        smaller(less_by(ticks.to, attempt->recorded.from) / factor, signal->count)};
}

// Under a virtual artery the catheter shows the tube, not the subject.
static json_t *subject_reference(const struct stimulus *stimulus)
{
    json_t *reference = json_object();
    json_put_number(reference, "sbp", stimulus->beats.sbp);
    json_put_number(reference, "dbp", stimulus->beats.dbp);
    json_put_number(reference, "map", stimulus->beats.map);
    json_put_number(reference, "pulse_bpm", stimulus->beats.pulse_bpm);
    return reference;
}

static void put_tracking(struct attempt *attempt)
{
    const struct capture *capture = &attempt->run->bench->capture;
    json_t *tracking = assess_tracking(&attempt->recording);
    double saturated_s = 0;
    for (size_t i = attempt->recorded.from; i < attempt->recorded.to; i++)
        saturated_s += capture->marks[i].saturated ? TICK_S : 0;
    json_put_number(tracking, "saturated_s", saturated_s);
    json_put_count(tracking, "settling_beats", attempt->play->settling_beats);
    json_object_set_new(attempt->measurement, "tracking", tracking);
}

static json_t *assess_own_cycle(const struct attempt *attempt, struct span sweep)
{
    const struct run *run = attempt->run;
    const struct cuff_profile *profile = &run->plan.cuff;
    const struct recording *recording = &attempt->recording;
    const struct cuff_cycle *cycle = &attempt->play->cycle;
    double beat_s = run->stimulus.waveform.beat_s;
    json_t *cuff = assess_sweep(recording, sweep, profile);
    // A regulator's flow is not the rig's to know, whatever model the phantom holds.
    const struct cuff_model no_model = {0};
    if (profile->kind != PROFILE_HOLD)
        assess_local_rate(cuff, recording, sweep, &run->plan,
                          cycle->regulated ? &no_model : &cycle->model, beat_s);
    if (cycle->air.dump_pulsed_s > 0)
        json_put_number(cuff, "dump_pulsed_s", cycle->air.dump_pulsed_s);
    for (unsigned i = 0; i < profile->hold_count; i++) {
        struct span hold = in_samples(attempt, capture_segment(&run->bench->capture, 2 * i + 1));
        json_array_append_new(json_put_array(cuff, "holds"),
                              assess_hold(recording, hold, profile->holds_mmhg[i], beat_s));
    }
    return cuff;
}

static void assess(struct attempt *attempt)
{
    const struct run *run = attempt->run;
    const struct plan *plan = &run->plan;
    const struct capture *capture = &run->bench->capture;
    const struct recording *recording = &attempt->recording;
    const struct stimulus *stimulus = &run->stimulus;
    json_t *measurement = attempt->measurement;
    struct span sweep = in_samples(attempt, capture_phases(capture, PHASE_SWEEP, PHASE_SWEEP));
    if (plan->monitor.present)
        sweep = find_monitor_sweep(recording, (struct span){0, recording->signals->count});
    json_object_set_new(measurement, "reference",
                        stimulus->virtual_artery ? subject_reference(stimulus)
                                                 : assess_reference(recording, sweep));
    put_tracking(attempt);
    json_object_set_new(measurement, "cuff",
                        plan->monitor.present ? assess_sweep(recording, sweep, NULL)
                                              : assess_own_cycle(attempt, sweep));
    if (stimulus->virtual_artery)
        json_object_set_new(
            measurement, "virtual_artery",
            virtual_artery_result(stimulus->virtual_artery, recording_find(recording, "cuff")));
}

// What may lie behind a pressure that was tracked badly.
static const char *failure_hint(const struct attempt *attempt)
{
    const struct run *run = attempt->run;
    const struct tracking_limits *limits = &run->plan.tracking;
    double rmse = json_number_at(attempt->measurement, "tracking.rmse");
    bool peaks_off = fabs(json_number_at(attempt->measurement, "tracking.sbp")) > limits->sbp ||
                     fabs(json_number_at(attempt->measurement, "tracking.dbp")) > limits->dbp;
    if (run->plan.open_loop || (rmse <= limits->rmse && !peaks_off))
        return "";
    // The loop plays to the proximal sensor. If that was on target, the fault is in the reference.
    if (attempt->play->matching && attempt->play->settled &&
        play_error_mmhg(attempt->play) < LOOP_SHARE * rmse)
        return "; the proximal sensor followed the target and the catheter did not, so flush the "
               "catheter, check its zero and height, and characterise again if the rig names a "
               "phantom";
    if (rmse <= limits->rmse)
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

// Returns whether the rig did well enough for the measurement to be scored.
static bool describe(struct attempt *attempt)
{
    const struct run *run = attempt->run;
    const struct capture *capture = &run->bench->capture;
    bool settled = attempt->play->settled;
    attempt->recorded = capture_phases(capture, settled ? PHASE_INFLATE : PHASE_SETTLE, PHASE_REST);
    attempt->recording = capture_recording(capture, attempt->recorded, run->plan.recording_hz,
                                           run->bench->daq, bench_catheter(run->bench));
    json_t *measurement = attempt->measurement = json_object();
    json_put_text(measurement, "subject", attempt->subject->id);
    json_put_count(measurement, "repeat", attempt->repeat);
    json_put_text(measurement, "status", "ok");
    json_put_count(measurement, "index", attempt->index);
    json_put_text(measurement, "condition", attempt->subject->condition);
    if (run->rig.driver->sets_arm || run->plan.virtual_artery) // a real arm has only its own
        json_put_number(measurement, "stiffness", attempt->subject->arm.stiffness);
    json_put_count(measurement, "attempts", attempt->number + 1);
    json_put_number(measurement, "duration_s",
                    (double)attempt->recording.signals->count / run->plan.recording_hz);
    zero_put(measurement, capture);
    if (attempt->subject->waveform.path) {
        const struct waveform *waveform = &run->stimulus.waveform;
        double played_s = (double)(attempt->recorded.from -
                                   capture_phases(capture, PHASE_SETTLE, PHASE_REST).from) *
                          TICK_S;
        json_put_number(measurement, "waveform_start_s",
                        waveform->file_start_s +
                            fmod(played_s, (double)waveform->count / waveform->rate_hz));
    }
    if (settled)
        assess(attempt);
    else
        put_tracking(attempt);

    struct error why;
    if (settled ? tracking_acceptable(measurement, &run->plan.tracking, &why)
                : FAIL(&why, "the waveform did not settle within the limit of %g mmHg RMS",
                       run->plan.tracking.rmse))
        return true;
    json_put_text(measurement, "status", "rig-failure");
    json_object_set_new(measurement, "reason",
                        json_printf("%s%s", why.text, failure_hint(attempt)));
    return false;
}

static bool read_monitor(struct attempt *attempt, struct error *error)
{
    const struct monitor_plan *monitor = &attempt->run->plan.monitor;
    const char *refusal = listen_refusal(&attempt->play->listen);
    json_t *reading = refusal ? reading_refusal("%s", refusal)
                              : monitor_fetch(monitor, attempt->run->bench, error);
    return json_object_set_new(json_put_object(attempt->measurement, "readings"), monitor->name,
                               reading) == 0;
}

static bool worth_keeping(const struct run *run, const json_t *measurement)
{
    bool failed = !json_text_is(measurement, "status", "ok");
    const char *name;
    json_t *reading;
    json_object_foreach (json_at(measurement, "readings"), name, reading)
        for (size_t q = 0; q < QUANTITY_COUNT; q++)
            failed |= !(fabs(reading_error(run->record, measurement, reading, quantity_keys[q])) <=
                        FAILURE_MMHG);
    return run->plan.keep == KEEP_ALL || (run->plan.keep == KEEP_FAILURES && failed);
}

static json_t *read_and_keep(struct attempt *attempt, bool scorable, struct error *error)
{
    struct run *run = attempt->run;
    if (scorable && run->plan.monitor.present && !read_monitor(attempt, error))
        return NULL;
    json_t *entry =
        readings_entry(run->record, json_incref(attempt->measurement), &attempt->recording, error);
    char *stem = text_printf("%s-%zu", attempt->subject->stem, attempt->repeat);
    if (entry && worth_keeping(run, attempt->measurement) &&
        !folder_write_recording(&run->folder, stem, &attempt->recording, run->bench,
                                attempt->measurement, error)) {
        json_decref(entry);
        entry = NULL;
    }
    free(stem);
    return entry;
}

json_t *run_measurement(struct run *run, size_t index, struct error *error)
{
    const struct plan *plan = &run->plan;
    const struct subject *subject = &plan->subjects[index / plan->repeats];
    if (!stimulus_prepare(&run->stimulus, plan, subject, run->phantom.tube.gain, error))
        return NULL;
    live_announce(run->live, "%s, repeat %zu", subject->id, index % plan->repeats + 1);
    json_t *entry = NULL;
    bool again = true;
    for (unsigned number = 0; again; number++) {
        struct attempt attempt = {run, subject, index, index % plan->repeats + 1, number};
        bool played = play(&attempt, error), scorable = played && describe(&attempt);
        again = played && !scorable && number < plan->tracking.retries;
        if (played && !again)
            entry = read_and_keep(&attempt, scorable, error);
        json_decref(attempt.measurement);
        recording_free(&attempt.recording);
        free(attempt.play);
    }
    return entry;
}
