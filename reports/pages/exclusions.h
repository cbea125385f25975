// The measurements that were not scored, and why.
#ifndef REPORTS_PAGES_EXCLUSIONS_H
#define REPORTS_PAGES_EXCLUSIONS_H

#include "reports/record/record.h"
#include "reports/views/document.h"

void add_exclusions(struct document *document, const struct record *record);

#endif
