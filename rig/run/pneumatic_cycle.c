// Each test starts the monitor, confirms that it ran a whole cycle, and checks one figure of that.
#include "rig/run/pneumatic_cycle.h"

#include "common/series.h"
#include "common/units.h"
#include "rig/device/monitor.h"
#include "rig/run/assess.h"
#include "rig/run/monitor_doubt.h"

#define OVERTIME_S 10.0          // that a monitor may go on past its limit, to show by how much
#define PULSE_TOLERANCE_MMHG 5.0 // loose, since the pulse is there only to be found

static void confirm_whole_cycle(struct trial *trial)
{
    double peak_mmhg = trial_peak_mmhg(trial);
    const char *doubt =
        monitor_doubt_cuff(&trial->run->plan, trial->outcome, peak_mmhg, trial->step->pool);
    if (doubt)
        trial_fail_rig(trial, "%s", doubt);
    else if (trial->outcome == LISTEN_TOO_HIGH)
        trial_fail_rig(trial,
                       "the rig cut the monitor's cycle short at %.0f mmHg; raise "
                       "daq.limits.cuff_mmhg, if the bench can bear it",
                       peak_mmhg);
    else if (trial->outcome != LISTEN_CYCLED)
        trial_fail_rig(trial, "the rig ran out of time and cut the monitor's cycle short; raise "
                              "daq.limits.inflated_s, or use a smaller cuff");
}

// NaN if the monitor made no slow deflation.
static double deflation_rate_mmhg_s(const struct trial *trial)
{
    const struct run *run = trial->run;
    struct span whole = {.from = 0, .to = trial_capture(trial)->count};
    struct recording recording = capture_recording(trial_capture(trial), whole,
                                                   run->plan.recording_hz, run->bench->daq, NULL);
    struct span sweep = assess_monitor_sweep(&recording, (struct span){0});
    double rate_mmhg_s = -assess_cuff_slope(&recording, sweep);
    recording_free(&recording);
    if (rate_mmhg_s > 0)
        return rate_mmhg_s;
    return NAN;
}

bool test_deflation_rate(struct trial *trial, struct error *error)
{
    static const struct pulse adult = {.sbp = 120, .dbp = 80, .pulse_bpm = 72, .shape_index = 0.36};
    static const struct pulse neonate = {
        .sbp = 70, .dbp = 40, .pulse_bpm = 140, .shape_index = 0.39};
    const struct pneumatic_step *plan = trial->plan;
    struct waveform waveform =
        waveform_synthesise(trial->run->plan.population->neonatal ? &neonate : &adult, 0);
    struct play_setup setup = {.waveform = &waveform,
                               .tolerance_mmhg = PULSE_TOLERANCE_MMHG,
                               .listen = monitor_listen(&trial->run->plan, &trial->run->rig)};
    struct cue cue = trial_cue(trial, CUE_START, 0);
    bool acquired = trial_acquire(trial, setup, &cue, error);
    waveform_free(&waveform);
    if (!acquired)
        return false;
    trial_chart(trial, "Cuff pressure");
    confirm_whole_cycle(trial);
    if (trial->step->rig_failure)
        return true;

    double rate_mmhg_s = deflation_rate_mmhg_s(trial);
    if (isnan(rate_mmhg_s))
        step_note(trial->step, "No slow deflation was found in the monitor's cycle.");
    // A leak adds to the rate, which could make either a pass or a failure.
    if (!trial_confirm_tight(trial, error))
        return false;
    trial_check(trial, (struct comparison){.name = "Deflation rate, at most, mmHg/s",
                                           .value = rate_mmhg_s,
                                           .relation = AT_MOST,
                                           .limit = plan->limit,
                                           .decimals = 1,
                                           .loosened = plan->limit > PLAN_FASTEST_MMHG_S});
    trial_check(trial, (struct comparison){.name = "Deflation rate, at least, mmHg/s",
                                           .value = rate_mmhg_s,
                                           .relation = AT_LEAST,
                                           .limit = plan->second_limit,
                                           .decimals = 1,
                                           .loosened = plan->second_limit < PLAN_SLOWEST_MMHG_S});
    return true;
}

// Up to the moment when the rig opened its own valve, if it did.
static double inflated_s(const struct trial *trial)
{
    struct span cycle = capture_phases(trial_capture(trial), PHASE_INFLATE, PHASE_SWEEP);
    double seconds = 0;
    for (size_t i = cycle.from; i < cycle.to; i++)
        if (trial_cuff(trial)[i] > trial->usual->empty_mmhg)
            seconds += TICK_S;
    return seconds;
}

bool test_time_inflated(struct trial *trial, struct error *error)
{
    double limit_s = trial->plan->limit;
    struct listen listen = monitor_listen(&trial->run->plan, &trial->run->rig);
    listen.longest_s = fmin(monitor_longest_s(&trial->run->rig), limit_s + OVERTIME_S);
    struct cue cue = trial_cue(trial, CUE_START, 0);
    if (!trial_acquire(trial, (struct play_setup){.listen = listen}, &cue, error))
        return false;
    trial_chart(trial, "Cuff pressure");
    step_note(trial->step, "There is no pulse, so the monitor tries for as long as it will.");

    struct comparison inflated = {
        .name = pool_printf(trial->step->pool, "Time above %g mmHg, s", trial->usual->empty_mmhg),
        .value = inflated_s(trial),
        .relation = AT_MOST,
        .limit = limit_s,
        .loosened = limit_s > trial->usual->inflated_s,
    };
    // A monitor that passed the limit has failed however its cycle ended, unless the air was ours.
    if (trial_meets(trial, inflated)) {
        confirm_whole_cycle(trial);
        if (!trial_confirm_tight(trial, error))
            return false;
    } else if (!trial_confirm_pump_off(trial, error)) {
        return false;
    }
    trial_check(trial, inflated);
    return true;
}
