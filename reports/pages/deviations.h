// Where the test departs from the standards, and what it leaves out.
#ifndef REPORTS_PAGES_DEVIATIONS_H
#define REPORTS_PAGES_DEVIATIONS_H

#include "reports/record/record.h"
#include "reports/views/document.h"

// The names of the limits that the protocol has loosened or switched off, each once.
struct texts loosened_limits(struct pool *pool, const struct record *record);
void add_deviations(struct document *document, const struct record *record);

#endif
