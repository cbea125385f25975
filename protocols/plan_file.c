// Reads a protocol's top level, and the sections that have no file of their own.
#include "protocols/plan_file.h"

#include "common/channel.h"
#include "common/estimator_keys.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"
#include "protocols/cohort.h"
#include "protocols/monitor.h"
#include "protocols/person.h"
#include "protocols/subjects.h"

#include <stdlib.h>

#define LOOSEST_TRACKING_MMHG 100
#define MOST_INSTRUMENTS 50 // a page of the report

static void read_holds(struct cuff_profile *cuff, struct section section)
{
    config_require(section, "holds");
    cuff->hold_count = config_numbers(section, "holds", cuff->holds_mmhg, PLAN_MOST_HOLDS, 20, 330);
    cuff->hold_s = config_number(section, "hold_s", 10, 2, 170);
    if (cuff->hold_count == 0 && config_has(section, "holds"))
        config_fail(section, "holds", "the list is empty; give the pressures to hold");
}

static void read_sweep(struct cuff_profile *cuff, struct section section)
{
    cuff->rate_mmhg_s = config_number(section, "rate_mmhg_s", PLAN_RATE_MMHG_S, 1, 12);
    cuff->top_mmhg = config_number(section, "top", NO_DEFAULT, 45, 380);
    cuff->bottom_mmhg = config_number(section, "bottom", NO_DEFAULT, 5, 250);
    cuff->above_sbp_mmhg = config_bounds(section, "above_sbp", cuff->above_sbp_mmhg, 0, 150);
    cuff->below_dbp_mmhg = config_bounds(section, "below_dbp", cuff->below_dbp_mmhg, 0, 150);
    if (cuff->top_mmhg < cuff->bottom_mmhg + PLAN_LEAST_SWEEP_MMHG)
        config_fail(section, "top", "must be at least %d above bottom; raise it",
                    PLAN_LEAST_SWEEP_MMHG);
    if (cuff->kind == PROFILE_STEPPED)
        cuff->step_mmhg = config_number(section, "step", 8, 2, 15);
    else if (config_has(section, "step"))
        config_fail(section, "step", "only a stepped sweep has steps; add 'profile: stepped'");
    if (cuff->kind != PROFILE_INFLATE)
        cuff->calibration = config_flag(section, "calibration", false);
}

static void read_cuff(struct cuff_profile *cuff, struct section section)
{
    static const char *const kinds[] = {"deflate", "stepped", "inflate", "hold", "passive", NULL};
    *cuff = (struct cuff_profile){.top_mmhg = NAN,
                                  .bottom_mmhg = NAN,
                                  .above_sbp_mmhg = {NAN, NAN},
                                  .below_dbp_mmhg = {NAN, NAN},
                                  .line = section.line};
    cuff->kind = (enum profile_kind)config_choice(section, "profile", kinds, PROFILE_DEFLATE);
    cuff->rest_s = config_number(section, "rest_s", 2, 0, 600);
    if (cuff->kind == PROFILE_HOLD)
        read_holds(cuff, section);
    else
        read_sweep(cuff, section);
}

static void read_tracking(struct plan *plan, struct section root)
{
    enum { CLOSED_LOOP, OPEN_LOOP };
    static const char *const modes[] = {"closed-loop", "open-loop", NULL};
    plan->open_loop = config_choice(root, "control", modes, CLOSED_LOOP) == OPEN_LOOP;

    // Open loop plays what it can, and the catheter says what that was.
    double usual_mmhg = plan->open_loop ? LOOSEST_TRACKING_MMHG : PLAN_TRACKING_MMHG;
    struct section section = config_section(root, "tracking");
    struct tracking_limits *limits = &plan->tracking;
    limits->rmse = config_number(section, "rmse", usual_mmhg, 0.01, LOOSEST_TRACKING_MMHG);
    limits->sbp = config_number(section, "sbp", usual_mmhg, 0.01, LOOSEST_TRACKING_MMHG);
    limits->dbp = config_number(section, "dbp", usual_mmhg, 0.01, LOOSEST_TRACKING_MMHG);
    limits->cuff_rate_percent =
        config_added_number(section, "cuff_rate_percent", PLAN_CUFF_RATE_PERCENT, 1, 1000);
    limits->envelope_percent =
        config_added_number(section, "envelope_percent", PLAN_ENVELOPE_PERCENT, 0.1, 1000);
    limits->retries = config_whole(section, "retries", 1, 0, 10);
    config_whole(section, "failures", 0, 0, PLAN_MOST_MEASUREMENTS); // for the verdict
}

static void read_recording(struct plan *plan, struct section section, const char *keep)
{
    // Each divides the tick's rate.
    static const char *const rates[] = {"100", "125", "200", "250", "500", "1000", NULL};
    int rate = config_choice(section, "rate_hz", rates, text_find(rates, "250"));
    plan->recording_hz = (unsigned)strtoul(rates[rate], NULL, 10);

    plan->keep = (enum keep_policy)config_choice(section, "keep", keep_policy_names, KEEP_ALL);
    if (text_find(keep_policy_names, keep) >= 0) {
        plan->keep = (enum keep_policy)text_find(keep_policy_names, keep);
        settings_put_text(section.used, "keep", keep);
    }

    static const char *const extras[] = {"piezo", "tonometer", NULL};
    static const unsigned extra_channels[] = {PIEZO_CHANNELS, TONOMETER_CHANNELS};
    _Static_assert(COUNT_OF(extras) == COUNT_OF(extra_channels) + 1, "one set for each name");
    unsigned chosen = config_choices(section, "channels", extras, 0); // a bit for each
    for (size_t i = 0; i < COUNT_OF(extra_channels); i++)
        if (chosen & 1U << i)
            plan->channels |= extra_channels[i];
}

// The plan has no use for these. They go to the report, by way of the protocol as it was used.
static void read_device(struct section root)
{
    static const char *const details[] = {"name", "maker", "model", "serial", "firmware"};
    if (config_shape(root, "device") == CONFIG_SCALAR) { // its name alone
        char *name = text_copy(config_text(root, "device", ""));
        settings_put_text(settings_section(root.used, "device"), "name", name);
        free(name);
        return;
    }
    struct section device = config_section(root, "device");
    for (size_t i = 0; i < COUNT_OF(details); i++)
        config_text(device, details[i], NULL);
}

// Nor for these, which leave no key unless they are given.
static void read_report(struct section root)
{
    if (!config_has(root, "report"))
        return;
    struct section report = config_section(root, "report");
    config_text(report, "number", NULL);
    config_text(report, "laboratory", NULL);
    size_t count = config_count(report, "instruments", MOST_INSTRUMENTS);
    for (size_t i = 0; i < count; i++) {
        const char *instrument = config_item_text(report, "instruments", i);
        if (instrument)
            settings_append_text(report.used, "instruments", instrument);
        else
            config_fail(report, "instruments",
                        "each must be plain text; put one that has a colon in quotes");
    }
}

static void read_heading(struct plan *plan, struct section root,
                         const struct plan_overrides *overrides)
{
    plan->name = config_text(root, "name", path_name(plan->path));
    config_text(root, "operator", NULL);
    if (overrides->operator_name)
        settings_put_text(root.used, "operator", overrides->operator_name);
    read_device(root);
    read_report(root);
    plan->seed = config_whole(root, "seed", 1, 0, UINT32_MAX);
    if (overrides->has_seed) {
        plan->seed = overrides->seed;
        settings_put_count(root.used, "seed", plan->seed);
    }
}

static void read_baseline(struct plan *plan, struct section section, const char *override)
{
    if (override) // the file's own need not exist then
        config_text(section, "run", NULL);
    else
        plan->baseline = config_path(section, "run");
    if (text_equal(override, PLAN_NO_BASELINE)) {
        settings_remove(section.used, "run");
    } else if (override) {
        char *absolute = path_absolute(override);
        plan->baseline = settings_put_text(section.used, "run", absolute);
        free(absolute);
    }
    config_number(section, "regression", 2, 0, 100); // for the verdict
    if (config_has(section, "regression") && !plan->baseline && !override)
        texts_add(plan->pool, &plan->notes,
                  "baseline.regression is NOT applied, since no baseline is named; give one with "
                  "--baseline");
}

static void choose_estimators(struct plan *plan, struct section root,
                              const struct plan_overrides *overrides, estimator_checker *check)
{
    bool replaced = overrides->estimators.count > 0;
    if (replaced || overrides->criteria_only) // then the file's own need not exist
        check = NULL;
    read_estimators(plan, root, check);
    if (replaced && config_has(root, "estimators"))
        estimators_note_replaced(&plan->estimators, &overrides->estimators, plan->pool,
                                 &plan->notes);
    if (replaced)
        plan->estimators = overrides->estimators;
    estimator_specs_put(root.used, &plan->estimators);
}

static void read_everyone(struct plan *plan, struct section root, bool criteria_only)
{
    if (!config_has(root, "cohort") && plan->pneumatic_count == 0 && !criteria_only)
        config_require(root, "subjects");
    read_subjects(plan, root);
    if (config_has(root, "cohort"))
        read_cohort(plan, config_section(root, "cohort"));
    if (config_has(root, "subjects") && plan->subject_count == 0)
        config_fail(root, "subjects",
                    "the list is empty; add a subject such as {id: a, sbp: 120, dbp: 80}");
    check_subjects_distinct(plan, root);
    if (plan_measurement_count(plan) > PLAN_MOST_MEASUREMENTS)
        config_fail(root, "repeats",
                    "%zu measurements are past the limit of %d; split the protocol",
                    plan_measurement_count(plan), PLAN_MOST_MEASUREMENTS);
}

// Whatever could never be judged is refused now, or the run would pass without it.
static void check_judged(const struct plan *plan, struct section root, bool has_criteria)
{
    bool reads = plan->monitor.present || plan->estimators.count > 0;
    if (has_criteria && !reads)
        config_fail(root, "criteria",
                    "nothing gives readings to judge; name an estimator or a monitor, or remove "
                    "the criteria");
    if (!reads && config_shape(root, "estimators") == CONFIG_SCALAR)
        config_fail(root, "estimators",
                    "this is blank, so nothing would be tested; name an estimator, or write [] "
                    "to record only");
    if (plan->subject_count > 0 || config_failed(root))
        return;
    if (has_criteria)
        config_fail(root, "criteria",
                    "there are no subjects to judge them on; add some, or remove the criteria");
    if (plan->estimators.count > 0)
        config_fail(root, "estimators",
                    "there are no subjects for them to read; add some, or name no estimator");
}

bool plan_read(struct plan *plan, struct config *config, const struct plan_overrides *overrides,
               struct plan_checkers checkers, struct error *error)
{
    enum { IDEAL, PEOPLE };
    static const char *const physiologies[] = {[IDEAL] = "ideal", [PEOPLE] = "people", NULL};
    struct section root = config_root(config);
    *plan = (struct plan){.pool = pool_new(), .used = settings_share(root.used)};
    plan->path = pool_text(plan->pool, config_name(root));

    read_heading(plan, root, overrides);
    plan->people = config_added_choice(root, "physiology", physiologies) == PEOPLE;
    plan->population = read_population(root);
    read_monitor(plan, root);
    choose_estimators(plan, root, overrides, checkers.estimator);
    plan->repeats = config_whole(root, "repeats", 3, 1, 1000);
    read_cuff(&plan->cuff, config_section(root, "cuff"));
    read_tracking(plan, root);
    read_recording(plan, config_section(root, "recording"), overrides->keep);
    bool has_criteria = checkers.criteria(config_section(root, "criteria"));
    read_baseline(plan, config_section(root, "baseline"), overrides->baseline);
    read_everyone(plan, root, overrides->criteria_only);
    plan->usual_arm = person_usual_arm(plan);
    if (!overrides->criteria_only)
        check_judged(plan, root, has_criteria);

    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}
