// Tells the three kinds of estimator apart, by their `use`.
#include "common/estimator_spec.h"

#include "common/text.h"

#include <string.h>

#define COMMAND_PREFIX "exec:"

const char *estimator_command(const struct estimator_spec *spec)
{
    if (!text_starts(spec->use, COMMAND_PREFIX))
        return NULL;
    return spec->use + strlen(COMMAND_PREFIX);
}

bool estimator_is_library(const struct estimator_spec *spec)
{
    return !estimator_command(spec) && text_ends(spec->use, ".so");
}

bool estimator_is_outside(const struct estimator_spec *spec)
{
    return estimator_command(spec) || estimator_is_library(spec);
}
