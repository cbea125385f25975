// The default method, on which two others build.
#ifndef ESTIMATOR_METHODS_ROBUST_H
#define ESTIMATOR_METHODS_ROBUST_H

#include "estimator/methods/method.h"

extern const struct method robust_method;

// Its parameter, which comes first in those two as well.
enum { ROBUST_TUNING };
#define TUNING_KEY "tuning"
#define TUNING_IDEAL "ideal"
extern const char *const robust_tunings[];
#define ROBUST_TUNING_SPEC                                                                         \
    {                                                                                              \
        .name = TUNING_KEY, .fallback = "people", .choices = robust_tunings                        \
    }

#endif
