// Runs a pneumatic test's acquisitions, and keeps the rig's failures apart from the monitor's.
#include "rig/run/pneumatic_trial.h"

#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/device/monitor.h"
#include "rig/run/monitor_doubt.h"
#include "rig/store/recordings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define SETTLE_S 5.0 // freshly pumped air cools, and the cuff creeps
#define STANDARDS "IEC 80601-2-30 and OIML R 149, unconfirmed"

// The confirmation that the cuff is tight.
#define TIGHT_MMHG 100.0      // below any cut-off, even a neonate's
#define TIGHT_RAMP_MMHG_S 8.0 // a ramp, since one that falls behind ends without a trip
#define TIGHT_LEAST_MMHG 60.0 // a weak pump may fall short, and this is still enough to show a leak
#define TIGHT_S 5.0
// Ten times the leak that a monitor may have, and far too slow to be taken for a vent.
#define TIGHT_MOST_PERCENT_S 0.5

// ---- Acquiring ----

unsigned trial_seal(struct trial *trial, double duration_s, enum monitor_order order)
{
    return segments_add(&trial->segments, (struct segment){.kind = SEGMENT_SEAL,
                                                           .phase = PHASE_SWEEP,
                                                           .duration_s = duration_s,
                                                           .monitor = order});
}

unsigned trial_settle(struct trial *trial)
{
    double settling_s = fmax(SETTLE_S, cuff_settling_s(&trial->run->phantom.cuff));
    return trial_seal(trial, settling_s, MONITOR_SERVICE);
}

static bool keep_acquisition(struct trial *trial, struct error *error)
{
    struct step *step = trial->step;
    struct recording_place place = {
        .folder = &trial->run->folder,
        .stem = pool_printf(step->pool, "_test%zu-%s-%u", step->index + 1, step->name,
                            trial->acquisitions),
        .noted = step_recording(step),
        .pool = step->pool,
    };
    return recordings_write_capture(place, trial->run->bench, trial->run->plan.recording_hz, error);
}

bool trial_acquire(struct trial *trial, struct play_setup setup, struct cue *cue,
                   struct error *error)
{
    struct run *run = trial->run;
    setup.phantom = &run->phantom;
    struct play *play = play_new(bench_for_play(run->bench), setup);
    struct acquisition acquisition = {
        .task = &play->task,
        .seed = random_derive(run->plan.seed, trial->step->name, trial->acquisitions++)};
    bool acquired;
    if (cue)
        acquired = cue_acquire(cue, run->bench, acquisition, error);
    else
        acquired = bench_acquire(run->bench, &acquisition, error);
    bool settled = play->settled;
    trial->outcome = play->listen.outcome;
    free(play);

    if (!acquired)
        return false;
    if (!settled)
        trial_fail_rig(trial, "the pump would not settle on a pulse; run 'pulserig characterize'");
    return keep_acquisition(trial, error);
}

bool trial_acquire_segments(struct trial *trial, struct cue *cue, struct error *error)
{
    segments_add(&trial->segments, (struct segment){.kind = SEGMENT_DUMP, .phase = PHASE_DUMP});
    return trial_acquire(trial, (struct play_setup){.segments = &trial->segments}, cue, error);
}

struct cue trial_cue(const struct trial *trial, enum cue_action action, unsigned segment)
{
    return (struct cue){.plan = &trial->run->plan.monitor, .action = action, .segment = segment};
}

// ---- The latest acquisition ----

const struct capture *trial_capture(const struct trial *trial)
{
    return &trial->run->bench->capture;
}

const double *trial_cuff(const struct trial *trial)
{
    return trial_capture(trial)->traces[CHANNEL_CUFF];
}

double trial_level_mmhg(const struct trial *trial, size_t from)
{
    size_t left = less_by(trial_capture(trial)->count, from);
    return series_mean(trial_cuff(trial) + from, smaller(TRIAL_LEVEL_TICKS, left));
}

double trial_peak_mmhg(const struct trial *trial)
{
    double peak_mmhg = 0;
    for (size_t at = 0; at < trial_capture(trial)->count; at++)
        peak_mmhg = fmax(peak_mmhg, trial_level_mmhg(trial, at));
    return peak_mmhg;
}

struct line trial_line(const struct trial *trial, struct span span)
{
    return series_line(NULL, trial_cuff(trial) + span.from, span_length(span));
}

void trial_chart(struct trial *trial, const char *title)
{
    struct chart *chart = step_chart(trial->step, title, "time, s", "mmHg", true);
    chart_thinned_series(chart, SERIES_LINE, NULL, NULL, TICK_S, trial_cuff(trial),
                         trial_capture(trial)->count);
}

// ---- Judging ----

void trial_fail_rig(struct trial *trial, const char *format, ...)
{
    if (trial->step->rig_failure) // the first cause is kept
        return;
    struct error why;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why.text, sizeof why.text, format, arguments);
    va_end(arguments);
    trial->step->rig_failure = pool_text(trial->step->pool, why.text);
}

static void judge_tightness(struct trial *trial, struct span sealed)
{
    static const char remedy[] =
        "so a vent cannot be told from a leak; look for a loose cuff, an open hose or valve, a "
        "weak air pump, or a monitor that did not return to its manometer mode";
    struct line line = trial_line(trial, sealed);
    double percent_s = -100 * TICK_HZ * line.slope / line.offset;
    if (!(line.offset >= TIGHT_LEAST_MMHG))
        trial_fail_rig(trial, "after the test the cuff held only %.0f of %g mmHg, %s",
                       fmax(line.offset, 0), TIGHT_MMHG, remedy);
    else if (percent_s > TIGHT_MOST_PERCENT_S)
        trial_fail_rig(trial, "after the test the sealed cuff lost %.0f mmHg/min at %.0f mmHg, %s",
                       -60 * TICK_HZ * line.slope, line.offset, remedy);
    if (trial->step->rig_failure)
        trial_chart(trial, "The cuff, inflated again after the test");
}

bool trial_confirm_tight(struct trial *trial, struct error *error)
{
    if (trial->step->rig_failure)
        return true;
    const struct monitor_plan *monitor = &trial->run->plan.monitor;
    const struct bench *bench = trial->run->bench;
    // A monitor that has vented keeps its valves open until it enters service mode afresh.
    if (trial->in_service && !monitor_set_service(monitor, bench, false, error))
        return false;
    if (!monitor_set_service(monitor, bench, true, error))
        return false;

    trial->segments = (struct segments){0};
    segments_add(&trial->segments, (struct segment){.kind = SEGMENT_RAMP,
                                                    .phase = PHASE_INFLATE,
                                                    .to_mmhg = TIGHT_MMHG,
                                                    .rate_mmhg_s = TIGHT_RAMP_MMHG_S,
                                                    .monitor = MONITOR_SERVICE,
                                                    .until_vented = true});
    trial_settle(trial);
    unsigned sealed = trial_seal(trial, TIGHT_S, MONITOR_SERVICE);
    if (!trial_acquire_segments(trial, NULL, error))
        return false;
    judge_tightness(trial, capture_segment(trial_capture(trial), sealed));

    if (trial->in_service)
        return true;
    return monitor_set_service(monitor, bench, false, error);
}

bool trial_confirm_pump_off(struct trial *trial, struct error *error)
{
    const char *doubt;
    uint64_t seed = random_derive(trial->run->plan.seed, trial->step->name, trial->acquisitions++);
    if (!monitor_doubt_pump(trial->run, seed, &doubt, error))
        return false;
    if (doubt)
        trial_fail_rig(trial, "%s", doubt);
    return true;
}

bool trial_meets(const struct trial *trial, struct comparison comparison)
{
    struct checks scratch = {0};
    return checks_add(trial->step->pool, &scratch, QUANTITY_NONE, comparison);
}

void trial_check(struct trial *trial, struct comparison comparison)
{
    if (trial->step->rig_failure)
        return;
    // OIML R 149 limits the deflation rate only for auscultatory devices.
    if (!comparison.loosened && trial->plan->test != TEST_DEFLATION_RATE)
        comparison.source = STANDARDS;
    checks_add(trial->step->pool, &trial->step->checks, QUANTITY_NONE, comparison);
}
