// Reads the list of estimators, and gives every entry the same full form.
#include "protocols/estimators.h"

#include "common/file.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>

// For each measurement. Generous for an interpreter, and short enough to end a hang.
#define USUAL_TIME_S 10
#define USUAL_MEMORY_MB 1024
enum { MOST_ESTIMATORS = 32 };

static bool has_extension(const char *word)
{
    return strchr(path_name(word), '.') != NULL;
}

// The first word that looks like a file, or else the first of all: in "python3 tools/mine.py
// --fast" it is the second.
static const char *program_of(const char *command, struct pool *pool)
{
    static const char between[] = " \t'\"";
    const char *first = NULL;
    char *rest = NULL;
    for (char *word = strtok_r(pool_printf(pool, "%s", command), between, &rest); word;
         word = strtok_r(NULL, between, &rest)) {
        if (has_extension(word) && (!first || word[0] != '-'))
            return word;
        first = text_or(first, word);
    }
    return text_or(first, "exec");
}

// The name of its file, less the extension.
static const char *usual_name(const struct estimator_spec *spec, struct pool *pool)
{
    const char *file = spec->use;
    if (!estimator_is_library(spec))
        file = program_of(text_or(estimator_command(spec), spec->use), pool);
    const char *name = path_name(file);
    const char *dot = strrchr(name, '.');
    if (!dot || dot == name)
        return name;
    return pool_printf(pool, "%.*s", (int)(dot - name), name);
}

static const char *absolute_path(const char *path, struct pool *pool)
{
    char *absolute = path_absolute(path);
    const char *kept = pool_text(pool, absolute);
    free(absolute);
    return kept;
}

struct estimator_spec estimator_from_text(const char *text, const char *folder, struct pool *pool)
{
    struct estimator_spec spec = {.time_limit_s = NAN, .memory_limit_mb = NAN};
    // An '=' further on belongs to a command or a path.
    size_t name_length = strcspn(text, "=:/");
    if (name_length > 0 && text[name_length] == '=') {
        spec.name = pool_printf(pool, "%.*s", (int)name_length, text);
        spec.use = pool_text(pool, text + name_length + 1);
    } else {
        spec.use = pool_text(pool, text);
        spec.name = usual_name(&spec, pool);
    }
    if (!estimator_is_outside(&spec))
        return spec;

    spec.time_limit_s = USUAL_TIME_S;
    spec.memory_limit_mb = USUAL_MEMORY_MB;
    if (estimator_command(&spec)) {
        spec.folder = absolute_path(folder, pool);
    } else {
        char *library = path_from(folder, spec.use);
        spec.use = absolute_path(library, pool);
        free(library);
    }
    return spec;
}

bool estimator_add_parameter_file(struct estimator_spec *spec, struct config *config,
                                  struct pool *pool, struct error *error)
{
    if (!config)
        return false;
    struct section root = config_root(config);
    config_require(root, "parameters");
    config_text(root, "fitted_on", NULL);
    struct named_values fitted = config_free_form(config_section(root, "parameters"), pool);
    for (size_t i = 0; i < fitted.count; i++)
        if (!named_values_find(&spec->parameters, fitted.items[i].name))
            named_values_set(pool, &spec->parameters, fitted.items[i]);
    bool read = config_finish(config, error);
    config_free(config);
    return read;
}

bool estimators_distinct(const struct estimator_specs *specs, struct error *error)
{
    for (size_t i = 0; i < specs->count; i++) {
        const char *name = specs->items[i].name;
        if (!*name)
            return FAIL(error, "an estimator has no name; write NAME=SPEC");
        for (size_t earlier = 0; earlier < i; earlier++)
            if (text_equal(specs->items[earlier].name, name))
                return FAIL(error, "two estimators are named '%s'; name one with NAME=SPEC", name);
    }
    return true;
}

static const struct estimator_spec *find_named(const struct estimator_specs *specs,
                                               const char *name)
{
    for (size_t i = 0; i < specs->count; i++)
        if (text_equal(specs->items[i].name, name))
            return &specs->items[i];
    return NULL;
}

void estimators_note_replaced(const struct estimator_specs *before,
                              const struct estimator_specs *after, struct pool *pool,
                              struct texts *notes)
{
    for (size_t i = 0; i < before->count; i++) {
        const struct estimator_spec *was = &before->items[i];
        const struct estimator_spec *now = find_named(after, was->name);
        if (!now) {
            texts_add(pool, notes, "--estimator replaces the protocol's list, so %s is NOT judged",
                      was->name);
            continue;
        }
        if (now->time_limit_s > was->time_limit_s || now->memory_limit_mb > was->memory_limit_mb)
            texts_add(pool, notes,
                      "%s runs WITHOUT the protocol's limits of %g s and %g MB; to keep them, "
                      "change the protocol's entry and leave out --estimator",
                      was->name, was->time_limit_s, was->memory_limit_mb);
        for (size_t k = 0; k < was->parameters.count; k++) {
            const char *key = was->parameters.items[k].name;
            if (!named_values_find(&now->parameters, key))
                texts_add(pool, notes,
                          "%s runs WITHOUT the protocol's %s; to keep it, add --parameter",
                          was->name, key);
        }
    }
}

static struct estimator_spec read_full_entry(struct section section, const char *folder,
                                             struct pool *pool)
{
    config_require(section, "use");
    folder = text_or(config_path(section, "folder"), folder);
    const char *file = config_path(section, "parameter_file");
    struct estimator_spec spec = estimator_from_text(config_text(section, "use", ""), folder, pool);
    spec.name = pool_text(pool, config_text(section, "name", spec.name));
    spec.parameters = config_free_form(config_section(section, "parameters"), pool);
    if (!isnan(spec.time_limit_s)) {
        spec.time_limit_s = config_number(section, "time_limit_s", USUAL_TIME_S, 0.1, 3600);
        spec.memory_limit_mb =
            config_whole(section, "memory_limit_mb", USUAL_MEMORY_MB, 16, 1U << 20);
    }
    struct error error;
    if (file && !estimator_add_parameter_file(&spec, config_load(file, &error), pool, &error))
        config_fail(section, "parameter_file", "%s", error.text);
    return spec;
}

static void read_entry(struct plan *plan, struct section root, size_t index, const char *folder,
                       estimator_checker *check)
{
    struct estimator_specs *specs = &plan->estimators;
    struct estimator_spec *spec = POOL_APPEND(plan->pool, specs->items, specs->count);
    struct section place = root; // of any error
    const char *text = config_item_text(root, "estimators", index);
    if (text) {
        *spec = estimator_from_text(text, folder, plan->pool);
    } else {
        place = config_item(root, "estimators", index);
        *spec = read_full_entry(place, folder, plan->pool);
    }
    if (!check || config_failed(root))
        return;
    struct error error;
    if (!check(spec, &error) || !estimators_distinct(specs, &error))
        config_fail(place, "estimators", "%s", error.text);
}

void read_estimators(struct plan *plan, struct section root, estimator_checker *check)
{
    char *folder = path_beside(plan->path, ".");
    size_t count = config_count(root, "estimators", MOST_ESTIMATORS);
    for (size_t i = 0; i < count; i++)
        read_entry(plan, root, i, folder, check);
    if (!config_has(root, "estimators") && !plan->monitor.present)
        *POOL_APPEND(plan->pool, plan->estimators.items, plan->estimators.count) =
            estimator_from_text(USUAL_ESTIMATOR, folder, plan->pool);
    free(folder);
}
