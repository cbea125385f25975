// One estimator's figures, and its checks against the protocol's criteria.
#ifndef REPORTS_SCORE_SCORE_H
#define REPORTS_SCORE_SCORE_H

#include "reports/record/record.h"

// It has no verdict yet. Its parts are in `pool`, or in the record.
struct score score_of(const struct record *record, const char *estimator, struct pool *pool);

#endif
