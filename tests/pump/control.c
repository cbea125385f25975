// The bridge's rules, identification, and tracking on benches that the controller has not met.
#include "common/memory.h"
#include "common/random.h"
#include "common/series.h"
#include "common/units.h"
#include "daq/twin/twin.h"
#include "pump/inverse_guess.h"
#include "pump/reach.h"
#include "rig/bench/pump_identification.h"
#include "tests/rigging.h"
#include "tests/suites.h"

START_TEST(the_bridge_keeps_its_limits_whatever_it_is_asked)
{
    const struct bridge_settings settings = {0.9, 0.4, 100, 3, 512};
    struct bridge bridge = {0};
    gsl_rng *random = random_new(1, "bridge");
    double last_driven = 1, wanted = 0;
    int off_ticks = 0, reversals = 0;
    for (int i = 0; i < 20000; i++) {
        double before = bridge.duty;
        wanted = i % 20 ? wanted : i % 1000 == 0 ? NAN : gsl_ran_flat(random, -2, 2);
        bridge_step(&bridge, &settings, true, wanted);
        ck_assert(bridge.duty <= 0.9 && bridge.duty >= -0.4 &&
                  bridge.duty * 512 == round(bridge.duty * 512));
        ck_assert(bridge.enable ? fabs(bridge.duty - before) <= 0.1 && !isnan(wanted)
                                : bridge.duty == 0);
        if (bridge.duty * last_driven < 0 && ++reversals)
            ck_assert_int_ge(off_ticks, 3);
        off_ticks = bridge.duty != 0 ? 0 : off_ticks + !bridge.enable;
        last_driven = bridge.duty != 0 ? bridge.duty : last_driven;
    }
    ck_assert_int_gt(reversals, 100);
    gsl_rng_free(random);
}
END_TEST

START_TEST(identification_finds_the_twins_closed_forms)
{
    struct rigging *rigging =
        rigging_new("twin: {sensors: {delay_ms: 9}, catheter: {natural_hz: 32}}", 1);
    const struct lumped_model *model = &rigging->phantom.pump.lumped;
    double conductance = 1 / 1.1 + 1 / 22.0;
    ck_assert_double_eq_tol(model->motor.dead_band, 0.006 * 0.6 / (0.022 * 12), 0.003);
    ck_assert_double_eq_tol(lumped_pressure(model, 1), 312.8 / (1 + 0.1 * conductance), 2);
    ck_assert_double_eq_tol(model->modes[0].natural_hz,
                            sqrt((1 + 0.1 * conductance) / (0.015 * 0.02)) / TWO_PI, 0.05);
    ck_assert_double_eq_tol(model->modes[1].natural_hz, 32, 0.5);
    ck_assert_double_eq_tol(model->delay_s, 0.009 + 6e-4 / 0.6, 3e-4); // and the winding's lag
    ck_assert_double_eq_tol(rigging->phantom.cuff.inflate_mmhg_s, 760 * 8 / 200.0, 0.5);
    ck_assert_double_eq_tol(rigging->phantom.cuff.bleed_threshold, 0.1, 0.01);
    rigging_free(rigging);
}
END_TEST

// With a well damped circuit, a lag and a longer delay fit almost as well as the true resonances.
START_TEST(identification_is_not_content_with_a_local_minimum)
{
    struct rigging *rigging = rigging_new(
        "twin: {motor: {inertia_kg_m2: 5.2e-5, resistance_ohm: 0.7}, sensors: {delay_ms: 2},\n"
        "  circuit: {inertance_mmhg_s2_ml: 0.0178, compliance_ml_mmhg: 0.0155, bypass_mmhg_s_ml: "
        "0.8},\n"
        "  catheter: {natural_hz: 28.8, damping: 0.256}}",
        (unsigned)_i + 1);
    ck_assert_double_eq_tol(rigging->phantom.pump.lumped.modes[1].natural_hz, 28.8, 0.5);
    ck_assert_double_eq_tol(rigging->phantom.pump.lumped.delay_s, 0.002 + 6e-4 / 0.7, 3e-4);
    rigging_free(rigging);
}
END_TEST

START_TEST(identification_keeps_under_a_low_limit_on_a_strong_pump)
{
    // The limit trips, so getting through is the proof.
    struct rigging *rigging = rigging_new("daq: {limits: {line_mmhg: 140}}\ntwin: {motor: "
                                          "{supply_v: 24}, circuit: {bypass_mmhg_s_ml: 2.5}}",
                                          1);
    struct pump_study study = {0};
    ASSERT_OK(study_chirps(rigging->bench, 1, &study, &error));
    const struct capture *capture = &rigging->bench->capture;
    ck_assert_double_lt(series_max(capture->traces[CHANNEL_PUMP], capture->count), 140 - 5);
    ck_assert_double_gt(lumped_pressure(&study.model.lumped, 1), 600);
    pump_study_free(&study);
    rigging_free(rigging);
}
END_TEST

static struct played play_pulse(struct rigging *rigging, struct pulse pulse, enum control_mode mode)
{
    struct waveform waveform = waveform_synthesise(&pulse, 1);
    struct segments segments = deflation_from(pulse.sbp + 30, 40);
    struct played played = rigging_play(rigging, &waveform, &segments, mode);
    recording_free(&played.recording);
    waveform_free(&waveform);
    return played;
}

START_TEST(tracks_on_a_bench_it_has_never_met)
{
    static const struct pulse pulses[] = {
        {120, 80, 72, 0.36}, {150, 90, 180, 0.4}, {130, 75, 90, 0.36, .fibrillation = true}};
    char *yaml = random_bench((unsigned)_i + 1);
    struct rigging *rigging = rigging_new(yaml, 1);
    for (size_t i = 0; i < COUNT_OF(pulses); i++) {
        struct played played = play_pulse(rigging, pulses[i], CONTROL_CLOSED_LOOP);
        ck_assert_double_le(played.rmse, 0.5);
        ck_assert(fabs(played.sbp_error) <= 0.5 && fabs(played.dbp_error) <= 0.5);
        ck_assert_uint_le(played.settling_beats, 15);
    }
    rigging_free(rigging);
    free(yaml);
}
END_TEST

START_TEST(holds_the_pressure_while_supply_and_bypass_drift)
{
    struct rigging *rigging =
        rigging_new("twin: {drift: {supply_percent: 8, bypass_percent: 20, period_s: 50}}", 1);
    struct pulse pulse = {120, 80, 72, 0.36};
    ck_assert_double_le(play_pulse(rigging, pulse, CONTROL_CLOSED_LOOP).rmse, 0.5);
    ck_assert_double_gt(play_pulse(rigging, pulse, CONTROL_OPEN_LOOP).rmse, 5);
    rigging_free(rigging);

    rigging =
        rigging_new("twin: {drift: {supply_percent: 10, bypass_percent: 20, period_s: 20}}", 1);
    ck_assert_double_le(play_pulse(rigging, pulse, CONTROL_CLOSED_LOOP).rmse, 0.7);
    rigging_free(rigging);
}
END_TEST

// The proximal sensor shows the true pressure, with the catheter's delay but not its dynamics.
static double true_error(const char *yaml, bool lumped_only)
{
    struct rigging *rigging = rigging_new(yaml, 1);
    struct pump_model *model = &rigging->phantom.pump;
    if (lumped_only) {
        *model = (struct pump_model){model->lumped, inverse_from_lumped(&model->lumped)};
        model->feedback = feedback_choose(&model->inverse);
        bench_learn_catheter(rigging->bench, model);
    }
    struct waveform waveform = waveform_synthesise(&(struct pulse){150, 70, 140, 0.33}, 0);
    struct segments segments = deflation_from(180, 100);
    struct played played = rigging_play(rigging, &waveform, &segments, CONTROL_CLOSED_LOOP);
    const struct signal *target = recording_find(&played.recording, "target");
    double error = series_rms_difference(
        target->values, recording_find(&played.recording, "proximal")->values, target->count);
    ck_assert_double_le(played.rmse, 0.5);
    recording_free(&played.recording);
    waveform_free(&waveform);
    rigging_free(rigging);
    return error;
}

START_TEST(a_known_catheter_makes_the_true_pressure_follow)
{
    ck_assert_double_gt(true_error("", true), 1.5);
    ck_assert_double_lt(true_error("", false), 0.3);
    ck_assert_double_lt(true_error("daq: {catheter: {natural_hz: 25, damping: 0.3}}", true), 0.3);
}
END_TEST

struct watch {
    const struct daq *twin;
    double least_speed;
};

static void watch_speed(void *context, const struct capture *capture)
{
    struct watch *watch = context;
    (void)capture;
    watch->least_speed = fmin(watch->least_speed, twin_probe(watch->twin).speed_rad_s);
}

START_TEST(braking_never_turns_the_pump_backwards)
{
    struct rigging *rigging = rigging_new("twin: {motor: {inertia_kg_m2: 1.2e-4}}", 1);
    struct watch watch = {rigging->bench->plant, 0};
    rigging->bench->observer = (struct observer){watch_speed, &watch};
    play_pulse(rigging, (struct pulse){130, 10, 173, 0.22}, CONTROL_CLOSED_LOOP);
    ck_assert_double_lt(
        series_min(rigging->bench->capture.traces[TRACE_DUTY], rigging->bench->capture.count),
        -0.1);
    ck_assert_double_ge(watch.least_speed, 0);

    struct waveform beyond = waveform_synthesise(&(struct pulse){220, 60, 200, 0.3}, 0);
    ck_assert_double_gt(reach_of(&beyond, &rigging->phantom.pump, &rigging->bench->bridge).rmse, 5);
    waveform_free(&beyond);
    rigging_free(rigging);
}
END_TEST

void add_control_tests(Suite *suite)
{
    add_tests(suite, "control",
              (const TTest *[]){the_bridge_keeps_its_limits_whatever_it_is_asked,
                                identification_finds_the_twins_closed_forms,
                                identification_keeps_under_a_low_limit_on_a_strong_pump,
                                holds_the_pressure_while_supply_and_bypass_drift,
                                a_known_catheter_makes_the_true_pressure_follow,
                                braking_never_turns_the_pump_backwards, NULL});
    add_loop(suite, "minima", identification_is_not_content_with_a_local_minimum, 3);
    add_loop(suite, "benches", tracks_on_a_bench_it_has_never_met, 5);
}
