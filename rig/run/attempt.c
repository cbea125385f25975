// Describes an attempt that has been played, and says whether it may be scored.
#include "rig/run/attempt.h"

#include "common/series.h"
#include "common/units.h"
#include "pump/changes.h"
#include "rig/run/assess.h"
#include "rig/run/playback.h"
#include "rig/store/bench_facts.h"

#define MOST_LATE_S 2.0 // by which the cuff may start after the time that changes count from
#define LOOP_SHARE 0.5  // of the reference's error; a loop that is at fault sees about all of it

static struct span in_samples(const struct attempt *attempt, struct span ticks)
{
    size_t count = attempt->recording.signals[0].count;
    size_t ticks_each = TICK_HZ / attempt->run->plan.recording_hz;
    size_t first = attempt->recorded.from;
    return (struct span){.from = smaller(less_by(ticks.from, first) / ticks_each, count),
                         .to = smaller(less_by(ticks.to, first) / ticks_each, count)};
}

// For how long the waveform had been playing when the recording began.
static double played_before_s(const struct attempt *attempt)
{
    size_t began = capture_phases(&attempt->run->bench->capture, PHASE_SETTLE, PHASE_REST).from;
    return (double)(attempt->recorded.from - began) * TICK_S;
}

// Where in the subject's file the recording begins.
static double waveform_start_s(const struct attempt *attempt)
{
    const struct waveform *waveform = &attempt->run->stimulus.waveform;
    double loop_s = (double)(waveform->count - waveform->loop_from) / waveform->rate_hz;
    return waveform->file_start_s + fmod(played_before_s(attempt), loop_s);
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
    if (run->rig.driver->sets_arm && !run->plan.virtual_artery) // and only its own cuff
        measurement->limb_cm = subject->limb_cm;
    if (subject->pulse.lifelike)
        measurement->age = subject->pulse.age;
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
    bool changes = !isnan(changes_last_start_s(&attempt->subject->pulse, attempt->repeat));

    assess_sweep(&measurement->sweep, recording, sweep, profile);
    // A regulator's flow is not the rig's to know, whatever model the phantom holds.
    const struct cuff_model no_model = {0};
    if (profile->kind == PROFILE_PASSIVE)
        assess_passive_rate(&measurement->sweep, recording, sweep, &run->plan,
                            cycle->regulated ? NULL : &cycle->model);
    else if (profile->kind != PROFILE_HOLD)
        assess_local_rate(&measurement->sweep, recording, sweep, &run->plan,
                          cycle->regulated ? &no_model : &cycle->model, beat_s, changes);
    if (cycle->air.dump_pulsed_s > 0)
        measurement->sweep.dump_pulsed_s = cycle->air.dump_pulsed_s;

    for (unsigned i = 0; i < profile->hold_count; i++) {
        unsigned segment = 2 * i + 1; // each hold follows the move to it
        struct span hold = in_samples(attempt, capture_segment(&run->bench->capture, segment));
        *POOL_APPEND(attempt->pool, measurement->holds, measurement->hold_count) =
            assess_hold(recording, hold, profile->holds_mmhg[i], beat_s);
    }
}

// A person's pressure wanders, so only the beats of the sweep count.
static struct beat_summary virtual_beats(const struct attempt *attempt)
{
    const struct stimulus *stimulus = &attempt->run->stimulus;
    if (!attempt->subject->pulse.lifelike)
        return stimulus->beats;
    const struct sweep_figures *sweep = &attempt->measurement->sweep;
    return waveform_beats_within(&stimulus->waveform, played_before_s(attempt) + sweep->from_s,
                                 sweep->to_s - sweep->from_s);
}

// The catheter then shows the tube, so the reference is the subject's own.
static void describe_virtual_artery(const struct attempt *attempt)
{
    const struct stimulus *stimulus = &attempt->run->stimulus;
    struct measurement *measurement = attempt->measurement;
    struct beat_summary beats = virtual_beats(attempt);
    measurement->reference.mmhg[QUANTITY_SBP] = beats.sbp;
    measurement->reference.mmhg[QUANTITY_DBP] = beats.dbp;
    measurement->reference.map_mmhg = beats.map;
    measurement->reference.pulse_bpm = beats.pulse_bpm;
    double start_s = attempt->subject->pulse.lifelike ? played_before_s(attempt) : NAN;
    measurement->virtual_envelope =
        playback_compare(stimulus->virtual_artery, recording_find(&attempt->recording, "cuff"),
                         start_s, attempt->pool);
}

// Once the cuff has passed both pressures, a method has all that it will read.
static void describe_changes(const struct attempt *attempt, struct span sweep)
{
    struct measurement *measurement = attempt->measurement;
    const double *reference = measurement->reference.mmhg;
    const struct signal *cuff = recording_find(&attempt->recording, "cuff");
    double to_s = measurement->sweep.to_s;
    for (size_t i = sweep.from; i < sweep.to; i++)
        if (cuff->values[i] >= reference[QUANTITY_DBP] &&
            cuff->values[i] <= reference[QUANTITY_SBP])
            to_s = (double)i / cuff->rate_hz;
    measurement->change_in_sweep_percent =
        100 * changes_least_share(&attempt->subject->pulse, attempt->repeat,
                                  measurement->sweep.from_s, to_s);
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
    describe_changes(attempt, sweep);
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
    if (attempt->subject->limb == LIMB_THIGH && run->rig.driver->sets_arm)
        return "; a thigh's artery loads the pump, so lower pulse_volume, or raise tracking.rmse";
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
    // A monitor that ran no proper cycle may leave none to measure; confirm_cycle() says whose
    // fault that is.
    return !listen_refusal(&attempt->play->listen) || !isnan(envelope->error_percent);
}

static bool played_its_changes(const struct attempt *attempt, struct error *why)
{
    double last_s = changes_last_start_s(&attempt->subject->pulse, attempt->repeat);
    if (isnan(last_s))
        return true;
    double late_s = played_before_s(attempt) - CHANGES_LEAD_S;
    if (late_s > MOST_LATE_S)
        return FAIL(why, "the waveform settled late, so its changes came %.0f s too soon", late_s);
    if (last_s >= attempt->measurement->sweep.to_s)
        return FAIL(why,
                    "the sweep ended after %.0f s, before the change at %g s; make that earlier, "
                    "or the sweep slower",
                    attempt->measurement->sweep.to_s, last_s);
    return true;
}

static bool is_scorable(const struct attempt *attempt, struct error *why)
{
    const struct tracking_limits *limits = &attempt->run->plan.tracking;
    if (!attempt->play->settled)
        return FAIL(why, "the waveform did not settle within the limit of %g mmHg RMS",
                    limits->rmse);
    if (!assess_is_scorable(attempt->measurement, limits, why))
        return false;
    if (!played_its_changes(attempt, why))
        return false;
    if (!must_show_envelope(attempt))
        return true;
    return assess_kept_envelope(attempt->measurement->virtual_envelope, limits->envelope_percent,
                                why);
}

void attempt_describe(struct attempt *attempt)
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
