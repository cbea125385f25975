// Reads a protocol's top level.
#include "common/channel.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"
#include "protocols/sections.h"
#include "protocols/shipped.h"

static void read_cuff(struct cuff_profile *cuff, struct section section)
{
    static const char *const kinds[] = {"deflate", "stepped", "inflate", "hold", NULL};
    *cuff = (struct cuff_profile){.top_mmhg = NAN, .bottom_mmhg = NAN, .line = section.line};
    cuff->kind = (enum profile_kind)config_choice(section, "profile", kinds, PROFILE_DEFLATE);
    cuff->rest_s = config_number(section, "rest_s", 2, 0, 600);
    if (cuff->kind == PROFILE_HOLD) {
        config_require(section, "holds");
        cuff->hold_count =
            config_numbers(section, "holds", cuff->holds_mmhg, PLAN_MOST_HOLDS, 20, 330);
        cuff->hold_s = config_number(section, "hold_s", 10, 2, 170);
        if (!cuff->hold_count && config_has(section, "holds"))
            config_fail(section, "holds", "the list is empty; give the pressures to hold");
        return;
    }
    cuff->rate_mmhg_s = config_number(section, "rate_mmhg_s", 3, 1, 12);
    cuff->top_mmhg = config_number(section, "top", NO_DEFAULT, 60, 330);
    cuff->bottom_mmhg = config_number(section, "bottom", NO_DEFAULT, 10, 150);
    if (cuff->top_mmhg < cuff->bottom_mmhg + 40)
        config_fail(section, "top", "must be at least 40 above bottom; raise it");
    if (cuff->kind == PROFILE_STEPPED)
        cuff->step_mmhg = config_number(section, "step", 8, 2, 15);
    if (cuff->kind != PROFILE_INFLATE)
        cuff->calibration = config_flag(section, "calibration", false);
}

static void read_tracking(struct plan *plan, struct section root)
{
    static const char *const modes[] = {"closed-loop", "open-loop", NULL};
    plan->open_loop = config_choice(root, "control", modes, 0) == 1;
    struct section section = config_section(root, "tracking");
    // Open loop plays what it can, and the catheter says what that was.
    plan->tracking.rmse =
        config_number(section, "rmse", plan->open_loop ? 100 : PLAN_TRACKING_MMHG, 0.01, 100);
    plan->tracking.sbp =
        config_number(section, "sbp", plan->open_loop ? 100 : PLAN_TRACKING_MMHG, 0.01, 100);
    plan->tracking.dbp =
        config_number(section, "dbp", plan->open_loop ? 100 : PLAN_TRACKING_MMHG, 0.01, 100);
    plan->tracking.cuff_rate_percent =
        config_added_number(section, "cuff_rate_percent", PLAN_CUFF_RATE_PERCENT, 1, 1000);
    plan->tracking.retries = config_whole(section, "retries", 1, 0, 10);
    config_whole(section, "failures", 0, 0, PLAN_MOST_MEASUREMENTS);
}

static void read_recording(struct plan *plan, struct section section, const char *keep)
{
    static const char *const rates[] = {"100", "125", "200", "250", "500", "1000", NULL};
    static const char *const policies[] = {"all", "failures", "none", NULL};
    static const char *const extras[] = {"piezo", "tonometer", NULL};
    plan->recording_hz = (unsigned)strtoul(
        rates[config_choice(section, "rate_hz", rates, text_find(rates, "250"))], NULL, 10);
    plan->keep = (enum keep_policy)config_choice(section, "keep", policies, KEEP_ALL);
    if (text_find(policies, keep) >= 0) {
        plan->keep = (enum keep_policy)text_find(policies, keep);
        json_put_text(section.used, "keep", keep);
    }
    unsigned chosen = config_choices(section, "channels", extras, 0);
    plan->channels |= (chosen & 1 ? PIEZO_CHANNELS : 0) | (chosen & 2 ? TONOMETER_CHANNELS : 0);
}

static void read_identity(struct section root, const struct plan_overrides *overrides)
{
    static const char *const details[] = {"name", "maker", "model", "serial", "firmware"};
    config_text(root, "name", path_name(config_name(root)));
    config_text(root, "operator", NULL);
    if (overrides->operator_name)
        json_put_text(root.used, "operator", overrides->operator_name);
    if (config_shape(root, "device") == CONFIG_SCALAR) { // its name alone
        json_t *name = json_string(config_text(root, "device", ""));
        json_object_set_new(json_put_object(root.used, "device"), "name", name);
        return;
    }
    struct section device = config_section(root, "device");
    for (size_t i = 0; i < COUNT_OF(details); i++)
        config_text(device, details[i], NULL);
}

static void read_baseline(struct plan *plan, struct section section, const char *override)
{
    plan->baseline = config_path(section, "run");
    if (override) {
        char *absolute = path_absolute(override);
        json_put_text(section.used, "run", absolute);
        plan->baseline = json_text_at(section.used, "run");
        free(absolute);
    }
    config_number(section, "regression", 2, 0, 100);
}

bool plan_read(struct plan *plan, struct config *config, const struct plan_overrides *overrides,
               estimator_checker *check, struct error *error)
{
    struct section root = config_root(config);
    *plan = (struct plan){.path = text_copy(config_name(root)), .used = json_incref(root.used)};
    read_identity(root, overrides);
    plan->seed = config_whole(root, "seed", 1, 0, UINT32_MAX);
    if (overrides->has_seed)
        json_put_count(root.used, "seed", plan->seed = overrides->seed);
    read_monitor(plan, root);
    read_estimators(plan, root, overrides->estimators ? NULL : check);
    if (overrides->estimators)
        json_object_set(root.used, "estimators", plan->estimators = overrides->estimators);
    plan->repeats = config_whole(root, "repeats", 3, 1, 1000);
    read_cuff(&plan->cuff, config_section(root, "cuff"));
    read_tracking(plan, root);
    read_recording(plan, config_section(root, "recording"), overrides->keep);
    read_criteria(config_section(root, "criteria"));
    read_baseline(plan, config_section(root, "baseline"), overrides->baseline);
    if (!config_has(root, "cohort") && !plan->pneumatic_count && !overrides->criteria_only)
        config_require(root, "subjects");
    read_subjects(plan, root);
    if (plan_measurement_count(plan) > PLAN_MOST_MEASUREMENTS)
        config_fail(root, "repeats",
                    "%zu measurements are past the limit of %d; split the protocol",
                    plan_measurement_count(plan), PLAN_MOST_MEASUREMENTS);
    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}

bool plan_load(struct plan *plan, const char *name, const struct plan_overrides *overrides,
               estimator_checker *check, struct error *error)
{
    *plan = (struct plan){0};
    struct config *config = shipped_config("protocols", name, error);
    return config && plan_read(plan, config, overrides, check, error);
}

void plan_free(struct plan *plan)
{
    json_decref(plan->used);
    free(plan->subjects);
    free(plan->path);
    *plan = (struct plan){0};
}

size_t plan_measurement_count(const struct plan *plan)
{
    return plan->subject_count * plan->repeats;
}
