// The cuff's controller on twins with real pneumatics, against the bladder's true pressure.
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "daq/twin/twin.h"
#include "rig/bench/cuff_identification.h"
#include "rig/run/reach.h"
#include "tests/rigging.h"
#include "tests/suites.h"

#define REAL_AIR "gamma: 1.4, hose_mmhg_s_ml: 0.25, pump_threshold: 0.3, pump_ripple: 0.7, "
#define REAL_VALVE                                                                                 \
    "bleed_threshold: 0.4, bleed_full: 0.9, bleed_backlash: 0.06, bleed_exponent: 1.6, "
#define ON_OFF "bleed_on_off: true, bleed_pull_in_ms: 4, "
#define ADULT                                                                                      \
    "volume_ml: 50, slack_ml: 200, stretch_ml_mmhg: 0.5, pump_ml_s: 30, bleed_ml_s: 25, "          \
    "dump_ml_s: 100"
// Its bleed valve alone cannot keep up 3 mmHg/s at the end of a sweep.
#define THIGH                                                                                      \
    "volume_ml: 100, slack_ml: 900, unfold_mmhg: 15, stretch_ml_mmhg: 1.2, pump_ml_s: 40, "        \
    "bleed_ml_s: 25, dump_ml_s: 100"
#define INFANT "volume_ml: 15, slack_ml: 10, stretch_ml_mmhg: 0.03"

static const char *const cuffs[] = {
    REAL_AIR REAL_VALVE ADULT,  REAL_AIR ON_OFF ADULT,  REAL_AIR REAL_VALVE THIGH,
    REAL_AIR REAL_VALVE INFANT, REAL_AIR ON_OFF INFANT,
};

enum { MOST_TICKS = 200 * TICK_HZ };

// Runs segments with the water pump off, and notes the truth.
struct watched {
    struct task task;
    struct rigging *rigging;
    struct cuff_cycle cycle;
    double bladder[MOST_TICKS], worst_estimate_mmhg;
    size_t count, segment_from[MOST_SEGMENTS + 1];
};

static bool watched_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct watched *watched = (struct watched *)task;
    double truth = twin_probe(watched->rigging->bench->plant).bladder_mmhg;
    watched->bladder[watched->count++] = truth;
    watched->segment_from[watched->cycle.segment + 1] = watched->count;
    bool going = watched->count < MOST_TICKS &&
                 cuff_cycle_step(&watched->cycle, readings->values[CHANNEL_CUFF], demand);
    watched->worst_estimate_mmhg =
        fmax(watched->worst_estimate_mmhg, fabs(watched->cycle.air.bladder_mmhg - truth));
    return going;
}

static struct rigging *rigging_with(const char *cuff)
{
    char *yaml = text_printf("twin: {artery: {v0_ml: 0.05}, cuff: {%s}}", cuff);
    struct rigging *rigging = rigging_new(yaml, 1);
    free(yaml);
    return rigging;
}

static struct watched *watch(struct rigging *rigging, struct cuff_profile profile)
{
    struct watched *watched = memory_new(1, sizeof *watched);
    watched->task.step = watched_step;
    watched->rigging = rigging;
    watched->cycle.segments = segments_for_profile(&profile, MOTION_NONE);
    watched->cycle.model = rigging->phantom.cuff;
    watched->cycle.beat_s = 1;
    ASSERT_OK(bench_acquire(rigging->bench, &(struct acquisition){&watched->task, 2}, &error));
    return watched;
}

enum { SWEEP_SEGMENT = 2 }; // after a move and a seal

static void assert_steady(struct rigging *rigging, enum profile_kind kind, double bottom_mmhg)
{
    struct watched *watched = watch(rigging, (struct cuff_profile){kind, 3, 0, 180, bottom_mmhg});
    size_t from = watched->segment_from[SWEEP_SEGMENT],
           to = watched->segment_from[SWEEP_SEGMENT + 1];
    for (size_t at = from; at + 4500 < to; at += 250) {
        const double *bladder = watched->bladder + at;
        double rate = fabs(series_mean(bladder + 4000, 500) - series_mean(bladder, 500)) / 4;
        ck_assert_double_eq_tol(rate, 3, 0.15 * 3);
    }
    ck_assert_double_eq_tol(watched->bladder[to], kind == PROFILE_INFLATE ? 180 : bottom_mmhg, 2);
    free(watched);
}

START_TEST(a_sweep_keeps_its_rate_over_every_four_seconds)
{
    struct rigging *rigging = rigging_with(cuffs[_i]);
    assert_steady(rigging, PROFILE_DEFLATE, 30);
    assert_steady(rigging, PROFILE_INFLATE, 50);
    rigging_free(rigging);
}
END_TEST

START_TEST(the_model_finds_the_parts)
{
    struct rigging *rigging = rigging_with(cuffs[0]);
    const struct cuff_model *model = &rigging->phantom.cuff;
    // At 100 mmHg: V / gamma + 860 dV/dp, with 300 mL of air.
    double tank_ml = 300 / 1.4 + 860 * 0.5;
    ck_assert_double_eq_tol(model->inflate_mmhg_s, 760 * 30 / tank_ml, 2);
    ck_assert_double_eq_tol(model->inflate_threshold, 0.3, 0.02);
    ck_assert_double_eq_tol(model->bleed_threshold, 0.4, 0.03);
    ck_assert_double_eq_tol(model->bleed_backlash, 0.03, 0.005);
    ck_assert_double_eq_tol(model->hose_s, 0.25 * tank_ml / 760, 0.02);
    ck_assert_double_eq_tol(model->cooling_share, 1 - tank_ml / (300 + 860 * 0.5), 0.03);
    ck_assert_double_eq(model->bleed_least, 0);
    rigging_free(rigging);
}
END_TEST

START_TEST(steps_land_and_the_sensor_does_not_rebound)
{
    struct rigging *rigging = rigging_with(cuffs[0]);
    struct watched *watched = watch(rigging, (struct cuff_profile){PROFILE_STEPPED, 3, 9, 180, 36});
    const double *bladder = watched->bladder + watched->segment_from[SWEEP_SEGMENT];
    const struct capture *capture = &rigging->bench->capture;
    const double *sensor =
        capture->traces[CHANNEL_CUFF] + capture_segment(capture, SWEEP_SEGMENT).from;
    for (size_t step = 1; step < 16; step++) {
        size_t end = (step + 1) * 3000 - 100;
        ck_assert_double_eq_tol(bladder[end], bladder[0] - 9 * (double)step, 1);
        for (size_t at = step * 3000; at < end; at += 80)
            ck_assert_double_gt(series_mean(sensor + at, 80), bladder[end] - 0.8);
    }
    // The hose alone would put it 18 mmHg off in the dump.
    ck_assert_double_lt(watched->worst_estimate_mmhg, 2);
    free(watched);
    rigging_free(rigging);
}
END_TEST

START_TEST(holds_stay_level_while_the_air_cools)
{
    struct rigging *rigging = rigging_with(REAL_AIR REAL_VALVE "volume_ml: 100");
    struct cuff_profile holds = {PROFILE_HOLD, .holds_mmhg = {150, 60}, .hold_s = 10,
                                 .hold_count = 2};
    struct watched *watched = watch(rigging, holds);
    for (size_t i = 0; i < 2; i++)
        for (size_t at = watched->segment_from[2 * i + 1] + 3000;
             at < watched->segment_from[2 * i + 2]; at += 100)
            ck_assert_double_eq_tol(watched->bladder[at], holds.holds_mmhg[i], 1);
    free(watched);
    rigging_free(rigging);
}
END_TEST

static const struct {
    const char *fault, *remedy;
    enum trip_cause cause;
    double within_s;
} broken[] = {
    {"loose-cuff", "loose cuff", TRIP_CUFF_NOT_FOLLOWING, 13},
    {"dump-stuck", "dump valve", TRIP_TIME_INFLATED, 45},
};

START_TEST(a_probe_that_cannot_end_trips_with_its_cause)
{
    char *yaml = text_printf("twin: {faults: [{kind: %s, at_s: 1000}]}", broken[_i].fault);
    struct rigging *rigging = rigging_new(yaml, 1);
    struct cuff_model model;
    struct error error;
    rigging->bench->clock_s = 1000;
    ck_assert(!identify_cuff(rigging->bench, 1, &model, NULL, &error));
    const struct trip *trip = &rigging->bench->capture.trip;
    ck_assert_int_eq(trip->cause, broken[_i].cause);
    ASSERT_HAS(trip_remedy(trip), broken[_i].remedy);
    ck_assert_double_lt(trip->at_s - 1000, broken[_i].within_s);
    rigging_free(rigging);
    free(yaml);
}
END_TEST

// Seconds until a move on a cuff that rises at `mmhg_s` is overdue; 0 if it arrives.
static double overdue_after_s(double model_mmhg_s, double mmhg_s)
{
    struct cuff_cycle cycle = {
        .segments = {{{SEGMENT_MOVE, PHASE_INFLATE, 20}}, 1},
        .model = {.inflate_mmhg_s = model_mmhg_s, .stiffness = {1, 1, 1, 1, 1, 1, 1, 1}}};
    struct demand demand = {0};
    for (int tick = 0; cuff_cycle_step(&cycle, mmhg_s * tick * TICK_S, &demand); tick++)
        if (demand.cuff_overdue.remedy)
            return tick * TICK_S;
    return 0;
}

START_TEST(a_moves_deadline_suits_the_cuff)
{
    ck_assert_double_eq(overdue_after_s(30, 0.9), 0);
    ck_assert_double_gt(overdue_after_s(30, 0.5), 0);
    ck_assert_double_eq_tol(overdue_after_s(30, 0), 5, 0.01);
    ck_assert_double_eq(overdue_after_s(0.3, 0.12), 0);
    ck_assert_double_eq_tol(overdue_after_s(0.3, 0.08), 30, 0.01);
}
END_TEST

START_TEST(a_sweep_beyond_the_pump_is_refused)
{
    struct rigging *rigging = rigging_with("volume_ml: 800");
    // 760 * 8 mL/s * (1 - p / 500) / 800 mL is 5 mmHg/s at 170 mmHg.
    struct plan plan = {.path = "p.yaml",
                        .population = &(struct population){0},
                        .cuff = {PROFILE_INFLATE, 5.8, 0, 180, 30},
                        .tracking = {.cuff_rate_percent = 20}};
    struct error why;
    const struct bridge_settings *bridge = &rigging->bench->bridge;
    ASSERT_OK(reach_check(&plan, &rigging->rig, &rigging->phantom, bridge, &error));
    plan.cuff.rate_mmhg_s = 6.8;
    ck_assert(!reach_check(&plan, &rigging->rig, &rigging->phantom, bridge, &why));
    ASSERT_HAS(why.text, "stronger pump");
    rigging_free(rigging);
}
END_TEST

void add_real_cuff_tests(Suite *suite)
{
    add_loop(suite, "real cuffs", a_sweep_keeps_its_rate_over_every_four_seconds, COUNT_OF(cuffs));
    add_loop(suite, "cuff probe", a_probe_that_cannot_end_trips_with_its_cause, COUNT_OF(broken));
    add_tests(
        suite, "real cuff",
        (const TTest *[]){the_model_finds_the_parts, steps_land_and_the_sensor_does_not_rebound,
                          holds_stay_level_while_the_air_cools, a_moves_deadline_suits_the_cuff,
                          a_sweep_beyond_the_pump_is_refused, NULL});
}
