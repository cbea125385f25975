// An estimator as a protocol or the command line names it. Its text lives in a pool.
#ifndef COMMON_ESTIMATOR_SPEC_H
#define COMMON_ESTIMATOR_SPEC_H

#include "common/lists.h"

struct estimator_spec {
    const char *name;
    const char *use;    // a built-in's name, the absolute path of a .so, or exec:COMMAND
    const char *folder; // in which a command runs; otherwise NULL
    struct named_values parameters;
    double time_limit_s, memory_limit_mb; // NaN for a built-in
};

struct estimator_specs {
    struct estimator_spec *items;
    size_t count;
};

// What gave a record's readings, for its provenance.
struct estimator_source {
    const char *name;
    const char *use;          // NULL for the device in a table of pairs
    struct named_texts files; // the SHA-256 of each file that `use` names
    struct texts own_hashes;  // of those among them that are not the system's
    // The same for a program that was found on the PATH, and for files that parameters name.
    struct named_texts found;
    const char *changed; // a file that was not the same when the work ended; or NULL
};

// What follows "exec:", or NULL if it is not a command.
const char *estimator_command(const struct estimator_spec *spec);
bool estimator_is_library(const struct estimator_spec *spec);
// Whether it runs in a process of its own.
bool estimator_is_outside(const struct estimator_spec *spec);

#endif
