// Each estimator's plots and figures.
#ifndef REPORTS_PAGES_ACCURACY_H
#define REPORTS_PAGES_ACCURACY_H

#include "reports/record/record.h"
#include "reports/views/document.h"

void add_accuracy(struct document *document, const struct record *record);

#endif
