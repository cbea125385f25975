// Error by pressure, pulse rate, stiffness and condition.
#ifndef REPORTS_SCORE_GROUPS_H
#define REPORTS_SCORE_GROUPS_H

#include "reports/score/pairs.h"

// Only the groups that have pairs.
struct groups groups_of(struct pool *pool, const struct pair_list *list, enum grouping by);

#endif
