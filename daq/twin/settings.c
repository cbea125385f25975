// The twin's keys that only a rig file has. Those of its physical parts are in part_keys.c.
#include "daq/twin/settings.h"

#include "daq/twin/part_keys.h"

enum { MOST_FAULTS = 100, REQUIRED_CHOICE = -1 };

static void read_drift(struct twin_settings *settings, struct section section)
{
    settings->drift.supply_percent =
        config_number(section, "supply_percent", settings->drift.supply_percent, 0, 30);
    settings->drift.bypass_percent =
        config_number(section, "bypass_percent", settings->drift.bypass_percent, 0, 50);
    settings->drift.period_s =
        config_number(section, "period_s", settings->drift.period_s, 1, 86400);
}

static void read_monitor(struct twin_monitor_settings *monitor, struct section section)
{
    enum { LINEAR, STEPPED };
    static const char *const deflations[] = {[LINEAR] = "linear", [STEPPED] = "stepped", NULL};
    monitor->stepped = config_choice(section, "deflation", deflations, LINEAR) == STEPPED;
    monitor->defects = config_choices(section, "defects", defect_names, 0);
}

// A fault never mends, so of two of one kind the earlier counts.
static void read_fault(struct twin_settings *settings, struct section section)
{
    int kind = config_choice(section, "kind", fault_names, REQUIRED_CHOICE);
    double at_s = config_number(section, "at_s", 0, 0, 1e7);
    settings->fault_at_s[kind] = fmin(settings->fault_at_s[kind], at_s);
}

void twin_read_settings(struct twin_settings *settings, struct section twin)
{
    twin_read_parts(settings, twin);
    read_drift(settings, config_section(twin, "drift"));
    read_monitor(&settings->monitor, config_section(twin, "monitor"));
    size_t fault_count = config_count(twin, "faults", MOST_FAULTS);
    for (size_t i = 0; i < fault_count; i++)
        read_fault(settings, config_item(twin, "faults", i));
}
