// Where the report came from, and who approves it.
#ifndef REPORTS_PAGES_PROVENANCE_H
#define REPORTS_PAGES_PROVENANCE_H

#include "reports/record/record.h"
#include "reports/views/document.h"

void add_provenance(struct document *document, const struct record *record);

#endif
