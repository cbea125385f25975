// The Makefile defines the commit for this file alone, so that a new one rebuilds nothing else.
#include "common/version.h"

#include <stddef.h>

#ifndef PULSERIG_COMMIT
#define PULSERIG_COMMIT NULL
#endif

const char *version_commit(void)
{
    return PULSERIG_COMMIT;
}
