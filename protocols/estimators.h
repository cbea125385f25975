// The estimators that a protocol or a command line names.
#ifndef PROTOCOLS_ESTIMATORS_H
#define PROTOCOLS_ESTIMATORS_H

#include "common/config.h"
#include "protocols/plan.h"

#define USUAL_ESTIMATOR "robust"

// False, with the reason, if it cannot run.
typedef bool estimator_checker(const struct estimator_spec *spec, struct error *error);

// The key `estimators`. `check` may be NULL.
void read_estimators(struct plan *plan, struct section root, estimator_checker *check);

// From "[NAME=]USE". Relative paths start from `folder`.
struct estimator_spec estimator_from_text(const char *text, const char *folder, struct pool *pool);
// Adds the parameters in a file that `pulserig fit` wrote, where the estimator has none of its own.
// Takes over `config`, which may be NULL if it failed to load.
bool estimator_add_parameter_file(struct estimator_spec *spec, struct config *config,
                                  struct pool *pool, struct error *error);
// False if one has no name, or two share a name.
bool estimators_distinct(const struct estimator_specs *specs, struct error *error);

// Adds a note for each estimator, or parameter of one, that `before` has and `after` lacks.
void estimators_note_replaced(const struct estimator_specs *before,
                              const struct estimator_specs *after, struct pool *pool,
                              struct texts *notes);

#endif
