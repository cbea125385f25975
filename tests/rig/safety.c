// Every fault ends safe, at once, and with its own cause.
#include "common/memory.h"
#include "common/text.h"
#include "common/units.h"
#include "daq/twin/twin.h"
#include "rig/loop/tick.h"
#include "tests/rigging.h"
#include "tests/suites.h"

#define FAULT_AT_S 1025.0 // in mid-sweep of an acquisition that starts at 1000

static const struct {
    const char *kind;
    enum trip_cause cause;
    const char *channel;
    double within_s;
} faults[] = {
    {"catheter-open", TRIP_RAILED, "catheter", 0.004},
    {"catheter-frozen", TRIP_FROZEN, "catheter", 0.5},
    {"catheter-drift", TRIP_DISAGREE, "catheter", 3},
    {"cuff-sensor-open", TRIP_RAILED, "cuff", 0.004},
    {"non-finite", TRIP_NOT_FINITE, "current", 0.002},
    {"dry-pump", TRIP_PUMP_NOT_FOLLOWING, "catheter", 1},
    {"burst-tube", TRIP_PUMP_NOT_FOLLOWING, "catheter", 1},
    {"bridge-stuck", TRIP_LINE_PRESSURE, NULL, 2},
    {"pump-jam", TRIP_CURRENT, "current", 0.5},
    {"loose-cuff", TRIP_CUFF_NOT_FOLLOWING, "cuff", 2},
    {"cuff-pump-stuck", TRIP_CUFF_NOT_FOLLOWING, "cuff", 3},
    {"dump-stuck", TRIP_TIME_INFLATED, "cuff", 180},
    {"card-error", TRIP_CARD, "inputs", 0.002},
    {"modbus-silent", TRIP_MODBUS, "supply", 0.6},
    {"late-ticks", TRIP_LATE, "tick", 0.11},
    {"queue-full", TRIP_QUEUE, "queue", 17},
    {"emergency-stop", TRIP_EMERGENCY_STOP, "emergency_stop", 0.002},
};
_Static_assert(COUNT_OF(faults) == FAULT_KIND_COUNT, "every fault is tested");

static struct trip trip_under(const char *kind, double at_s)
{
    char *yaml = text_printf("twin: {faults: [{kind: %s, at_s: %g}]}", kind, at_s);
    struct rigging *rigging = rigging_new(yaml, 1);
    struct waveform waveform = waveform_synthesise(&(struct pulse){140, 90, 72, 0.36}, 0);
    struct segments segments = deflation_from(180, 30);
    rigging->bench->clock_s = 1000;
    ck_assert(!rigging_play(rigging, &waveform, &segments, CONTROL_CLOSED_LOOP).finished);

    struct trip trip = rigging->bench->capture.trip;
    struct twin_probe probe = twin_probe(rigging->bench->plant);
    const struct outputs *outputs = &probe.outputs;
    ck_assert(outputs->duty == 0 && !outputs->enable && outputs->cuff_pump == 0 && !outputs->seal &&
              outputs->cuff_mmhg == 0);
    ck_assert_double_le(1000 + (double)probe.ticks * TICK_S, trip.at_s + 2 * TICK_S);
    ck_assert_double_ge(trip.at_s, at_s);
    waveform_free(&waveform);
    rigging_free(rigging);
    free(yaml);
    return trip;
}

START_TEST(a_fault_ends_safe_with_its_cause)
{
    struct trip trip = trip_under(faults[_i].kind, FAULT_AT_S);
    ck_assert_str_eq(trip_name(trip.cause), trip_name(faults[_i].cause));
    if (faults[_i].channel)
        ck_assert_str_eq(trip.channel, faults[_i].channel);
    ck_assert_double_le(trip.at_s - FAULT_AT_S, faults[_i].within_s);
}
END_TEST

// A pulse with an SD of 14 mmHg, played with `gain` and with a 5 Hz ring on top. Returns when the
// guard tripped, or NaN.
static double rings_until_s(double gain, double ring_rms_mmhg, double ring_s)
{
    struct rig rig = {.limits = {.oscillation_mmhg = 8}};
    struct line_guard guard = {0};
    struct trip trip;
    for (int tick = 0; tick < 20 * TICK_HZ; tick++) {
        double time_s = tick * TICK_S, pulse = 20 * sin(TWO_PI * 1.2 * time_s);
        double ring = time_s < ring_s ? M_SQRT2 * ring_rms_mmhg * sin(TWO_PI * 5 * time_s) : 0;
        struct demand demand = {
            .target_mmhg = pulse, .error_mmhg = (1 - gain) * pulse - ring, .closed_loop = true};
        struct guard_facts facts = {
            .rig = &rig, .readings = &(struct readings){0}, .demand = &demand};
        if (!line_guard_check(&guard, &facts, &trip)) {
            ck_assert_str_eq(trip_name(trip.cause), "oscillation");
            return time_s;
        }
    }
    return NAN;
}

START_TEST(ringing_trips_but_a_jolt_or_a_slow_pump_does_not)
{
    ck_assert(isnan(rings_until_s(1, 7.7, 20)));
    ck_assert_double_lt(rings_until_s(1, 8.5, 20), 6);
    ck_assert_double_lt(rings_until_s(1, 30, 20), 2.2);
    ck_assert(isnan(rings_until_s(1, 20, 0.5)));
    ck_assert(isnan(rings_until_s(0.2, 0, 20)));
}
END_TEST

static bool wait_for_ever(struct task *task, const struct readings *readings, struct demand *demand)
{
    (void)task, (void)readings;
    demand->phase = PHASE_REST;
    return true;
}

START_TEST(a_task_that_never_ends_meets_a_deadline)
{
    struct rigging *rigging = rigging_open("", 1);
    struct error error;
    struct task task = {wait_for_ever, 7};
    ck_assert(!bench_acquire(rigging->bench, &(struct acquisition){&task, 1}, &error));
    const struct capture *capture = &rigging->bench->capture;
    ck_assert_str_eq(trip_name(capture->trip.cause), "deadline");
    ck_assert_double_eq_tol((double)capture->count * TICK_S, 1 + 7, 0.01); // after the zeroing
    rigging_free(rigging);
}
END_TEST

START_TEST(the_tick_never_allocates)
{
    struct rigging *rigging = rigging_new("", 1);
    struct bench *bench = rigging->bench;
    struct waveform waveform = waveform_synthesise(&(struct pulse){120, 80, 72, 0.36}, 0);
    struct segments segments = deflation_from(150, 60);
    struct play *play = play_new(bench_for_play(bench),
                                 (struct play_setup){&rigging->phantom, &waveform,
                                                     .tolerance_mmhg = 1, .segments = &segments});
    struct loop loop = {bench->daq,
                        bench->rig,
                        &play->task,
                        bench->queue,
                        bench->bridge,
                        {bench->rig, bench->daq, PRESSURE_CHANNELS},
                        {&bench->rig->levels, PRESSURE_CHANNELS, 10}};
    ASSERT_OK(bench->daq->backend->start(
        bench->daq,
        &(struct daq_acquisition){1, 0, PRESSURE_CHANNELS, {.stiffness = 1, .poisson = NAN}},
        &error));
    size_t before = allocation_count();
    for (struct frame frame; loop_tick(&loop);)
        queue_pop(bench->queue, &frame);
    size_t after = allocation_count();
    ck_assert_uint_gt(before, 0);
    ck_assert_uint_eq(after, before);
    ck_assert(loop.trip.cause == TRIP_NONE && loop.ticks > 30000);
    free(play);
    waveform_free(&waveform);
    rigging_free(rigging);
}
END_TEST

enum { FRAMES = 200000 };

static void *produce(void *queue)
{
    for (int i = 0; i < FRAMES; i++)
        while (!queue_push(queue, &(struct frame){{(float)i}}))
            sched_yield();
    return NULL;
}

START_TEST(the_queue_keeps_order_between_threads)
{
    struct queue *queue = memory_new(1, sizeof *queue);
    struct frame frame;
    pthread_t producer;
    int misplaced = 0;
    pthread_create(&producer, NULL, produce, queue);
    for (int i = 0; i < FRAMES; i++) {
        while (!queue_pop(queue, &frame))
            sched_yield();
        misplaced += frame.traces[0] != (float)i;
    }
    pthread_join(producer, NULL);
    ck_assert_int_eq(misplaced, 0);
    free(queue);
}
END_TEST

void add_safety_tests(Suite *suite)
{
    add_guard_tests(suite);
    add_bridge_tests(suite);
    add_loop(suite, "faults", a_fault_ends_safe_with_its_cause, COUNT_OF(faults));
    add_tests(suite, "safety",
              (const TTest *[]){ringing_trips_but_a_jolt_or_a_slow_pump_does_not,
                                a_task_that_never_ends_meets_a_deadline, the_tick_never_allocates,
                                the_queue_keeps_order_between_threads, NULL});
}
