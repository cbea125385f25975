// Tells each file's kind, and reads it as the command that uses it would.
#include "rig/cli/check.h"

#include "common/text.h"
#include "protocols/shipped.h"
#include "rig/arm/model.h"
#include "rig/characterise/session.h"
#include "rig/run/preflight.h"
#include "rig/run/protocol.h"
#include "rig/run/reach.h"

#include <stdio.h>
#include <string.h>

enum file_kind { KIND_PROTOCOL, KIND_RIG, KIND_SESSION, KIND_PHANTOM, KIND_ARM, KIND_COUNT };

static const struct {
    const char *name;
    const char *marks[4]; // keys that only this kind has, NULL-ended
} kinds[KIND_COUNT] = {
    [KIND_PROTOCOL] = {"a protocol", {"subjects", "cohort", "pneumatics"}},
    [KIND_RIG] = {"a rig", {"daq", "twin", "phantom"}},
    [KIND_SESSION] = {"a session", {"steps"}},
    [KIND_PHANTOM] = {"a phantom", {"model", "measured"}},
    [KIND_ARM] = {"an arm", {"arm", "silicone"}},
};

static enum file_kind kind_marked(struct section root)
{
    for (enum file_kind kind = 0; kind < KIND_COUNT; kind++)
        for (const char *const *mark = kinds[kind].marks; *mark; mark++)
            if (config_has(root, *mark))
                return kind;
    return KIND_PROTOCOL;
}

// Whatever cannot be told is taken for a protocol, whose reader then says what is wrong.
static enum file_kind kind_of(const char *name)
{
    struct error ignored;
    struct config *config = shipped_config("rig/examples", name, &ignored);
    if (!config)
        return KIND_PROTOCOL;
    enum file_kind kind = kind_marked(config_root(config));
    config_free(config);
    return kind;
}

// ---- Protocols ----

// A copy that shares the rig's parts, but touches no Modbus device and injects no fault.
static struct rig quiet_copy(const struct rig *rig)
{
    struct rig quiet = *rig;
    quiet.modbus = (struct modbus_settings){0};
    quiet.twin.regulated = false;
    for (enum fault_kind kind = 0; kind < FAULT_KIND_COUNT; kind++)
        quiet.twin.fault_at_s[kind] = INFINITY;
    return quiet;
}

// The stored models, and any others that can be identified without powering anything. False if some
// are still missing; a trip on the way is a fault for the run to find.
static bool get_models(struct phantom *phantom, const struct plan *plan, const struct rig *rig)
{
    struct error ignored;
    struct rig quiet = quiet_copy(rig);
    struct needs needs = preflight_needs(plan, &quiet);
    if (!phantom_lacks_pump(&rig->phantom, needs) && !needs.tube)
        needs.cuff = false; // it has no bearing on the pump's reach
    if (!phantom_copy(phantom, &rig->phantom, &ignored))
        return false;
    if (!phantom_lacks(phantom, needs))
        return true;
    if (rig->driver->powered)
        return false;

    struct bench *bench = bench_open(&quiet, (struct bench_options){.seed = plan->seed}, &ignored);
    bool identified = bench && identify_missing(bench, plan->seed, needs, phantom, &ignored);
    bench_close(bench);
    return identified;
}

static bool check_on_rig(struct plan *plan, const struct rig *rig, const char *rig_name,
                         struct error *error)
{
    protocol_print_notes(plan);
    struct preflight preflight = {.pool = plan->pool};
    bool fits = preflight_check(plan, rig, &preflight, error);
    for (size_t i = 0; i < preflight.warnings.count; i++)
        message_note(preflight.warnings.items[i]);
    if (!fits)
        return false;

    struct phantom phantom = {0};
    struct bridge_settings bridge = rig->bridge;
    bridge.steps = rig->driver->duty_steps(rig);
    bool has_models = get_models(&phantom, plan, rig);
    bool beyond_reach = has_models && !reach_check(plan, rig, &phantom, &bridge, error);
    phantom_free(&phantom);
    if (beyond_reach)
        return false;

    printf("%s: ok, a protocol of %zu subjects and %zu measurements, on %s%s\n", plan->path,
           plan->subject_count, plan_measurement_count(plan), text_or(rig_name, "the default twin"),
           has_models ? "" : "; the pump's reach is checked when it runs");
    return true;
}

static bool check_protocol(const char *name, const char *rig_name, struct error *error)
{
    struct plan plan;
    struct rig rig = {0};
    bool sound = protocol_load(&plan, name, &(struct plan_overrides){0}, error) &&
                 protocol_load_rig(&rig, rig_name, &plan, error) &&
                 check_on_rig(&plan, &rig, rig_name, error);
    rig_free(&rig);
    plan_free(&plan);
    return sound;
}

// ---- The rest ----

static bool check_other(const char *name, enum file_kind kind, struct error *error)
{
    bool sound;
    if (kind == KIND_RIG) {
        struct rig rig;
        sound = rig_load(&rig, name, RIG_TO_RUN, error);
        rig_free(&rig);
    } else if (kind == KIND_SESSION) {
        struct session session;
        sound = session_load(&session, name, error);
        session_free(&session);
    } else if (kind == KIND_PHANTOM) {
        struct phantom phantom = {0};
        sound = phantom_load(&phantom, name, error);
        phantom_free(&phantom);
    } else {
        struct arm_model arm;
        sound = arm_model_load(&arm, name, error);
        settings_free(arm.used);
    }
    if (sound)
        printf("%s: ok, %s\n", name, kinds[kind].name);
    return sound;
}

// That of --rig, or else the one rig among the files. NULL for the default twin.
static const char *rig_for_protocols(const struct arguments *arguments)
{
    if (arguments->run.rig)
        return arguments->run.rig;
    const char *found = NULL;
    for (size_t i = 0; i < arguments->operand_count; i++) {
        if (kind_of(arguments->operands[i]) != KIND_RIG)
            continue;
        if (found)
            return NULL;
        found = arguments->operands[i];
    }
    return found;
}

static bool check_file(const char *name, const char *rig_name, struct error *error)
{
    enum file_kind kind = kind_of(name);
    if (kind == KIND_PROTOCOL)
        return check_protocol(name, rig_name, error);
    return check_other(name, kind, error);
}

enum exit_code command_check(struct arguments *arguments)
{
    const char *rig_name = rig_for_protocols(arguments);
    enum exit_code code = EXIT_PASSED;
    struct error last = {0};
    for (size_t i = 0; i < arguments->operand_count; i++) {
        struct error error;
        if (check_file(arguments->operands[i], rig_name, &error))
            continue;
        if (!text_equal(error.text, last.text)) // a bad rig fails every protocol in the same words
            code = complain(EXIT_BAD_INPUT, &error);
        last = error;
    }
    return code;
}
