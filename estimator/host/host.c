// The parent's side of running estimators.
#include "estimator/host/host.h"

#include "common/cells.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/process.h"
#include "common/units.h"
#include "estimator/methods/built_in.h"

#include <sys/stat.h>
#include <unistd.h>

#define COMMAND_PREFIX "exec:"
#define MOST_OUTPUT_BYTES (16 * MEBIBYTE)

static const char *command_of(const json_t *estimator)
{
    const char *use = json_text_at(estimator, "use");
    return text_starts(use, COMMAND_PREFIX) ? use + strlen(COMMAND_PREFIX) : NULL;
}

static bool is_library(const json_t *estimator)
{
    return !command_of(estimator) && text_ends(json_text_at(estimator, "use"), ".so");
}

static struct process_limits limits_of(const json_t *estimator)
{
    return (struct process_limits){json_number_at(estimator, "time_limit_s"),
                                   json_count_at(estimator, "memory_limit_mb") * MEBIBYTE,
                                   MOST_OUTPUT_BYTES};
}

struct host_call {
    const char *request, *samples_path;
};

// A new program image, so that nothing of the rig's memory is within the library's reach.
static int start_host(const void *context)
{
    const struct host_call *call = context;
    execl("/proc/self/exe", "pulserig", PLUGIN_HOST_COMMAND, call->request, call->samples_path,
          (char *)NULL);
    perror("/proc/self/exe");
    return EXIT_FAILURE;
}

// With no samples, the host only loads the library.
static struct process_result run_library(const json_t *estimator, double rate_hz,
                                         const char *samples_path)
{
    json_t *request = json_copy((json_t *)estimator);
    json_object_set_new(request, "rate_hz", json_real(rate_hz));
    char *text = json_format(request, false);
    struct process_limits limits = limits_of(estimator);
    limits.memory_bytes = 0; // the host sets it, on top of its own needs
    struct process_result result =
        process_call(start_host, &(struct host_call){text, samples_path}, limits);
    free(text);
    json_decref(request);
    return result;
}

static bool check_built_in(const json_t *estimator, struct error *error)
{
    const char *use = json_text_at(estimator, "use");
    const struct method *method = method_find(use);
    if (!method) {
        struct buffer names = {0};
        for (size_t i = 0; method_at(i); i++)
            buffer_printf(&names, "%s, ", method_at(i)->name);
        error_set(error,
                  "there is no estimator '%s'; use one of %sa path ending in .so, or exec:COMMAND",
                  use, names.text);
        free(names.text);
        return false;
    }
    json_t *storage;
    struct parameter_value values[METHOD_MOST_PARAMETERS];
    struct pulserig_setup setup = setup_new(use, 0, json_at(estimator, "parameters"), &storage);
    bool sound = method_parameters(method, &setup, values, error);
    setup_free(&setup, storage);
    return sound;
}

bool estimator_check(const json_t *estimator, struct error *error)
{
    const char *command = command_of(estimator);
    if (command)
        return command[strspn(command, " \t")] ||
               FAIL(error, "exec: has no command; write it after the colon");
    if (!is_library(estimator))
        return check_built_in(estimator, error);
    struct process_result result = run_library(estimator, 0, NULL);
    bool loads =
        !result.failure[0] ||
        FAIL(error,
             "%s will not load: %s; build it with 'cc -shared -fPIC' against pulserig_estimator.h",
             json_text_at(estimator, "use"),
             *result.errors.text ? text_trim(result.errors.text) : result.failure);
    process_result_free(&result);
    return loads;
}

unsigned estimator_channels(const json_t *estimator)
{
    const struct method *method = method_find(json_text_at(estimator, "use"));
    return method ? method->channels : 0;
}

static void add_file(json_t *identity, const char *folder, const char *name)
{
    char *path = name[0] == '/' ? text_copy(name) : path_join(folder, name);
    struct error ignored; // most words of a command are not files
    struct hash hash;
    if (hash_file(path, &hash, &ignored)) {
        json_put_text(json_put_object(identity, "files"), name, hash.hex);
        // The system's interpreter may differ between machines. Every other file must not change.
        if (!text_starts(path, "/usr/bin/") && !text_starts(path, "/bin/")) {
            json_array_append_new(json_put_array(identity, "own_sha256"), json_string(hash.hex));
            if (!json_at(identity, "sha256"))
                json_put_text(identity, "sha256", hash.hex);
        }
    }
    free(path);
}

json_t *estimator_identity(const json_t *estimator)
{
    json_t *identity = json_object();
    json_put_text(identity, "use", json_text_at(estimator, "use"));
    if (is_library(estimator))
        add_file(identity, ".", json_text_at(estimator, "use"));
    char *words = text_copy(command_of(estimator) ? command_of(estimator) : "");
    for (char *quote; (quote = strchr(words, '\''));)
        *quote = '"';
    for (char *cursor = words, *word; (word = cell_next(&cursor, ' '));)
        add_file(identity, json_text_at(estimator, "folder"), word);
    free(words);
    return identity;
}

static bool write_input(const char *path, const json_t *estimator, const struct device_view *view,
                        csv_writer *write_csv, struct error *error)
{
    struct buffer bytes = {0};
    if (is_library(estimator)) {
        buffer_add(&bytes, (const char *)view->samples, view->count * sizeof *view->samples);
    } else {
        struct recording recording = device_view_recording(view);
        write_csv(&recording, &bytes);
        recording_free(&recording);
    }
    FILE *file = fopen(path, "wbe");
    bool written = file && fwrite(bytes.text, 1, bytes.length, file) == bytes.length;
    written = file && fclose(file) == 0 && written;
    free(bytes.text);
    return written || FAIL(error, "%s: cannot be written; free some space, or set TMPDIR", path);
}

static json_t *run_outside(const json_t *estimator, const struct device_view *view,
                           const char *path)
{
    char *parameters = json_format(json_at(estimator, "parameters"), false);
    struct shell_call call = {command_of(estimator), path, json_text_at(estimator, "folder"),
                              "PULSERIG_PARAMETERS", text_trim(parameters)};
    struct process_result result = call.command ? process_shell(call, limits_of(estimator))
                                                : run_library(estimator, view->rate_hz, path);
    json_t *reading = reading_parse(result.output.text, view->count);
    // A program may refuse and then exit with a status; its own reason is the better one.
    bool own_refusal = strstr(result.output.text, "\"refused\"") && json_at(reading, "refused") &&
                       text_starts(result.failure, "exited");
    if (result.failure[0] && !own_refusal) {
        json_decref(reading);
        reading = reading_refusal("it %s", result.failure);
    }
    if (result.errors.length)
        json_put_text(reading, "stderr", result.errors.text);
    process_result_free(&result);
    free(parameters);
    return reading;
}

json_t *estimator_run(const json_t *estimator, const struct device_view *view,
                      csv_writer *write_csv, struct error *error)
{
    if (!command_of(estimator) && !is_library(estimator)) {
        json_t *answer = reading_ask(&built_in_estimator, json_text_at(estimator, "use"),
                                     json_at(estimator, "parameters"), view);
        json_t *reading = reading_checked(answer, view->count);
        json_decref(answer);
        return reading;
    }
    // A folder of its own, whose name tells nothing of the subject or of the run.
    char *folder = folder_make_temporary(error);
    if (!folder)
        return NULL;
    char *absolute = path_absolute(folder),
         *path = path_join(absolute, is_library(estimator) ? "samples" : "recording.csv");
    json_t *reading = write_input(path, estimator, view, write_csv, error)
                          ? run_outside(estimator, view, path)
                          : NULL;
    folder_remove(folder);
    free(path);
    free(absolute);
    free(folder);
    return reading;
}
