// Estimators as a stored protocol holds them.
#ifndef COMMON_ESTIMATOR_KEYS_H
#define COMMON_ESTIMATOR_KEYS_H

#include "common/estimator_spec.h"
#include "common/settings.h"

// Sets the key `estimators`.
void estimator_specs_put(struct settings *protocol, const struct estimator_specs *specs);
// What it gets lives in `pool`. `name` is the file's, for errors.
bool estimator_specs_get(struct estimator_specs *specs, struct pool *pool,
                         const struct settings *protocol, const char *name, struct error *error);

// One estimator as a line of JSON, for the caller to free, and back again.
char *estimator_spec_format(const struct estimator_spec *spec);
bool estimator_spec_parse(struct estimator_spec *spec, struct pool *pool, const char *text,
                          struct error *error);
// Its parameters alone, as a command is given them.
char *estimator_parameters_format(const struct estimator_spec *spec);

#endif
