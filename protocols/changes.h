// The changes of pressure that a subject or a cohort lists.
#ifndef PROTOCOLS_CHANGES_H
#define PROTOCOLS_CHANGES_H

#include "protocols/plan.h"

void read_changes(const struct plan *plan, struct pulse *pulse, struct section section);

#endif
