// What must be the same for one run to continue another, or for shards to be joined.
#ifndef REPORTS_RECORD_IDENTITY_H
#define REPORTS_RECORD_IDENTITY_H

#include "reports/record/record.h"

// A path is never part of it, since paths differ between machines. The file's content is.
struct identity {
    double seed;
    struct hash estimators;      // their names, commands, parameters and limits
    struct hash protocol;        // the rest of it, but for the operator, report and baseline
    struct hash rig;             // but for injected faults: to take one out is to mend the bench
    struct hash estimator_files; // but for the system's interpreters
    struct hash found_files; // on the PATH, or named by parameters; empty if the record lists none
    struct hash stored_phantom, waveforms;
    struct hash baseline; // its errors and the limit on their growth; empty without one
    const char *version;
};

#define IDENTITY_BASELINE "baseline"

struct identity identity_of(const struct record *record);
// Names the first part that differs, or returns NULL. The baseline is compared last.
const char *identity_difference(const struct identity *a, const struct identity *b);

#endif
