// Single measurements, with their traces.
#ifndef REPORTS_PAGES_CASES_H
#define REPORTS_PAGES_CASES_H

#include "reports/record/record.h"
#include "reports/views/document.h"

void add_worst_cases(struct document *document, const struct record *record);
void add_tracking_chart(struct document *document, const struct worst_case *worst);

#endif
