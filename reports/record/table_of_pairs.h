// A table of readings from anywhere, as the measurements of a record.
#ifndef REPORTS_RECORD_TABLE_OF_PAIRS_H
#define REPORTS_RECORD_TABLE_OF_PAIRS_H

#include "common/table.h"
#include "reports/record/record.h"

// `estimator` picks rows by a column of that name, as in measurements.csv; it may be NULL.
// The record's protocol must be set.
bool record_add_table(struct record *record, const struct table *table, const char *estimator,
                      struct error *error);

#endif
