// The whole twin with its effects on: their keys, what the sensors see, and the bounds' corners.
#include "common/memory.h"
#include "common/units.h"
#include "daq/twin/twin.h"
#include "tests/suites.h"

#include <stdio.h>

#define QUIET "noise_mmhg: 0, hum_mmhg: 0, offset_mmhg: 0"

static bool parse(const char *keys, struct twin_settings *settings, struct error *error)
{
    char text[4096];
    snprintf(text, sizeof text, "{format: 1, %s}", keys);
    struct config *config = config_parse("twin", text, error);
    ck_assert_msg(config, "%s", error->text);
    *settings = twin_defaults();
    twin_read_settings(settings, config_root(config));
    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}

static struct daq *started(const char *keys)
{
    struct twin_settings settings;
    ASSERT_OK(parse(keys, &settings, &error));
    struct daq *daq = twin_new(&settings, 1, false);
    struct daq_acquisition acquisition = {
        .seed = 1, .channels = PRESSURE_CHANNELS, .arm = {.stiffness = 1, .poisson = NAN}};
    ASSERT_OK(daq->backend->start(daq, &acquisition, &error));
    return daq;
}

// The last scan.
static struct scan run(struct daq *daq, struct outputs outputs, int ticks)
{
    struct scan scan = {0};
    struct trip trip;
    daq->backend->write(daq, &outputs, &trip);
    for (int i = 0; i < ticks; i++)
        daq->backend->read(daq, &scan, &trip);
    return scan;
}

static double mmhg(const struct daq *daq, struct scan scan, enum channel channel)
{
    return scale_apply(&daq->scales[channel], scan.counts[channel]);
}

START_TEST(keys_that_are_left_out_are_not_recorded)
{
    static const char *const added[] = {"dead_duty",  "freewheels", "square_bypass", "reservoir",
                                        "gear",       "tubing",     "draws",         "slack",
                                        "bleed_full", "height_cm",  "spike",         "under_cuff"};
    struct error error;
    struct config *config = config_parse("twin", "format: 1", &error);
    struct section root = config_root(config);
    struct twin_settings settings = twin_defaults();
    twin_read_settings(&settings, root);
    char *used = settings_format(root.used);
    ASSERT_HAS(used, "bleed_threshold");
    for (size_t i = 0; i < COUNT_OF(added); i++)
        ck_assert_msg(!strstr(used, added[i]), "%s is recorded", added[i]);
    free(used);
    config_free(config);
}
END_TEST

START_TEST(keys_that_cannot_act_are_refused)
{
    static const struct {
        const char *refused, *reason, *accepted;
    } cases[] = {
        {"tubing: {bore_mm: 5}", "length_cm", "tubing: {length_cm: 50, bore_mm: 5}"},
        {"tubing: {length_cm: 0, wall_ms: 5}", "length_cm above 0", "tubing: {length_cm: 0}"},
        {"tubing: {length_cm: 9, wave_m_s: 100}", "10 cm",
         "tubing: {length_cm: 10, wave_m_s: 100}"},
        {"gear: {teeth: 9}", "ml_per_turn", "gear: {ml_per_turn: 1, ripple: 0.1, teeth: 9}"},
        {"gear: {ml_per_turn: 1, teeth: 9}", "ripple above 0", "gear: {ml_per_turn: 1}"},
        {"gear: {ml_per_turn: 0, ripple: 0.1}", "ml_per_turn above 0", "gear: {ml_per_turn: 0}"},
        {"cuff: {unfold_mmhg: 9}", "slack_ml", "cuff: {unfold_mmhg: 9, slack_ml: 50}"},
        {"cuff: {cooling_s: 2}", "gamma", "cuff: {cooling_s: 2, gamma: 1.4}"},
        {"cuff: {pump_hz: 30}", "pump_ripple", "cuff: {pump_hz: 30, pump_ripple: 0.5}"},
        {"cuff: {bleed_pull_in_ms: 4}", "bleed_on_off: true",
         "cuff: {bleed_pull_in_ms: 4, bleed_on_off: true}"},
        {"cuff: {bleed_on_off: true, bleed_full: 0.9}", "proportional", "cuff: {bleed_full: 0.9}"},
        {"cuff: {bleed_on_off: true, bleed_backlash: 0.1}", "proportional",
         "cuff: {bleed_backlash: 0.1}"},
        {"cuff: {bleed_on_off: true, bleed_exponent: 2}", "proportional",
         "cuff: {bleed_exponent: 2}"},
        {"sensors: {spike_interval_s: 1}", "spike_mmhg",
         "sensors: {spike_interval_s: 1, spike_mmhg: 9}"},
        {"cuff: {bleed_full: 0.1}", "bleed_threshold", "cuff: {bleed_full: 0.12}"},
        {"cuff: {volume_ml: 14}", "volume_ml", "cuff: {volume_ml: 15}"},
        {"artery: {viscous_ms: 5}", "draws", "artery: {viscous_ms: 5, draws: true}"},
        {"sensors: {height_cm: {cuff: 5}}", "cuff", "sensors: {height_cm: {pump: 5}}"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct twin_settings settings;
        struct error refusal = {0};
        ck_assert(!parse(cases[i].refused, &settings, &refusal));
        ASSERT_HAS(refusal.text, cases[i].reason);
        ASSERT_OK(parse(cases[i].accepted, &settings, &error));
    }
}
END_TEST

START_TEST(a_freewheeling_drive_cannot_brake)
{
    struct daq *daq = started("motor: {freewheels: true}");
    ck_assert(!daq->can_brake);
    daq->backend->free(daq);
}
END_TEST

START_TEST(at_rest_each_sensor_reads_the_water_above_it)
{
    struct daq *daq = started("circuit: {reservoir_cm: 20}, artery: {draws: true}, "
                              "sensors: {" QUIET ", height_cm: {pump: -10, catheter: 5}}");
    for (int ticks = 1; ticks <= 1000; ticks *= 10) {
        struct scan scan = run(daq, (struct outputs){0}, ticks);
        ck_assert_double_eq_tol(twin_probe(daq).pressure_mmhg, 20 * 0.7356, 1e-6);
        ck_assert_double_eq_tol(mmhg(daq, scan, CHANNEL_PROXIMAL), 20 * 0.7356, 0.01);
        ck_assert_double_eq_tol(mmhg(daq, scan, CHANNEL_DISTAL), 20 * 0.7356, 0.01);
        ck_assert_double_eq_tol(mmhg(daq, scan, CHANNEL_PUMP), 30 * 0.7356, 0.01);
        ck_assert_double_eq_tol(mmhg(daq, scan, CHANNEL_CATHETER), 15 * 0.7356, 0.01);
        ck_assert_double_eq_tol(mmhg(daq, scan, CHANNEL_CUFF), 0, 0.01);
    }
    daq->backend->free(daq);
}
END_TEST

START_TEST(a_catheter_under_the_cuff_reads_half_once_the_artery_shuts)
{
    struct daq *daq = started("catheter: {under_cuff: true}, cuff: {hose_mmhg_s_ml: 1}, "
                              "sensors: {" QUIET ", delay_ms: 0}");
    struct outputs outputs = {.duty = 0.5, .enable = true};
    struct scan scan = run(daq, outputs, 2000);
    double inlet_mmhg = twin_probe(daq).pressure_mmhg;
    ck_assert_double_eq_tol(mmhg(daq, scan, CHANNEL_CATHETER), inlet_mmhg, 0.1);
    outputs.seal = true;
    outputs.cuff_pump = 1;
    scan = run(daq, outputs, 8000);
    inlet_mmhg = twin_probe(daq).pressure_mmhg;
    ck_assert_double_eq_tol(mmhg(daq, scan, CHANNEL_PROXIMAL), inlet_mmhg, 0.1);
    ck_assert_double_eq_tol(mmhg(daq, scan, CHANNEL_CATHETER), inlet_mmhg / 2, 0.1);
    double cuff_mmhg = mmhg(daq, scan, CHANNEL_CUFF);
    ck_assert_double_eq_tol(cuff_mmhg - twin_probe(daq).bladder_mmhg, 8 * (1 - cuff_mmhg / 500),
                            0.01);
    daq->backend->free(daq);
}
END_TEST

START_TEST(spikes_last_one_sample_and_come_as_often_as_set)
{
    struct daq *daq = started("sensors: {" QUIET ", spike_mmhg: 20, spike_interval_s: 0.1}");
    int spikes = 0, downward = 0, strays = 0;
    for (int i = 0; i < 40000; i++) {
        double read_mmhg = mmhg(daq, run(daq, (struct outputs){0}, 1), CHANNEL_CATHETER);
        if (fabs(fabs(read_mmhg) - 20) < 0.01)
            spikes++;
        else if (fabs(read_mmhg) > 0.01)
            strays++;
        downward += read_mmhg < -1;
    }
    ck_assert_int_eq(strays, 0);
    ck_assert_double_eq_tol(spikes, 400, 60); // three standard deviations
    ck_assert_double_eq_tol(downward, spikes / 2.0, 30);
    daq->backend->free(daq);
}
END_TEST

START_TEST(the_end_of_a_narrow_tube_stays_smooth_as_the_artery_shuts)
{
    struct daq *daq = started("tubing: {length_cm: 50, bore_mm: 3}");
    struct outputs outputs = {.duty = 0.5, .enable = true, .cuff_pump = 1, .seal = true};
    run(daq, outputs, 2000);
    double last_mmhg = twin_probe(daq).pressure_mmhg, steepest_mmhg = 0;
    for (int i = 0; i < 4000; i++) {
        run(daq, outputs, 1);
        steepest_mmhg = fmax(steepest_mmhg, fabs(twin_probe(daq).pressure_mmhg - last_mmhg));
        last_mmhg = twin_probe(daq).pressure_mmhg;
    }
    ck_assert_double_gt(twin_probe(daq).bladder_mmhg, last_mmhg + 50);
    ck_assert_double_lt(steepest_mmhg, 0.2);
    daq->backend->free(daq);
}
END_TEST

// Each <low|high> is a key's two bounds. The tube's are the shortest and longest travel times.
static const char corners[] =
    "motor: {dead_duty: <0|0.2>, freewheels: <no|yes>, supply_limit_a: <0|0.1|100>, "
    "  inductance_h: <1e-6|0.1>, inertia_kg_m2: <1e-6|4e-5>}, "
    "circuit: {square_bypass: <no|yes>, reservoir_cm: <-30|200>, series_mmhg_s_ml: <0|10>, "
    "  inertance_mmhg_s2_ml: <1e-4|1>, compliance_ml_mmhg: <1e-3|1>, "
    "  bypass_mmhg_s_ml: <0.05|100>, artery_mmhg_s_ml: <1|1000>}, "
    "gear: {<ml_per_turn: 0|ml_per_turn: 10, slip_ml_s_mmhg: <0|1>, "
    "  <ripple: 0|ripple: 0.5, teeth: <2|50>>>}, "
    "tubing: {<length_cm: 0|<length_cm: 0.5, wave_m_s: 5|length_cm: 50, wave_m_s: 500|"
    "  length_cm: 500, wave_m_s: 5|length_cm: 500, wave_m_s: 500>, "
    "  bore_mm: <2|25>, wall_ms: <0|20>>}, "
    "artery: {<draws: no|draws: yes|draws: yes, viscous_ms: 100>, "
    "  <v0_ml: 0.01|v0_ml: 5, a_per_mmhg: 0.5, b_per_mmhg: 0.5|"
    "  v0_ml: 5, a_per_mmhg: 0.5, b_per_mmhg: 0.002|law: arctangent, area_mm2: 100, width_mmhg: 3|"
    "  law: linear, modulus_kpa: 100, radius_mm: 5, wall_mm: 0.3>}, "
    "cuff: {volume_ml: <15|2000>, <slack_ml: 0|slack_ml: 2000, unfold_mmhg: <1|100>>, "
    "  stretch_ml_mmhg: <0|5>, <gamma: 1|gamma: 1.67, cooling_s: <0.01|100>>, "
    "  hose_mmhg_s_ml: <0|5>, leak_mmhg_min: <0|600>, pump_ml_s: <0.1|200>, "
    "  pump_threshold: <0|0.9>, <pump_ripple: 0|pump_ripple: 1, pump_hz: <5|200>>, "
    "  bleed_ml_s: <0.1|200>, dump_ml_s: <0.1|500>, bleed_threshold: 0, "
    "  <bleed_full: <0.05|1>, bleed_backlash: <0|0.3>, bleed_exponent: <0.3|4>|"
    "  bleed_on_off: yes, bleed_pull_in_ms: <0|30>>}";

// Copies `corners`, keeping one of each set of choices. Sets nest, so the innermost goes first.
static void pick_corner(gsl_rng *random, char keys[sizeof corners])
{
    memcpy(keys, corners, sizeof corners);
    for (char *set; (set = strrchr(keys, '<'));) {
        const char *choices[8], *end = set;
        size_t count = 0;
        for (; *end != '>'; end++)
            if (*end == '<' || *end == '|')
                choices[count++] = end + 1;
        const char *choice = choices[gsl_rng_uniform_int(random, count)];
        size_t length = strcspn(choice, "|>");
        char *to = set;
        for (size_t i = 0; i < length; i++)
            *to++ = choice[i];
        for (const char *rest = end + 1; *rest; rest++)
            *to++ = *rest;
        *to = '\0';
    }
}

struct extremes {
    double water_mmhg, air_mmhg;
};

// The largest sizes that the pressures reach; infinite if one is not a number.
static struct extremes extremes_in(struct daq *daq, struct outputs outputs, int ticks)
{
    struct extremes most = {0};
    for (int i = 0; i < ticks; i++) {
        run(daq, outputs, 1);
        struct twin_probe probe = twin_probe(daq);
        if (isnan(probe.pressure_mmhg + probe.bladder_mmhg))
            return (struct extremes){.water_mmhg = INFINITY, .air_mmhg = INFINITY};
        most.water_mmhg = fmax(most.water_mmhg, fabs(probe.pressure_mmhg));
        most.air_mmhg = fmax(most.air_mmhg, fabs(probe.bladder_mmhg));
    }
    return most;
}

START_TEST(no_corner_of_the_bounds_runs_away_or_allocates)
{
    // Nothing cavitates or bursts, so water hammer in the narrowest, stiffest tube reaches 2e5.
    const double most_mmhg = 1e6;
    static const struct outputs stages[] = {
        {.duty = 1, .enable = true, .cuff_pump = 1, .seal = true},
        {.duty = -1, .enable = true, .cuff_pump = 1, .bleed = 0.5, .seal = true},
        {.duty = 0.4, .enable = true, .bleed = 1},
        {0},
    };
    gsl_rng *random = random_new(1, "corners");
    for (int corner = 0; corner < 300; corner++) {
        char keys[sizeof corners];
        pick_corner(random, keys);
        struct daq *daq = started(keys);
        for (size_t i = 0; i < COUNT_OF(stages); i++) {
            size_t allocations = allocation_count();
            struct extremes most = extremes_in(daq, stages[i], 1200);
            ck_assert_uint_eq(allocation_count(), allocations);
            ck_assert_msg(most.water_mmhg < most_mmhg && most.air_mmhg < most_mmhg,
                          "%g and %g mmHg with %s", most.water_mmhg, most.air_mmhg, keys);
        }
        daq->backend->free(daq);
    }
    gsl_rng_free(random);
}
END_TEST

// With next to no damping of its own, a circuit shows any energy that the steps make.
START_TEST(a_soft_artery_makes_no_energy_in_a_stiff_circuit)
{
    static const char *const loads[] = {
        "cuff: {volume_ml: 2000}",
        "cuff: {volume_ml: 15}",
        "cuff: {volume_ml: 15}, tubing: {length_cm: 50, wave_m_s: 500, bore_mm: 25, wall_ms: 0}",
    };
    char keys[512];
    snprintf(keys, sizeof keys,
             "circuit: {series_mmhg_s_ml: 0, inertance_mmhg_s2_ml: 1e-4, bypass_mmhg_s_ml: 100, "
             "compliance_ml_mmhg: 1e-3, artery_mmhg_s_ml: 1000}, "
             "artery: {draws: yes, law: linear, modulus_kpa: 100, radius_mm: 5, wall_mm: 0.3}, %s",
             loads[_i]);
    struct daq *daq = started(keys);
    struct outputs outputs = {.duty = 1, .enable = true, .seal = true};
    run(daq, outputs, 5000);
    double head_mmhg = 1.867e-3 * square(twin_probe(daq).speed_rad_s);
    ck_assert_double_eq_tol(extremes_in(daq, outputs, 1000).water_mmhg, head_mmhg, 2);
    daq->backend->free(daq);
}
END_TEST

void add_twin_effect_tests(Suite *suite)
{
    add_tests(suite, "twin-effects",
              (const TTest *[]){keys_that_are_left_out_are_not_recorded,
                                keys_that_cannot_act_are_refused, a_freewheeling_drive_cannot_brake,
                                at_rest_each_sensor_reads_the_water_above_it,
                                a_catheter_under_the_cuff_reads_half_once_the_artery_shuts,
                                spikes_last_one_sample_and_come_as_often_as_set,
                                the_end_of_a_narrow_tube_stays_smooth_as_the_artery_shuts,
                                no_corner_of_the_bounds_runs_away_or_allocates, NULL});
    add_loop(suite, "twin-effects", a_soft_artery_makes_no_energy_in_a_stiff_circuit, 3);
}
