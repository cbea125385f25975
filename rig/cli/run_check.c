// run, check and new.
#include "common/memory.h"
#include "estimator/host/host.h"
#include "protocols/shipped.h"
#include "rig/arm/model.h"
#include "rig/characterise/session.h"
#include "rig/cli/commands.h"
#include "rig/run/preflight.h"

enum exit_code command_run(struct arguments *arguments)
{
    struct error error;
    arguments->run.protocol = arguments->operands[0];
    if (arguments->run.resume && !arguments->run.out)
        return complain(EXIT_BAD_INPUT,
                        &(struct error){"--resume needs --out, to name the run's folder"});
    return arguments_check_estimators(arguments, &error) ? run_protocol(&arguments->run)
                                                         : complain(EXIT_BAD_INPUT, &error);
}

enum file_kind { KIND_PROTOCOL, KIND_RIG, KIND_SESSION, KIND_PHANTOM, KIND_ARM, KIND_COUNT };

// By the first key that only one kind of file has.
static enum file_kind kind_of(const char *name)
{
    static const char *const marks[KIND_COUNT][4] = {{"subjects", "cohort", "pneumatics"},
                                                     {"daq", "twin", "phantom"},
                                                     {"steps"},
                                                     {"model", "measured"},
                                                     {"arm", "silicone"}};
    struct error ignored;
    struct config *config = file_exists(name) || !strchr(name, '/')
                                ? shipped_config("rig/examples", name, &ignored)
                                : NULL;
    enum file_kind kind = KIND_PROTOCOL;
    for (enum file_kind other = KIND_COUNT; config && other-- > 0;)
        for (const char *const *mark = marks[other]; *mark; mark++)
            kind = config_has(config_root(config), *mark) ? other : kind;
    config_free(config);
    return kind;
}

// The twin can be identified here, since that powers nothing. A card must have a stored model.
static bool check_reach(const struct plan *plan, const struct rig *rig, bool *checked,
                        struct error *error)
{
    struct rig quiet = *rig;
    struct phantom phantom = {0};
    struct bridge_settings bridge = rig->bridge;
    bridge.steps = rig->driver->duty_steps(rig);
    quiet.modbus = (struct modbus_settings){0};
    quiet.twin.regulated = false;
    struct needs needs = preflight_needs(plan, &quiet);
    if (!phantom_lacks_pump(&rig->phantom, needs) &&
        !needs.tube) // the cuff has no bearing on the pump's reach
        needs.cuff = false;
    for (size_t i = 0; i < FAULT_KIND_COUNT; i++)
        quiet.twin.fault_at_s[i] = INFINITY;
    struct error ignored; // a twin that trips is a fault for the run to find
    struct bench *bench = rig->driver->powered
                              ? NULL
                              : bench_open(&quiet, (struct bench_options){plan->seed}, &ignored);
    *checked = (!rig->phantom.used || phantom_from_json(&phantom, rig->phantom.used, &ignored)) &&
               (!phantom_lacks(&phantom, needs) ||
                (bench && identify_missing(bench, plan->seed, needs, &phantom, &ignored)));
    bool reached = !*checked || preflight_reach(plan, rig, &phantom, &bridge, error);
    bench_close(bench);
    phantom_free(&phantom);
    return reached;
}

static bool check_protocol(const char *name, const char *rig_name, struct error *error)
{
    struct plan plan;
    struct rig rig = {0};
    struct preflight preflight = {json_array()};
    bool reach_checked = false;
    bool sound =
        plan_load(&plan, name, &(struct plan_overrides){0}, estimator_check, error) &&
        rig_load(&rig, rig_name, plan.monitor.present ? RIG_FOR_MONITOR : RIG_TO_RUN, error) &&
        preflight_check(&plan, &rig, &preflight, error) &&
        check_reach(&plan, &rig, &reach_checked, error);
    for (size_t i = 0; i < json_array_size(preflight.warnings); i++)
        fprintf(stderr, "pulserig: note: %s\n", json_text(json_array_get(preflight.warnings, i)));
    if (sound)
        printf("%s: ok, a protocol of %zu subjects and %zu measurements, on %s%s\n", name,
               plan.subject_count, plan_measurement_count(&plan),
               rig_name ? rig_name : "the default twin",
               reach_checked ? "" : "; the pump's reach is checked when it runs");
    json_decref(preflight.warnings);
    rig_free(&rig);
    plan_free(&plan);
    return sound;
}

static bool check_other(const char *name, enum file_kind kind, struct error *error)
{
    static const char *const names[KIND_COUNT] = {"", "a rig", "a session", "a phantom", "an arm"};
    struct rig rig = {0};
    struct session session = {0};
    struct phantom phantom = {0};
    struct arm_model arm = {0};
    bool sound = kind == KIND_RIG       ? rig_load(&rig, name, RIG_TO_RUN, error)
                 : kind == KIND_SESSION ? session_load(&session, name, error)
                 : kind == KIND_PHANTOM ? phantom_load(&phantom, name, error)
                                        : arm_model_load(&arm, name, error);
    if (sound)
        printf("%s: ok, %s\n", name, names[kind]);
    rig_free(&rig);
    session_free(&session);
    phantom_free(&phantom);
    json_decref(arm.used);
    return sound;
}

enum exit_code command_check(struct arguments *arguments)
{
    const char *rig = NULL;
    size_t rigs = 0;
    for (size_t i = 0; i < arguments->operand_count; i++)
        if (kind_of(arguments->operands[i]) == KIND_RIG && ++rigs)
            rig = arguments->operands[i];
    rig = arguments->run.rig ? arguments->run.rig : rigs == 1 ? rig : NULL;

    enum exit_code code = EXIT_PASSED;
    struct error error, last = {0};
    for (size_t i = 0; i < arguments->operand_count; i++) {
        const char *name = arguments->operands[i];
        enum file_kind kind = kind_of(name);
        if (!(kind == KIND_PROTOCOL ? check_protocol(name, rig, &error)
                                    : check_other(name, kind, &error)) &&
            !text_equal(error.text, last.text)) {
            code = complain(EXIT_BAD_INPUT, &error);
            last = error;
        }
    }
    return code;
}

enum exit_code command_new(struct arguments *arguments)
{
    static const char *const places[] = {"protocols/%s.yaml", "rig/examples/%s.yaml",
                                         "estimator/examples/%s", "estimator/%s"};
    const char *kind = arguments->operands[0],
               *name = text_equal(kind, "protocol") ? "starter"
                       : text_equal(kind, "rig")    ? "twin"
                                                    : kind,
               *text = NULL;
    for (size_t i = 0; i < COUNT_OF(places) && !text; i++) {
        size_t prefix = strcspn(places[i], "%");
        char *path = text_printf("%.*s%s%s", (int)prefix, places[i], name, places[i] + prefix + 2);
        text = shipped_text(path);
        free(path);
    }
    struct error error;
    if (!text) {
        char *protocols = shipped_names("protocols", ", "),
             *others = shipped_names("rig/examples", ", ");
        error_set(&error,
                  "there is no starter '%s'; use protocol, rig, %s, ratio.c, ratio.py, "
                  "pulserig_estimator.h, or a shipped protocol: %s",
                  kind, others, protocols);
        free(protocols);
        free(others);
        return complain(EXIT_BAD_INPUT, &error);
    }
    if (arguments->operand_count == 1)
        return fputs(text, stdout) < 0 ? EXIT_RIG_FAULT : EXIT_PASSED;
    const char *path = arguments->operands[1];
    if (!(!file_exists(path) || FAIL(&error, "%s: it exists already; choose another name", path)) ||
        !file_write(path, text, strlen(text), &error))
        return complain(EXIT_BAD_INPUT, &error);
    printf("Wrote %s\n", path);
    return EXIT_PASSED;
}
