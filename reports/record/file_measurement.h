// Measurements and worst cases in results.json.
#ifndef REPORTS_RECORD_FILE_MEASUREMENT_H
#define REPORTS_RECORD_FILE_MEASUREMENT_H

#include "common/codec.h"
#include "reports/record/worst_case.h"

void code_measurement(struct codec codec, struct measurement *measurement);
// These code members of the object that `owner` is at.
void code_worst_cases(struct codec owner, struct worst_cases *cases);
void code_by_quantity(struct codec owner, double values[QUANTITY_COUNT]);
void code_correlation(struct codec owner, double correlation[LIMB_COUNT]);
void code_sensor_figures(struct codec owner, struct sensor_figures *sensors);
// An empty list leaves no key.
void code_optional_numbers(struct codec owner, const char *key, struct numbers *list);
void code_stored_file(struct codec owner, struct stored_file *file);

#endif
