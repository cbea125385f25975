// The parent's side of running estimators.
#include "estimator/host/host.h"

#include "common/estimator_keys.h"
#include "common/file.h"
#include "common/process.h"
#include "common/units.h"
#include "estimator/host/plugin_host.h"
#include "estimator/host/wire.h"
#include "estimator/methods/built_in.h"
#include "estimator/methods/robust.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

// Room for two signals of half an hour at 250 Hz.
#define MOST_OUTPUT_BYTES (16 * MEBIBYTE)

static struct process_limits limits_of(const struct estimator_spec *spec)
{
    return (struct process_limits){
        .time_s = spec->time_limit_s,
        .memory_bytes = count_of(spec->memory_limit_mb) * MEBIBYTE,
        .output_bytes = MOST_OUTPUT_BYTES,
    };
}

// ---- The two kinds of child ----

// A new program image, so that nothing of the rig's memory is within the library's reach.
static int start_host(const void *context)
{
    const struct plugin_call *call = context;
    execl("/proc/self/exe", "pulserig", PLUGIN_HOST_COMMAND, call->spec, call->rate_hz,
          call->samples_path, (char *)NULL);
    return PROCESS_NOT_STARTED;
}

static struct process_result run_library(const struct estimator_spec *spec, double rate_hz,
                                         const char *samples_path)
{
    char *spec_text = estimator_spec_format(spec);
    char *rate_text = text_printf("%.15g", rate_hz);
    struct plugin_call call = {
        .spec = spec_text, .rate_hz = rate_text, .samples_path = samples_path};
    struct process_limits limits = limits_of(spec);
    limits.memory_bytes = 0; // the host sets it, on top of its own needs
    struct process_result result = process_call(start_host, &call, limits);
    free(rate_text);
    free(spec_text);
    return result;
}

static struct process_result run_command(const struct estimator_spec *spec, const char *csv_path)
{
    char *parameters = estimator_parameters_format(spec);
    struct shell_call call = {
        .command = estimator_command(spec),
        .argument = csv_path,
        .folder = spec->folder,
        .variable = "PULSERIG_PARAMETERS",
        .value = text_trim(parameters),
    };
    struct process_result result = process_shell(call, limits_of(spec));
    free(parameters);
    return result;
}

static bool computer_failure(const struct estimator_spec *spec, const struct process_result *result,
                             struct error *error)
{
    return FAIL(error,
                "the process for %s %s; that is no fault of the estimator's, so check this "
                "computer's limits on processes, files and memory%s%s",
                spec->use, result->failure, result->errors.length > 0 ? ", and " : "",
                text_trim(result->errors.text));
}

// ---- Checking ----

static bool no_such_built_in(const char *use, struct error *error)
{
    struct buffer names = {0};
    for (size_t i = 0; method_at(i); i++)
        buffer_printf(&names, "%s, ", method_at(i)->name);
    error_set(error,
              "there is no estimator '%s'; use one of %sa path ending in .so, or exec:COMMAND", use,
              names.text);
    free(names.text);
    return false;
}

static bool check_built_in(const struct estimator_spec *spec, struct error *error)
{
    const struct method *method = method_find(spec->use);
    if (!method)
        return no_such_built_in(spec->use, error);
    struct pool *pool = pool_new();
    struct pulserig_setup setup = setup_of(spec, 0, pool);
    struct parameter_value values[METHOD_MOST_PARAMETERS];
    bool sound = method_parameters(method, &setup, values, error);
    pool_free(pool);
    return sound;
}

static bool check_library(const struct estimator_spec *spec, struct error *error)
{
    struct process_result result = run_library(spec, 0, NULL);
    bool loads = result.failure[0] == '\0';
    if (result.computer_failed)
        computer_failure(spec, &result, error);
    else if (!loads)
        error_set(
            error,
            "%s will not load: %s; build it with 'cc -shared -fPIC' against pulserig_estimator.h",
            spec->use, result.errors.length > 0 ? text_trim(result.errors.text) : result.failure);
    process_result_free(&result);
    return loads;
}

bool estimator_check(const struct estimator_spec *spec, struct error *error)
{
    if (estimator_is_library(spec))
        return check_library(spec, error);
    const char *command = estimator_command(spec);
    if (!command)
        return check_built_in(spec, error);
    if (command[strspn(command, " \t")] == '\0')
        return FAIL(error, "exec: has no command; write it after the colon");
    return true;
}

bool estimator_leaves_tuning_open(const struct estimator_spec *spec)
{
    const struct method *method = method_find(spec->use);
    return method && method_has_parameter(method, TUNING_KEY) &&
           !named_values_find(&spec->parameters, TUNING_KEY);
}

struct estimator_spec estimator_for_ideal_subjects(const struct estimator_spec *spec,
                                                   struct pool *pool)
{
    struct estimator_spec tuned = *spec;
    if (!estimator_leaves_tuning_open(spec))
        return tuned;
    tuned.parameters = (struct named_values){0};
    for (size_t i = 0; i < spec->parameters.count; i++)
        named_values_set(pool, &tuned.parameters, spec->parameters.items[i]);
    named_values_set(pool, &tuned.parameters,
                     (struct named_value){.name = TUNING_KEY, .text = TUNING_IDEAL});
    return tuned;
}

unsigned estimator_channels(const struct estimator_spec *spec)
{
    const struct method *method = method_find(spec->use);
    return method ? method->channels : 0;
}

// ---- Running ----

// A library's host gets the samples as they lie in memory, and a command gets CSV.
static bool write_input(const char *path, const struct estimator_spec *spec,
                        const struct device_view *view, csv_writer *write_csv, struct error *error)
{
    struct buffer bytes = {0};
    if (estimator_is_library(spec)) {
        buffer_add(&bytes, (const char *)view->samples, view->count * sizeof *view->samples);
    } else {
        struct recording recording = device_view_recording(view);
        write_csv(&recording, &bytes);
        recording_free(&recording);
    }

    // Not file_write(): a scratch file need not wait for the disk.
    FILE *file = fopen(path, "wbe");
    bool written = file && fwrite(bytes.text, 1, bytes.length, file) == bytes.length;
    if (file && fclose(file) != 0)
        written = false;
    free(bytes.text);
    if (!written)
        return FAIL(error, "%s: cannot be written; free some space, or set TMPDIR", path);
    return true;
}

static struct answer answer_from_child(const struct process_result *result, size_t sample_count)
{
    struct answer answer = answer_parse(result->output.text, sample_count);
    // A program may refuse and then exit with a status; its own reason is the better one.
    bool own_refusal = answer_text_refuses(result->output.text) &&
                       reading_is_refused(&answer.reading) &&
                       text_starts(result->failure, "exited");
    if (result->failure[0] && !own_refusal) {
        answer_free(&answer);
        answer.reading = reading_refused("it %s", result->failure);
    }
    if (result->errors.length > 0)
        answer.printed = text_copy(result->errors.text);
    return answer;
}

// Whether what the child did is the estimator's own doing.
static bool estimator_had_its_turn(const struct estimator_spec *spec,
                                   const struct process_result *result, struct error *error)
{
    if (result->computer_failed)
        return computer_failure(spec, result, error);
    // A host that ends early may never have reached the library. It did when it was checked, so if
    // it cannot now, the computer has changed.
    if (estimator_is_library(spec) && text_starts(result->failure, "exited"))
        return check_library(spec, error);
    return true;
}

static bool run_in_folder(const char *folder, const struct estimator_spec *spec,
                          const struct device_view *view, csv_writer *write_csv,
                          struct answer *answer, struct error *error)
{
    bool library = estimator_is_library(spec);
    char *path = path_join(folder, library ? "samples" : "recording.csv");
    bool ran = write_input(path, spec, view, write_csv, error);
    if (ran) {
        struct process_result result =
            library ? run_library(spec, view->rate_hz, path) : run_command(spec, path);
        ran = estimator_had_its_turn(spec, &result, error);
        if (ran)
            *answer = answer_from_child(&result, view->count);
        process_result_free(&result);
    }
    free(path);
    return ran;
}

bool estimator_run(const struct estimator_spec *spec, const struct device_view *view,
                   csv_writer *write_csv, struct answer *answer, struct error *error)
{
    if (!estimator_is_outside(spec)) {
        *answer = answer_ask(&built_in_estimator, spec, view);
        return true;
    }
    // A folder of its own, whose name tells nothing of the subject or of the run.
    char *folder = folder_make_temporary(error);
    if (!folder)
        return false;
    char *absolute = path_absolute(folder);
    bool ran = run_in_folder(absolute, spec, view, write_csv, answer, error);
    folder_remove(folder);
    free(absolute);
    free(folder);
    return ran;
}
