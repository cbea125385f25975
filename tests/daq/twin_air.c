// The twin's real cuff, air pump and bleed valves, against closed forms.
#include "common/units.h"
#include "daq/twin/air.h"
#include "tests/suites.h"

static struct cuff_settings tight_cuff(void)
{
    struct cuff_settings cuff = twin_defaults().cuff;
    cuff.leak_mmhg_min = 0;
    return cuff;
}

static struct air sealed_at(const struct cuff_settings *cuff, double pressure_mmhg)
{
    struct air air;
    air_init(&air, cuff, 0);
    air.parts.dump = 0;
    air.pressure_mmhg = air.bladder.pressure_mmhg = pressure_mmhg;
    return air;
}

static void feed(struct air *air, double flow_ml_s, int ticks)
{
    for (int i = 0; i < ticks; i++)
        air_step(air, &(struct outputs){.seal = true}, flow_ml_s, air->displaced_ml, 0);
}

START_TEST(a_slack_cuff_holds_the_air_that_boyles_law_says)
{
    struct cuff_settings cuff = tight_cuff();
    cuff.volume_ml = 15;
    cuff.slack_ml = 150;
    cuff.stretch_ml_mmhg = 0.4;
    struct air air = sealed_at(&cuff, 0);
    for (int second = 1; second <= 15; second++) {
        feed(&air, 20, 1000);
        double p = air.pressure_mmhg, volume_ml = 15 + 150 * (1 - exp(-p / 12)) + 0.4 * p;
        ck_assert_double_eq_tol(volume_ml * (760 + p) / 760, 15 + 20 * second, 0.1);
    }
}
END_TEST

START_TEST(a_quick_squeeze_is_adiabatic_and_then_cools_to_boyles_law)
{
    struct cuff_settings cuff = tight_cuff();
    cuff.gamma = 1.4;
    struct air air = sealed_at(&cuff, 100);
    for (int i = 1; i <= 4; i++)
        air_step(&air, &(struct outputs){.seal = true}, 0, i / 4.0, 0);
    double hot_mmhg = air.pressure_mmhg, cold_mmhg = 860 * 200 / 199.0 - 760;
    ck_assert_double_eq_tol(hot_mmhg, 860 * pow(200 / 199.0, 1.4) - 760, 0.03);
    // At constant volume it cools gamma times faster than at constant pressure.
    feed(&air, 0, 1000);
    ck_assert_double_eq_tol(air.pressure_mmhg, mix(cold_mmhg, hot_mmhg, exp(-1.4 / 2)), 0.03);
    feed(&air, 0, 20000);
    ck_assert_double_eq_tol(air.pressure_mmhg, cold_mmhg, 0.03);
}
END_TEST

START_TEST(the_sensor_leads_the_bladder_by_the_hoses_drop)
{
    struct cuff_settings cuff = tight_cuff();
    cuff.hose_mmhg_s_ml = 0.3;
    struct air air = sealed_at(&cuff, 100);
    feed(&air, 20, 100);
    ck_assert_double_eq_tol(air.pressure_mmhg - air.bladder.pressure_mmhg, 0.3 * 20, 1e-9);
    ck_assert_double_eq_tol(air.bladder.pressure_mmhg, 100 + 760 * 2 / 200.0, 1e-6);
    for (int i = 0; i < 300; i++)
        air_step(&air, &(struct outputs){0}, 0, 0, 0);
    ck_assert_double_eq_tol(air.bladder.pressure_mmhg - air.pressure_mmhg,
                            0.3 * air_orifice_flow(25, air.pressure_mmhg), 0.01);
}
END_TEST

START_TEST(a_real_cuff_leaks_at_the_rate_set)
{
    struct cuff_settings cuff = twin_defaults().cuff;
    cuff.slack_ml = 300;
    cuff.stretch_ml_mmhg = 1;
    struct air air = sealed_at(&cuff, 200);
    feed(&air, 0, 60000);
    ck_assert_double_eq_tol(air.pressure_mmhg, 200 * exp(-2.0 / 200), 0.01);
}
END_TEST

static struct air_ratings held(struct air_parts *parts, const struct cuff_settings *cuff,
                               double drive, int ticks)
{
    struct outputs outputs = {.cuff_pump = drive, .bleed = drive, .seal = true};
    for (int i = 1; i < ticks; i++)
        air_parts_step(parts, cuff, &outputs);
    return air_parts_step(parts, cuff, &outputs);
}

START_TEST(the_pump_has_a_dead_band_and_strokes_with_its_speed)
{
    struct cuff_settings cuff = tight_cuff();
    cuff.pump_threshold = 0.2;
    cuff.pump_ripple = 0.5;
    cuff.pump_hz = 40;
    struct air_parts parts = {0};
    ck_assert_double_eq(held(&parts, &cuff, 0.2, 1000).pump_ml_s, 0);
    double last = held(&parts, &cuff, 0.6, 2000).pump_ml_s, mean = 0, most = 0;
    int strokes = 0;
    for (int i = 0; i < 1000; i++) { // at half speed
        double flow = held(&parts, &cuff, 0.6, 1).pump_ml_s;
        strokes += last < 5 && flow >= 5;
        mean += flow / 1000;
        most = fmax(most, flow);
        last = flow;
    }
    ck_assert_int_eq(strokes, 20);
    ck_assert_double_eq_tol(mean, 4, 1e-6);
    ck_assert_double_eq_tol(most, 6, 0.01);
}
END_TEST

START_TEST(the_valve_follows_its_curve_round_a_loop_as_wide_as_its_backlash)
{
    struct cuff_settings cuff = tight_cuff();
    cuff.bleed_threshold = 0.4;
    cuff.bleed_full = 0.8;
    cuff.bleed_exponent = 2;
    cuff.bleed_backlash = 0.1;
    struct air_parts parts = {0};
    ck_assert_double_eq_tol(held(&parts, &cuff, 0.45, 500).vent_ml_s, 0, 1e-9);
    ck_assert_double_eq_tol(held(&parts, &cuff, 0.65, 500).vent_ml_s, 12 * 0.25, 1e-9);
    ck_assert_double_eq_tol(held(&parts, &cuff, 0.56, 500).vent_ml_s, 12 * 0.25, 1e-9);
    ck_assert_double_eq_tol(held(&parts, &cuff, 0.85, 500).vent_ml_s, 12, 1e-9);
    ck_assert_double_eq_tol(held(&parts, &cuff, 0.55, 500).vent_ml_s, 12 * 0.25, 1e-9);
    ck_assert_double_eq(held(&parts, &cuff, 0, 500).vent_ml_s, 0);
}
END_TEST

START_TEST(the_solenoid_is_open_for_each_pulse_less_its_pull_in)
{
    static const struct {
        double drive, pull_in_ms, open_share;
    } cases[] = {{0.25, 0, 0.25}, {0.0125, 0, 0.0125}, {0.25, 4, 0.15}, {0.1, 4, 0}, {1, 4, 1}};
    struct cuff_settings cuff = tight_cuff();
    cuff.bleed_on_off = true;
    cuff.bleed_pull_in_ms = cases[_i].pull_in_ms;
    struct air_parts parts = {0};
    held(&parts, &cuff, cases[_i].drive, 400);
    double mean_ml_s = 0;
    for (int i = 0; i < 400; i++)
        mean_ml_s += held(&parts, &cuff, cases[_i].drive, 1).vent_ml_s / 400;
    ck_assert_double_eq_tol(mean_ml_s, 12 * cases[_i].open_share, 1e-6);
}
END_TEST

void add_twin_air_tests(Suite *suite)
{
    add_tests(suite, "twin-air",
              (const TTest *[]){
                  a_slack_cuff_holds_the_air_that_boyles_law_says,
                  a_quick_squeeze_is_adiabatic_and_then_cools_to_boyles_law,
                  the_sensor_leads_the_bladder_by_the_hoses_drop, a_real_cuff_leaks_at_the_rate_set,
                  the_pump_has_a_dead_band_and_strokes_with_its_speed,
                  the_valve_follows_its_curve_round_a_loop_as_wide_as_its_backlash, NULL});
    add_loop(suite, "twin-air", the_solenoid_is_open_for_each_pulse_less_its_pull_in, 5);
}
