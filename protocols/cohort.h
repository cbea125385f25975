// Subjects that are drawn from the seed.
#ifndef PROTOCOLS_COHORT_H
#define PROTOCOLS_COHORT_H

#include "common/config.h"
#include "protocols/plan.h"

void read_cohort(struct plan *plan, struct section cohort);

#endif
