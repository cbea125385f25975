// The twin, against closed forms and against GSL's integration of its equations.
#include "daq/twin/twin.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "daq/twin/air.h"
#include "daq/twin/artery.h"
#include "daq/twin/hydraulics.h"
#include "tests/suites.h"

#include <complex.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

static struct hydraulics running_at(double duty)
{
    struct twin_settings settings = twin_defaults();
    struct hydraulics water;
    hydraulics_init(&water, &settings);
    for (int i = 0; i < 2000; i++)
        hydraulics_step(&water, duty, true, 0);
    return water;
}

START_TEST(the_steady_pressure_solves_the_torque_balance)
{
    ck_assert_double_eq_tol(running_at(1).manifold_mmhg, 287, 0.5);
    // load w^2 + ke^2 w / R = ke V d / R - friction
    double b = 0.022 * 0.022 / 0.6, c = 0.022 * 12 * 0.4 / 0.6 - 0.006,
           speed = (sqrt(b * b + 4 * 6.2e-7 * c) - b) / (2 * 6.2e-7);
    ck_assert_double_eq_tol(running_at(0.4).manifold_mmhg,
                            1.867e-3 * square(speed) / (1 + 0.1 / 1.1), 1e-6);
    ck_assert_double_eq(running_at(0.01).motor.speed_rad_s, 0); // friction holds it
}
END_TEST

static int equations(double t, const double y[], double slope[], void *duty)
{
    (void)t;
    slope[0] = (12 * *(double *)duty - 0.6 * y[0] - 0.022 * y[1]) / 6e-4;
    slope[1] = (0.022 * y[0] - 6.2e-7 * y[1] * y[1] - 0.006) / 4e-5;
    slope[2] = (1.867e-3 * y[1] * y[1] - 0.1 * y[2] - y[3]) / 0.015;
    slope[3] = (y[2] - y[3] / 1.1) / 0.02;
    return GSL_SUCCESS;
}

START_TEST(follows_an_adaptive_integrator_through_steps_in_duty)
{
    struct hydraulics water = running_at(0.4);
    double duty, t = 0,
                 y[] = {water.motor.current_a, water.motor.speed_rad_s, water.flow_ml_s,
                        water.manifold_mmhg};
    gsl_odeiv2_system system = {equations, NULL, 4, &duty};
    gsl_odeiv2_driver *driver =
        gsl_odeiv2_driver_alloc_y_new(&system, gsl_odeiv2_step_rk8pd, 1e-5, 1e-9, 1e-9);
    for (int i = 0; i < 1000; i++) {
        duty = i / 125 % 2 ? 0.3 : 0.8;
        hydraulics_step(&water, duty, true, 0);
        gsl_odeiv2_driver_apply(driver, &t, (i + 1) * TICK_S, y);
        ck_assert_double_eq_tol(water.manifold_mmhg, y[3], 0.1); // of a swing of 150
    }
    gsl_odeiv2_driver_free(driver);
}
END_TEST

START_TEST(the_circuit_rings_at_its_resonance)
{
    struct hydraulics water = running_at(0.5);
    double steady = water.manifold_mmhg, last = 10, crossings[2];
    water.manifold_mmhg += last;
    for (int i = 1, found = 0; found < 2; i++) {
        hydraulics_step(&water, 0.5, true, 0);
        double now = water.manifold_mmhg - steady;
        if (now * last < 0)
            crossings[found++] = (i - now / (now - last)) * TICK_S;
        last = now;
    }
    double decay = (1 / (1.1 * 0.02) + 0.1 / 0.015) / 2,
           damped = sqrt((1 + 0.1 / 1.1) / (0.015 * 0.02) - square(decay));
    ck_assert_double_eq_tol(crossings[1] - crossings[0], M_PI / damped, 1e-4);
}
END_TEST

START_TEST(a_sealed_cuff_obeys_boyles_law_and_leaks_as_set)
{
    struct cuff_settings cuff = twin_defaults().cuff;
    struct air air = {.cuff = cuff, .rigid = true, .pressure_mmhg = 100};
    air.cuff.leak_mmhg_min = 0;
    for (int i = 1; i <= 1000; i++)
        air_step(&air, &(struct outputs){.seal = true}, 0, i / 1000.0, 0);
    ck_assert_double_eq_tol(air.pressure_mmhg, 860 * 200 / 199.0 - 760, 0.02);

    air = (struct air){.cuff = cuff, .rigid = true, .pressure_mmhg = 200};
    for (int i = 0; i < 60000; i++)
        air_step(&air, &(struct outputs){.seal = true}, 0, 0, 0);
    ck_assert_double_eq_tol(air.pressure_mmhg, 200 * exp(-2.0 / 200), 1e-3);
    for (int i = 0; i < 5000; i++)
        air_step(&air, &(struct outputs){0}, 0, 0, 0);
    ck_assert_double_lt(air.pressure_mmhg, 1); // unpowered, it vents
}
END_TEST

START_TEST(the_laws_give_their_published_values)
{
    struct twin_settings settings = twin_defaults();
    struct artery_settings *law = &settings.artery;
    ck_assert_double_eq_tol(artery_law_ml(law, -10), 0.3 * exp(-1.1), 1e-12);
    ck_assert_double_eq_tol(artery_law_ml(law, 1e4), 0.3 * (1 + 0.11 / 0.03), 1e-9);
    law->law = LAW_LINEAR; // 2.5 mm and 120 mm hold 2.356 mL; 2 r / (E h) is 0.252 % a mmHg
    ck_assert_double_eq_tol(artery_law_ml(law, 100), 2.356 * 1.2515, 2e-3);

    // Lan's 110/70 peaks at 83 mmHg; with his printed sign it would peak at 115.
    law->law = LAW_ARCTANGENT;
    struct artery *artery = memory_new(1, sizeof *artery);
    artery_init(artery, &settings, &(struct arm){.stiffness = 1, .poisson = NAN});
    double sizes[200];
    for (int cuff = 0; cuff < 200; cuff++)
        sizes[cuff] = (760 + cuff) / 200.0 *
                      (artery_under_cuff(artery, 110, cuff).volume_ml -
                       artery_under_cuff(artery, 70, cuff).volume_ml);
    ck_assert_double_eq_tol((double)series_highest(sizes, 0, 200), 83, 3.5);
    ck_assert_double_eq_tol(series_max(sizes, 200), 4.0, 0.15);
    free(artery);
}
END_TEST

static struct daq *started(const struct twin_settings *settings, uint64_t seed)
{
    struct daq *daq = twin_new(settings, 1, false);
    ASSERT_OK(daq->backend->start(
        daq,
        &(struct daq_acquisition){seed, 0, PRESSURE_CHANNELS, {.stiffness = 1, .poisson = NAN}},
        &error));
    return daq;
}

START_TEST(the_catheter_is_a_delayed_second_order_system)
{
    struct twin_settings settings = twin_defaults();
    settings.sensors.noise_mmhg = settings.sensors.hum_mmhg = 0;
    struct daq *daq = started(&settings, 1);
    double complex truth = 0, read = 0;
    struct scan scan;
    struct trip trip;
    for (int i = 0; i < 3000; i++) {
        double angle = TWO_PI * 20 * i * TICK_S;
        daq->backend->read(daq, &scan, &trip);
        truth += i < 1000 ? 0 : twin_probe(daq).pressure_mmhg * cexp(-angle * I);
        read += i < 1000
                    ? 0
                    : scale_apply(&daq->scales[CHANNEL_CATHETER], scan.counts[CHANNEL_CATHETER]) *
                          cexp(-angle * I);
        daq->backend->write(daq, &(struct outputs){0.5 + 0.3 * sin(angle), true}, &trip);
    }
    ck_assert_double_lt(cabs(read / truth - cexp(-TWO_PI * 20 * 0.004 * I) / (1 - 0.64 + 0.48 * I)),
                        0.01);
    daq->backend->free(daq);
}
END_TEST

START_TEST(the_seed_alone_decides_the_counts)
{
    struct twin_settings settings = twin_defaults();
    struct daq *twins[] = {started(&settings, 7), started(&settings, 7), started(&settings, 8)};
    size_t differences[3] = {0};
    for (int tick = 0; tick < 500; tick++) {
        struct scan scans[3];
        struct trip trip;
        for (size_t i = 0; i < COUNT_OF(twins); i++) {
            twins[i]->backend->read(twins[i], &scans[i], &trip);
            differences[i] += memcmp(scans[i].counts, scans[0].counts, sizeof scans[0].counts) != 0;
        }
    }
    ck_assert_uint_eq(differences[1], 0);
    ck_assert_uint_gt(differences[2], 490);
    for (size_t i = 0; i < COUNT_OF(twins); i++)
        twins[i]->backend->free(twins[i]);
}
END_TEST

void add_twin_tests(Suite *suite)
{
    add_tests(suite, "twin",
              (const TTest *[]){the_steady_pressure_solves_the_torque_balance,
                                follows_an_adaptive_integrator_through_steps_in_duty,
                                the_circuit_rings_at_its_resonance,
                                a_sealed_cuff_obeys_boyles_law_and_leaks_as_set,
                                the_laws_give_their_published_values,
                                the_catheter_is_a_delayed_second_order_system,
                                the_seed_alone_decides_the_counts, NULL});
}
