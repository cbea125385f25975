// The pneumatic tests of a finished monitor.
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "reports/step.h"
#include "rig/device/monitor_link.h"
#include "rig/run/assess.h"
#include "rig/run/run.h"
#include "rig/tasks/play.h"

#define SETTLE_S 5.0 // freshly pumped air cools, and the cuff creeps
#define NOTE_S 6.0
#define RELEASE_WAIT_S 15.0 // for an operator to stop the monitor
#define EMPTY_MMHG 15.0
#define CUT_OFF_RAMP_MMHG_S 3.0
#define CUT_OFF_EXCESS_MMHG 5.0

struct test {
    struct run *run;
    const struct pneumatic_step *plan;
    json_t *step;
    struct segments segments;
    unsigned acquisitions;
};

static const double *cuff_of(const struct test *test)
{
    return test->run->bench->capture.traces[CHANNEL_CUFF];
}

static struct span segment_span(const struct test *test, unsigned segment)
{
    return capture_segment(&test->run->bench->capture, segment);
}

static unsigned seal(struct test *test, double duration_s, enum monitor_order order)
{
    return segments_add(
        &test->segments,
        (struct segment){SEGMENT_SEAL, PHASE_SWEEP, .duration_s = duration_s, .monitor = order});
}

static void inflate(struct test *test, double mmhg)
{
    test->segments = (struct segments){0};
    segments_add(&test->segments,
                 (struct segment){SEGMENT_MOVE, PHASE_INFLATE, mmhg, .monitor = MONITOR_SERVICE});
    seal(test, fmax(SETTLE_S, cuff_settling_s(&test->run->phantom.cuff)), MONITOR_SERVICE);
}

// Runs the segments, or with none the monitor's own cycle; keeps the recording and a chart of it.
static bool acquire(struct test *test, struct play_setup setup, struct cue *cue,
                    struct error *error)
{
    struct run *run = test->run;
    const char *name = pneumatic_test_names[test->plan->test];
    if (setup.segments)
        segments_add(&test->segments, (struct segment){SEGMENT_DUMP, PHASE_DUMP});
    setup.phantom = &run->phantom;
    struct play *play = play_new(bench_for_play(run->bench), setup);
    struct acquisition acquisition = {&play->task,
                                      random_derive(run->plan.seed, name, test->acquisitions),
                                      .observer = cue ? cue_prepare(cue) : (struct observer){0}};
    bool taken = bench_acquire(run->bench, &acquisition, error);
    taken = (cue ? cue_finish(cue, taken, error) : taken) &&
            (play->settled ||
             FAIL(error, "the pump would not settle for the %s test; run 'pulserig characterize'",
                  name));
    free(play);
    char *stem = text_printf("_test%zu-%s-%u", (size_t)(test->plan - run->plan.pneumatics) + 1,
                             name, ++test->acquisitions);
    taken = taken &&
            folder_write_capture(&run->folder, stem, run->bench, run->plan.recording_hz,
                                 json_add_object(json_put_array(test->step, "recordings")), error);
    free(stem);
    if (taken && test->plan->test != TEST_MANOMETER)
        chart_arrays(step_chart(test->step, "Cuff pressure", "time, s", "mmHg", true), "line", NULL,
                     NULL, TICK_S, cuff_of(test), run->bench->capture.count);
    return taken;
}

static struct cue cue_for(const struct test *test, enum cue_action action, unsigned segment)
{
    return (struct cue){&test->run->plan.monitor, test->run->bench, action, segment};
}

static bool test_manometer(struct test *test, struct error *error)
{
    double truth[PLAN_MOST_HOLDS], errors[PLAN_MOST_HOLDS];
    for (size_t i = 0; i < test->plan->mmhg_count; i++) {
        inflate(test, test->plan->mmhg[i]);
        struct cue cue = cue_for(test, CUE_READ_MANOMETER, seal(test, NOTE_S, MONITOR_SERVICE));
        if (!acquire(test, (struct play_setup){.segments = &test->segments}, &cue, error))
            return false;
        truth[i] = series_mean(cuff_of(test) + cue.at,
                               smaller(TICK_HZ / 2, test->run->bench->capture.count - cue.at));
        errors[i] = cue.mmhg - truth[i];
        char name[64];
        snprintf(name, sizeof name, "Manometer error at %g, mmHg", test->plan->mmhg[i]);
        step_check(test->step, name, errors[i], MAGNITUDE_AT_MOST,
                   fmax(test->plan->limit, test->plan->second_limit * test->plan->mmhg[i] / 100),
                   1);
    }
    json_t *chart = step_chart(test->step, "The monitor's manometer against the rig's",
                               "cuff pressure, mmHg", "error, mmHg", true);
    chart_arrays(chart, "points", NULL, truth, 0, errors, test->plan->mmhg_count);
    chart_rule(chart, 'y', test->plan->limit, true, "+%g", test->plan->limit);
    chart_rule(chart, 'y', -test->plan->limit, true, "\u2212%g", test->plan->limit);
    return true;
}

static bool test_leak(struct test *test, struct error *error)
{
    inflate(test, test->plan->mmhg[0]);
    unsigned segment = seal(test, test->plan->duration_s, MONITOR_SERVICE);
    if (!acquire(test, (struct play_setup){.segments = &test->segments}, NULL, error))
        return false;
    struct span span = segment_span(test, segment);
    step_note(test->step, "The figure includes the leak of the rig's own cuff and valves.");
    step_check(test->step, "Leak, mmHg/min",
               -60 * TICK_HZ *
                   series_line(NULL, cuff_of(test) + span.from, span_length(span)).slope,
               AT_MOST, test->plan->limit, 1);
    return true;
}

static bool test_exhaust(struct test *test, struct error *error)
{
    inflate(test, test->plan->mmhg[0]);
    struct cue cue = cue_for(test, CUE_LEAVE_SERVICE,
                             seal(test, RELEASE_WAIT_S + 2 * test->plan->limit, MONITOR_IDLE));
    if (!acquire(test, (struct play_setup){.segments = &test->segments}, &cue, error))
        return false;
    // From where the fall begins, since a command or an operator takes a while to release it.
    struct span span = segment_span(test, cue.segment);
    const double *cuff = cuff_of(test);
    size_t from = span.from, to;
    while (from + TICK_HZ / 10 < span.to && cuff[from] - cuff[from + TICK_HZ / 10] < 0.3)
        from++;
    for (to = from; to < span.to && cuff[to] > EMPTY_MMHG;)
        to++;
    char name[80];
    snprintf(name, sizeof name, "Rapid exhaust from %g to %g mmHg, s", test->plan->mmhg[0],
             EMPTY_MMHG);
    step_check(test->step, name, to < span.to ? (double)(to - from) * TICK_S : NAN, AT_MOST,
               test->plan->limit, 1);
    return true;
}

static bool test_cut_off(struct test *test, struct error *error)
{
    test->segments = (struct segments){0};
    segments_add(&test->segments,
                 (struct segment){SEGMENT_MOVE, PHASE_INFLATE, 0.4 * test->plan->limit,
                                  .monitor = MONITOR_SERVICE});
    segments_add(&test->segments,
                 (struct segment){SEGMENT_RAMP, PHASE_SWEEP,
                                  test->plan->limit + CUT_OFF_EXCESS_MMHG, CUT_OFF_RAMP_MMHG_S,
                                  .monitor = MONITOR_SERVICE, .until_vented = true});
    if (!acquire(test, (struct play_setup){.segments = &test->segments}, NULL, error))
        return false;
    step_note(test->step, "The rig pumps slowly until the monitor vents, or to %g mmHg.",
              test->plan->limit + CUT_OFF_EXCESS_MMHG);
    step_check(test->step, "Over-pressure cut-off, mmHg",
               series_max(cuff_of(test), test->run->bench->capture.count), AT_MOST,
               test->plan->limit, 0);
    return true;
}

static bool test_deflation_rate(struct test *test, struct error *error)
{
    struct run *run = test->run;
    struct waveform pulse = waveform_synthesise(&(struct pulse){120, 80, 72, 0.36}, 0);
    struct cue cue = cue_for(test, CUE_START, 0);
    bool taken = acquire(test,
                         (struct play_setup){.waveform = &pulse,
                                             .tolerance_mmhg = 5,
                                             .listen = listen_within(&run->plan, &run->rig)},
                         &cue, error);
    waveform_free(&pulse);
    if (!taken)
        return false;
    struct recording recording =
        capture_recording(&run->bench->capture, (struct span){0, run->bench->capture.count},
                          run->plan.recording_hz, run->bench->daq, NULL);
    json_t *sweep =
        assess_sweep(&recording, find_monitor_sweep(&recording, (struct span){0}), NULL);
    step_check(test->step, "Deflation rate, at most, mmHg/s", json_number_at(sweep, "rate_mmhg_s"),
               AT_MOST, test->plan->limit, 1);
    step_check(test->step, "Deflation rate, at least, mmHg/s", json_number_at(sweep, "rate_mmhg_s"),
               AT_LEAST, test->plan->second_limit, 1);
    json_decref(sweep);
    recording_free(&recording);
    return true;
}

static bool test_time_inflated(struct test *test, struct error *error)
{
    struct listen listen = listen_within(&test->run->plan, &test->run->rig);
    struct cue cue = cue_for(test, CUE_START, 0);
    listen.longest_s = fmin(listen.longest_s, test->plan->limit + 10);
    if (!acquire(test, (struct play_setup){.listen = listen}, &cue, error))
        return false;
    double inflated_s = 0;
    for (size_t i = 0; i < test->run->bench->capture.count; i++)
        inflated_s += cuff_of(test)[i] > EMPTY_MMHG ? TICK_S : 0;
    step_note(test->step, "There is no pulse, so the monitor tries for as long as it will.");
    step_check(test->step, "Time above 15 mmHg, s", inflated_s > 0 ? inflated_s : NAN, AT_MOST,
               test->plan->limit, 0);
    return true;
}

json_t *run_pneumatic_test(struct run *run, size_t index, struct error *error)
{
    static const struct {
        const char *title;
        bool (*run)(struct test *, struct error *);
        bool in_service;
    } tests[PNEUMATIC_TEST_COUNT] = {
        [TEST_MANOMETER] = {"Manometer accuracy", test_manometer, true},
        [TEST_LEAK] = {"Leak", test_leak, true},
        [TEST_DEFLATION_RATE] = {"Deflation rate", test_deflation_rate, false},
        [TEST_EXHAUST] = {"Rapid exhaust", test_exhaust, true},
        [TEST_CUT_OFF] = {"Over-pressure cut-off", test_cut_off, true},
        [TEST_TIME_INFLATED] = {"Time inflated", test_time_inflated, false},
    };
    const struct pneumatic_step *plan = &run->plan.pneumatics[index];
    struct test test = {run, plan,
                        step_new(pneumatic_test_names[plan->test], tests[plan->test].title)};
    bool in_service = tests[plan->test].in_service;
    json_put_count(test.step, "index", index);
    live_announce(run->live, "%s", tests[plan->test].title);
    if ((!in_service || monitor_set_service(&run->plan.monitor, run->bench, true, error)) &&
        tests[plan->test].run(&test, error) &&
        (!in_service || monitor_set_service(&run->plan.monitor, run->bench, false, error)))
        return json_pack("{s:o}", "step", test.step);
    json_decref(test.step);
    return NULL;
}
