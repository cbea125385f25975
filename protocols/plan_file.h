// Reads a protocol file into a plan. docs/protocols.md lists the keys.
#ifndef PROTOCOLS_PLAN_FILE_H
#define PROTOCOLS_PLAN_FILE_H

#include "protocols/estimators.h"
#include "protocols/plan.h"

#define PLAN_NO_BASELINE "none" // in place of a baseline's folder

// What the command line puts in place of the file's. Start from {0}.
struct plan_overrides {
    bool has_seed;
    unsigned seed;
    struct estimator_specs estimators; // which must outlive the plan
    const char *baseline, *keep, *operator_name;
    bool criteria_only; // no subjects are needed, and the estimators are not tried
};

// Other folders know what these parts may hold. They are asked while the lines are still known.
struct plan_checkers {
    estimator_checker *estimator;              // may be NULL
    bool (*criteria)(struct section criteria); // true if they ask anything of readings
};

// Takes over `config`. Call plan_free() whatever this returns.
bool plan_read(struct plan *plan, struct config *config, const struct plan_overrides *overrides,
               struct plan_checkers checkers, struct error *error);

#endif
