// Tells each file's kind, and reads it as the command that uses it would.
#include "rig/cli/check.h"

#include "common/text.h"
#include "protocols/shipped.h"
#include "rig/arm/model.h"
#include "rig/characterise/session.h"
#include "rig/run/preflight.h"
#include "rig/run/protocol.h"
#include "rig/run/rehearsal.h"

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

static bool check_on_rig(struct plan *plan, const struct rig *rig, struct error *error)
{
    protocol_print_notes(plan);
    struct preflight preflight = {.pool = plan->pool};
    bool fits = preflight_check(plan, rig, &preflight, error);
    for (size_t i = 0; i < preflight.warnings.count; i++)
        message_note(preflight.warnings.items[i]);
    bool has_models = false;
    if (!fits || !rehearse(plan, rig, &has_models, error))
        return false;

    printf("%s: ok, a protocol of %zu subjects and %zu measurements, on %s%s\n", plan->path,
           plan->subject_count, plan_measurement_count(plan),
           text_or(rig->path, "the default twin"),
           has_models ? "" : "; the pump's reach is checked when it runs");
    return true;
}

static bool check_protocol(const char *name, const char *rig_name, struct error *error)
{
    struct plan plan;
    struct rig rig = {0};
    bool sound = protocol_load(&plan, name, &(struct plan_overrides){0}, error) &&
                 protocol_load_rig(&rig, rig_name, &plan, error) &&
                 check_on_rig(&plan, &rig, error);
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
