// The steps of a characterisation, or the pneumatic tests.
#ifndef REPORTS_PAGES_STEPS_H
#define REPORTS_PAGES_STEPS_H

#include "reports/record/record.h"
#include "reports/views/document.h"

void add_steps(struct document *document, const struct record *record);

#endif
