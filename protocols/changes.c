// Reads each change, and refuses one that would never be played.
#include "protocols/changes.h"

#define MOST_CHANGE_MMHG 200
#define STEP_S 1.0 // about a beat: no body is quicker
#define LATEST_S 180
enum { MOST_CHANGES = 64 };

static void read_time(const struct plan *plan, struct change *change, struct section section)
{
    change->at_s = config_number(section, "at_s", 0, 0, LATEST_S);
    change->over_s = config_number(section, "over_s", STEP_S, STEP_S, LATEST_S);
    if (plan->virtual_artery)
        config_fail(section, "at_s",
                    "a virtual artery cannot change its pressure within a measurement; remove "
                    "this key, and give 'repeat' for a change between measurements");
}

static struct change read_change(const struct plan *plan, struct section section)
{
    struct change change = {
        .sbp = config_number(section, "sbp", 0, -MOST_CHANGE_MMHG, MOST_CHANGE_MMHG),
        .dbp = config_number(section, "dbp", 0, -MOST_CHANGE_MMHG, MOST_CHANGE_MMHG),
        .at_s = NAN,
        .over_repeats = 1,
    };
    if (config_has(section, "repeat"))
        change.repeat = config_whole(section, "repeat", 1, 1, plan->repeats);
    if (config_has(section, "at_s") || config_has(section, "over_s"))
        read_time(plan, &change, section);
    else if (change.repeat > 0)
        change.over_repeats =
            config_whole(section, "over_repeats", 1, 1, plan->repeats + 1 - change.repeat);
    else
        config_fail(section, NULL,
                    "a change needs a time; give 'at_s' for one within a measurement, or 'repeat' "
                    "for one between them");
    if (change.sbp == 0 && change.dbp == 0)
        config_fail(section, NULL, "this changes nothing; give 'sbp' or 'dbp', in mmHg up or down");
    return change;
}

void read_changes(const struct plan *plan, struct pulse *pulse, struct section section)
{
    size_t count = config_count(section, "changes", MOST_CHANGES);
    if (count == 0)
        return;
    struct change *changes = pool_alloc(plan->pool, count, sizeof *changes);
    for (size_t i = 0; i < count; i++)
        changes[i] = read_change(plan, config_item(section, "changes", i));
    pulse->changes = changes;
    pulse->change_count = count;
}
