// Each test runs the cuff, or lets the monitor run it, and checks one figure of what happened.
#include "rig/run/pneumatics.h"

#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/device/cue.h"
#include "rig/device/monitor.h"
#include "rig/run/assess.h"
#include "rig/store/recordings.h"
#include "rig/tasks/play.h"

#include <stdlib.h>

#define SETTLE_S 5.0        // freshly pumped air cools, and the cuff creeps
#define NOTE_S 6.0          // for an operator to read the manometer
#define RELEASE_WAIT_S 15.0 // for an operator to stop the monitor
#define EMPTY_MMHG 15.0     // below which the standards count an adult's cuff as deflated

// An exhaust has begun once the cuff falls by 3 mmHg/s, which no leak within its limit does.
#define FALL_MMHG 0.3
enum { FALL_TICKS = TICK_HZ / 10 };

// The over-pressure test goes quickly to well below the limit, then slowly to just past it.
#define CUT_OFF_START_SHARE 0.4
#define CUT_OFF_RAMP_MMHG_S 3.0

#define OVERTIME_S 10.0          // that a monitor may go on past its limit, to show by how much
#define PULSE_TOLERANCE_MMHG 5.0 // loose, since the pulse is there only to be found

struct test {
    struct run *run;
    const struct pneumatic_step *plan;
    struct step *step;
    struct segments segments;
    unsigned acquisitions;
};

static const struct capture *capture_of(const struct test *test)
{
    return &test->run->bench->capture;
}

static const double *cuff_of(const struct test *test)
{
    return capture_of(test)->traces[CHANNEL_CUFF];
}

// ---- Acquiring ----

// Returns the segment's number.
static unsigned seal(struct test *test, double duration_s, enum monitor_order order)
{
    return segments_add(&test->segments, (struct segment){.kind = SEGMENT_SEAL,
                                                          .phase = PHASE_SWEEP,
                                                          .duration_s = duration_s,
                                                          .monitor = order});
}

static void begin_at(struct test *test, double mmhg)
{
    test->segments = (struct segments){0};
    segments_add(&test->segments, (struct segment){.kind = SEGMENT_MOVE,
                                                   .phase = PHASE_INFLATE,
                                                   .to_mmhg = mmhg,
                                                   .monitor = MONITOR_SERVICE});
}

static void begin_settled_at(struct test *test, double mmhg)
{
    begin_at(test, mmhg);
    seal(test, fmax(SETTLE_S, cuff_settling_s(&test->run->phantom.cuff)), MONITOR_SERVICE);
}

static bool keep_acquisition(struct test *test, struct error *error)
{
    struct step *step = test->step;
    struct recording_place place = {
        .folder = &test->run->folder,
        .stem = pool_printf(step->pool, "_test%zu-%s-%u", step->index + 1, step->name,
                            test->acquisitions),
        .noted = step_recording(step),
        .pool = step->pool,
    };
    if (!recordings_write_capture(place, test->run->bench, test->run->plan.recording_hz, error))
        return false;
    if (test->plan->test != TEST_MANOMETER) { // which has one for each point
        struct chart *chart = step_chart(step, "Cuff pressure", "time, s", "mmHg", true);
        chart_thinned_series(chart, SERIES_LINE, NULL, NULL, TICK_S, cuff_of(test),
                             capture_of(test)->count);
    }
    return true;
}

// `cue` may be NULL.
static bool acquire(struct test *test, struct play_setup setup, struct cue *cue,
                    struct error *error)
{
    struct run *run = test->run;
    setup.phantom = &run->phantom;
    struct play *play = play_new(bench_for_play(run->bench), setup);
    struct acquisition acquisition = {
        .task = &play->task,
        .seed = random_derive(run->plan.seed, test->step->name, test->acquisitions++)};
    bool acquired;
    if (cue)
        acquired = cue_acquire(cue, run->bench, acquisition, error);
    else
        acquired = bench_acquire(run->bench, &acquisition, error);
    bool settled = play->settled;
    free(play);

    if (!acquired)
        return false;
    if (!settled)
        return FAIL(error, "the pump would not settle for the %s test; run 'pulserig characterize'",
                    test->step->name);
    return keep_acquisition(test, error);
}

// The rig runs the test's segments, and then dumps the cuff.
static bool acquire_segments(struct test *test, struct cue *cue, struct error *error)
{
    segments_add(&test->segments, (struct segment){.kind = SEGMENT_DUMP, .phase = PHASE_DUMP});
    return acquire(test, (struct play_setup){.segments = &test->segments}, cue, error);
}

static struct cue cue_for(const struct test *test, enum cue_action action, unsigned segment)
{
    return (struct cue){.plan = &test->run->plan.monitor, .action = action, .segment = segment};
}

// ---- The tests ----

static bool test_manometer(struct test *test, struct error *error)
{
    const struct pneumatic_step *plan = test->plan;
    double true_mmhg[PLAN_MOST_HOLDS];
    double error_mmhg[PLAN_MOST_HOLDS];
    for (size_t i = 0; i < plan->mmhg_count; i++) {
        begin_settled_at(test, plan->mmhg[i]);
        struct cue cue = cue_for(test, CUE_READ_MANOMETER, seal(test, NOTE_S, MONITOR_SERVICE));
        if (!acquire_segments(test, &cue, error))
            return false;
        // Over the half second in which the manometer was read.
        size_t ticks = smaller(TICK_HZ / 2, capture_of(test)->count - cue.at);
        true_mmhg[i] = series_mean(cuff_of(test) + cue.at, ticks);
        error_mmhg[i] = cue.mmhg - true_mmhg[i];

        const char *name =
            pool_printf(test->step->pool, "Manometer error at %g, mmHg", plan->mmhg[i]);
        double limit_mmhg = fmax(plan->limit, plan->second_limit * plan->mmhg[i] / 100);
        step_check(test->step, name, error_mmhg[i], MAGNITUDE_AT_MOST, limit_mmhg, 1);
    }
    struct chart *chart = step_chart(test->step, "The monitor's manometer against the rig's",
                                     "cuff pressure, mmHg", "error, mmHg", true);
    chart_series(chart, SERIES_POINTS, NULL, true_mmhg, error_mmhg, plan->mmhg_count);
    chart_rule(chart, ALONG_Y, plan->limit, true, "+%g", plan->limit);
    chart_rule(chart, ALONG_Y, -plan->limit, true, "\u2212%g", plan->limit);
    return true;
}

static bool test_leak(struct test *test, struct error *error)
{
    begin_settled_at(test, test->plan->mmhg[0]);
    unsigned sealed = seal(test, test->plan->duration_s, MONITOR_SERVICE);
    if (!acquire_segments(test, NULL, error))
        return false;
    struct span span = capture_segment(capture_of(test), sealed);
    struct line line = series_line(NULL, cuff_of(test) + span.from, span_length(span));
    step_note(test->step, "The figure includes the leak of the rig's own cuff and valves.");
    step_check(test->step, "Leak, mmHg/min", -60 * TICK_HZ * line.slope, AT_MOST, test->plan->limit,
               1);
    return true;
}

// From where the fall begins, since a command or an operator takes a while to release it. NaN if
// the cuff does not empty within the span.
static double exhaust_s(const double *cuff, struct span span)
{
    size_t from = span.from;
    while (from + FALL_TICKS < span.to && cuff[from] - cuff[from + FALL_TICKS] < FALL_MMHG)
        from++;
    for (size_t to = from; to < span.to; to++)
        if (cuff[to] <= EMPTY_MMHG)
            return (double)(to - from) * TICK_S;
    return NAN;
}

static bool test_exhaust(struct test *test, struct error *error)
{
    const struct pneumatic_step *plan = test->plan;
    begin_settled_at(test, plan->mmhg[0]);
    unsigned released = seal(test, RELEASE_WAIT_S + 2 * plan->limit, MONITOR_IDLE);
    struct cue cue = cue_for(test, CUE_LEAVE_SERVICE, released);
    if (!acquire_segments(test, &cue, error))
        return false;
    const char *name = pool_printf(test->step->pool, "Rapid exhaust from %g to %g mmHg, s",
                                   plan->mmhg[0], EMPTY_MMHG);
    double seconds = exhaust_s(cuff_of(test), capture_segment(capture_of(test), released));
    step_check(test->step, name, seconds, AT_MOST, plan->limit, 1);
    return true;
}

static bool test_cut_off(struct test *test, struct error *error)
{
    double limit_mmhg = test->plan->limit;
    double top_mmhg = limit_mmhg + PLAN_CUT_OFF_EXCESS_MMHG;
    begin_at(test, CUT_OFF_START_SHARE * limit_mmhg);
    segments_add(&test->segments, (struct segment){.kind = SEGMENT_RAMP,
                                                   .phase = PHASE_SWEEP,
                                                   .to_mmhg = top_mmhg,
                                                   .rate_mmhg_s = CUT_OFF_RAMP_MMHG_S,
                                                   .monitor = MONITOR_SERVICE,
                                                   .until_vented = true});
    if (!acquire_segments(test, NULL, error))
        return false;
    step_note(test->step, "The rig pumps slowly until the monitor vents, or to %g mmHg.", top_mmhg);
    step_check(test->step, "Over-pressure cut-off, mmHg",
               series_max(cuff_of(test), capture_of(test)->count), AT_MOST, limit_mmhg, 0);
    return true;
}

static bool test_deflation_rate(struct test *test, struct error *error)
{
    static const struct pulse normal = {
        .sbp = 120, .dbp = 80, .pulse_bpm = 72, .shape_index = 0.36};
    struct run *run = test->run;
    struct waveform waveform = waveform_synthesise(&normal, 0);
    struct play_setup setup = {.waveform = &waveform,
                               .tolerance_mmhg = PULSE_TOLERANCE_MMHG,
                               .listen = monitor_listen(&run->plan, &run->rig)};
    struct cue cue = cue_for(test, CUE_START, 0);
    bool acquired = acquire(test, setup, &cue, error);
    waveform_free(&waveform);
    if (!acquired)
        return false;

    struct span whole = {.from = 0, .to = capture_of(test)->count};
    struct recording recording =
        capture_recording(capture_of(test), whole, run->plan.recording_hz, run->bench->daq, NULL);
    // With no sweep to be found there is no rate, and both checks fail.
    double rate_mmhg_s =
        assess_cuff_rate(&recording, assess_monitor_sweep(&recording, (struct span){0}));
    recording_free(&recording);
    step_check(test->step, "Deflation rate, at most, mmHg/s", rate_mmhg_s, AT_MOST,
               test->plan->limit, 1);
    step_check(test->step, "Deflation rate, at least, mmHg/s", rate_mmhg_s, AT_LEAST,
               test->plan->second_limit, 1);
    return true;
}

static bool test_time_inflated(struct test *test, struct error *error)
{
    struct listen listen = monitor_listen(&test->run->plan, &test->run->rig);
    listen.longest_s = fmin(listen.longest_s, test->plan->limit + OVERTIME_S);
    struct cue cue = cue_for(test, CUE_START, 0);
    if (!acquire(test, (struct play_setup){.listen = listen}, &cue, error))
        return false;

    double inflated_s = 0;
    for (size_t i = 0; i < capture_of(test)->count; i++)
        if (cuff_of(test)[i] > EMPTY_MMHG)
            inflated_s += TICK_S;
    if (inflated_s == 0) // a monitor that never started has shown nothing
        inflated_s = NAN;
    step_note(test->step, "There is no pulse, so the monitor tries for as long as it will.");
    step_check(test->step, "Time above 15 mmHg, s", inflated_s, AT_MOST, test->plan->limit, 0);
    return true;
}

static const struct test_kind {
    const char *title;
    bool (*run)(struct test *test, struct error *error);
    bool in_service; // the rig inflates the cuff, and the monitor must let it
} kinds[PNEUMATIC_TEST_COUNT] = {
    [TEST_MANOMETER] = {"Manometer accuracy", test_manometer, .in_service = true},
    [TEST_LEAK] = {"Leak", test_leak, .in_service = true},
    [TEST_DEFLATION_RATE] = {"Deflation rate", test_deflation_rate},
    [TEST_EXHAUST] = {"Rapid exhaust", test_exhaust, .in_service = true},
    [TEST_CUT_OFF] = {"Over-pressure cut-off", test_cut_off, .in_service = true},
    [TEST_TIME_INFLATED] = {"Time inflated", test_time_inflated},
};

bool run_pneumatic_test(struct run *run, size_t index, struct pool *pool, struct entry *entry,
                        struct error *error)
{
    const struct pneumatic_step *plan = &run->plan.pneumatics[index];
    const struct test_kind *kind = &kinds[plan->test];
    entry->step = pool_alloc(pool, 1, sizeof *entry->step);
    *entry->step = step_new(pool, pneumatic_test_names[plan->test], kind->title);
    entry->step->indexed = true;
    entry->step->index = index;
    live_announce(run->live, "%s", kind->title);

    struct test test = {.run = run, .plan = plan, .step = entry->step};
    if (!kind->in_service)
        return kind->run(&test, error);
    return monitor_set_service(&run->plan.monitor, run->bench, true, error) &&
           kind->run(&test, error) &&
           monitor_set_service(&run->plan.monitor, run->bench, false, error);
}
