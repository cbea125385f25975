// measurements.csv.
#ifndef REPORTS_PUBLISH_CSV_H
#define REPORTS_PUBLISH_CSV_H

#include "common/text.h"
#include "reports/record/record.h"

// One row for each measurement and estimator. The caller frees the bytes.
struct buffer record_csv(const struct record *record);

#endif
