// Which files an estimator is made of, for a record's provenance.
#ifndef ESTIMATOR_HOST_SOURCE_H
#define ESTIMATOR_HOST_SOURCE_H

#include "common/estimator_spec.h"

// Hashes the files as they are now. The result lives in `pool`.
struct estimator_source estimator_source_of(const struct estimator_spec *spec, struct pool *pool);

// Hashes them again, and notes in `source` one that is no longer the same.
void estimator_source_recheck(struct estimator_source *source, const struct estimator_spec *spec,
                              struct pool *pool);

// A saved protocol keeps the place of its estimators, so a copy of it still runs the old files.
// Adds a warning if `folder` has another file under the name of one of the estimator's.
void estimator_warn_of_namesake(const struct estimator_source *source,
                                const struct estimator_spec *spec, const char *folder,
                                struct pool *pool, struct texts *warnings);

#endif
