// The default method, on which the piezo and tonometer methods build.
#ifndef ESTIMATOR_METHODS_ROBUST_H
#define ESTIMATOR_METHODS_ROBUST_H

#include "estimator/methods/method.h"

extern const struct method robust_method;

#endif
