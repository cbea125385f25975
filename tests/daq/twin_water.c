// The twin's bridge, gear pump, bypass, tubing and drawing artery, against closed forms.
#include "common/memory.h"
#include "common/units.h"
#include "daq/twin/inlet.h"
#include "tests/suites.h"

#include <complex.h>

static void run(struct hydraulics *water, double duty, int ticks)
{
    for (int i = 0; i < ticks; i++)
        hydraulics_step(water, duty, true, 0);
}

static struct hydraulics settled(const struct twin_settings *settings, double duty)
{
    struct hydraulics water;
    hydraulics_init(&water, settings);
    run(&water, duty, 5000);
    return water;
}

START_TEST(dead_time_opposes_the_current)
{
    struct twin_settings ideal = twin_defaults(), real = twin_defaults();
    real.motor.dead_duty = 0.05;
    struct hydraulics with = settled(&real, 0.6), without = settled(&ideal, 0.55);
    ck_assert_double_eq_tol(with.arm_mmhg, without.arm_mmhg, 1e-9);

    // Within the dead time of the back EMF no current flows; below that, it reverses.
    double balanced = 0.022 * with.motor.speed_rad_s / 12;
    run(&with, balanced - 0.03, 5);
    ck_assert_double_eq(with.motor.current_a, 0);
    with.motor.settings.inertia_kg_m2 = 1e6; // holds the speed
    run(&with, 0.1, 50);
    ck_assert_double_eq_tol(with.motor.current_a,
                            (12 * (0.1 + 0.05) - 0.022 * with.motor.speed_rad_s) / 0.6, 1e-6);
}
END_TEST

START_TEST(a_freewheeling_drive_coasts)
{
    struct twin_settings settings = twin_defaults();
    settings.motor.freewheels = true;
    struct hydraulics water = settled(&settings, 0.8);
    run(&water, -1, 5);
    // J dw/dt = -load w^2 - friction, so w = scale tan(atan(w0 / scale) - rate t).
    double scale = sqrt(0.006 / 6.2e-7), rate = sqrt(0.006 * 6.2e-7) / 4e-5;
    double expected = scale * tan(atan(water.motor.speed_rad_s / scale) - rate * 0.2);
    run(&water, -1, 200);
    ck_assert_double_eq(water.motor.current_a, 0);
    ck_assert_double_eq_tol(water.motor.speed_rad_s, expected, 0.01);
}
END_TEST

START_TEST(the_supply_gives_no_more_than_its_limit)
{
    struct twin_settings settings = twin_defaults();
    double unlimited_mmhg = settled(&settings, 0.3).arm_mmhg;
    settings.motor.supply_limit_a = 2;
    struct hydraulics water = settled(&settings, 0.8);
    ck_assert_double_eq_tol(0.8 * water.motor.current_a, 2, 1e-6);
    ck_assert_double_eq_tol(water.motor.speed_rad_s, sqrt((0.022 * 2.5 - 0.006) / 6.2e-7), 1e-3);
    ck_assert_double_eq_tol(settled(&settings, 0.3).arm_mmhg, unlimited_mmhg, 1e-9);
}
END_TEST

START_TEST(a_square_law_bypass_passes_the_root_of_the_pressure)
{
    struct twin_settings settings = twin_defaults();
    settings.circuit.square_bypass = true;
    for (int tenths = 4; tenths <= 10; tenths += 3) {
        struct hydraulics water = settled(&settings, tenths / 10.0);
        ck_assert_double_eq_tol(water.flow_ml_s / (100 / 1.1 * sqrt(water.arm_mmhg / 100)), 1,
                                0.005);
    }
}
END_TEST

static struct twin_settings geared(double ripple)
{
    struct twin_settings settings = twin_defaults();
    settings.gear = (struct gear_settings){
        .ml_per_turn = 1.5, .slip_ml_s_mmhg = 0.05, .ripple = ripple, .teeth = 4};
    settings.circuit.bypass_mmhg_s_ml = 3;
    return settings;
}

START_TEST(a_gear_pump_delivers_its_volume_each_turn_less_its_slip)
{
    struct twin_settings settings = geared(0);
    struct hydraulics water = settled(&settings, 0.5);
    double speed = water.motor.speed_rad_s;
    ck_assert_double_eq_tol(water.arm_mmhg, 1.5 * speed / TWO_PI / (1 / 3.0 + 0.05), 1e-6);
    ck_assert_double_eq_tol(water.flow_ml_s, water.arm_mmhg / 3, 1e-6);
    // What the motor gives beyond its own losses is the power in the water.
    double spare_nm = 0.022 * water.motor.current_a - 6.2e-7 * square(speed) - 0.006;
    ck_assert_double_eq_tol(spare_nm * speed, water.arm_mmhg * 133.322 * 1.5e-6 * speed / TWO_PI,
                            1e-4);
}
END_TEST

START_TEST(its_teeth_ripple_the_pressure)
{
    struct twin_settings settings = geared(0.2);
    struct hydraulics water = settled(&settings, 0.2);
    double tooth_rad_s = 4 * water.motor.speed_rad_s, mean_mmhg = water.arm_mmhg;
    double complex sum = 0;
    for (int i = 0; i < 4000; i++) {
        run(&water, 0.2, 1);
        sum += (water.arm_mmhg - mean_mmhg) * cexp(-water.tooth_rad * I) / 2000;
    }
    double ripple_ml_s = 0.2 * 1.5 * water.motor.speed_rad_s / TWO_PI;
    double expected_mmhg = ripple_ml_s / hypot(1 / 3.0 + 0.05, 0.02 * tooth_rad_s);
    ck_assert_double_eq_tol(cabs(sum) / expected_mmhg, 1, 0.03);
}
END_TEST

START_TEST(steady_flow_loses_poiseuilles_drop)
{
    struct twin_settings settings = twin_defaults();
    settings.tubing.length_cm = 100;
    settings.tubing.bore_mm = 4;
    struct hydraulics water;
    hydraulics_init(&water, &settings);
    for (int i = 0; i < 5000; i++)
        hydraulics_step(&water, 0.5, true, 1 / 22.0);
    double flow_m3_s = water.arm_mmhg / 22 * 1e-6;
    double drop_pa = 8 * 1e-3 * 1.0 * flow_m3_s / (M_PI * pow(0.002, 4));
    ck_assert_double_eq_tol(water.manifold_mmhg - water.arm_mmhg, drop_pa / 133.322, 1e-3);
}
END_TEST

// One tick of a tube that is driven at the manifold and shut at the arm; the pressure there.
static double shut_end_mmhg(struct tubing *tubing, double manifold_mmhg)
{
    tubing_advance(tubing);
    double arm_mmhg = 2 * tubing->arriving_mmhg[END_ARM];
    tubing_set_pressure(tubing, END_MANIFOLD, manifold_mmhg);
    tubing_set_pressure(tubing, END_ARM, arm_mmhg);
    return arm_mmhg;
}

START_TEST(a_step_arrives_doubled_after_the_travel_time)
{
    struct tubing tubing;
    tubing_init(&tubing, &(struct tubing_settings){.length_cm = 50, .bore_mm = 20, .wave_m_s = 25});
    for (int tick = 0; tick < 20; tick++)
        ck_assert_double_eq_tol(shut_end_mmhg(&tubing, 1), 0, 1e-9);
    ck_assert_double_eq_tol(shut_end_mmhg(&tubing, 1), 2, 0.01);
}
END_TEST

static double tube_gain(const struct tubing_settings *settings, double hz)
{
    struct tubing tubing;
    tubing_init(&tubing, settings);
    double complex sum = 0;
    for (int i = 0; i < 24000; i++) {
        double angle = TWO_PI * hz * i * TICK_S, arm_mmhg = shut_end_mmhg(&tubing, cos(angle));
        if (i >= 20000) // the ringing takes 2 s to fall by e
            sum += arm_mmhg * cexp(-angle * I) / 2000;
    }
    return cabs(sum);
}

START_TEST(a_shut_tube_resonates_at_a_quarter_wave_as_its_wall_allows)
{
    struct tubing_settings settings = {
        .length_cm = 100, .bore_mm = 25, .wave_m_s = 20, .wall_ms = 1};
    double peak = tube_gain(&settings, 5); // c / 4 L
    ck_assert_double_gt(peak, 1.5 * tube_gain(&settings, 4.75));
    ck_assert_double_gt(peak, 1.5 * tube_gain(&settings, 5.25));
    // The exact line: 1 / cosh(s T sqrt((1 + drag / s) / (1 + s tau))), with Poiseuille's drag.
    double drag_per_s = 8 * 1e-3 / (998 * square(0.0125));
    for (int hz = 1; hz <= 9; hz += 2) {
        double complex s = TWO_PI * hz * I;
        double expected = 1 / cabs(ccosh(s * 0.05 * csqrt((1 + drag_per_s / s) / (1 + s * 1e-3))));
        ck_assert_double_eq_tol(tube_gain(&settings, hz) / expected, 1, 0.03);
    }
}
END_TEST

// A linear artery of compliance C behind a viscous wall has the admittance s C / (1 + s tau).
// Run without tubing and with it, the flow that it draws must show in the pressures.
START_TEST(a_drawing_artery_loads_the_circuit_with_its_compliance)
{
    struct twin_settings settings = twin_defaults();
    settings.tubing.length_cm = 50 * _i;
    settings.artery.law = LAW_LINEAR;
    settings.artery.modulus_kpa = 100;
    settings.circuit.artery_mmhg_s_ml = INFINITY; // no flow through it
    settings.artery.draws = true;
    settings.artery.viscous_ms = 10;
    double compliance = artery_law_ml(&settings.artery, 1) - artery_law_ml(&settings.artery, 0);
    struct artery *artery = memory_new(1, sizeof *artery);
    artery_init(artery, &settings, &(struct arm){.stiffness = 1, .poisson = NAN});
    struct hydraulics water;
    struct inlet inlet;
    hydraulics_init(&water, &settings);
    inlet_init(&inlet, artery, &settings.artery, 0);

    double complex s = TWO_PI * 2 * I, pumped = 0, manifold = 0, arm = 0;
    for (int i = 0; i < 8000; i++) {
        double complex turn = cexp(-s * i * TICK_S);
        hydraulics_step(&water, 0.5 + 0.02 * creal(turn), true, 0);
        inlet_step(&inlet, artery, &water, (struct inlet_cuff){0});
        if (i >= 6000) {
            pumped += water.flow_ml_s * turn;
            manifold += water.manifold_mmhg * turn;
            arm += water.arm_mmhg * turn;
        }
    }
    double complex onward = pumped - manifold * (1 / 1.1 + s * 0.02);
    double complex drawn = arm * s * compliance / (1 + s * 0.01);
    double complex phase = s * 0.02 * _i; // 20 ms of a tube whose impedance is 3.72 mmHg s/mL
    double complex expected = drawn * ccosh(phase) + arm / 3.72 * csinh(phase);
    ck_assert_double_lt(cabs(onward / expected - 1), 0.02);
    free(artery);
}
END_TEST

void add_twin_water_tests(Suite *suite)
{
    add_tests(suite, "twin-water",
              (const TTest *[]){dead_time_opposes_the_current, a_freewheeling_drive_coasts,
                                the_supply_gives_no_more_than_its_limit,
                                a_square_law_bypass_passes_the_root_of_the_pressure,
                                a_gear_pump_delivers_its_volume_each_turn_less_its_slip,
                                its_teeth_ripple_the_pressure, steady_flow_loses_poiseuilles_drop,
                                a_step_arrives_doubled_after_the_travel_time,
                                a_shut_tube_resonates_at_a_quarter_wave_as_its_wall_allows, NULL});
    add_loop(suite, "twin-water", a_drawing_artery_loads_the_circuit_with_its_compliance, 2);
}
