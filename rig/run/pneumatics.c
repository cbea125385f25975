// The table of pneumatic tests, and the monitor's service mode around them.
#include "rig/run/pneumatics.h"

#include "rig/device/monitor.h"
#include "rig/run/pneumatic_cycle.h"
#include "rig/run/pneumatic_service.h"

static const struct test_kind {
    const char *title;
    bool (*run)(struct trial *trial, struct error *error);
    bool in_service;
} kinds[PNEUMATIC_TEST_COUNT] = {
    [TEST_MANOMETER] = {"Manometer accuracy", test_manometer, .in_service = true},
    [TEST_LEAK] = {"Leak", test_leak, .in_service = true},
    [TEST_DEFLATION_RATE] = {"Deflation rate", test_deflation_rate},
    [TEST_EXHAUST] = {"Rapid exhaust", test_exhaust, .in_service = true},
    [TEST_CUT_OFF] = {"Over-pressure cut-off", test_cut_off, .in_service = true},
    [TEST_TIME_INFLATED] = {"Time inflated", test_time_inflated},
};

bool run_pneumatic_test(struct run *run, size_t index, struct pool *pool, struct entry *entry,
                        struct error *error)
{
    const struct pneumatic_step *plan = &run->plan.pneumatics[index];
    const struct test_kind *kind = &kinds[plan->test];
    entry->step = pool_alloc(pool, 1, sizeof *entry->step);
    *entry->step = step_new(pool, pneumatic_test_names[plan->test], kind->title);
    entry->step->indexed = true;
    entry->step->index = index;
    live_announce(run->live, "%s", kind->title);

    struct trial trial = {.run = run,
                          .plan = plan,
                          .usual = &run->plan.population->limits,
                          .step = entry->step,
                          .in_service = kind->in_service};
    if (!kind->in_service)
        return kind->run(&trial, error);
    return monitor_set_service(&run->plan.monitor, run->bench, true, error) &&
           kind->run(&trial, error) &&
           monitor_set_service(&run->plan.monitor, run->bench, false, error);
}
