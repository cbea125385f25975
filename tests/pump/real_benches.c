// The true pressure on twins with real parts, which no sensor shows.
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "daq/twin/twin.h"
#include "rig/bench/identification.h"
#include "rig/bench/pump_identification.h"
#include "tests/rigging.h"
#include "tests/suites.h"

#define DRAWING "artery: {v0_ml: 0.45, draws: true, viscous_ms: 6}"
#define LONG_TUBE "tubing: {length_cm: 150, wall_ms: 2}, circuit: {square_bypass: true}, " DRAWING

static const char *const benches[] = {
    "twin: {motor: {dead_duty: 0.04}, " LONG_TUBE "}",
    "twin: {motor: {freewheels: true}, tubing: {length_cm: 50}, " DRAWING "}",
    "twin: {gear: {ml_per_turn: 1, slip_ml_s_mmhg: 0.03, ripple: 0.08}, " DRAWING ",\n"
    "  motor: {load_nm_s2: 0, inertia_kg_m2: 2e-5, friction_nm: 0.012, dead_duty: 0.03},\n"
    "  circuit: {compliance_ml_mmhg: 0.005, bypass_mmhg_s_ml: 4, square_bypass: true}}",
    "daq: {catheter: {under_cuff: true}, reservoir_cm: 20}\n"
    "twin: {catheter: {under_cuff: true}, circuit: {reservoir_cm: 20}, " DRAWING ",\n"
    "  sensors: {spike_mmhg: 90, spike_interval_s: 2}}",
    "twin: {catheter: {natural_hz: 9, damping: 0.5}, " DRAWING "}",
};

enum { MOST_TICKS = 100 * TICK_HZ };

struct watched {
    struct task task;
    struct play *play;
    const struct daq *twin;
    double truth[MOST_TICKS], target[MOST_TICKS];
    size_t count;
};

static bool watched_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    struct watched *watched = (struct watched *)task;
    bool going = watched->play->task.step(&watched->play->task, readings, demand);
    watched->truth[watched->count] = twin_probe(watched->twin).pressure_mmhg;
    watched->target[watched->count] = demand->target_mmhg;
    watched->count += watched->play->settled;
    return going && watched->count < MOST_TICKS;
}

// NaN after a trip.
static double true_error(struct rigging *rigging, const struct phantom *phantom, struct pulse pulse)
{
    enum { SENSOR_DELAY_TICKS = 4 };
    struct waveform waveform = waveform_synthesise(&pulse, 1);
    struct segments segments = deflation_from(pulse.sbp + 25, pulse.dbp - 30);
    struct watched *watched = memory_new(1, sizeof *watched);
    watched->task.step = watched_step;
    watched->twin = rigging->bench->plant;
    watched->play = play_new(
        bench_for_play(rigging->bench),
        (struct play_setup){phantom, &waveform, .tolerance_mmhg = 50, .segments = &segments});
    struct error error;
    double rms = NAN;
    if (bench_acquire(rigging->bench, &(struct acquisition){&watched->task, 1}, &error))
        rms = series_rms_difference(watched->truth, watched->target + SENSOR_DELAY_TICKS,
                                    watched->count - SENSOR_DELAY_TICKS);
    free(watched->play);
    free(watched);
    waveform_free(&waveform);
    return rms;
}

START_TEST(the_true_pressure_follows_under_a_sweep)
{
    static const struct pulse pulses[] = {
        {175, 100, 62, 0.36}, {95, 55, 135, 0.36}, {130, 75, 90, 0.36, .fibrillation = true}};
    struct rigging *rigging = rigging_new(benches[_i], 1);
    for (size_t i = 0; i < COUNT_OF(pulses); i++)
        ck_assert_double_le(true_error(rigging, &rigging->phantom, pulses[i]), 1);
    rigging_free(rigging);
}
END_TEST

// A tube that is shut at its far end, and fed by a stiff source, rings when it is a quarter of a
// wave long: 25 m/s over 4 x 1.5 m is 4.2 Hz. The pump's own inertance lowers that a little, and
// the open artery's compliance a lot.
START_TEST(the_model_finds_the_tubes_resonance_and_how_the_artery_moves_it)
{
    struct rigging *rigging = rigging_new("twin: {" LONG_TUBE "}", 1);
    double peak_hz[2] = {0};
    for (size_t i = 0; i < 2; i++) {
        struct operating_point point =
            inverse_linearise(&rigging->phantom.pump.inverse, 90, i ? 85 : 180);
        for (int tenths = 5; tenths < 70; tenths++)
            if (cabs(inverse_response(&point, tenths / 10.0)) <
                cabs(inverse_response(&point, peak_hz[i])))
                peak_hz[i] = tenths / 10.0;
    }
    ck_assert(peak_hz[0] > 0.8 * 4.17 && peak_hz[0] < 4.17);
    ck_assert_double_lt(peak_hz[1], 0.65 * peak_hz[0]);
    rigging_free(rigging);
}
END_TEST

// An artery that snaps shut in open loop can hammer the line past its limit.
START_TEST(identification_does_not_trip_whatever_its_seed)
{
    struct rigging *rigging =
        rigging_open("twin: {motor: {dead_duty: 0.03}, circuit: {square_bypass: true}, tubing: "
                     "{length_cm: 50, wall_ms: 2}, " DRAWING "}",
                     1);
    ASSERT_OK(identify_missing(rigging->bench, (unsigned)_i + 1,
                               (struct needs){.cuff = true, .sweeps = true}, &rigging->phantom,
                               &error));
    ck_assert_double_lt(rigging->phantom.pump.trial_mmhg, 1);
    rigging_free(rigging);
}
END_TEST

START_TEST(another_benchs_model_rings_and_trips)
{
    struct rigging *ideal = rigging_new("", 1), *real = rigging_new("twin: {" LONG_TUBE "}", 1);
    ck_assert(isnan(true_error(real, &ideal->phantom, (struct pulse){130, 75, 120, 0.36})));
    ck_assert_str_eq(trip_name(real->bench->capture.trip.cause), "oscillation");
    rigging_free(ideal);
    rigging_free(real);
}
END_TEST

START_TEST(a_bench_that_cannot_play_is_refused_in_its_own_terms)
{
    struct rigging *rigging = rigging_open(
        "twin: {tubing: {length_cm: 450, wall_ms: 2}, circuit: {square_bypass: true}, " DRAWING "}",
        1);
    struct error error;
    ck_assert(!identify_missing(rigging->bench, 1, (struct needs){.cuff = true, .sweeps = true},
                                &rigging->phantom, &error));
    ck_assert_msg(!bench_tripped(rigging->bench), "%s", error.text);
    ASSERT_HAS(error.text, "shorten or widen the tube");
    rigging_free(rigging);
}
END_TEST

void add_real_bench_tests(Suite *suite)
{
    add_loop(suite, "real benches", the_true_pressure_follows_under_a_sweep, COUNT_OF(benches));
    add_loop(suite, "real seeds", identification_does_not_trip_whatever_its_seed, 8);
    add_tests(suite, "real models",
              (const TTest *[]){the_model_finds_the_tubes_resonance_and_how_the_artery_moves_it,
                                another_benchs_model_rings_and_trips,
                                a_bench_that_cannot_play_is_refused_in_its_own_terms, NULL});
}
