// Reads what concerns a finished monitor: how to drive it, the virtual artery, the pneumatic tests.
#include "protocols/monitor.h"

#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"

#include <stdlib.h>

enum { MANOMETER_POINTS = 5 }; // evenly spaced, unless the protocol lists them

static void read_device(struct monitor_plan *monitor, struct section section)
{
    static const char *const sources[] = {"bench", "command", "modbus", "operator", NULL};
    monitor->present = true;
    monitor->name = config_text(section, "name", "monitor");
    if (!*monitor->name)
        config_fail(section, "name", "it is empty; give a name, or remove the key");
    enum monitor_source usual = config_has(section, "read_command") ? SOURCE_COMMAND : SOURCE_BENCH;
    monitor->source = (enum monitor_source)config_choice(section, "reading", sources, (int)usual);
    if (monitor->source == SOURCE_COMMAND)
        config_require(section, "read_command");
    monitor->start_command = config_text(section, "start_command", NULL);
    monitor->read_command = config_text(section, "read_command", NULL);
    monitor->service_command = config_text(section, "service_command", NULL);
    monitor->manometer_command = config_text(section, "manometer_command", NULL);
    monitor->wait_s = config_number(section, "wait_s", 60, 1, 600);
    if (!monitor->start_command && !monitor->read_command && !monitor->service_command &&
        !monitor->manometer_command)
        return;
    // Commands run beside the protocol.
    char *beside = path_beside(config_name(section), ".");
    char *folder = path_absolute(beside);
    monitor->folder = config_text(section, "folder", folder);
    free(folder);
    free(beside);
}

// The larger of its two limits holds, so the other's default would undo one that is tightened
// alone.
static void read_manometer_limits(struct pneumatic_step *step, struct section section)
{
    double mmhg = config_added_number(section, "max_error", PLAN_MANOMETER_MMHG, 0, 50);
    double percent =
        config_added_number(section, "max_error_percent", PLAN_MANOMETER_PERCENT, 0, 50);
    double usual_mmhg = percent < PLAN_MANOMETER_PERCENT && percent > 0 ? 0 : PLAN_MANOMETER_MMHG;
    double usual_percent = mmhg < PLAN_MANOMETER_MMHG && mmhg > 0 ? 0 : PLAN_MANOMETER_PERCENT;
    step->limit = config_number(section, "max_error", usual_mmhg, 0, 50);
    step->second_limit = config_number(section, "max_error_percent", usual_percent, 0, 50);
}

static void read_manometer_points(struct pneumatic_step *step, struct section section,
                                  double top_mmhg)
{
    step->mmhg_count = config_numbers(section, "at", step->mmhg, PLAN_MOST_HOLDS, 20, 330);
    if (step->mmhg_count > 0)
        return;
    if (config_has(section, "at"))
        config_fail(section, "at", "the list is empty; give the pressures, or remove the key");
    step->mmhg_count = MANOMETER_POINTS;
    for (size_t i = 0; i < MANOMETER_POINTS; i++)
        step->mmhg[i] = top_mmhg * (double)(i + 1) / MANOMETER_POINTS;
    settings_put_numbers(section.used, "at", step->mmhg, step->mmhg_count);
}

static void read_step(struct pneumatic_step *step, struct section section,
                      const struct pneumatic_limits *usual)
{
    *step = (struct pneumatic_step){
        .test = (enum pneumatic_test)config_choice(section, "test", pneumatic_test_names, -1),
        .mmhg_count = 1,
        .line = section.line};
    switch (step->test) {
    case TEST_MANOMETER:
        read_manometer_limits(step, section);
        read_manometer_points(step, section, usual->manometer_top_mmhg);
        break;
    case TEST_LEAK:
        step->limit = config_number(section, "max_mmhg_min", PLAN_LEAK_MMHG_MIN, 0, 600);
        step->mmhg[0] = config_number(section, "at", usual->leak_at_mmhg, 20, 330);
        step->duration_s = config_number(section, "duration_s", 60, 5, 150);
        break;
    case TEST_DEFLATION_RATE:
        step->second_limit = config_number(section, "min_mmhg_s", PLAN_SLOWEST_MMHG_S, 0, 50);
        step->limit =
            config_number(section, "max_mmhg_s", PLAN_FASTEST_MMHG_S, step->second_limit, 50);
        break;
    case TEST_EXHAUST:
        step->limit = config_number(section, "max_s", usual->exhaust_s, 0.1, 60);
        step->mmhg[0] = config_number(section, "from", usual->exhaust_from_mmhg, 50, 330);
        break;
    case TEST_CUT_OFF:
        step->limit = config_number(section, "max", usual->cut_off_mmhg, 50, 330);
        step->mmhg[0] = step->limit;
        break;
    case TEST_TIME_INFLATED:
    default:
        step->limit = config_number(section, "max_s", usual->inflated_s, 10, 600);
    }
}

static void note_other_limit(struct plan *plan, const struct pneumatic_step *manometer,
                             struct section section)
{
    bool one_stated = config_has(section, "max_error") != config_has(section, "max_error_percent");
    if (one_stated && manometer->limit > 0 && manometer->second_limit > 0)
        texts_add(plan->pool, &plan->notes,
                  "the manometer may be off by the LARGER of max_error, %g mmHg, and "
                  "max_error_percent, %g; to use one alone, set the other to 0",
                  manometer->limit, manometer->second_limit);
}

void read_monitor(struct plan *plan, struct section root)
{
    if (config_has(root, "monitor"))
        read_device(&plan->monitor, config_section(root, "monitor"));
    plan->virtual_artery = config_has(root, "virtual_artery");
    if (plan->virtual_artery)
        plan->virtual_size_mmhg =
            config_number(config_section(root, "virtual_artery"), "size", 2, 0.2, 8);
    plan->pneumatic_count = config_count(root, "pneumatics", COUNT_OF(plan->pneumatics));
    for (size_t i = 0; i < plan->pneumatic_count; i++) {
        struct section section = config_item(root, "pneumatics", i);
        read_step(&plan->pneumatics[i], section, &plan->population->limits);
        if (plan->pneumatics[i].test == TEST_MANOMETER)
            note_other_limit(plan, &plan->pneumatics[i], section);
    }
    if (plan->pneumatic_count == 0 && config_shape(root, "pneumatics") == CONFIG_SCALAR)
        texts_add(plan->pool, &plan->notes, "pneumatics is blank, so NO pneumatic test is made");
    if (plan->pneumatic_count && !plan->monitor.present)
        config_fail(root, "pneumatics",
                    "these tests need a monitor; add 'monitor: {}' to the protocol");
}
