// Protocol and rig files. What is accepted must be accepted again as a run folder keeps it.
#include "protocols/plan_file.h"
#include "reports/score/criteria_keys.h"
#include "rig/setup/rig_file.h"
#include "tests/fuzz/fuzzing.h"

// Each returns the file as it would be kept, or NULL if it is refused.
static char *as_protocol(struct config *config)
{
    struct error error;
    struct plan plan;
    bool read = plan_read(&plan, config, &(struct plan_overrides){0},
                          (struct plan_checkers){.criteria = criteria_check}, &error);
    char *kept = read ? settings_format(plan.used) : NULL;
    plan_free(&plan);
    return kept;
}

static char *as_rig(struct config *config)
{
    struct error error;
    struct rig rig = {0};
    char *kept = rig_read(&rig, config, RIG_TO_RUN, &error) ? settings_format(rig.used) : NULL;
    rig_free(&rig);
    return kept;
}

static char *kept_from(char *(*read)(struct config *), const char *text)
{
    struct error error;
    struct config *config = text ? config_parse("fuzz", text, &error) : NULL;
    return config ? read(config) : NULL;
}

static void round_trip(char *(*read)(struct config *), const char *text)
{
    char *kept = kept_from(read, text), *again = kept_from(read, kept);
    if (kept && !again)
        abort();
    free(kept);
    free(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = fuzz_text(bytes, size);
    if (text) {
        round_trip(as_protocol, text);
        round_trip(as_rig, text);
    }
    free(text);
    return 0;
}
