// The built-in methods: their table, and one adapter that puts them all behind the public header.
#ifndef ESTIMATOR_METHODS_BUILT_IN_H
#define ESTIMATOR_METHODS_BUILT_IN_H

#include "estimator/methods/method.h"

// NULL if there is none of this name, or past the last.
const struct method *method_find(const char *name);
const struct method *method_at(size_t index);

// Serves whichever method the setup names.
extern const struct pulserig_estimator built_in_estimator;

#endif
