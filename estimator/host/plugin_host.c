// The child's side: loads a user's library, feeds it, and prints its answer.
#include "common/file.h"
#include "common/text.h"
#include "estimator/host/host.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static void limit_memory(size_t more_bytes)
{
    size_t kibibytes = 0;
    char line[200];
    FILE *status = fopen("/proc/self/status", "re");
    while (status && fgets(line, sizeof line, status))
        if (text_starts(line, "VmData:"))
            kibibytes = strtoul(line + strlen("VmData:"), NULL, 10);
    if (status)
        fclose(status);
    rlim_t limit = 1024 * kibibytes + more_bytes;
    setrlimit(RLIMIT_DATA, &(struct rlimit){limit, limit});
}

static const struct pulserig_estimator *load(const char *path, struct error *error)
{
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    const struct pulserig_estimator *estimator =
        library ? dlsym(library, "pulserig_estimator") : NULL;
    if (!estimator)
        error_set(error, "%s", dlerror());
    else if (estimator->version < 1 || estimator->version > PULSERIG_ESTIMATOR_VERSION)
        error_set(error, "it is for version %u of the interface, and this pulserig knows up to %d",
                  estimator->version, PULSERIG_ESTIMATOR_VERSION);
    else if (!estimator->create || !estimator->feed || !estimator->result || !estimator->destroy)
        error_set(error, "one of its four functions is NULL");
    else
        return estimator;
    return NULL;
}

static bool answer(const struct pulserig_estimator *estimator, const json_t *request,
                   const char *samples_path, int output, struct error *error)
{
    size_t size;
    char *bytes = file_read(samples_path, 4096 * MEBIBYTE, &size, error);
    if (!bytes)
        return false;
    struct device_view view = {json_number_at(request, "rate_hz"), size / sizeof *view.samples,
                               (struct pulserig_sample *)bytes};
    limit_memory(json_count_at(request, "memory_limit_mb") * MEBIBYTE);
    json_t *reading =
        reading_ask(estimator, json_text_at(request, "use"), json_at(request, "parameters"), &view);
    char *text = json_format(reading, false);
    bool written =
        file_write_all(output, text, strlen(text)) || FAIL(error, "its answer could not be sent");
    free(text);
    json_decref(reading);
    free(bytes);
    return written;
}

int plugin_host_main(const char *request_text, const char *samples_path)
{
    // Whatever the library prints goes to standard error, and cannot spoil the answer.
    int output = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IONBF, 0);
    struct error error;
    json_t *request = json_loads(request_text, 0, NULL);
    const struct pulserig_estimator *estimator = load(json_text_at(request, "use"), &error);
    bool done =
        estimator && (!samples_path || answer(estimator, request, samples_path, output, &error));
    if (!done)
        fprintf(stderr, "%s\n", error.text);
    json_decref(request);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
