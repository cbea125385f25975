// What may reach the H-bridge: its limits from the rig file, and the controller's limit on braking.
#include "pump/bridge.h"

#include "common/memory.h"
#include "pump/controller.h"
#include "rig/setup/rig_file.h"
#include "tests/suites.h"

#define OFF NAN // in place of a duty

START_TEST(the_bridges_defaults_are_as_documented)
{
    struct rig rig;
    ASSERT_OK(rig_load(&rig, NULL, RIG_TO_RUN, &error));
    ck_assert_double_eq(rig.bridge.max_duty, 1);
    ck_assert_double_eq(rig.bridge.max_brake, 0.5);
    ck_assert_double_eq(rig.bridge.slew_per_s, 200);
    ck_assert_uint_eq(rig.bridge.pause_ticks, 1);
    rig_free(&rig);
}
END_TEST

// With 100 steps, and a slew limit that does not act.
static struct bridge_settings unlimited(void)
{
    return (struct bridge_settings){
        .max_duty = 1, .max_brake = 1, .slew_per_s = 2000, .steps = 100};
}

static void assert_step(struct bridge *bridge, const struct bridge_settings *settings,
                        double wanted, double given)
{
    bridge_step(bridge, settings, true, wanted);
    if (isnan(given)) {
        ck_assert(!bridge->enable);
        ck_assert_double_eq(bridge->duty, 0);
    } else {
        ck_assert(bridge->enable);
        ck_assert_double_eq_tol(bridge->duty, given, 1e-12);
    }
}

START_TEST(the_duty_is_the_nearest_step_within_its_limits)
{
    struct bridge_settings settings = unlimited();
    struct bridge bridge = {0};
    assert_step(&bridge, &settings, 0.504, 0.5);
    assert_step(&bridge, &settings, 0.506, 0.51);
    assert_step(&bridge, &settings, INFINITY, 1);
    assert_step(&bridge, &settings, -INFINITY, -1);

    // A limit between two steps is rounded inwards.
    settings.max_duty = 0.809;
    settings.max_brake = 0.309;
    assert_step(&bridge, &settings, 0.79, 0.79);
    assert_step(&bridge, &settings, 0.81, 0.8);
    assert_step(&bridge, &settings, -0.29, -0.29);
    assert_step(&bridge, &settings, -0.31, -0.3);
    settings.max_brake = 0;
    assert_step(&bridge, &settings, -1, 0);
}
END_TEST

START_TEST(the_duty_moves_no_faster_than_the_slew_limit)
{
    struct bridge_settings settings = unlimited();
    settings.slew_per_s = 209; // 20.9 steps in a tick
    struct bridge bridge = {0};
    assert_step(&bridge, &settings, 0.19, 0.19);
    assert_step(&bridge, &settings, 0.4, 0.39);
    assert_step(&bridge, &settings, 1, 0.59);
    assert_step(&bridge, &settings, 0.4, 0.4);
    assert_step(&bridge, &settings, 0.19, 0.2);

    settings.slew_per_s = 1; // under a step in a tick
    assert_step(&bridge, &settings, 1, 0.21);
}
END_TEST

START_TEST(the_bridge_goes_off_at_once_when_told_or_given_no_number)
{
    struct bridge_settings settings = unlimited();
    settings.slew_per_s = 100;
    struct bridge bridge = {.duty = 1, .enable = true};
    assert_step(&bridge, &settings, NAN, OFF);
    assert_step(&bridge, &settings, 1, 0.1);
    bridge_step(&bridge, &settings, false, 1);
    ck_assert(!bridge.enable && bridge.duty == 0);
}
END_TEST

START_TEST(each_reversal_has_its_whole_pause)
{
    struct bridge_settings settings = unlimited();
    settings.pause_ticks = (unsigned)_i;
    struct bridge bridge = {0};
    assert_step(&bridge, &settings, 0.01, 0.01);
    for (int reversal = 1; reversal <= 3; reversal++) {
        double duty = -bridge.duty;
        assert_step(&bridge, &settings, 0, 0); // which is no reversal, and no pause either
        for (int tick = 0; tick < _i; tick++)
            assert_step(&bridge, &settings, duty, OFF);
        assert_step(&bridge, &settings, duty, duty);
        assert_step(&bridge, &settings, duty, duty);
    }
}
END_TEST

// The duty for a rotor with no drag, which turns at `speed` and is wanted at rest.
static double duty_to_stop(double speed)
{
    const struct pump_model model = {.inverse.motor = {.inertia_s = 0.01, .exponent = 2}};
    const struct bridge_settings settings = {.max_duty = 1, .max_brake = 0.5};
    struct controller *controller = memory_new(1, sizeof *controller);
    controller_init(controller, &model, &settings, CONTROL_CLOSED_LOOP);
    controller->speed = speed;
    double duty = controller_step(controller, &(struct control_input){0});
    free(controller);
    return duty;
}

// The speed is the root of the head, so this is 16 mmHg.
START_TEST(a_slow_rotor_is_not_braked)
{
    ck_assert_double_eq(duty_to_stop(4.01), -0.5);
    ck_assert_double_eq(duty_to_stop(4), 0);
}
END_TEST

void add_bridge_tests(Suite *suite)
{
    add_loop(suite, "bridge", each_reversal_has_its_whole_pause, 4);
    add_tests(suite, "bridge",
              (const TTest *[]){the_bridges_defaults_are_as_documented,
                                the_duty_is_the_nearest_step_within_its_limits,
                                the_duty_moves_no_faster_than_the_slew_limit,
                                the_bridge_goes_off_at_once_when_told_or_given_no_number,
                                a_slow_rotor_is_not_braked, NULL});
}
