// How the readings were taken and scored.
#ifndef REPORTS_PAGES_METHOD_H
#define REPORTS_PAGES_METHOD_H

#include "reports/record/record.h"
#include "reports/views/document.h"

void add_method(struct document *document, const struct record *record);

#endif
