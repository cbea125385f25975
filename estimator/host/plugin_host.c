// The child's side: loads a user's library, feeds it, and prints its answer.
#include "estimator/host/plugin_host.h"

#include "common/estimator_keys.h"
#include "common/file.h"
#include "common/text.h"
#include "common/units.h"
#include "estimator/host/wire.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define LARGEST_SAMPLES_FILE (4096 * MEBIBYTE)

// What this process holds already; 0 if the kernel does not say.
static size_t data_bytes(void)
{
    FILE *status = fopen("/proc/self/status", "re");
    if (!status)
        return 0;
    size_t kibibytes = 0;
    char line[200];
    while (fgets(line, sizeof line, status))
        if (text_starts(line, "VmData:"))
            kibibytes = strtoul(line + strlen("VmData:"), NULL, 10);
    fclose(status);
    return 1024 * kibibytes;
}

static void limit_memory(size_t more_bytes)
{
    rlim_t limit = data_bytes() + more_bytes;
    setrlimit(RLIMIT_DATA, &(struct rlimit){.rlim_cur = limit, .rlim_max = limit});
}

static bool load(const struct pulserig_estimator **loaded, const char *path, struct error *error)
{
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library)
        return FAIL(error, "%s", dlerror());
    const struct pulserig_estimator *estimator = dlsym(library, "pulserig_estimator");
    if (!estimator)
        return FAIL(error, "%s", dlerror());
    if (estimator->version < 1 || estimator->version > PULSERIG_ESTIMATOR_VERSION)
        return FAIL(error,
                    "it is for version %u of the interface, and this pulserig knows up to %d",
                    estimator->version, PULSERIG_ESTIMATOR_VERSION);
    if (!estimator->create || !estimator->feed || !estimator->result || !estimator->destroy)
        return FAIL(error, "one of its four functions is NULL");
    *loaded = estimator;
    return true;
}

static bool send_answer(int output, const struct answer *answer, struct error *error)
{
    char *text = answer_format(answer);
    bool sent = file_write_all(output, text, strlen(text));
    free(text);
    return sent || FAIL(error, "its answer could not be sent");
}

static bool serve(const struct plugin_call *call, int output, struct pool *pool,
                  struct error *error)
{
    struct estimator_spec spec;
    const struct pulserig_estimator *estimator;
    if (!estimator_spec_parse(&spec, pool, call->spec, error) || !load(&estimator, spec.use, error))
        return false;
    if (!call->samples_path)
        return true;

    size_t size;
    char *bytes = file_read(call->samples_path, LARGEST_SAMPLES_FILE, &size, error);
    if (!bytes)
        return false;
    struct device_view view = {
        .rate_hz = strtod(call->rate_hz, NULL),
        .count = size / sizeof *view.samples,
        .samples = (struct pulserig_sample *)bytes,
    };
    limit_memory(count_of(spec.memory_limit_mb) * MEBIBYTE);
    struct answer answer = answer_ask(estimator, &spec, &view);
    bool sent = send_answer(output, &answer, error);
    answer_free(&answer);
    free(bytes);
    return sent;
}

int plugin_host_main(const struct plugin_call *call)
{
    // Whatever the library prints goes to standard error, and cannot spoil the answer.
    int output = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    setvbuf(stdout, NULL, _IONBF, 0);

    struct error error;
    struct pool *pool = pool_new();
    bool served = serve(call, output, pool, &error);
    pool_free(pool);
    if (served)
        return EXIT_SUCCESS;
    fprintf(stderr, "%s\n", error.text);
    return EXIT_FAILURE;
}
